//! Tells a file's format from its first bytes.

use std::path::Path;

use super::looks;
use crate::archive::utf16::ByteOrder;
use crate::archive::{Caveat, Format, MAGIC};
use crate::formats::headerless::FEWEST_BASES;
use crate::formats::lines::{is_line_end, lines};
use crate::formats::packer::Packer;
use crate::formats::{genbank, gfa, gff, headerless, snapgene, spaces};
use crate::seq::census::{count_bases, mostly};

/// A shorter line of capitals is as likely to be a word as a protein.
const SHORTEST_PROTEIN: u64 = 10;
/// Enough bytes to tell any [`Packer`].
pub(crate) const MAGIC_LEN: u64 = 16;
/// A FASTQ read that fills this many bytes may go on past the bytes at hand.
const LONG_READ: usize = 1 << 16;
/// How many lines under a title a FASTA header is looked for.
const TITLE_LINES: usize = 50;

const SEQUENCE_ABOVE_HEADER: &str =
    "it has a sequence above its first FASTA header; give that a header too";

/// The endings of the files that packers make.
pub(crate) const PACKED: [&str; 8] = ["gz", "bgz", "zst", "zstd", "xz", "bz2", "lzma", "lz4"];

/// The endings that say that a file holds sequences.
const SEQUENCE_ENDINGS: &str = "fa fas fasta fna faa ffn frn fsa fst mfa mpfa afa pep fq fastq \
    gb gbk gbf gbff genbank gp gpff ape embl dna seq gfa gff gff3";
/// The bytes at a file's beginning from which its format is told.
pub(crate) const HEAD: u64 = super::blocks::BLOCK as u64;

/// Whether a file's name ends as sequence files do, perhaps before `.gz` or the like.
pub(crate) fn has_sequence_ending(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let ending = name.split('.').skip(1).filter(|ending| !PACKED.contains(ending)).last();
    SEQUENCE_ENDINGS.split(' ').any(|known| Some(known) == ending)
}

/// The compressor that made a file that begins with `head`.
pub(crate) fn packer(head: &[u8]) -> Option<Packer> {
    Some(match head {
        [0x1F, 0x8B] | [0x1F, 0x8B, 8, ..] => Packer::Gzip,
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Packer::Zstd,
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Packer::Xz,
        // A block begins with the digits of pi, and the end of the stream with those of its root.
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17\x72\x45\x38\x50\x90") =>
        {
            Packer::Bzip2
        }
        // lzma has no magic number. These are the settings of every preset, a dictionary of 2^n or
        // 3 * 2^n bytes, and a size that is unknown or plausible.
        &[0x5D, 0, 0, low, high, _, _, _, _, _, 0, 0, 0, ..]
        | &[0x5D, 0, 0, low, high, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, ..]
            if matches!(u16::from_le_bytes([low, high]).count_ones(), 1 | 2) =>
        {
            Packer::Lzma
        }
        [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..] => Packer::Lz4,
        _ => return None,
    })
}

fn is_sequence(line: &[u8]) -> bool {
    line.iter().all(|&byte| byte.is_ascii_alphabetic() || b"*-.".contains(&byte))
}

fn content_lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(head).map(|line| line.text).filter(|line| !line.starts_with(b";"))
}

fn is_tar(head: &[u8]) -> bool {
    matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head[..257].contains(&0)
}

/// The format of a file that begins with `head`. Unless sequences are expected, the file must show some too.
pub(super) fn format(head: &[u8], is_expected: bool) -> Format {
    if head.starts_with(snapgene::MAGIC) {
        return Format::SnapGene;
    }
    if is_tar(head) {
        return Format::Raw;
    }
    let mut lines = content_lines(head).peekable();
    match lines.next().unwrap_or_default() {
        [b'>', 0, ..] => Format::Raw,
        [b'>', ..] if is_expected || looks::like_fasta(head) => Format::Fasta,
        [b'>', ..] => Format::Raw,
        [b'@', ..] => {
            let letters = std::iter::from_fn(|| lines.next_if(|line| is_sequence(line)));
            let letters = letters.collect::<Vec<_>>().concat();
            let begins = lines.peek().map_or(head.len() > LONG_READ, |line| line[0] == b'+');
            let is_fastq = begins && (is_expected || looks::like_fastq(&letters, lines));
            if is_fastq { Format::Fastq } else { Format::Raw }
        }
        _ if gfa::begins(head) => Format::Gfa,
        _ if gff::begins(head) => Format::Gff,
        _ if headerless::begins(head, is_expected) => Format::Bases,
        _ => genbank::format_of(head)
            .filter(|&format| is_expected || looks::like_flat_file(format, head))
            .or_else(|| is_titled_fasta(head, is_expected).then_some(Format::Fasta))
            .unwrap_or(Format::Raw),
    }
}

/// The byte order of UTF-16 that begins as a sequence file does.
pub(super) fn utf16_order(head: &[u8], is_expected: bool) -> Option<ByteOrder> {
    let order = ByteOrder::of(head)?;
    // The format shows in the ASCII characters, so a file need not be held whole to tell it.
    let narrow = |&pair: &[u8; 2]| match (order, pair) {
        (ByteOrder::Little, [byte @ ..0x80, 0]) | (ByteOrder::Big, [0, byte @ ..0x80]) => byte,
        _ => b' ',
    };
    let ascii: Vec<u8> = head.as_chunks().0.iter().map(narrow).collect();
    (format(&ascii, is_expected) != Format::Raw).then_some(order)
}

pub(crate) fn is_sequence_file(head: &[u8], is_expected: bool) -> bool {
    utf16_order(head, is_expected).is_some() || format(head, is_expected) != Format::Raw
}

