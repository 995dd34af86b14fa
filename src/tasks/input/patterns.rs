//! Reads patterns that are typed, or come from a file or a list.

use std::path::Path;

use super::unreadable::chosen_samples;
use super::{Input, Purpose, names};
use crate::error::{Error, Result, refuse};
use crate::formats::bases::is_meant_as_dna;
use crate::formats::sheets::{self, ListedPattern};
use crate::formats::{bases, headerless, oligo};
use crate::observer::warning;
use crate::{Alphabet, Archive, CircularText, Format, Pattern, Record, Searcher};

/// The most letters of a pattern that are inspected for warnings.
const INSPECTED: u64 = 1 << 20;
/// The most letters of a grammar that are inspected. A grammar is slower to expand, and seldom mistyped.
const INSPECTED_OF_GRAMMAR: u64 = 1 << 8;
/// The longest pattern that may be an oligo. Vendors make no longer ones.
const LONGEST_OLIGO: usize = 1 << 8;
/// The most characters of a name that a message shows.
const SHOWN_CHARACTERS: usize = 60;

/// Named patterns, which [`prepare`](Self::prepare) cleans for the texts that they are searched in.
///
/// ```
/// use slpcpm::files::{Input, Patterns};
///
/// let path = std::path::Path::new("examples/data/genomes.fa");
/// let texts = [(path, Input::default().open(path)?)];
/// let mut patterns = Patterns::new(Input::default());
/// patterns.add("primer", "5'-GATT ACAG-3'")?;
/// patterns.prepare(&texts, &slpcpm::Searcher::new(0))?;
/// assert_eq!(patterns.as_slice()[0].len(), 8);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Patterns {
    input: Input,
    names: Vec<Vec<u8>>,
    patterns: Vec<Pattern>,
    inspections: Vec<Inspection>,
    /// The patterns that their file marks as circular, by number.
    pub(crate) marked_circular: Vec<usize>,
    /// For each pattern, whether its file or its marks call it an oligo.
    pub(crate) are_oligos: Vec<bool>,
    /// Whether any pattern is a file of raw bytes, and so has a line end to keep.
    pub(super) has_raw_file: bool,
    /// Whether the patterns are for a screen, which translates nucleotide samples for a protein.
    pub(super) are_aligned: bool,
}

/// What a pattern's letters suggest.
#[derive(Debug, Default)]
struct Inspection {
    is_dna: bool,
    is_ascii: bool,
    /// The first letter that is neither a base nor an IUPAC code.
    non_base: Option<u8>,
    /// Whether the letters have white space or `-`, which no sequence file has among its own.
    has_layout: bool,
    /// Whether the letters are several lines that need not be one sequence.
    may_be_list: bool,
    /// The original text of DNA that came with no header.
    bare: Option<Vec<u8>>,
    /// The bases of an oligo that has a vendor's marks or primes.
    oligo: Option<Vec<u8>>,
    /// The vendor's marks that may stand for a base.
    unknown_marks: Vec<String>,
}

impl Inspection {
    fn of(letters: &[u8]) -> Self {
        let has_layout = letters.iter().any(is_layout);
        Self {
            is_dna: is_meant_as_dna(letters),
            is_ascii: letters.is_ascii(),
            non_base: letters.iter().copied().find(|&letter| !crate::seq::census::is_iupac(letter)),
            has_layout,
            may_be_list: has_layout && !headerless::is_one_sequence(letters),
            ..Self::default()
        }
    }

    /// Notes the bases of `text`, if it has a vendor's marks or primes.
    fn find_oligo(&mut self, text: &[u8]) {
        let primed = || bases::bare_dna(&oligo::letters(text)).filter(|_| oligo::has_primes(text));
        if let Some(bases) = oligo::without_marks(text).or_else(primed) {
            self.oligo = Some(bases);
            self.unknown_marks = oligo::unknown_marks(text);
        }
    }
}

