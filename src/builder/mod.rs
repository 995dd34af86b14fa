//! Building an archive from files.

mod annotated;
mod bases;
mod blocks;
mod fasta;
mod ingest;
mod looks;
mod pipeline;
mod repair;
mod reuse;
pub(crate) mod sniff;
mod splitter;
mod store;
mod text;

use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::path::Path;

use ahash::{AHashMap, AHashSet};
use ingest::{Ingest, Options};
use store::{Parsing, Store};
use text::TextSettings;

use crate::archive::attributes::{Origin, TreeEntry};
use crate::archive::{
    Alphabet, Archive, Caveat, Effort, Format, Info, Metadata, Sample, SampleEntry,
};
use crate::error::{Error, Result, refuse};
use crate::grammar::repair_files::{self, RepairFormat};
use crate::grammar::text::MAX_FRAME;
use crate::grammar::{Grammar, notation};

/// zstd's levels, and the one for an archive that is not kept.
const LEVELS: RangeInclusive<i32> = 1..=22;
const QUICK_LEVEL: i32 = 1;

/// Compresses samples into an [`Archive`].
///
/// The same samples give the same bytes on every machine and with any number of threads.
///
/// ```
/// use slpcpm::Builder;
///
/// let mut builder = Builder::new();
/// builder.add("genome.fa", &b">chr1\nGATTACA\n"[..])?;
/// builder.add_slg("giant", b"A = \"ACGT\"^1000000000000")?;
/// let archive = builder.finish()?;
/// assert_eq!(archive.info().letters, 4_000_000_000_007);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Default)]
pub struct Builder {
    store: Store,
    metadata: Metadata,
    names: AHashSet<String>,
    options: Options,
    effort: Effort,
    /// By sample number, the true alphabet of each sample whose beginning suggested the other.
    corrections: AHashMap<usize, Alphabet>,
    /// The archive that is being extended.
    base: Option<Archive>,
    /// A sample was left half added.
    broken: bool,
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder")
            .field("samples", &self.metadata.samples.len())
            .finish_non_exhaustive()
    }
}

impl Builder {
    /// A builder with no samples.
    pub fn new() -> Self {
        Self::default()
    }

    /// A builder that begins with the samples of `archive`. New samples reuse their sequence,
    /// and the cost follows the grammar and what is added, not the old samples' length. A damaged layout gives
    /// [`Error::Damaged`], and passing the format's limits [`Error::Limit`].
    pub fn extending(archive: &Archive) -> Result<Self> {
        let mut builder = Self { base: Some(archive.clone()), ..Self::on_top_of(archive)? };
        let Info { pool_bases, pool_bytes, .. } = archive.info();
        for sample in archive.samples() {
            // A small text is held as single letters, which new samples could not reuse. So is all text of
            // formats 1 and 2, and a small collection of their DNA.
            let pool_len = if sample.entry().nucleotide { pool_bases } else { pool_bytes };
            let is_letters = pool_len == 0 && sample.format() != Format::Grammar;
            builder.copy(sample, is_letters.then(|| Parsing::of(sample.entry())))?;
        }
        Ok(builder)
    }

    /// A builder that has an archive's symbols, directories and links, but none of its samples yet.
    fn on_top_of(archive: &Archive) -> Result<Self> {
        let metadata = Metadata { tree: archive.tree_entries().into(), ..Metadata::default() };
        Ok(Self { store: Store::extending(archive.grammar())?, metadata, ..Self::default() })
    }

    /// Sets the alphabet of the sequence files added from now on. The default is what the file states, or else
    /// nucleotide when A, C, G, T, U and N are at least 90% of the letters, not counting masks (X), gaps and
    /// the other IUPAC codes.
    pub fn alphabet(&mut self, alphabet: Option<Alphabet>) -> &mut Self {
        self.options.alphabet = alphabet;
        self
    }

    /// Takes the samples added from now on as if their names ended as sequence files do.
    pub(crate) fn expect_sequences(&mut self, yes: bool) {
        self.options.expects_sequences = yes;
    }

