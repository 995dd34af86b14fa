//! An archive's samples and records, as callers see them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::attributes::TreeEntry;
use super::{Alphabet, Archive, Caveat, Format, RAW_BY_REQUEST, SampleEntry};
use crate::seq::Reading;

/// The sizes of an archive and its grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file format.
    pub version: u32,
    /// The archive's size in bytes.
    pub bytes: u64,
    /// The letters of all records.
    pub letters: u128,
    /// The letters of the longest record.
    pub longest: u64,
    /// The bases stored at two bits each.
    pub pool_bases: u64,
    /// The bytes of distinct text and protein, before zstd packs them.
    pub pool_bytes: u64,
    /// Symbols that are slices of the pool, or letters.
    pub leaves: u64,
    /// Symbols that are pairs or runs of other symbols.
    pub rules: u64,
    /// The total length of the sequences of symbols that spell the records.
    pub top_symbols: u64,
}

/// The sum and the extremes of the records' lengths, in letters.
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    pub(crate) total: u128,
    pub(crate) shortest: u64,
    pub(crate) longest: u64,
}

/// One input file of an archive.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub(crate) archive: &'a Archive,
    pub(crate) index: usize,
}

/// One sequence of a sample. No occurrence spans two records.
///
/// Records are equal if they have the same index in one archive or its clones. Letters are not compared.
///
/// ```
/// let mut builder = slpcpm::Builder::new();
/// builder.add("genome.fa", &b">chr1 the first\nGATT\naca\n>chr2\nCC\n"[..])?;
/// let archive = builder.finish()?;
///
/// let record = archive.record_named("chr1").unwrap();
/// assert_eq!((record.sample().name(), record.header()), ("genome.fa", &b"chr1 the first"[..]));
/// assert_eq!(record.extract(2..record.len())?, b"TTaca");
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(crate) archive: &'a Archive,
    pub(crate) index: usize,
}

impl Archive {
    /// The samples, in the order in which they were added.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = Sample<'_>> {
        (0..self.preamble().catalog.samples.len()).map(|index| Sample { archive: self, index })
    }

    /// The sample with exactly this [`name`](Sample::name), if there is one.
    ///
    /// ```
    /// let mut builder = slpcpm::Builder::new();
    /// builder.add("notes.txt", &b"hello"[..])?;
    /// assert_eq!(builder.finish()?.sample_named("notes.txt").unwrap().size(), 5);
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    pub fn sample_named(&self, name: impl AsRef<str>) -> Option<Sample<'_>> {
        self.samples().find(|sample| sample.name() == name.as_ref())
    }

    pub(crate) fn tree_entries(&self) -> &[TreeEntry] {
        &self.preamble().catalog.tree
    }

    /// The records of all samples, in order.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        (0..self.grammar().record_count()).map(|index| Record { archive: self, index })
    }

    /// The record with this [`index`](Record::index), if there is one.
    pub fn record(&self, index: usize) -> Option<Record<'_>> {
        (index < self.grammar().record_count()).then_some(Record { archive: self, index })
    }

    /// The first record with this [`name`](Record::name), if there is one.
    pub fn record_named(&self, name: impl AsRef<[u8]>) -> Option<Record<'_>> {
        self.records_named(name.as_ref()).next()
    }

    pub(crate) fn lengths(&self) -> Lengths {
        *self.content.lengths.get_or_init(|| {
            let lens = || self.records().map(|record| record.len());
            Lengths {
                total: lens().map(u128::from).sum(),
                shortest: lens().min().unwrap_or(0),
                longest: lens().max().unwrap_or(0),
            }
        })
    }

    /// The archive's sizes.
    pub fn info(&self) -> Info {
        let counts = &self.preamble().catalog.counts;
        Info {
            version: self.preamble().container.version,
            bytes: self.as_bytes().len() as u64,
            letters: self.lengths().total,
            longest: self.lengths().longest,
            pool_bases: counts.pool_bases,
            pool_bytes: self.grammar().text.len(),
            leaves: counts.leaves,
            rules: counts.rules,
            top_symbols: counts.tops,
        }
    }
}

