//! Turns the letters of records into a grammar: long repeats first, then RePair.

use std::ops::Range;

use super::kmers;
use super::leaves::{LeafOutput, Leaves, PackedInput};
use super::loosen::Loosened;
use super::phrases::Phrases;
use super::repair::{self, END};
use super::reuse::Reuser;
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::{Grammar, Id, Reader, Rule, Source};

/// Which long-repeat step a sample's letters take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Pool,
    Phrases,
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

    /// The part of the work that needs no store, and so can go on beside it.
    /// When `thorough`, it also does some that the store may turn out not to need.
    pub(super) fn prepare(&mut self, route: Route, thorough: bool) {
        if route == Route::Pool {
            let PackedInput { packed, kmers } = &mut self.input;
            packed.pack(&self.letters, &mut self.others);
            kmers.clear();
            if thorough {
                kmers::dense(packed, 0..packed.len, kmers);
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Store {
    draft: Draft,
    /// The records' symbols and phrases, each record followed by `END`.
    sequence: Vec<Id>,
    leaves: Leaves,
    phrases: Phrases,
    /// For each symbol of the grammar that this store extends, its id in `draft`.
    old_ids: Vec<Id>,
    /// How many of the first symbols of `draft` are those, and how much of `sequence` is its records.
    old_symbols: usize,
    kept: usize,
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

    pub(super) fn set_verbatim(&mut self, yes: bool) {
        self.leaves.verbatim = yes;
    }

    pub(super) fn push(&mut self, batch: &Batch, route: Route) -> Result<()> {
        let mut from = 0;
        for &end in &batch.record_ends {
            self.push_part(batch, from..end, route)?;
            self.end_record()?;
            from = end;
        }
        self.push_part(batch, from..batch.letters.len(), route)
    }

    fn push_part(&mut self, batch: &Batch, part: Range<usize>, route: Route) -> Result<()> {
        if route == Route::Phrases {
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
        route: Route,
    ) -> Result<()> {
        const STEP: u64 = 1 << 20;
        let len = grammar.record_len(record);
        let mut reader = Reader::new(grammar);
        let mut batch = Batch::default();
        for start in (0..len).step_by(STEP as usize) {
            batch.clear();
            reader.read(Source::Record(record), start..len.min(start + STEP), &mut batch.letters);
            batch.prepare(route, false);
            self.push(&batch, route)?;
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
        let mut reader = Reader::new(grammar);
        let mut letters = Vec::new();
        let top = self.draft.adopt(grammar.symbols(), grammar.top(record), |draft, leaf| {
            letters.clear();
            reader.read(Source::Symbol(leaf), 0..grammar.symbol(leaf).len, &mut letters);
            Ok(draft
                .concat(letters.iter().map(|&letter| letter.into()).collect())?
                .unwrap_or_default())
        })?;
        self.sequence.extend(top);
        self.end_record()
    }

    /// With `spell_out`, RePair sees every letter of the phrase route, however many there are.
    pub(super) fn finish(self, spell_out: bool) -> Result<Grammar> {
        let Self { mut draft, mut sequence, leaves, phrases, old_symbols, kept, .. } = self;
        let pool = leaves.finish(&mut draft);
        let mut tops = if kept == 0 {
            let sequence =
                phrases.resolve(sequence, spell_out, &mut draft, |_, letters| letters)?;
            repair::compress(sequence, &mut draft)?
        } else {
            let new = sequence.split_off(kept);
            let loosened = Loosened::new(&draft, old_symbols, &mut sequence);
            let reuser = Reuser::new(&draft, &loosened.is_link, &sequence, &new);
            let respell = |draft: &Draft, letters: Vec<Id>| reuser.respell(draft, &letters);
            let spell_out = phrases.letter_count() <= FEW_APPENDED;
            let new = phrases.resolve(new, spell_out, &mut draft, respell)?;
            let new = respell(&draft, new);
            drop(reuser);
            sequence.splice(kept..kept, new);
            let mut tops = repair::compress(sequence, &mut draft)?;
            loosened.tie(&mut draft, &mut tops)?;
            tops
        };
        let mut ends = Vec::new();
        let mut count = 0;
        tops.retain(|&id| {
            if id == END {
                ends.push(count)
            } else {
                count += 1
            }
            id != END
        });
        draft.finish(pool, tops, ends)
    }
}