    /// Takes the samples added from now on as raw bytes, whatever they look like.
    pub fn raw(&mut self, yes: bool) -> &mut Self {
        self.options.raw = yes;
        self
    }

    /// Sets zstd's level for text and protein, from 1 to 22. The default is 9, and 19 for text that is repeated
    /// 20 times or more. Any other level gives [`Error::Invalid`].
    pub fn level(&mut self, level: Option<i32>) -> Result<&mut Self> {
        if let Some(level) = level.filter(|level| !LEVELS.contains(level)) {
            refuse!(Invalid, "the level must be from 1 to 22, and is {level}");
        }
        self.store.text.settings.level = level;
        Ok(self)
    }

    /// Sets the folder for the scratch files that much text needs. They have no names. The default is the
    /// system's folder for temporary files.
    pub fn scratch_in(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.store.text.settings.scratch_folder = folder.as_ref().into();
        self
    }

    /// Makes the frames of text this short, so that a test's few bytes take the ways of a large text.
    #[doc(hidden)]
    pub fn frame_len(&mut self, len: u64) -> &mut Self {
        self.store.text.settings.frame_len = len.clamp(2, MAX_FRAME);
        self
    }

    /// Packs text, headers and qualities lightly. This suits an archive that is searched once and not kept.
    #[doc(hidden)]
    pub fn quick(&mut self, yes: bool) -> &mut Self {
        self.effort = if yes { Effort::Quick } else { Effort::Thorough };
        self.store.text.settings.level = yes.then_some(QUICK_LEVEL);
        self
    }

    /// Stores the nucleotides added from now on at two bits each, without looking for their repeats.
    /// This is the fastest way to read the records of a file once.
    #[doc(hidden)]
    pub fn verbatim(&mut self, yes: bool) -> &mut Self {
        self.store.leaves.verbatim = yes;
        self
    }

    /// Reads a sample: a file of any sequence [`Format`], or anything else as one record of bytes.
    /// The input is a sequence file if it begins as one, and either its letters look like sequences, its name
    /// ends in `.fa` or the like, or an [`alphabet`](Self::alphabet) is set. Sixty bases or more with no header
    /// are one nucleotide record, if they are one line or are wrapped.
    ///
    /// FASTA, FASTQ and bytes are streamed. The other formats and UTF-16 are held in memory.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateSample`], [`Error::Limit`], and [`Error::Malformed`] for gzip and the like unless
    /// [`raw`](Self::raw) is set: pass a reader that unpacks them. [`Error::Io`] if reading fails. After a
    /// failure midway through a sample, every call gives [`Error::Invalid`].
    pub fn add(&mut self, name: impl Into<String>, mut input: impl Read) -> Result<&mut Self> {
        let name = name.into();
        self.check_name(&name)?;
        let mut magic = Vec::new();
        input.by_ref().take(sniff::MAGIC_LEN).read_to_end(&mut magic)?;
        if let Some(packer) = sniff::packer(&magic).filter(|_| !self.options.raw) {
            let advice = "unpack it first, or take it as raw bytes";
            refuse!(Malformed, "{name} is compressed with {packer}; {advice}");
        }
        self.begin(&name)?;
        let number = self.metadata.samples.len();
        let Self { options, store, metadata, .. } = self;
        let entry = SampleEntry::new(name, Format::Raw);
        let ingest = Ingest { entry, options: *options, store, metadata };
        let correction = ingest.run(magic.chain(input))?;
        self.corrections.extend(correction.map(|alphabet| (number, alphabet)));
        self.broken = false;
        Ok(self)
    }

