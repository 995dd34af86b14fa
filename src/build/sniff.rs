//! Tells a file's format from its first bytes.

use crate::archive::{Caveat, Format, MAGIC};

pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

pub(super) fn count_nucleotides(letters: &[u8]) -> u64 {
    let is_nucleotide = |letter: &u8| {
        let upper = letter & !0x20;
        b"ACGTUN".iter().fold(false, |any, &code| any | (upper == code))
    };
    let count =
        |block: &[u8]| block.iter().fold(0u8, |sum, letter| sum + u8::from(is_nucleotide(letter)));
    letters.chunks(192).map(|block| u64::from(count(block))).sum()
}

/// Whether at least 90% of the letters are nucleotides.
pub(super) fn mostly(nucleotides: u64, letters: u64) -> bool {
    10 * u128::from(nucleotides) >= 9 * u128::from(letters)
}

fn is_sequence(line: &[u8]) -> bool {
    line.iter().all(|&byte| byte.is_ascii_alphabetic() || b"*-.".contains(&byte))
}

/// The format, and a caveat when the file is raw bytes to us but a sequence file to its owner.
pub(super) fn format(head: &[u8]) -> (Format, Option<Caveat>) {
    let text = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
    let lines = text.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with(b";"));
    let first = lines.next().unwrap_or_default();
    let mut after_sequence = lines.clone().skip_while(|line| is_sequence(line));
    match first {
        [b'>', 0, ..] => {}
        [b'>', ..] => return (Format::Fasta, None),
        // A read may be longer than the bytes at hand.
        [b'@', ..]
            if after_sequence
                .next()
                .map_or(head.len() > 1 << 16, |line| line.starts_with(b"+")) =>
        {
            return (Format::Fastq, None);
        }
        _ => {}
    }
    let starts = |prefixes: &[&[u8]]| {
        prefixes.iter().any(|prefix| text.starts_with(prefix) || first.starts_with(prefix))
    };
    let wide =
        text.get(2..10).is_some_and(|next| next.iter().filter(|&&byte| byte == 0).count() >= 4);
    let marked = starts(&[b"\xFF\xFE", b"\xFE\xFF"])
        && text.get(2..4).is_some_and(|letter| letter.contains(&0));
    let titled = || {
        let early: Vec<_> = lines.clone().take(50).collect();
        early.windows(2).any(|pair| {
            let (len, upper) =
                (pair[1].len() as u64, pair[1].iter().all(|byte| !byte.is_ascii_lowercase()));
            pair[0].starts_with(b">")
                && is_sequence(pair[1])
                && (mostly(count_nucleotides(pair[1]), len) || upper && len >= 10)
        })
    };
    let cause = if marked || wide && starts(&[b">\0", b"\0>", b"@\0", b"\0@", b"\0\0\xFE\xFF"]) {
        "it is UTF-16 or UTF-32 text; save it as UTF-8"
    } else if starts(&[b"LOCUS  ", b"LOCUS\t"])
        || lines.clone().take(12).any(|line| line.starts_with(b"LOCUS       "))
    {
        "it is a GenBank flat file; convert it to FASTA"
    } else if starts(&[b"ID   "]) {
        "it is an EMBL or UniProt flat file; convert it to FASTA"
    } else if starts(&[b"CLUSTAL ", b"# STOCKHOLM"]) {
        "it is an alignment; convert it to FASTA without gaps"
    } else if starts(&[b"PK\x03\x04"]) || starts(&[b"BZh"]) && text.get(4..10) == Some(b"1AY&SY") {
        "it is a zip or bzip2 file; unpack it first"
    } else if starts(&[b"\x1F\x8B\x08", b"\x28\xB5\x2F\xFD", b"\xFD7zXZ\0"]) {
        "it is still compressed; unpack it first"
    } else if starts(&[b"BAM\x01", b"CRAM\x02", b"CRAM\x03"]) {
        "it is BAM or CRAM; convert it to FASTQ"
    } else if starts(&[&MAGIC]) {
        "it is already an slpcpm archive; decompress it first"
    } else if titled() && head.get(257..262) == Some(b"ustar") {
        "it is a tar file of FASTA; unpack it first"
    } else if titled() {
        "it has a title or other text above its first FASTA header; remove that, or begin it with `;`"
    } else {
        let letters = text.iter().filter(|&&byte| !is_line_end(byte)).count() as u64;
        let message = "it looks like DNA without a FASTA header, so it is raw bytes: only the forward strand is \
                       searched, and case and line breaks count";
        let bare = letters >= 60 && mostly(count_nucleotides(text), letters);
        return (
            Format::Raw,
            bare.then(|| Caveat { message: message.into(), refuses_search: false }),
        );
    };
    (Format::Raw, Some(Caveat { message: cause.into(), refuses_search: true }))
}

/// Whether the sequence lines at hand are nucleotides. The whole sample has the last word.
pub(super) fn looks_nucleotide(format: Format, head: &[u8]) -> bool {
    let lines =
        head[..head.len().min(1 << 17)].split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii);
    let (mut nucleotides, mut letters, mut in_sequence) = (0, 0, false);
    for line in lines {
        match (format, line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).first()) {
            (_, None | Some(b';')) => {}
            (Format::Fasta, Some(b'>')) | (Format::Fastq, Some(b'@')) => in_sequence = true,
            (Format::Fastq, Some(b'+')) => in_sequence = false,
            _ if in_sequence => {
                nucleotides += count_nucleotides(line);
                letters += line.iter().filter(|&&byte| byte > b' ').count() as u64;
            }
            _ => {}
        }
    }
    mostly(nucleotides, letters)
}
