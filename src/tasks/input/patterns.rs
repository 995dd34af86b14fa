//! Reads patterns that are typed, or come from a file or a list.

use std::path::Path;

use super::{Input, Purpose, names};
use crate::error::{Error, Result, refuse};
use crate::formats::sheets::ListedPattern;
use crate::formats::{bases, oligo};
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
#[derive(Debug)]
pub struct Patterns {
    input: Input,
    names: Vec<Vec<u8>>,
    patterns: Vec<Pattern>,
    inspections: Vec<Inspection>,
    /// The patterns that their file marks as circular, by number.
    pub(crate) marked_circular: Vec<usize>,
    /// For each pattern, whether its file or its marks call it an oligo.
    pub(crate) are_oligos: Vec<bool>,
}

/// What a pattern's letters suggest.
#[derive(Debug)]
struct Inspection {
    is_dna: bool,
    is_ascii: bool,
    /// The first letter that is neither a base nor an IUPAC code.
    non_base: Option<u8>,
    has_lines: bool,
    /// The original text of DNA that came with no header.
    bare: Option<Vec<u8>>,
    /// The bases of an oligo that has a vendor's marks or primes.
    oligo: Option<Vec<u8>>,
    /// The vendor's marks that may stand for a base.
    unknown_marks: Vec<String>,
}