    /// Adds a sample of sequences, each given as its header and its letters. The sample is searched as FASTA
    /// and decompresses to FASTA, but every byte of the letters is a letter, except an alignment's `-`.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateSample`], [`Error::Limit`], and [`Error::Invalid`] if a header has a line feed or an
    /// earlier sample failed midway.
    pub fn add_records(
        &mut self,
        name: impl Into<String>,
        records: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)],
    ) -> Result<&mut Self> {
        let name = name.into();
        let records: Vec<_> =
            records.iter().map(|(header, letters)| (header.as_ref(), letters.as_ref())).collect();
        if records.iter().any(|(header, _)| header.contains(&b'\n')) {
            refuse!(Invalid, "{name}: a header has a line end");
        }
        self.begin(&name)?;
        let Self { options, store, metadata, .. } = self;
        let entry = SampleEntry::new(name, Format::Fasta);
        Ingest { entry, options: *options, store, metadata }.records(&records)?;
        self.broken = false;
        Ok(self)
    }

    /// Adds a sample of one record, given in the `.slg` notation. The grammar is never expanded.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`], [`Error::DuplicateSample`], [`Error::Limit`], and [`Error::Invalid`] if an earlier
    /// sample failed midway.
    pub fn add_slg(
        &mut self,
        name: impl Into<String>,
        notation: impl AsRef<[u8]>,
    ) -> Result<&mut Self> {
        self.add_grammar(name.into(), &notation::parse(notation.as_ref())?)
    }

    /// Adds a sample of one record, given as the content of a `.R` and a `.C` file.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`], [`Error::DuplicateSample`], [`Error::Limit`] past 2^62 letters, and
    /// [`Error::Invalid`] if an earlier sample failed midway.
    pub fn add_repair(
        &mut self,
        name: impl Into<String>,
        format: RepairFormat,
        rules: &[u8],
        top: &[u8],
    ) -> Result<&mut Self> {
        self.add_grammar(name.into(), &repair_files::parse(format, rules, top)?)
    }

    /// Adds a file's bytes as a sample that cannot be searched, for the reason that `cause` gives.
    pub(crate) fn add_unread(&mut self, name: &str, input: impl Read, cause: String) -> Result<()> {
        let options = self.options;
        self.raw(true).add(name, input)?.options = options;
        let caveat = Caveat { message: cause, refuses_search: true };
        self.metadata.samples.last_mut().expect("a sample was just added").caveat = Some(caveat);
        Ok(())
    }

    /// Adds a sample of another archive under this name.
    pub(crate) fn add_sample(&mut self, sample: Sample, name: &str) -> Result<()> {
        self.check_name(name)?;
        self.copy_as(name, sample, Some(Parsing::of(sample.entry())))
    }

    /// Says what file the last sample was made from.
    pub(crate) fn set_origin(&mut self, origin: Origin) {
        self.metadata.samples.last_mut().expect("a sample was just added").origin = origin;
    }

    pub(crate) fn add_tree_entry(&mut self, entry: TreeEntry) {
        self.metadata.tree.push(entry);
    }

    pub(crate) fn add_grammar(&mut self, name: String, grammar: &Grammar) -> Result<&mut Self> {
        self.begin(&name)?;
        self.store.copy_rules(grammar, 0)?;
        let entry = SampleEntry::new(name, Format::Grammar);
        self.metadata.samples.push(SampleEntry { size: grammar.record_len(0), ..entry });
        self.metadata.headers.push(b'\n');
        self.broken = false;
        Ok(self)
    }

    fn check_whole(&self) -> Result<()> {
        match self.broken {
            true => Err(Error::Invalid("an earlier sample could not be added whole".into())),
            false => Ok(()),
        }
    }

    fn check_name(&self, name: &str) -> Result<()> {
        self.check_whole()?;
        if self.names.contains(name) {
            return Err(Error::DuplicateSample(name.into()));
        }
        Ok(())
    }

    fn begin(&mut self, name: &str) -> Result<()> {
        self.check_name(name)?;
        self.names.insert(name.into());
        self.broken = true;
        Ok(())
    }

    /// Adds a sample of an archive. Its letters are parsed anew by `parsing`, or else its symbols are kept.
    fn copy(&mut self, sample: Sample, parsing: Option<Parsing>) -> Result<()> {
        self.copy_as(sample.name(), sample, parsing)
    }

    fn copy_as(&mut self, name: &str, sample: Sample, parsing: Option<Parsing>) -> Result<()> {
        self.names.insert(name.into());
        self.metadata.layouts.extend_from_slice(&sample.layout_bytes()?);
        self.metadata.headers.extend_from_slice(sample.headers());
        self.metadata.samples.push(SampleEntry { name: name.into(), ..sample.entry().clone() });
        let grammar = sample.archive.grammar();
        let is_grammar = sample.format() == Format::Grammar;
        sample.records().try_for_each(|record| match parsing {
            Some(_) if is_grammar => self.store.copy_rules(grammar, record.index),
            Some(parsing) => self.store.copy_letters(grammar, record.index, parsing),
            None => {
                self.store.keep(grammar, record.index);
                Ok(())
            }
        })
    }

    fn assemble(self) -> Result<Archive> {
        let (grammar, text) = self.store.finish()?;
        Archive::assemble(grammar, text, self.metadata, self.effort)
    }

    /// Runs RePair and encodes the archive.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a sample failed midway, and [`Error::Limit`] past the format's limits.
    pub fn finish(mut self) -> Result<Archive> {
        self.check_whole()?;
        let base = self.base.take();
        let access = base.as_ref().map(|base| base.access).unwrap_or_default();
        let corrections = std::mem::take(&mut self.corrections);
        let settings = self.store.text.settings.clone();
        let mut archive = self.assemble()?;
        if !corrections.is_empty() {
            archive = corrected(&archive, base.as_ref(), &corrections, settings)?;
        }
        Ok(archive.made_from(access))
    }
}