/// Whether a file that begins with `head` holds text or sequences.
pub(crate) fn is_readable(head: &[u8]) -> bool {
    let is_marked_utf16 = head.starts_with(b"\xFF\xFE") || head.starts_with(b"\xFE\xFF");
    packer(head).is_none()
        && (!head.contains(&0) || is_marked_utf16 || is_sequence_file(head, false))
}

/// The text above the first header, if FASTA begins a few lines down.
fn title(head: &[u8], is_expected: bool) -> Option<&[u8]> {
    let mut content = lines(head).filter(|line| !line.text.starts_with(b";"));
    let header = content.by_ref().take(1 + TITLE_LINES).find(|line| line.text.starts_with(b">"))?;
    let letters = content.next()?.text;
    let len = letters.len() as u64;
    let may_be_protein = len >= SHORTEST_PROTEIN && !letters.iter().any(u8::is_ascii_lowercase);
    // In code and markup, `>` stands alone or before a space.
    let has_name = header.text.get(1).is_some_and(u8::is_ascii_alphanumeric);
    let is_fasta = is_expected
        || is_sequence(letters)
            && (mostly(count_bases(letters), len) || may_be_protein)
            && (has_name || len >= FEWEST_BASES)
            && looks::like_fasta(&head[header.start..]);
    Some(&head[..header.start]).filter(|title| is_fasta && !title.contains(&0))
}

/// Whether a title has the letters of a record that lost its header, which passing over it would lose too.
fn holds_sequence(title: &[u8]) -> bool {
    /// No word of a title is this long.
    const SHORTEST_LINE: usize = 30;
    content_lines(title).any(|line| {
        let is_bases =
            line.len() as u64 >= SHORTEST_PROTEIN && headerless::has_only_bases(line, true);
        is_bases || line.len() >= SHORTEST_LINE && line.iter().all(u8::is_ascii_alphabetic)
    })
}

fn is_titled_fasta(head: &[u8], is_expected: bool) -> bool {
    title(head, is_expected).is_some() && refusal(head, is_expected).is_none()
}

fn is_utf16_or_utf32(head: &[u8]) -> bool {
    let starts = |prefixes: &[&[u8]]| prefixes.iter().any(|prefix| head.starts_with(prefix));
    let zeros = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == 0).count();
    let marked = starts(&[b"\xFF\xFE", b"\xFE\xFF"]) && head.get(2..4).map_or(0, zeros) > 0;
    let unmarked = starts(&[b">\0", b"\0>", b"@\0", b"\0@", b"\0\0\0>", b"\0\0\xFE\xFF"]);
    marked || unmarked && head.get(2..10).map_or(0, zeros) >= 4
}

/// Why searching this file's bytes would only mislead.
fn refusal(head: &[u8], is_expected: bool) -> Option<&'static str> {
    let first = content_lines(head).next().unwrap_or_default();
    let starts = |prefixes: &[&[u8]]| {
        prefixes.iter().any(|prefix| head.starts_with(prefix) || first.starts_with(prefix))
    };
    Some(if is_tar(head) {
        "it is a tar file; unpack it first"
    } else if is_utf16_or_utf32(head) {
        "it is UTF-32, or UTF-16 that is damaged or has no sequence records; save it as UTF-8"
    } else if starts(&[b"CLUSTAL ", b"# STOCKHOLM"]) {
        "it is an alignment; convert it to FASTA without gaps"
    } else if starts(&[b"PK\x03\x04"]) {
        "it is a zip file; unpack it first"
    } else if starts(&[b"7z\xBC\xAF\x27\x1C"]) {
        "it is a 7z file; unpack it first"
    } else if starts(&[b"BAM\x01", b"CRAM\x02", b"CRAM\x03"]) {
        "it is BAM or CRAM; convert it to FASTQ"
    } else if head.starts_with(b"ABIF\0")
        || head.starts_with(b".scf\0")
        || head.starts_with(b"\xAEZTR\r\n")
    {
        "it is a Sanger trace (.ab1, .scf or .ztr); export its called bases as FASTA or FASTQ"
    } else if starts(&[b"@HD\t", b"@SQ\t", b"@RG\t", b"@PG\t", b"@CO\t"]) {
        "it is SAM; convert it to FASTQ"
    } else if starts(&[&MAGIC]) {
        "it is already an slpcpm archive; decompress it first"
    } else if title(head, is_expected).is_some_and(holds_sequence) {
        SEQUENCE_ABOVE_HEADER
    } else {
        return None;
    })
}

/// Whether a file is of a known format that holds no records that can be read, such as zip or BAM.
pub(crate) fn is_other_format(head: &[u8]) -> bool {
    // Sequence above a first header is a FASTA file that is damaged.
    refusal(head, false).is_some_and(|cause| cause != SEQUENCE_ABOVE_HEADER)
}

/// The caveat for a file that is stored as raw bytes, but may be a sequence file to its owner.
pub(crate) fn raw_caveat(head: &[u8], is_expected: bool) -> Option<Caveat> {
    let is_mostly_bases = || {
        let text = spaces::trim_start(head);
        let letters = text.iter().filter(|&&byte| !is_line_end(byte)).count() as u64;
        letters >= FEWEST_BASES && mostly(count_bases(text), letters)
    };
    let cause = match refusal(head, is_expected) {
        Some(cause) => cause,
        None if headerless::has_only_bases(head, is_expected) => headerless::NOT_WRAPPED,
        // One line of prose that quotes a gene is text like any other.
        None if (is_expected || lines(head).nth(1).is_some()) && is_mostly_bases() => {
            "it is DNA with no FASTA header, but has other text too; begin each name or title with `>`"
        }
        None => return None,
    };
    Some(Caveat { message: cause.into(), refuses_search: true })
}
