//! GenBank and EMBL flat files.
//!
//! Plasmid editors keep to the keywords but not to the columns, so lines are read as words.

#[cfg(feature = "files")]
pub(super) mod features;
#[cfg(feature = "files")]
pub(crate) mod write;

use super::document::{Document, Fault, RecordEntry};
use super::lines::{Line, before, concatenated_lines, lines, words};
use super::spaces;
use crate::archive::{Alphabet, Format};

/// A keyword stands at the margin. Continued lines, which may begin with any word, stand 12
/// columns in; EMBL's sequence stands 5 in.
const KEYWORD_INDENT: usize = 4;
/// NCBI's release files have a heading of this many lines, at most.
const HEADING_LINES: usize = 12;

/// A record while it is read.
#[derive(Default)]
struct OpenRecord {
    entry: RecordEntry,
    /// The length and alphabet that the record's first line states.
    stated: Option<(u64, Alphabet)>,
    /// Whether the length's digits run into the name, as Prokka writes them after a long name.
    length_is_in_name: bool,
    accession: Vec<u8>,
    letters: u64,
    in_sequence: bool,
    /// Whether the last keyword was DEFINITION, which further lines continue.
    in_definition: bool,
}

fn split_keyword(text: &[u8]) -> (&[u8], &[u8]) {
    let is_space =
        |&at: &usize| text[at].is_ascii_whitespace() || spaces::odd_space_len(&text[at..]) > 0;
    text.split_at((0..text.len()).find(is_space).unwrap_or(text.len()))
}

fn unit(word: &[u8]) -> Option<Alphabet> {
    match &word.strip_suffix(b".").unwrap_or(word).to_ascii_lowercase()[..] {
        b"bp" => Some(Alphabet::Nucleotide),
        b"aa" => Some(Alphabet::Other),
        _ => None,
    }
}

fn number(word: &[u8]) -> Option<u64> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// Whether programs write `name` for a record that has no name.
fn is_placeholder(name: &[u8]) -> bool {
    let known: [&[u8]; 4] = [b"", b".", b"XXX", b"unknown"];
    known.iter().any(|word| name.eq_ignore_ascii_case(word)) || name.starts_with(b"<unknown")
}

/// GenBank or EMBL, if a file that begins with `head` is either.
pub(crate) fn format_of(head: &[u8]) -> Option<Format> {
    lines(head).take(HEADING_LINES).enumerate().find_map(|(index, line)| {
        let (keyword, rest) = split_keyword(line.text);
        let rest = &spaces::made_plain(rest);
        let has_unit = || words(rest).any(|word| unit(word).is_some());
        match keyword {
            b"LOCUS" if has_unit() || rest.starts_with(b"       ") => Some(Format::GenBank),
            b"LOCUS" if index == 0 && rest.starts_with(b"  ") => Some(Format::GenBank),
            b"ID" if rest.starts_with(b"   ") && (index == 0 || has_unit()) => Some(Format::Embl),
            _ => None,
        }
    })
}

impl OpenRecord {
    /// Parses `NAME 9609 bp DNA circular BCT 21-JUL-2008`, of which any part may be missing.
    fn from_locus(line: &[u8]) -> Self {
        let words: Vec<_> = words(line).collect();
        let mut record = Self::default();
        let follows_digit = |at: usize| words[at - 1].last().is_some_and(u8::is_ascii_digit);
        let unit_at = (1..words.len()).rfind(|&at| unit(words[at]).is_some() && follows_digit(at));
        let mut name_len = words.len().min(1);
        if let Some(at) = unit_at {
            record.stated = number(words[at - 1]).zip(unit(words[at]));
            record.length_is_in_name = record.stated.is_none();
            name_len = if record.length_is_in_name { at } else { at - 1 };
        }
        let (name, rest) = words.split_at(name_len);
        record.entry.name = name.join(&b' ');
        record.entry.circular = rest.iter().any(|word| word.eq_ignore_ascii_case(b"circular"));
        record
    }

    /// Parses `X56734; SV 1; linear; mRNA; STD; PLN; 1859 BP.`, or the older line that UniProt also has: `NAME
    /// standard; circular DNA; PRO; 9609 BP.`
    fn from_id(line: &[u8]) -> Self {
        let spaced: Vec<u8> =
            line.iter().map(|&byte| if byte == b';' { b' ' } else { byte }).collect();
        let mut words: Vec<_> = words(&spaced).collect();
        if words.is_empty() || line.trim_ascii_start().starts_with(b";") {
            words.insert(0, b"");
        }
        let mut record = Self::default();
        record.entry.name = words[0].into();
        record.entry.circular =
            words[1..].iter().any(|word| word.eq_ignore_ascii_case(b"circular"));
        if let [name, b"SV", version, ..] = words[..]
            && number(version).is_some()
            && !is_placeholder(name)
        {
            record.accession = [name, version].join(&b'.');
        }
        if let [.., length, last] = words[..] {
            record.stated = number(length).zip(unit(last));
        }
        record
    }