impl<'a> Sample<'a> {
    pub(crate) fn entry(&self) -> &'a SampleEntry {
        &self.archive.preamble().catalog.samples[self.index]
    }

    fn caveat(&self) -> Option<&'a Caveat> {
        let is_meant = self.archive.takes_bytes && self.format() == Format::Raw;
        self.entry().caveat.as_ref().filter(|_| !is_meant)
    }

    /// The name under which the sample was added.
    pub fn name(&self) -> &'a str {
        &self.entry().name
    }

    /// The path that the sample's name stands for, which need not be UTF-8.
    pub(crate) fn path(&self) -> &'a [u8] {
        self.entry().origin.path.as_deref().unwrap_or(self.name().as_bytes())
    }

    /// How the sample's file was read.
    pub fn format(&self) -> Format {
        self.entry().file_type.format
    }

    /// Whether the sample is raw bytes because [`Builder::raw`](crate::Builder::raw) was set, and not for want
    /// of a known format. Archives of release 0.1.0 do not tell, and give false.
    pub(crate) fn is_raw_by_request(&self) -> bool {
        let is_marked = |record: Record| record.stored_header().starts_with(RAW_BY_REQUEST);
        self.format() == Format::Raw && self.records().any(is_marked)
    }

    /// What the sample's letters are. Raw bytes and grammars are always [`Alphabet::Other`].
    pub fn alphabet(&self) -> Alphabet {
        if self.entry().nucleotide { Alphabet::Nucleotide } else { Alphabet::Other }
    }

    /// The number of bytes that [`decompress`](Self::decompress) writes.
    pub fn size(&self) -> u64 {
        self.entry().size
    }

    /// Why the file may not have been read as its owner expects: it holds punctuation, say, or is a tar
    /// file.
    pub fn warning(&self) -> Option<&'a str> {
        self.caveat().map(|caveat| caveat.message.as_str())
    }

    /// False when the sample's [`warning`](Self::warning) is so grave that a search would only mislead, as for
    /// a tar file. An archive with such a sample cannot be searched.
    pub fn is_searchable(&self) -> bool {
        self.caveat().is_none_or(|caveat| !caveat.refuses_search)
    }

    /// The sample's records, in order.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'a>> + use<'a> {
        let archive = self.archive;
        archive.record_range(self.index).map(move |index| Record { archive, index })
    }

    /// The headers of the sample's records, each with a line feed.
    pub(crate) fn headers(&self) -> &'a [u8] {
        self.archive.content.headers.lines(self.archive.record_range(self.index))
    }
}

impl<'a> Record<'a> {
    /// The record's place among all the archive's records, counted from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The sample that holds the record.
    pub fn sample(&self) -> Sample<'a> {
        let after =
            self.archive.preamble().first_records.partition_point(|&first| first <= self.index);
        Sample { archive: self.archive, index: after - 1 }
    }

    /// The record's header line, without `>` or `@` and the line end. Empty for raw bytes and grammars.
    ///
    /// For the annotated formats, such as GenBank, the header is the record's name, its description and, if the
    /// file calls the record circular, `[topology=circular]`.
    pub fn header(&self) -> &'a [u8] {
        if self.sample().format().has_headers() { self.stored_header() } else { &[] }
    }

    pub(crate) fn stored_header(&self) -> &'a [u8] {
        self.archive.content.headers.get(self.index)
    }

    /// The first word of the record's header; for raw bytes and grammars, the sample's name.
    pub fn name(&self) -> &'a [u8] {
        let sample = self.sample();
        if !sample.format().has_headers() {
            return sample.name().as_bytes();
        }
        self.stored_header().trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or(&[])
    }

    /// The number of letters.
    pub fn len(&self) -> u64 {
        self.archive.grammar().record_len(self.index)
    }

    /// Whether the record has no letters.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl PartialEq for Record<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && Arc::ptr_eq(&self.archive.content, &other.archive.content)
    }
}

impl Eq for Record<'_> {}

impl Hash for Record<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.index, Arc::as_ptr(&self.archive.content)).hash(state);
    }
}

impl std::fmt::Debug for Sample<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Sample").field(&self.name()).finish()
    }
}

impl std::fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Record").field(&String::from_utf8_lossy(self.name())).finish()
    }
}

impl Reading {
    pub(crate) fn of(sample: Sample) -> Self {
        match sample.alphabet() {
            Alphabet::Nucleotide => Self::Nucleotide,
            _ if sample.format().has_headers() => Self::AnyCase,
            _ => Self::Exact,
        }
    }
}

/// `SAMPLE#RECORD`, which names a record whose own name others share. It is one word.
pub fn qualified(sample: &str, record: &[u8]) -> Vec<u8> {
    [sample.replace(' ', "\\x20").as_bytes(), record].join(&b'#')
}