impl Inspection {
    fn of(letters: &[u8]) -> Self {
        Self {
            is_dna: is_meant_as_dna(letters),
            is_ascii: letters.is_ascii(),
            non_base: letters.iter().copied().find(|&letter| !bases::is_iupac(letter)),
            has_lines: letters.iter().any(|byte| b"\n\r".contains(byte)),
            bare: None,
            oligo: None,
            unknown_marks: Vec::new(),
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

/// Whether letters are DNA, and not a word that may be spelt with its codes, such as `data` or `tact`.
fn is_meant_as_dna(letters: &[u8]) -> bool {
    let shortest = match letters {
        _ if letters.iter().all(|letter| b"ACGTU".contains(letter)) => 4,
        _ if letters.iter().all(|letter| b"ACGTUacgtu".contains(letter)) => 6,
        _ => 12,
    };
    letters.len() >= shortest && bases::is_dna(letters)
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
        Self {
            input,
            names: Vec::new(),
            patterns: Vec::new(),
            inspections: Vec::new(),
            marked_circular: Vec::new(),
            are_oligos: Vec::new(),
        }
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
        let mut inspection = Inspection::of(&letters[..letters.len().min(pattern.len() as usize)]);
        if may_be_marked(letters) {
            inspection.find_oligo(letters);
        }
        inspection.is_dna |=
            bare.as_ref().is_some_and(|text| is_meant_as_dna(&bases::without_layout(text)));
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

    /// Adds each line of a list, or each row of a table.
    pub(super) fn add_list(&mut self, path: &Path) -> Result<()> {
        let list = self.input.pattern_list(path)?;
        for ListedPattern { name, letters, is_oligo } in &list {
            self.push(name, Pattern::new(letters)?, letters, None);
            self.are_oligos[self.patterns.len() - 1] = *is_oligo;
        }
        check_any(list.len(), path)
    }

    /// Adds every record of a file, and gives the file as an archive. Records of one name are told
    /// apart by their `LOCUS`, their file or a number.
    pub(super) fn add_file(&mut self, path: &Path, purpose: Purpose) -> Result<Archive> {
        let label = names::label(path);
        let archive = self.input.open_for(path.into(), purpose)?;
        let is_literal = self.input.raw || self.input.keep_newline;
        let first = self.names.len();
        for sample in archive.samples() {
            let is_raw = sample.format() == Format::Raw;
            let mut bare = None;
            if let Some(record) = sample.records().next().filter(|_| is_raw && !is_literal) {
                let bytes =
                    record.extract(0..record.len()).map_err(|error| error.in_file(&label))?;
                bare = bare_text(&bytes);
            }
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
                self.push_record(&[], record, trim, bare.take()).map_err(named)?;
            }
            // A vendor's marks are no sequence letters, but are not searched either.
            if !is_raw && self.inspections[before..].iter().all(|found| found.oligo.is_none()) {
                self.input.vet([(sample, path)])?;
            }
        }
        if is_literal {
            self.inspections[first..].iter_mut().for_each(|inspection| inspection.oligo = None);
        }
        self.names.splice(first.., names::of_records(&archive, path, &self.input.observer));
        check_any(archive.records().len(), path)?;
        Ok(archive)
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
    /// marks. Warns of doubtful samples, and of letters that will match nothing.
    pub fn prepare(
        &mut self,
        texts: &[(impl AsRef<Path>, Archive)],
        searcher: &Searcher,
    ) -> Result<()> {
        let all = texts
            .iter()
            .flat_map(|(path, archive)| archive.samples().map(|sample| (sample, path.as_ref())));
        let chosen: Vec<_> = all.filter(|&(sample, _)| searcher.includes(sample)).collect();
        self.input.vet(chosen.iter().copied())?;
        if chosen.iter().any(|(sample, _)| sample.alphabet() == Alphabet::Nucleotide) {
            self.drop_layout()?;
            let has_text = chosen.iter().any(|(sample, _)| !sample.format().has_headers());
            self.warn_of_letters(has_text);
        }
        if self.inspections.iter().any(|inspection| inspection.is_dna) {
            self.input.vet_for_dna(chosen.into_iter());
        }
        let has_edits = |index: usize| searcher.rules(self.patterns[index].len()).k > 0;
        let mut all = 0..self.patterns.len();
        if let Some(index) =
            all.find(|&index| !self.inspections[index].is_ascii && has_edits(index))
        {
            warning!(
                self.input.observer,
                NotAscii,
                "pattern {} is not ASCII, and edits count bytes here, of which a character may have four",
                self.shown_name(index)
            );
        }
        Ok(())
    }

    fn drop_layout(&mut self) -> Result<()> {
        let named = self.names.iter().zip(&self.inspections);
        let mut oligos =
            named.filter_map(|(name, inspection)| Some((name, inspection.oligo.as_ref()?)));
        if let Some((name, bases)) = oligos.next() {
            oligo::warn(name, bases, oligos.count(), &self.input.observer);
        }
        let marked = self
            .names
            .iter()
            .zip(&self.inspections)
            .filter(|(_, inspection)| inspection.oligo.is_some());
        oligo::warn_of_unknown(
            marked.flat_map(|(name, inspection)| {
                inspection.unknown_marks.iter().map(|mark| (&name[..], &mark[..]))
            }),
            &self.input.observer,
        );
        for index in 0..self.patterns.len() {
            self.are_oligos[index] |= self.inspections[index].oligo.is_some();
            let letters = match &self.inspections[index] {
                Inspection { oligo: Some(bases), .. } => bases.clone(),
                Inspection { bare: Some(text), .. } => {
                    if let lines @ 2.. = possible_sequences(text) {
                        warning!(
                            self.input.observer,
                            SeveralLines,
                            "{}: its {lines} lines of bases are ambiguous, and are joined into one pattern, as under a FASTA header",
                            self.shown_name(index).escape_debug()
                        );
                    }
                    bases::without_layout(text)
                }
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
            Some((index, inspection.non_base.filter(|_| inspection.is_dna || !has_text)?))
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
        if let Some(index) = self.inspections.iter().position(|inspection| inspection.has_lines) {
            warning!(
                self.input.observer,
                SeveralLines,
                "pattern {} has several lines",
                self.shown_name(index)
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

/// The number of sequences that the lines of `text` could be. Numbered lines are one sequence.
fn possible_sequences(text: &[u8]) -> usize {
    let mut lines = 0;
    let mut before = 0;
    let mut numbered = true;
    for line in text.split(|&byte| byte == b'\n' || byte == b'\r') {
        let letters = bases::without_layout(line).len();
        if letters == 0 {
            continue;
        }
        // GenBank numbers a line's first letter, and EMBL its last.
        let positions = [before + 1, before + letters].map(|position| position.to_string());
        let mut numbers = line.split(|byte| !byte.is_ascii_digit());
        numbered &= numbers.any(|number| positions.iter().any(|at| at.as_bytes() == number));
        lines += 1;
        before += letters;
    }
    if numbered { lines.min(1) } else { lines }
}