fn is_layout(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == b'-'
}

/// Whether letters may be an oligo with a vendor's marks. Some marks, such as `VIC`, are IUPAC codes too.
fn may_be_marked(letters: &[u8]) -> bool {
    letters.len() <= LONGEST_OLIGO && !letters.iter().all(|letter| b"ACGTUacgtu".contains(letter))
}

/// The text in UTF-8, if it is bare DNA.
fn bare_text(bytes: &[u8]) -> Option<Vec<u8>> {
    bases::bare_dna(bytes).map(|_| bases::decoded(bytes))
}

impl Patterns {
    /// An empty list. `input` says how files are read.
    pub fn new(input: Input) -> Self {
        Self { input, ..Self::default() }
    }

    /// The patterns, in the order in which they were added.
    pub fn as_slice(&self) -> &[Pattern] {
        &self.patterns
    }

    /// The patterns' names.
    pub fn names(&self) -> &[Vec<u8>] {
        &self.names
    }

    /// The name of the pattern with this number, short enough for a message.
    pub(crate) fn shown_name(&self, index: usize) -> String {
        String::from_utf8_lossy(&self.names[index]).chars().take(SHOWN_CHARACTERS).collect()
    }

    /// Whether the pattern with this number is ASCII, as far as it was inspected.
    pub(crate) fn is_ascii(&self, index: usize) -> bool {
        self.inspections[index].is_ascii
    }

    /// Names the pattern or the text in an error of their search, whichever is at fault.
    pub(crate) fn blame(&self, error: Error, index: usize, text: &Path) -> Error {
        match error {
            Error::Limit(cause) => {
                Error::Limit(format!("pattern {}: {cause}", self.shown_name(index)))
            }
            _ => error.in_file(names::label(text)),
        }
    }

    fn push(&mut self, name: &[u8], pattern: Pattern, letters: &[u8], bare: Option<Vec<u8>>) {
        crate::cancel::check();
        let mut inspection = Inspection::of(&letters[..letters.len().min(pattern.len() as usize)]);
        if may_be_marked(letters) {
            inspection.find_oligo(letters);
        }
        inspection.is_dna |=
            bare.as_ref().is_some_and(|text| is_meant_as_dna(&bases::without_layout(text)));
        bare.iter().for_each(|text| inspection.may_be_list = !headerless::is_one_sequence(text));
        inspection.bare = bare;
        self.inspections.push(inspection);
        self.are_oligos.push(false);
        self.names.push(name.into());
        self.patterns.push(pattern);
    }

    /// Adds letters that were typed or pasted. There must be at least one.
    pub fn add(&mut self, name: impl AsRef<[u8]>, letters: impl AsRef<[u8]>) -> Result<()> {
        let letters = letters.as_ref();
        self.push(name.as_ref(), Pattern::new(letters)?, letters, bare_text(letters));
        Ok(())
    }

    /// Adds letters that are known to be an oligo.
    pub(super) fn add_oligo(&mut self, name: &[u8], letters: &[u8]) -> Result<()> {
        self.add(name, letters)?;
        self.are_oligos[self.patterns.len() - 1] = true;
        Ok(())
    }

    /// Adds the patterns that were read from the list or table at `path`.
    pub(super) fn add_list(&mut self, list: &[ListedPattern], path: &Path) -> Result<()> {
        for ListedPattern { name, letters, is_oligo } in list {
            self.push(name, Pattern::new(letters)?, letters, None);
            self.are_oligos[self.patterns.len() - 1] = *is_oligo;
        }
        check_any(list.len(), path)
    }

