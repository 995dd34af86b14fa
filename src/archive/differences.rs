//! Writes the records' headers as differences. A header that has the last one's text keeps only how its numbers
//! changed, in a column for each number.

use std::ops::Range;

use super::numbers::{put_number, take_number, take_string, unzigzag, zigzag};

/// A longer header is always written out, which bounds what one byte of the section can stand for.
const LONGEST: usize = 1024;
/// Digits after this many numbers count as text.
const COLUMNS: usize = 16;
/// With this many digits, the difference of two numbers is still a number of the section.
const MOST_DIGITS: usize = 18;

/// A header, with the place and the value of each of its numbers.
#[derive(Default)]
struct Parsed {
    line: Vec<u8>,
    numbers: Vec<(Range<usize>, u64)>,
}

impl Parsed {
    /// A leading zero is a number of its own, so that each number has one spelling.
    fn set(&mut self, line: &[u8]) {
        self.line.clear();
        self.line.extend_from_slice(line);
        self.numbers.clear();
        let mut end = 0;
        while self.numbers.len() < COLUMNS
            && let Some(skipped) = line[end..].iter().position(u8::is_ascii_digit)
        {
            let start = end + skipped;
            let most = if line[start] == b'0' { 1 } else { MOST_DIGITS };
            let digits = line[start..].iter().take(most).take_while(|byte| byte.is_ascii_digit());
            let (len, value) = digits.fold((0, 0), |(len, value), digit| {
                (len + 1, 10 * value + u64::from(digit - b'0'))
            });
            end = start + len;
            self.numbers.push((start..end, value));
        }
    }

    /// The text before, between and after the numbers.
    fn texts(&self) -> impl Iterator<Item = &[u8]> {
        let starts = [0].into_iter().chain(self.numbers.iter().map(|(digits, _)| digits.end));
        let ends = self.numbers.iter().map(|(digits, _)| digits.start).chain([self.line.len()]);
        starts.zip(ends).map(|(start, end)| &self.line[start..end])
    }
}

/// The streams of the section: the masks, the headers that are written out, and the columns.
pub(super) fn encode(headers: &[u8]) -> Vec<Vec<u8>> {
    let mut masks = Vec::new();
    let mut written = Vec::new();
    let mut columns = vec![Vec::new(); COLUMNS];
    let mut last = Parsed::default();
    let mut next = Parsed::default();
    for line in headers.split_inclusive(|&byte| byte == b'\n') {
        next.set(line);
        if last.line.len() > LONGEST || !next.texts().eq(last.texts()) {
            masks.push(0);
            written.extend_from_slice(line);
        } else {
            let mut mask = 0;
            for (column, ((_, new), (_, old))) in next.numbers.iter().zip(&last.numbers).enumerate()
            {
                if new != old {
                    mask |= 1 << column;
                    put_number(&mut columns[column], zigzag(*new as i64 - *old as i64));
                }
            }
            put_number(&mut masks, 1 + mask);
        }
        std::mem::swap(&mut last, &mut next);
    }
    while columns.pop_if(|column| column.is_empty()).is_some() {}
    [masks, written].into_iter().chain(columns).collect()
}

/// Appends a number's decimal digits.
#[inline]
fn push_digits(mut value: u64, out: &mut Vec<u8>) {
    let mut digits = [0; 20];
    let mut first = digits.len();
    loop {
        first -= 1;
        digits[first] = b'0' + (value % 10) as u8;
        value /= 10;
        if value == 0 {
            return out.extend_from_slice(&digits[first..]);
        }
    }
}

/// The headers of this many records, each with its line feed. `section` has each stream after its length.
pub(super) fn decode(mut section: &[u8], records: usize) -> Option<Vec<u8>> {
    let mut masks = take_string(&mut section)?;
    let mut written = take_string(&mut section)?;
    let mut columns = [&[][..]; COLUMNS];
    for column in &mut columns {
        *column = if section.is_empty() { &[] } else { take_string(&mut section)? };
    }
    let mut out = Vec::new();
    // The last header that was written out, with the values that its numbers have had since.
    let mut model = Parsed::default();
    let mut unparsed = None;
    for _ in 0..records {
        let Some(mask) = take_number(&mut masks)?.checked_sub(1) else {
            let line = written.split_off(..=memchr::memchr(b'\n', written)?)?;
            out.extend_from_slice(line);
            unparsed = Some(line);
            continue;
        };
        unparsed.take().inspect(|line| model.set(line));
        let Parsed { line, numbers } = &mut model;
        if !(1..=LONGEST).contains(&line.len()) || mask >> numbers.len() != 0 {
            return None;
        }
        let mut copied = 0;
        for (column, (digits, value)) in numbers.iter_mut().enumerate() {
            if mask >> column & 1 == 1 {
                *value = value.checked_add_signed(unzigzag(take_number(&mut columns[column])?))?;
            }
            out.extend_from_slice(&line[copied..digits.start]);
            push_digits(*value, &mut out);
            copied = digits.end;
        }
        out.extend_from_slice(&line[copied..]);
    }
    let is_spent = [section, masks, written].iter().chain(&columns).all(|rest| rest.is_empty());
    is_spent.then_some(out)
}
