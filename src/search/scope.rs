//! What the searches of one archive with one set of options share.

use super::engine::Query;
use super::pattern::{Form, Pattern, Reading, Strand};
use super::seeds::Probing;
use super::{Backend, Searcher, Strands};
use crate::archive::{Alphabet, Archive, Record, Sample};
use crate::cpm::bytes::{Prepared, count_codes};
use crate::cpm::{Algorithm, Rules};
use crate::error::{Error, Result};

/// Up to this length, preparing a pattern costs next to nothing.
pub(super) const ORDINARY_LEN: u64 = 1 << 20;

pub(super) struct Scope<'s, 'a> {
    pub(super) searcher: &'s Searcher,
    pub(super) archive: &'a Archive,
    /// The forms that the chosen samples need of each pattern.
    pub(super) forms: Vec<Form>,
    pub(super) coded_as_bases: bool,
    /// Of all records.
    pub(super) letters: f64,
}

/// Whether q-grams are coded in two bits a letter.
pub(super) fn is_coded_as_bases(archive: &Archive) -> bool {
    let is_nucleotide = |sample: Sample| sample.alphabet() == Alphabet::Nucleotide;
    archive.grammar().pool.bases() > 0 || archive.samples().any(is_nucleotide)
}

impl<'s, 'a> Scope<'s, 'a> {
    pub(super) fn new(searcher: &'s Searcher, archive: &'a Archive) -> Result<Self> {
        let is_plain =
            searcher.backend != Backend::Compressed && searcher.algorithm == Algorithm::Adaptive;
        if searcher.iupac && !is_plain {
            return Err(Error::Invalid(
                "IUPAC codes are served by neither the compressed backend nor the locked algorithm, \
                 which compare letters exactly"
                    .into(),
            ));
        }
        let mut forms = Vec::new();
        for sample in archive.samples().filter(|&sample| searcher.includes(sample)) {
            if let Some(warning) = sample.warning().filter(|_| !sample.is_searchable()) {
                return Err(Error::Invalid(format!("cannot search {}: {warning}", sample.name())));
            }
            let reading = Reading::of(sample);
            let forward = (searcher.strands != Strands::Reverse).then_some(Strand::Forward);
            let reverse = (searcher.strands != Strands::Forward && reading == Reading::Nucleotide)
                .then_some(Strand::Reverse);
            forms.extend(forward.into_iter().chain(reverse).map(|strand| Form { reading, strand }));
        }
        forms.sort_unstable();
        forms.dedup();
        let letters = archive.info().letters as f64;
        Ok(Self { searcher, archive, forms, coded_as_bases: is_coded_as_bases(archive), letters })
    }

    pub(super) fn record(&self, index: usize) -> Record<'a> {
        Record { archive: self.archive, index }
    }

    pub(super) fn includes(&self, record: usize) -> bool {
        self.searcher.samples.is_none() || self.searcher.includes(self.record(record).sample())
    }

    pub(super) fn is_circular(&self, record: usize) -> bool {
        self.searcher.circular.applies_to(self.record(record))
    }

    /// How far a record can be read.
    pub(super) fn text_len(&self, record: usize) -> u64 {
        self.searcher.circular.text_len(self.record(record))
    }

    /// Whether the pattern is held as letters, and has starts that take any finding.
    pub(super) fn is_ordinary(&self, pattern: &Pattern) -> bool {
        let m = pattern.len();
        m <= ORDINARY_LEN
            && !pattern.is_compressed()
            && self.searcher.backend != Backend::Compressed
            && self.searcher.check(m).is_ok()
            && self.searcher.rules(m).k < m
    }

    /// The rules for a filter, which compares letters exactly: each IUPAC code may cost an edit.
    pub(super) fn literal_rules(&self, pattern: &Pattern) -> Rules {
        let rules = self.searcher.rules(pattern.len());
        if !self.searcher.iupac {
            return rules;
        }
        Rules {
            k: rules.k + count_codes(&pattern.read(0..pattern.len()).to_ascii_uppercase()),
            ..rules
        }
    }

    pub(super) fn probing(&self, pattern: &Pattern) -> Option<Probing> {
        let k = self.literal_rules(pattern).k;
        Probing::choose(pattern.len(), self.forms.len(), k, self.coded_as_bases)
    }

    /// About how many nanoseconds one form of a pattern takes in a search of its own, before any
    /// occurrence is solved. The factors are measured.
    pub(super) fn cost_alone(&self, pattern: &Pattern) -> f64 {
        let grammar = self.archive.grammar();
        let bases = grammar.pool.bases() as f64;
        let symbols = (grammar.symbols().len() + grammar.top_count()) as f64;
        match self.probing(pattern) {
            Some(probing) if probing.is_sparse() => 0.1 * bases + 6.0 * symbols,
            Some(_) => bases + 20.0 * symbols,
            None => SCANNED_LETTER * self.letters.min(bases + symbols * pattern.len() as f64),
        }
    }

    /// Each form of the pattern's letters.
    pub(super) fn letters_of(&self, pattern: &Pattern) -> Vec<Vec<u8>> {
        self.forms.iter().map(|form| form.apply(pattern.read(0..pattern.len()))).collect()
    }

    /// One query for each form. They are for the window backend if they get their `letters`.
    pub(super) fn queries(&self, pattern: &Pattern, letters: Vec<Vec<u8>>) -> Vec<Query> {
        let rules = self.searcher.rules(pattern.len());
        let rules = Rules { k: rules.k.min(pattern.len() - 1), ..rules };
        let mut letters = letters.into_iter();
        let query = |(number, &form): (usize, &Form)| {
            let has_codes = self.searcher.iupac && form.reading == Reading::Nucleotide;
            let prepare = if has_codes { Prepared::with_codes } else { Prepared::new };
            let prepared = letters.next().map(|letters| prepare(&letters, rules));
            Query { number, pattern: pattern.clone(), form, rules, prepared }
        };
        self.forms.iter().enumerate().map(query).collect()
    }
}

/// About how many nanoseconds a letter takes when no filter spares it.
pub(super) const SCANNED_LETTER: f64 = 5.0;
