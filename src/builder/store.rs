//! Turns the letters of records into a grammar: long repeats first, then RePair.

use std::ops::Range;

use super::inline::Inlined;
use super::kmers;
use super::leaves::{LeafOutput, Leaves, PackedInput};
use super::phrases::Phrases;
use super::repair::{self, END};
use super::reuse::Reuser;
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::{Grammar, Id, Reader, Rule, Source};

/// How a sample's letters are cut before RePair: into slices of the pool, or into phrases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parsing {
    Pool,
    Phrases,
}

impl Parsing {
    pub(super) fn of(nucleotide: bool) -> Self {
        if nucleotide { Self::Pool } else { Self::Phrases }
    }
}

/// Up to this many letters are appended one by one, which lets them reuse old symbols of any length.
/// More are cut into phrases first, as when an archive is made.
const FEW_APPENDED: u64 = 1 << 24;

/// The next letters of a sample.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) letters: Vec<u8>,
    /// Where records end among the letters.
    pub(super) record_ends: Vec<usize>,
    input: PackedInput,
    /// The runs of letters that are not bases.
    others: Vec<Range<usize>>,
}

impl Batch {
    pub(super) fn clear(&mut self) {
        self.letters.clear();
        self.record_ends.clear();
    }

    /// Packs the letters for the pool. Packing needs no store, and so can go on beside it.
    pub(super) fn prepare(&mut self, parsing: Parsing) {
        if parsing == Parsing::Pool {
            self.input.packed.pack(&self.letters, &mut self.others);
            self.input.kmers.clear();
        }
    }

    /// Lists the 20-mers of a prepared batch in advance, though the store may turn out to need few.
    pub(super) fn list_kmers(&mut self) {
        kmers::dense(&self.input.packed, 0..self.input.packed.len, &mut self.input.kmers);
    }
}

#[derive(Default)]
pub(super) struct Store {
    draft: Draft,
    /// The records' symbols and phrases, each record followed by `END`.
    sequence: Vec<Id>,
    pub(super) leaves: Leaves,
    phrases: Phrases,
    /// For each symbol of the grammar that this store extends, its id in `draft`.
    old_ids: Vec<Id>,
    /// How many of the first symbols of `draft` are the extended grammar's, and how much of `sequence` its
    /// records.
    old_symbols: usize,
    kept: usize,
    /// RePair is to see every letter of the phrases, however many there are.
    pub(super) spells_out: bool,
}

impl Store {
    /// A store that begins with the pool and the symbols of `grammar`.
    pub(super) fn extending(grammar: &Grammar) -> Result<Self> {
        let mut store = Self { leaves: Leaves::with_pool_of(grammar), ..Self::default() };
        store.draft.symbols.reserve(grammar.symbols().len());
        for &symbol in grammar.symbols() {
            let symbol = symbol.renumbered(|child| store.old_ids[child as usize]);
            let id = match symbol.rule() {
                Rule::Pair(..) => store.draft.push(symbol)?,
                _ => store.leaves.adopt(symbol, &mut store.draft)?,
            };
            store.old_ids.push(id);
        }
        store.old_symbols = store.draft.symbols.len();
        Ok(store)
    }

    pub(super) fn push(&mut self, batch: &Batch, parsing: Parsing) -> Result<()> {
        let mut from = 0;
        for &end in &batch.record_ends {
            self.push_part(batch, from..end, parsing)?;
            self.end_record()?;
            from = end;
        }
        self.push_part(batch, from..batch.letters.len(), parsing)
    }

    fn push_part(&mut self, batch: &Batch, part: Range<usize>, parsing: Parsing) -> Result<()> {
        if parsing == Parsing::Phrases {
            return self.phrases.push(&batch.letters[part], &mut self.sequence);
        }
        let out = &mut LeafOutput { draft: &mut self.draft, sequence: &mut self.sequence };
        let others = &batch.others[batch.others.partition_point(|run| run.end <= part.start)..];
        let mut from = part.start;
        for run in others.iter().map(|run| run.start.max(part.start)..run.end.min(part.end)) {
            if run.is_empty() {
                break;
            }
            self.leaves.bases(&batch.input, from as u64..run.start as u64, out)?;
            self.leaves.letters(batch.letters[run.start], run.len() as u64, out)?;
            from = run.end;
        }
        self.leaves.bases(&batch.input, from as u64..part.end as u64, out)
    }

    fn end_record(&mut self) -> Result<()> {
        self.leaves
            .end_record(&mut LeafOutput { draft: &mut self.draft, sequence: &mut self.sequence })?;
        self.phrases.close(&mut self.sequence)?;
        self.sequence.push(END);
        Ok(())
    }

    /// Adds a record of another grammar, letter by letter.
    pub(super) fn copy_letters(
        &mut self,
        grammar: &Grammar,
        record: usize,
        parsing: Parsing,
    ) -> Result<()> {
        const STEP: u64 = 1 << 20;
        let len = grammar.record_len(record);
        let mut reader = Reader::new(grammar);
        let mut batch = Batch::default();
        for start in (0..len).step_by(STEP as usize) {
            batch.clear();
            reader.read(Source::Record(record), start..len.min(start + STEP), &mut batch.letters);
            batch.prepare(parsing);
            self.push(&batch, parsing)?;
        }
        self.end_record()
    }

    /// Adds a record of the grammar that this store extends, as it is.
    pub(super) fn keep(&mut self, grammar: &Grammar, record: usize) {
        let is_first = self.kept == self.sequence.len();
        self.sequence.extend(grammar.top(record).iter().map(|&id| self.old_ids[id as usize]));
        self.sequence.push(END);
        if is_first {
            self.kept = self.sequence.len();
        }
    }

    /// Adds a record of another grammar with its rules as they are, without expanding it.
    pub(super) fn copy_rules(&mut self, grammar: &Grammar, record: usize) -> Result<()> {
        self.sequence.extend(self.draft.adopt(grammar, record, Draft::concat)?);
        self.end_record()
    }

    pub(super) fn finish(self) -> Result<Grammar> {
        let Self {
            mut draft, mut sequence, leaves, phrases, old_symbols, kept, spells_out, ..
        } = self;
        let pool = leaves.finish(&mut draft);
        let mut tops = if kept == 0 {
            let sequence =
                phrases.resolve(sequence, spells_out, &mut draft, |_, letters| letters)?;
            repair::compress(sequence, &mut draft)?
        } else {
            let new = sequence.split_off(kept);
            let inlined = Inlined::new(&draft, old_symbols, &mut sequence);
            let reuser = Reuser::new(&draft, &inlined.is_link, &sequence, &new);
            let respell = |draft: &Draft, letters: Vec<Id>| reuser.respell(draft, &letters);
            let spell_out = phrases.letter_count <= FEW_APPENDED;
            let new = phrases.resolve(new, spell_out, &mut draft, respell)?;
            let new = respell(&draft, new);
            drop(reuser);
            sequence.splice(kept..kept, new);
            let mut tops = repair::compress(sequence, &mut draft)?;
            inlined.redefine_rules(&mut draft, &mut tops)?;
            tops
        };
        let breaks = (0..tops.len()).filter(|&at| tops[at] == END);
        let ends = breaks.enumerate().map(|(record, at)| at - record).collect();
        tops.retain(|&id| id != END);
        draft.finish(pool, tops, ends)
    }
}