    fn add_keyword(&mut self, keyword: &[u8], rest: &[u8]) {
        let plain = spaces::made_plain(rest);
        let first_word = words(&plain).next().unwrap_or_default();
        let is_accession =
            first_word.first().is_some_and(u8::is_ascii_alphabetic) && !is_placeholder(first_word);
        self.in_definition = keyword == b"DEFINITION";
        match keyword {
            b"DEFINITION" | b"DE" => self.entry.description.extend_from_slice(rest),
            b"ACCESSION" if is_accession && self.accession.is_empty() => {
                self.accession = first_word.into();
            }
            b"VERSION" if is_accession => self.accession = first_word.into(),
            b"ORIGIN" | b"SQ" => self.in_sequence = true,
            _ => {}
        }
    }

    fn add_sequence(&mut self, line: Line) {
        let is_letter = |byte: &&u8| byte.is_ascii_graphic() && !byte.is_ascii_digit();
        let letters = line.text.iter().filter(is_letter).count();
        if letters > 0 {
            self.letters += letters as u64;
            self.entry.sequence.push(line.range());
        }
    }

    /// Adds the record to `document`. It is `closed` if `//` ended it.
    fn finish(self, closed: bool, document: &mut Document) -> Result<(), Fault> {
        let Self { mut entry, stated, letters, .. } = self;
        if self.length_is_in_name && entry.name.ends_with(letters.to_string().as_bytes()) {
            entry.name.truncate(entry.name.len() - letters.to_string().len());
        }
        if !is_placeholder(&entry.name) {
            entry.locus = words(&entry.name).collect::<Vec<_>>().join(&b'_');
        }
        if !self.accession.is_empty() {
            entry.name = self.accession;
        } else if is_placeholder(&entry.name) {
            entry.name.clear();
        }
        entry.description.pop_if(|last| *last == b'.');

        let number = document.entries.len() + 1;
        let length = stated.map(|(length, _)| length);
        if !closed && length.is_none_or(|length| letters < length) {
            return Err(format!(
                "record {number} is truncated: it has {letters} letters and no `//` at its end"
            ));
        }
        if let Some(length) = length.filter(|&length| letters > 0 && letters != length) {
            document.fault.get_or_insert(format!(
                "record {number} has {letters} letters, though its first line says {length}"
            ));
        }
        let alphabet = stated.map(|(_, alphabet)| alphabet);
        let all_agree = document.is_empty() || document.alphabet == alphabet;
        document.alphabet = alphabet.filter(|_| all_agree);
        document.entries.push(entry);
        Ok(())
    }
}

/// Where a concatenated file begins within a line: after `//`, or after the last numbered line of a file that
/// lacks even that.
fn next_file(line: &[u8]) -> Option<usize> {
    match line {
        [b'/', b'/', rest @ ..] => {
            let next = spaces::trim_start(rest);
            let openings: [&[u8]; 4] = [b"LOCUS", b"ID ", b">", b"##"];
            openings.iter().any(|opening| next.starts_with(opening)).then_some(2)
        }
        [b'0'..=b'9', ..] => before(line, b"LOCUS  "),
        _ => None,
    }
}

pub(crate) fn read(format: Format, file: &[u8]) -> Result<Document, Fault> {
    let genbank = format == Format::GenBank;
    let opening: &[u8] = if genbank { b"LOCUS" } else { b"ID" };
    let mut document = Document::default();
    let mut open: Option<OpenRecord> = None;
    // The indent of the open record's first line, since a pasted record may have one throughout.
    let mut margin = 0;
    for line in concatenated_lines(file, next_file) {
        let (keyword, rest) = split_keyword(line.text);
        let at_margin = open.is_none() || line.indent <= margin + KEYWORD_INDENT;
        let opens = at_margin && keyword == opening;
        let closes = at_margin && line.text.starts_with(b"//");
        if let Some(record) = open.take_if(|_| opens || closes) {
            record.finish(closes, &mut document)?;
        }
        match &mut open {
            None if opens => {
                margin = line.indent;
                let rest = &spaces::made_plain(rest);
                let record =
                    if genbank { OpenRecord::from_locus(rest) } else { OpenRecord::from_id(rest) };
                open.insert(record).entry.head.start = line.start - line.indent;
            }
            None if closes || document.is_empty() => {}
            None if line.text.starts_with(b">") || matches!(keyword, b"ORIGIN" | b"SQ") => {
                document.fault.get_or_insert_with(|| {
                    format!("line {} begins a sequence outside every record", line.number)
                });
            }
            None => {
                document.warning.get_or_insert_with(|| {
                    format!("line {} is outside every record, and is not searched", line.number)
                });
            }
            Some(record) if at_margin && matches!(keyword, b"CONTIG" | b"BASE" | b"XX") => {
                record.in_sequence &= keyword != b"CONTIG";
                record.in_definition = false;
            }
            Some(record) if record.in_sequence => record.add_sequence(line),
            Some(record) if at_margin => record.add_keyword(keyword, rest),
            Some(record) if record.in_definition => {
                record.entry.description.push(b' ');
                record.entry.description.extend_from_slice(line.text);
            }
            Some(_) => {}
        }
        if let Some(record) = open.as_mut().filter(|record| !record.in_sequence) {
            record.entry.head.end = line.range().end;
        }
    }
    if let Some(record) = open {
        record.finish(false, &mut document)?;
    }
    Ok(document)
}
