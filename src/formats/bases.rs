//! Bases as people type or paste them, with no FASTA header.

use std::io::Read;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::archive::utf16::ByteOrder;
use crate::error::{Result, refuse};
use crate::formats::headerless;
use crate::formats::lines::line_end_len;
use crate::formats::spaces::odd_space_len;
use crate::seq::census::{count_bases, is_iupac, mostly};

/// Whether the letters are DNA or RNA: at least 90% ACGTUN or, as in a degenerate primer, all IUPAC
/// codes and over half ACGTUN.
pub(crate) fn is_dna(letters: &[u8]) -> bool {
    let bases = count_bases(letters);
    let len = letters.len() as u64;
    let degenerate = || 2 * bases > len && letters.iter().all(|&letter| is_iupac(letter));
    bases > 0 && (mostly(bases, len) || degenerate())
}

/// Whether letters are DNA, and not a word that may be spelt with its codes, such as `data` or `tact`.
pub(crate) fn is_meant_as_dna(letters: &[u8]) -> bool {
    let shortest = match letters {
        _ if letters.iter().all(|letter| b"ACGTU".contains(letter)) => 4,
        _ if letters.iter().all(|letter| b"ACGTUacgtu".contains(letter)) => 6,
        _ => 12,
    };
    letters.len() >= shortest && is_dna(letters)
}

/// A text file's content in UTF-8, without its byte-order mark. Other encodings keep their bytes.
pub(crate) fn decoded(file: &[u8]) -> Vec<u8> {
    // A list is UTF-16 where a sequence file would be.
    let wide = ByteOrder::of(file)
        .map(|order| if order == ByteOrder::Little { UTF_16LE } else { UTF_16BE });
    let mut decoder = DecodeReaderBytesBuilder::new()
        .encoding(wide)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file);
    let mut text = Vec::new();
    decoder.read_to_end(&mut text).expect("reading a slice cannot fail");
    text
}

/// The letters of `text`, without line ends, spaces of any kind, an alignment's `-`, and the digits that
/// begin a word.
pub(crate) fn without_layout(mut text: &[u8]) -> Vec<u8> {
    let mut letters = Vec::new();
    let mut begins_word = true;
    while let Some(&byte) = text.first() {
        let is_layout = byte.is_ascii_whitespace() || begins_word && byte.is_ascii_digit();
        let layout_len = if is_layout { 1 } else { odd_space_len(text) };
        begins_word = layout_len > 0;
        if layout_len == 0 && byte != b'-' {
            letters.push(byte);
        }
        text = &text[layout_len.max(1)..];
    }
    letters
}

/// The bases of a text that is nothing but DNA, perhaps in UTF-16 and with spaces or line numbers.
pub(crate) fn bare_dna(text: &[u8]) -> Option<Vec<u8>> {
    let letters = without_layout(&decoded(text));
    (is_dna(&letters) && letters.iter().all(u8::is_ascii_alphabetic)).then_some(letters)
}

/// The letters of a sequence that was typed or pasted. DNA loses its spaces, line ends, line numbers and `-`.
/// Any other text loses only a last line end.
///
/// ```
/// assert_eq!(slpcpm::files::sequence_letters(b"GATT ACA\n".into())?, b"GATTACA");
/// assert_eq!(slpcpm::files::sequence_letters(b"a cat\n".into())?, b"a cat");
/// # Ok::<(), slpcpm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::SeveralLines`](crate::Error::SeveralLines) for lines of DNA that are neither wrapped nor numbered.
pub fn sequence_letters(mut text: Vec<u8>) -> Result<Vec<u8>> {
    if text.iter().all(u8::is_ascii_alphabetic) {
        return Ok(text);
    }
    let Some(letters) = bare_dna(&text).filter(|letters| is_meant_as_dna(letters)) else {
        text.truncate(text.len() - line_end_len(&text) as usize);
        return Ok(text);
    };
    if !headerless::is_one_sequence(&text) {
        refuse!(
            SeveralLines,
            "the lines of bases are not wrapped at one width, so they may be several sequences; join those of one"
        );
    }
    Ok(letters)
}
