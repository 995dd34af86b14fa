//! Formats that hold annotation around their sequence: GenBank, EMBL, SnapGene, GFA and GFF3.
//! Bases with no header are read likewise, since only their last line shows whether they are one sequence.
//!
//! A record's name or topology may come after its letters, so these files are read whole. Each
//! reader only says *where* the letters are, which the usual parsers do not tell; all else is then
//! kept as layout.

use std::ops::Range;
use std::path::Path;

use super::lines::words;
use super::{genbank, gfa, gff, headerless, snapgene};
use crate::archive::{Alphabet, Format};
use crate::builder::sniff::PACKED;
use crate::seq::census::Census;

/// One record of a file.
#[derive(Default)]
pub(crate) struct RecordEntry {
    /// The record's name, or nothing if the file gives none.
    pub(crate) name: Vec<u8>,
    /// The name on a flat file's first line.
    pub(crate) locus: Vec<u8>,
    /// The file's bytes before the record's letters, or all of a SnapGene document.
    pub(crate) head: Range<usize>,
    pub(crate) description: Vec<u8>,
    pub(crate) circular: bool,
    /// The file's bytes that hold the record's letters, in order. Spaces and line numbers may be among them.
    pub(crate) sequence: Vec<Range<usize>>,
}

/// What a reader found in a file. The entries' sequences follow each other without overlap.
#[derive(Default)]
pub(crate) struct Document {
    pub(crate) entries: Vec<RecordEntry>,
    /// The alphabet, if the file states one.
    pub(crate) alphabet: Option<Alphabet>,
    pub(crate) warning: Option<String>,
    /// Why the records may not be the file's sequences. Such a file is stored, but not searched.
    pub(crate) fault: Option<Fault>,
}

/// Why a file cannot be read as its format.
pub(crate) type Fault = String;

impl RecordEntry {
    /// A FASTA header with the record's name, description and topology.
    pub(crate) fn header(&self) -> Vec<u8> {
        let mut parts = vec![&self.name[..]];
        parts.extend(words(&self.description));
        if self.circular {
            parts.push(b"[topology=circular]");
        }
        parts.join(&b' ')
    }
}

/// A file's name without its folders and endings.
fn stem(sample: &str) -> &[u8] {
    let mut path = Path::new(sample);
    if path.extension().is_some_and(|ending| PACKED.iter().any(|packed| ending == *packed)) {
        path = Path::new(path.file_stem().unwrap_or_default());
    }
    path.file_stem().unwrap_or_default().as_encoded_bytes()
}

impl Document {
    /// Reads a file of the sample called `sample`.
    pub(crate) fn read(format: Format, file: &[u8], sample: &str) -> Result<Self, Fault> {
        let mut document = match format {
            Format::SnapGene => snapgene::read(file)?,
            Format::Gfa => gfa::read(file)?,
            Format::Gff => gff::read(file),
            Format::Bases => headerless::read(file, sample)?,
            _ => genbank::read(format, file)?,
        };
        document.name_entries(sample);
        document.warn_of_empty_entries();
        Ok(document)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Makes every name one word. Nameless records take the file's name, with a number from the second on.
    fn name_entries(&mut self, sample: &str) {
        let one_word = |name: &[u8]| words(name).collect::<Vec<_>>().join(&b'_');
        let mut unnamed = 0;
        for entry in &mut self.entries {
            entry.name = one_word(&entry.name);
            if entry.name.is_empty() {
                unnamed += 1;
                entry.name = one_word(stem(sample));
                if unnamed > 1 || entry.name.is_empty() {
                    entry.name.extend(format!("_{unnamed}").bytes());
                }
            }
        }
    }

    fn warn_of_empty_entries(&mut self) {
        let mut empty = self.entries.iter().filter(|entry| entry.sequence.is_empty());
        let Some(first) = empty.next() else { return };
        let name = String::from_utf8_lossy(&first.name);
        let message = match empty.count() {
            0 => format!("record {name} has no letters in this file"),
            more => format!("record {name} and {more} more have no letters in this file"),
        };
        self.warning = Some(match self.warning.take() {
            Some(other) => format!("{other}; {message}"),
            None => message,
        });
    }

    pub(crate) fn census(&self, file: &[u8]) -> Census {
        let mut census = Census::default();
        for range in self.entries.iter().flat_map(|entry| &entry.sequence) {
            census.add(&file[range.clone()]);
        }
        census
    }
}
