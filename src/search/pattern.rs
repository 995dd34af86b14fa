//! Patterns.

use std::mem::replace;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::archive::layout::Layout;
use crate::archive::{Alphabet, Archive, Record};
use crate::error::{Error, Result};
use crate::formats::lines::line_end_len;
use crate::grammar::{Reader, Rule, Source};
use crate::seq::census::{count_bases, is_iupac};
use crate::seq::is_code;

/// A record stays compressed if it has more than this many letters for each item that its archive stores. A
/// shorter record's letters take no more memory than the grammar does.
const LETTERS_PER_ITEM: u64 = 4;
/// A record this short is always expanded, since the engines for letters are faster.
const FEW_LETTERS: u64 = 256;

/// A non-empty string whose rotations are searched for.
///
/// A pattern is read by the rules of each sample that it is searched in: sequence files ignore
/// case, nucleotides take U as T, and raw bytes and grammars are compared exactly.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(crate) content: PatternContent,
    len: u64,
    /// Whether any letter is an IUPAC code, once that has been asked.
    has_codes: OnceLock<bool>,
    /// How many letters were expanded from a grammar to make the pattern.
    pub(crate) extracted: u64,
    /// The pattern before it was tidied for nucleotide samples, if that changed it. Other samples get this.
    pub(crate) as_typed: Option<Arc<Pattern>>,
}

#[derive(Clone, Debug)]
pub(crate) enum PatternContent {
    Letters(Arc<[u8]>),
    /// A record that is longer than its archive's grammar, and so is left compressed.
    Record(Arc<CompressedRecord>),
}

#[derive(Debug)]
pub(crate) struct CompressedRecord {
    pub(crate) archive: Archive,
    pub(crate) index: usize,
    /// Letter case and U are not in the grammar, and raw samples need them.
    pub(crate) layout: Layout,
}

impl CompressedRecord {
    /// Visits each symbol of the record once. A code is a leaf's last letter, or lies in the pool's text.
    fn has_codes(&self) -> bool {
        let grammar = self.archive.grammar();
        let mut is_seen = vec![false; grammar.symbol_count()];
        let mut waiting = grammar.top(self.index).to_vec();
        while let Some(id) = waiting.pop() {
            let symbol = grammar.symbol(id);
            let in_text = |slice: Range<u64>| {
                grammar.text_around(slice.clone()).get(slice).iter().any(|&letter| is_code(letter))
            };
            if matches!(symbol.rule(), Rule::Leaf { last: Some(last), .. } if is_code(last))
                || grammar.text_slice(&symbol).is_some_and(in_text)
            {
                return true;
            }
            waiting.extend(
                symbol.children().filter(|&child| !replace(&mut is_seen[child as usize], true)),
            );
        }
        false
    }
}

impl Pattern {
    /// A pattern of the given letters. Fails with [`Error::Empty`] if there are none.
    pub fn new(letters: impl AsRef<[u8]>) -> Result<Self> {
        let letters = letters.as_ref();
        Self::of(PatternContent::Letters(letters.into()), letters.len() as u64).checked()
    }

    fn of(content: PatternContent, len: u64) -> Self {
        Self { content, len, has_codes: OnceLock::new(), extracted: 0, as_typed: None }
    }

    /// A record as a pattern. The record may be far too long to expand.
    ///
    /// # Errors
    ///
    /// [`Error::Empty`] if the record is empty, and otherwise as for [`Record::extract`].
    pub fn from_record(record: Record) -> Result<Self> {
        let grammar = record.archive.grammar();
        let layout = record.layout()?;
        let items =
            grammar.symbol_count() + grammar.top_count() + layout.lower.len() + layout.uracil.len();
        let len = record.len();
        if len
            <= LETTERS_PER_ITEM * (grammar.pool.bases() + grammar.text.len() + items as u64)
                + FEW_LETTERS
        {
            return Ok(Self { extracted: len, ..Self::new(record.extract(0..len)?)? });
        }
        // The pattern is read by calls that cannot fail, so its text is checked now.
        if record.sample().alphabet() != Alphabet::Nucleotide {
            grammar.text.hold()?;
        }
        let record =
            CompressedRecord { archive: record.archive.clone(), index: record.index(), layout };
        Ok(Self::of(PatternContent::Record(Arc::new(record)), len))
    }

    pub(crate) fn tidied_from(self, typed: Self) -> Self {
        let is_same = self.len == typed.len && self.read(0..self.len) == typed.read(0..self.len);
        let as_typed = typed.as_typed.clone().or((!is_same).then(|| Arc::new(typed)));
        Self { as_typed, ..self }
    }

    fn checked(self) -> Result<Self> {
        if self.len == 0 { Err(Error::Empty("the pattern is empty".into())) } else { Ok(self) }
    }

    /// The pattern without one final LF, CRLF or CR, which a text file usually has.
    pub(crate) fn without_line_end(self) -> Result<Self> {
        let cut = line_end_len(&self.read(self.len.saturating_sub(2)..self.len));
        Self { len: self.len - cut, ..self }.checked()
    }

    /// The number of letters.
    #[expect(clippy::len_without_is_empty, reason = "a pattern is never empty")]
    pub fn len(&self) -> u64 {
        self.len
    }

    pub(crate) fn is_compressed(&self) -> bool {
        matches!(self.content, PatternContent::Record(..))
    }

    /// Whether the pattern is a protein or a word, and not DNA with a slip: under two thirds of its first letters
    /// are bases, and not all others are IUPAC codes.
    pub(crate) fn is_far_from_dna(&self) -> bool {
        const INSPECTED: u64 = 1 << 8;
        let letters = self.read(0..self.len.min(INSPECTED));
        3 * count_bases(&letters) < 2 * letters.len() as u64 && !letters.into_iter().all(is_iupac)
    }

    /// Whether the pattern is DNA with an IUPAC code. A compressed pattern is not expanded for that.
    pub(crate) fn has_codes(&self) -> bool {
        *self.has_codes.get_or_init(|| {
            let has_any = match &self.content {
                PatternContent::Letters(letters) => letters.iter().any(|&letter| is_code(letter)),
                PatternContent::Record(record) => record.has_codes(),
            };
            has_any && !self.is_far_from_dna()
        })
    }

    pub(crate) fn read(&self, range: Range<u64>) -> Vec<u8> {
        match &self.content {
            PatternContent::Letters(letters) => {
                letters[range.start as usize..range.end as usize].to_vec()
            }
            PatternContent::Record(record) => {
                let mut letters = Vec::new();
                let mut reader = Reader::new(record.archive.grammar());
                reader.read(Source::Record(record.index), range.clone(), &mut letters);
                record.layout.restore(range.start, &mut letters);
                letters
            }
        }
    }
}