    /// Adds every record of a file, or every row of a table. Gives the file as an archive, if its records are
    /// the patterns. Records of one name are told apart by their `LOCUS`, their file or a number.
    pub(super) fn add_file(&mut self, path: &Path, purpose: Purpose) -> Result<Option<Archive>> {
        let label = names::label(path);
        let archive = self.input.open_for(path.into(), purpose)?;
        let is_literal = self.is_literal();
        let first = self.names.len();
        let names = names::of_records(&archive, path, &self.input.observer);
        let mut has_table = false;
        for sample in archive.samples() {
            let is_raw = sample.format() == Format::Raw;
            let mut bare = None;
            if let Some(record) = sample.records().next().filter(|_| is_raw && !is_literal) {
                let bytes =
                    record.extract(0..record.len()).map_err(|error| error.in_file(&label))?;
                if sheets::is_table(&bytes) {
                    let place = names::place(sample, path);
                    let list = sheets::patterns(&bytes, &place, &self.input.observer);
                    self.add_list(&list.map_err(|error| error.in_file(place))?, path)?;
                    has_table = true;
                    continue;
                }
                bare = bare_text(&bytes);
            }
            self.has_raw_file |= is_raw;
            // Bare bases make a fine pattern, though they are a doubtful text.
            if !sample.is_searchable() && bare.is_none() {
                self.input.vet([(sample, path)])?;
            }
            let before = self.patterns.len();
            for record in sample.records() {
                let named = |error: Error| match record.name() {
                    name if name == sample.name().as_bytes() => error.in_file(&label),
                    name => {
                        error.in_file(format!("{label}: record {}", String::from_utf8_lossy(name)))
                    }
                };
                let trim = is_raw && !self.input.keep_newline;
                self.push_record(&names[record.index()], record, trim, bare.take())
                    .map_err(named)?;
            }
            // A vendor's marks are no sequence letters, but are not searched either.
            if !is_raw && self.inspections[before..].iter().all(|found| found.oligo.is_none()) {
                self.input.vet([(sample, path)])?;
            }
        }
        if is_literal {
            self.inspections[first..].iter_mut().for_each(|inspection| inspection.oligo = None);
        }
        check_any(archive.records().len(), path)?;
        Ok((!has_table).then_some(archive))
    }

    /// Adds a record, which is never expanded if it is long.
    pub(super) fn push_record(
        &mut self,
        name: &[u8],
        record: Record,
        trim: bool,
        bare: Option<Vec<u8>>,
    ) -> Result<()> {
        let mut pattern = Pattern::from_record(record)?;
        if trim {
            pattern = pattern.without_line_end()?;
        }
        self.marked_circular
            .extend(CircularText::Tagged.applies_to(record).then_some(self.patterns.len()));
        let is_grammar = record.sample().format() == Format::Grammar;
        let inspected = if is_grammar { INSPECTED_OF_GRAMMAR } else { INSPECTED };
        let letters = record.extract(0..record.len().min(inspected))?;
        self.push(name, pattern, &letters, bare);
        if record.sample().format() == Format::Fasta && may_be_marked(&letters) {
            // FASTA takes the hyphens and first digits of `5'-FAM-ACGT` for layout.
            let written = record.layout()?.as_written(&letters);
            self.inspections[self.patterns.len() - 1].find_oligo(&written);
        }
        Ok(())
    }

    /// Prepares the patterns for a search of `texts`, which are archives with their paths.
    ///
    /// For nucleotide samples, DNA with no header loses its spaces and line numbers, and an oligo its vendor's
    /// marks. Several lines that are not wrapped are [`Error::SeveralLines`]. Warns of doubtful samples, and of letters that will match nothing.
    pub fn prepare(
        &mut self,
        texts: &[(impl AsRef<Path>, Archive)],
        searcher: &Searcher,
    ) -> Result<()> {
        let chosen: Vec<_> = chosen_samples(texts, searcher).collect();
        self.input.vet(chosen.iter().copied())?;
        let has_bases = chosen.iter().any(|(sample, _)| sample.alphabet() == Alphabet::Nucleotide);
        let has_text =
            !self.are_aligned && chosen.iter().any(|(sample, _)| !sample.format().has_headers());
        if !self.is_literal() {
            self.refuse_lists(has_bases, has_text)?;
        }
        if has_bases {
            self.tidy_dna()?;
        }
        if !has_text && !self.is_literal() {
            self.drop_layout();
        }
        if has_bases {
            self.warn_of_letters(has_text);
        }
        if !self.are_aligned && self.inspections.iter().any(|inspection| inspection.is_dna) {
            self.input.vet_for_dna(chosen.into_iter())?;
        }
        Ok(())
    }

