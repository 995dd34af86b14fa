//! All of a sequence record that is not its header or its letters: line breaks, annotation, other gaps, letter
//! case, U for T and `.` for N. The layout is stored beside the grammar, where it cannot break repeats.

use std::ops::Range;

use super::numbers::{put_number, take_number};

/// `repeat` times: `width` letters, then the bytes of `gap`.
///
/// A `repeat` of 0 means until the letters run out, the last line perhaps being short; with a
/// `width` of 0 too they all go on one line. So records of any length share one description.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lines {
    pub(crate) width: u64,
    pub(crate) repeat: u64,
    pub(crate) gap: Vec<u8>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) lines: Vec<Lines>,
    /// Positions at which lower case is switched on and off in turn.
    pub(crate) lower: Vec<u64>,
    /// Positions at which writing U for T is switched on and off in turn.
    pub(crate) uracil: Vec<u64>,
    /// Positions at which writing `.` for a read's N is switched on and off in turn.
    pub(crate) dots: Vec<u64>,
}

/// A `width`, a `repeat` and a gap's length that write nothing. They say that the layout has switches for dots.
const HAS_DOTS: [u64; 3] = [0, 1, 0];

impl Layout {
    /// Adds some letters and the gap after them.
    #[inline]
    pub(crate) fn push_line(&mut self, width: u64, gap: &[u8]) {
        match self.lines.last_mut() {
            Some(last) if last.width == width && last.gap == gap => last.repeat += 1,
            _ if width == 0 && gap.is_empty() => {}
            _ => self.lines.push(Lines { width, repeat: 1, gap: gap.to_vec() }),
        }
    }

    /// Writes the layout out, and empties it for the next record.
    pub(crate) fn flush(&mut self, out: &mut Vec<u8>) {
        if let Some(mut last) = self.lines.iter().rposition(|lines| lines.width > 0) {
            if let [.., full, short] = &self.lines[..=last]
                && short.repeat == 1
                && short.width < full.width
                && short.gap == full.gap
            {
                self.lines.remove(last);
                last -= 1;
            } else if self.lines[last].repeat == 1 {
                self.lines[last].width = 0;
            }
            self.lines[last].repeat = 0;
        }
        let has_dots = !self.dots.is_empty();
        put_number(out, self.lines.len() as u64 + u64::from(has_dots));
        for Lines { width, repeat, gap } in self.lines.drain(..) {
            [width, repeat, gap.len() as u64].into_iter().for_each(|value| put_number(out, value));
            out.extend(gap);
        }
        if has_dots {
            HAS_DOTS.into_iter().for_each(|value| put_number(out, value));
        }
        let dots = has_dots.then_some(&mut self.dots);
        for switches in [&mut self.lower, &mut self.uracil].into_iter().chain(dots) {
            put_number(out, switches.len() as u64);
            let mut before = 0;
            switches
                .drain(..)
                .for_each(|at| put_number(out, at - std::mem::replace(&mut before, at)));
        }
    }

    /// Reads the layout of a record of `len` letters, with every `repeat` made explicit. `None` if it does not
    /// fit.
    pub(crate) fn take(bytes: &mut &[u8], len: u64) -> Option<Self> {
        let mut layout = Self::default();
        let mut left = len;
        let mut has_dots = false;
        for _ in 0..take_number(bytes)? {
            let width = take_number(bytes)?;
            let repeat = take_number(bytes)?;
            let gap_len = take_number(bytes)?;
            if [width, repeat, gap_len] == HAS_DOTS {
                has_dots = true;
                continue;
            }
            let gap = bytes.split_off(..usize::try_from(gap_len).ok()?)?;
            let runs = match (width, repeat) {
                (0, 0) => [(left, 1), (0, 0)],
                (_, 0) => [(width, left / width), (left % width, (left % width).min(1))],
                _ => [(width, repeat), (0, 0)],
            };
            for (width, repeat) in runs.into_iter().filter(|&(_, repeat)| repeat > 0) {
                left = left.checked_sub(width.checked_mul(repeat)?)?;
                if width == 0 && gap.is_empty() {
                    return None;
                }
                layout.lines.push(Lines { width, repeat, gap: gap.to_vec() });
            }
        }
        let dots = has_dots.then_some(&mut layout.dots);
        for switches in [&mut layout.lower, &mut layout.uracil].into_iter().chain(dots) {
            let mut at = 0u64;
            for _ in 0..take_number(bytes)? {
                at = at.checked_add(take_number(bytes)?).filter(|&at| at < len)?;
                switches.push(at);
            }
        }
        (left == 0).then_some(layout)
    }

    /// A FASTA record's `letters` with the gaps between them, but without line ends and comments.
    #[cfg(feature = "files")]
    pub(crate) fn as_written(&self, mut letters: &[u8]) -> Vec<u8> {
        let mut text = Vec::new();
        for Lines { width, repeat, gap } in &self.lines {
            for _ in 0..*repeat {
                text.extend(letters.split_off(..*width as usize).unwrap_or_default());
                text.extend(gap);
            }
        }
        let lines = crate::formats::lines::lines(&text).filter(|line| !line.text.starts_with(b";"));
        lines.flat_map(|line| line.text).copied().collect()
    }

    /// The number of bytes in all gaps, unless that overflows.
    pub(crate) fn gap_bytes(&self) -> Option<u64> {
        let add = |sum: u64, lines: &Lines| {
            sum.checked_add(lines.repeat.checked_mul(lines.gap.len() as u64)?)
        };
        self.lines.iter().try_fold(0, add)
    }

    /// Gives stored letters, the first of which is at `offset` in the record, their case and their U back.
    pub(crate) fn restore(&self, offset: u64, letters: &mut [u8]) {
        let len = letters.len();
        for range in switched_on(&self.uracil, offset, len) {
            letters[range].iter_mut().for_each(|letter| *letter += u8::from(*letter == b'T'));
        }
        switched_on(&self.lower, offset, len)
            .for_each(|range| letters[range].make_ascii_lowercase());
    }

    /// Writes `.` for each N that the file wrote so. Only the file has dots: as letters they stay N.
    pub(crate) fn restore_dots(&self, offset: u64, letters: &mut [u8]) {
        switched_on(&self.dots, offset, letters.len()).for_each(|range| letters[range].fill(b'.'));
    }
}

/// The ranges of the `len` letters from `offset` in which a mode such as lower case is switched on.
fn switched_on(switches: &[u64], offset: u64, len: usize) -> impl Iterator<Item = Range<usize>> {
    // The last switch that turned the mode on by `offset`, or else the next that will.
    let first = switches.partition_point(|&at| at <= offset) / 2 * 2;
    let local = move |at: u64| at.saturating_sub(offset).min(len as u64) as usize;
    let ranges = switches[first..]
        .chunks(2)
        .map(move |pair| local(pair[0])..pair.get(1).map_or(len, |&at| local(at)));
    ranges.take_while(move |range| range.start < len)
}