/// A copy of the archive in which each sample for which `bytes` gives some is read from those, perhaps as `raw`.
pub(crate) fn with_other_bytes(
    archive: &Archive,
    raw: bool,
    bytes: impl Fn(Sample) -> Result<Option<Vec<u8>>>,
) -> Result<Archive> {
    let mut builder: Option<Builder> = None;
    for sample in archive.samples() {
        match (bytes(sample)?, &mut builder) {
            (None, None) => {}
            (None, Some(builder)) => builder.copy(sample, None)?,
            (Some(bytes), Some(builder)) => _ = builder.add(sample.name(), &bytes[..])?,
            (Some(bytes), none) => {
                let builder = none.insert(Builder::on_top_of(archive)?).quick(true);
                archive.samples().take(sample.index).try_for_each(|old| builder.copy(old, None))?;
                builder.raw(raw).add(sample.name(), &bytes[..])?;
            }
        }
    }
    let Some(builder) = builder else { return Ok(archive.clone()) };
    let mut changed = builder.finish()?;
    changed.listed_circular.clone_from(&archive.listed_circular);
    changed.takes_bytes = archive.takes_bytes;
    Ok(changed.made_from(archive.access))
}

/// Rebuilds an archive with some samples read anew under their true alphabet. The samples of `base` are kept.
fn corrected(
    archive: &Archive,
    base: Option<&Archive>,
    alphabets: &AHashMap<usize, Alphabet>,
    settings: TextSettings,
) -> Result<Archive> {
    let mut builder = base.map_or(Ok(Builder::new()), Builder::extending)?;
    builder.store.text.settings = settings;
    builder.metadata.tree = archive.tree_entries().into();
    for (number, sample) in archive.samples().enumerate().skip(builder.names.len()) {
        let Some(&alphabet) = alphabets.get(&number) else {
            builder.copy(sample, Some(Parsing::of(sample.entry())))?;
            continue;
        };
        let (input, output) = io::pipe()?;
        std::thread::scope(|scope| {
            let writing = scope.spawn(move || sample.decompress(output));
            builder.alphabet(Some(alphabet)).add(sample.name(), input)?;
            writing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        builder.set_origin(sample.entry().origin.clone());
    }
    builder.assemble()
}