    /// Whether a file's bytes are meant as they are.
    fn is_literal(&self) -> bool {
        self.input.raw || self.input.keep_newline
    }

    /// Refuses a sequence of several lines that are not wrapped. In text, a line end is a letter like any other.
    fn refuse_lists(&self, has_bases: bool, has_text: bool) -> Result<()> {
        let is_list = |found: &Inspection| {
            let is_dna = found.bare.is_some() || found.oligo.is_some();
            found.may_be_list && (!has_text || has_bases && is_dna)
        };
        if let Some(index) = self.inspections.iter().position(is_list) {
            refuse!(
                SeveralLines,
                "pattern {}: its lines are not wrapped at one width, so they may be one sequence or several; give one sequence a FASTA header",
                self.shown_name(index).escape_debug()
            );
        }
        Ok(())
    }

    /// Drops white space and `-` from the patterns that still have them, such as pasted proteins.
    fn drop_layout(&mut self) {
        let all = self.patterns.iter_mut().zip(&mut self.inspections);
        for (pattern, inspection) in
            all.filter(|(pattern, found)| found.has_layout && !pattern.is_compressed())
        {
            let mut letters = pattern.read(0..pattern.len());
            letters.retain(|byte| !is_layout(byte));
            if let Ok(tidied) = Pattern::new(&letters) {
                *inspection = Inspection::of(&letters);
                *pattern = tidied;
            }
        }
    }

    /// Takes the layout from bare DNA, and the marks from oligos.
    fn tidy_dna(&mut self) -> Result<()> {
        let named = self.names.iter().zip(&self.inspections);
        let mut marked = named.clone().filter(|(_, inspection)| inspection.oligo.is_some());
        marked.try_for_each(|(name, found)| oligo::check_known(name, &found.unknown_marks))?;
        let mut oligos =
            named.filter_map(|(name, inspection)| Some((name, inspection.oligo.as_ref()?)));
        if let Some((name, bases)) = oligos.next() {
            oligo::warn(name, bases, oligos.count(), &self.input.observer);
        }
        for index in 0..self.patterns.len() {
            self.are_oligos[index] |= self.inspections[index].oligo.is_some();
            let letters = match &self.inspections[index] {
                Inspection { oligo: Some(bases), .. } => bases.clone(),
                Inspection { bare: Some(text), .. } => bases::without_layout(text),
                _ => continue,
            };
            self.inspections[index] = Inspection::of(&letters);
            self.patterns[index] = Pattern::new(letters)?.tidied_from(self.patterns[index].clone());
        }
        Ok(())
    }

    /// Warns of letters that match no base. With `has_text`, a pattern that is no DNA is meant for the text.
    fn warn_of_letters(&self, has_text: bool) {
        let mut odd = self.inspections.iter().enumerate().filter_map(|(index, inspection)| {
            let is_for_bases = inspection.is_dna || !has_text && !self.are_aligned;
            Some((index, inspection.non_base.filter(|_| is_for_bases)?))
        });
        if let Some((index, letter)) = odd.next() {
            warning!(
                self.input.observer,
                NotBases,
                "pattern {} holds the non-base `{}`, which matches only itself and is no wildcard",
                self.shown_name(index),
                letter.escape_ascii()
            );
        }
    }
}

fn check_any(patterns: usize, path: &Path) -> Result<()> {
    if patterns == 0 {
        refuse!(Empty, "{}: holds no pattern", names::label(path));
    }
    Ok(())
}
