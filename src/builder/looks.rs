//! Whether a file that begins as a sequence file does has sequences too, and is no mail or table.

use crate::archive::Format;
use crate::formats::lines::{lines, words};
use crate::formats::spaces;
use crate::seq::census::{Census, count_bases, mostly};

/// No prose has this many letters that are nearly all bases.
const CONVINCING_BASES: u64 = 20;
/// Words of prose and code have fewer letters, on average. Capitals may be a protein in blocks of ten.
const LONG_WORD: u64 = 15;
const LONG_WORD_OF_CAPITALS: u64 = 7;

fn is_number(word: &[u8]) -> bool {
    word.iter().all(u8::is_ascii_digit)
}

fn are_bases(letters: &[u8], least: u64) -> bool {
    Census::of(letters).is_nucleotide() && count_bases(letters) >= least
}

/// Whether a file's `head`, which begins with a `>` line, has sequences under it.
pub(super) fn like_fasta(head: &[u8]) -> bool {
    /// The bytes after the first header that are judged: little beside the time of reading a file.
    const INSPECTED: usize = 1 << 14;
    let header_len = memchr::memchr2(b'\n', b'\r', head).unwrap_or(0);
    let head = &head[..head.len().min(header_len + INSPECTED)];
    let head = &spaces::made_plain(head);
    let content = lines(head).map(|line| line.text).filter(|line| !line.starts_with(b";"));
    let (headers, body): (Vec<_>, Vec<_>) = content.partition(|line| line.starts_with(b">"));
    let (numbers, mut all): (Vec<_>, Vec<_>) =
        body.iter().flat_map(|line| words(line)).partition(|word| is_number(word));
    let are_digits = all.is_empty();
    if are_digits {
        all = numbers;
    }
    let letters = all.concat();
    let len = letters.len() as u64;
    if are_bases(&letters, CONVINCING_BASES) {
        return true;
    }
    // Mail and Markdown quote with `>`, and Python's prompt is `>>>`.
    let quotes = headers.iter().filter(|line| matches!(line[1..], [] | [b' ' | b'\t' | b'>', ..]));
    let quotes = quotes.count();
    if len == 0 {
        return headers.iter().all(|line| words(line).count() == 1) && quotes == 0;
    }
    if quotes > body.len() {
        return false;
    }
    let count = |is_counted: fn(&u8) -> bool| {
        letters.iter().filter(|letter| is_counted(letter)).count() as u64
    };
    let sequence_letters =
        count(if are_digits { u8::is_ascii_digit } else { u8::is_ascii_alphabetic });
    let marks = count(|letter| b"*-.~?".contains(letter));
    let is_plain = 50 * (sequence_letters + marks) >= 49 * len && 10 * sequence_letters >= len;
    let are_capitals = count(u8::is_ascii_lowercase) == 0;
    let long_word = if are_capitals { LONG_WORD_OF_CAPITALS } else { LONG_WORD };
    let has_long_words = len >= long_word * all.len() as u64;
    let has_one_word_a_line = all.len() <= body.len();
    let is_one_case = are_capitals || count(u8::is_ascii_uppercase) == 0;
    let is_short_record = has_one_word_a_line
        && quotes == 0
        && (are_capitals || is_one_case && body.len() <= headers.len());
    mostly(count_bases(&letters) + marks, len) && sequence_letters > 0 && !are_digits
        || is_plain && (has_long_words || is_short_record)
}

/// Whether a file is FASTQ, given the `letters` after its first header and the `rest`, from any `+` line on.
pub(super) fn like_fastq<'h>(letters: &[u8], mut rest: impl Iterator<Item = &'h [u8]>) -> bool {
    let Some(plus) = rest.next() else { return are_bases(letters, CONVINCING_BASES) };
    // A patch has `@` and `+` lines too, but its old lines begin with `-`.
    let is_read = letters.first().is_some_and(u8::is_ascii_alphabetic);
    is_read
        && (are_bases(letters, 1) || rest.next().is_some_and(|line| line.len() == letters.len()))
        || plus == b"+" && !letters.starts_with(b"-")
}

/// Whether a file is GenBank or EMBL: its opening line states a length, or a later line begins a known part.
pub(super) fn like_flat_file(format: Format, head: &[u8]) -> bool {
    let opening: &[u8] = if format == Format::GenBank { b"LOCUS" } else { b"ID" };
    let head = &spaces::made_plain(head);
    let mut all = lines(head).map(|line| words(line.text).collect::<Vec<_>>());
    let Some((index, first)) =
        all.by_ref().enumerate().find(|(_, line)| line.first() == Some(&opening))
    else {
        return false;
    };
    let states_length = first.windows(2).any(|pair| {
        let unit = pair[1].strip_suffix(b".").unwrap_or(pair[1]);
        pair[0].last().is_some_and(u8::is_ascii_digit)
            && (unit.eq_ignore_ascii_case(b"bp") || unit.eq_ignore_ascii_case(b"aa"))
    });
    let mut has_parts = || {
        all.any(|line| match line[..] {
            [b"ORIGIN", ..] | [b"FEATURES", b"Location/Qualifiers"] => format == Format::GenBank,
            [b"SQ"] | [b"SQ", b"Sequence" | b"SEQUENCE", ..] | [b"FH", b"Key", ..] => {
                format == Format::Embl
            }
            _ => false,
        })
    };
    if index == 0 { states_length || has_parts() } else { states_length && has_parts() }
}
