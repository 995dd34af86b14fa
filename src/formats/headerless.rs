//! Bases with no header, as a `.seq` file or a pasted sequence has them.

use super::document::{Document, Fault, RecordEntry};
use super::lines::{is_line_end, lines};
use super::spaces::odd_space_len;
use crate::archive::Alphabet;
use crate::seq::census::{count_bases, mostly};

/// Fewer bases than fill a line may be a word or a small example.
pub(crate) const FEWEST_BASES: u64 = 60;
/// Programs wrap sequences at this width or more. Narrower lines of one width may be primers or barcodes.
const NARROWEST_WRAP: usize = 50;

pub(crate) const NOT_WRAPPED: &str = "its lines of bases have no header and are not wrapped at one width, so they \
    may be one sequence or several; give each sequence a FASTA header";

/// Whether a byte is neither a space nor a digit of a line number.
fn is_letter(byte: &u8) -> bool {
    byte.is_ascii_graphic() && !byte.is_ascii_digit()
}

/// Whether the lines of `text` can only be one sequence: there is one, or they are wrapped, or they are numbered.
pub(crate) fn is_one_sequence(text: &[u8]) -> bool {
    let widths = lines(text)
        .map(|line| (line.text, line.text.iter().filter(|byte| is_letter(byte)).count()))
        .filter(|&(_, width)| width > 0);
    let Some((_, full)) = widths.clone().next() else { return true };
    // A tab or a number that is no position divides the cells of a table.
    let has_cells = |line: &[u8]| line.iter().any(|byte| matches!(byte, b'\t' | b'0'..=b'9'));
    let mut from_short =
        widths.clone().skip_while(|&(line, width)| width == full && !has_cells(line));
    let is_wrapped = full >= NARROWEST_WRAP
        && from_short.next().is_none_or(|(line, width)| width < full && !has_cells(line))
        && from_short.next().is_none();
    let mut before = 0;
    let is_numbered = |(line, width): (&[u8], usize)| {
        // GenBank numbers a line's first letter, and EMBL its last.
        let positions = [before + 1, before + width].map(|position| position.to_string());
        before += width;
        let mut numbers = line.split(|byte| !byte.is_ascii_digit());
        numbers.any(|number| positions.iter().any(|at| at.as_bytes() == number))
    };
    is_wrapped || widths.clone().nth(1).is_none() || widths.clone().all(is_numbered)
}

/// Whether `text` has only bases, IUPAC codes, masks, gaps and layout. If sequences are expected, a few letters will do.
pub(crate) fn has_only_bases(text: &[u8], is_expected: bool) -> bool {
    let mut letters = 0;
    let mut begins_word = true;
    let mut rest = text;
    while let Some(&byte) = rest.first() {
        let mut len = 1;
        match byte.to_ascii_uppercase() {
            b'A'..=b'D' | b'G'..=b'I' | b'K' | b'M' | b'N' | b'R'..=b'Y' => {
                letters += 1;
                begins_word = false;
            }
            b'-' => begins_word = false,
            b'0'..=b'9' if begins_word => {}
            _ => {
                len = if byte.is_ascii_whitespace() { 1 } else { odd_space_len(rest) };
                if len == 0 {
                    return false;
                }
                begins_word = true;
            }
        }
        rest = &rest[len..];
    }
    let bases = count_bases(text);
    if is_expected {
        2 * bases > letters
    } else {
        letters >= FEWEST_BASES && mostly(bases, letters)
    }
}

/// Whether a file that begins with `head` may be one sequence of bases. The last line of `head` may be cut short.
pub(crate) fn begins(head: &[u8], is_expected: bool) -> bool {
    let whole_lines = || head.iter().rposition(|&byte| is_line_end(byte)).unwrap_or(0);
    has_only_bases(head, is_expected) && is_one_sequence(&head[..whole_lines()])
}

/// Reads a file as one record with the name of its `sample`.
pub(crate) fn read(file: &[u8], sample: &str) -> Result<Document, Fault> {
    if !has_only_bases(file, true) {
        return Err("it begins as bases with no header, but goes on with other text".into());
    }
    if !is_one_sequence(file) {
        return Err(NOT_WRAPPED.into());
    }
    let start = file.iter().position(is_letter).unwrap_or(0);
    let mut entry = RecordEntry { name: sample.into(), ..RecordEntry::default() };
    entry.sequence.push(start..file.len());
    Ok(Document {
        entries: vec![entry],
        alphabet: Some(Alphabet::Nucleotide),
        ..Document::default()
    })
}
