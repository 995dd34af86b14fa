//! Turns the letters of records into a grammar: long repeats first, then RePair.

use std::ops::Range;

use super::bases::{Leaves, PackedInput, mirror};
use super::repair::{self, END, Ties};
use super::reuse::{Reuser, terminals};
use super::text::{TEXT_PLACES, TextStore};
use crate::archive::{PackedText, SampleEntry};
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::{Grammar, Id, Reader, Rule, Source, Symbol};

/// The shortest match in text, and in protein, whose short repeats zstd finds less well.
const SHORTEST_IN_TEXT: u64 = 512;
const SHORTEST_IN_PROTEIN: u64 = 48;
/// An append pairs the old records anew if they have at most this many times its terminals. Pairs that were
/// chosen for few genomes suit many poorly.
const PAIRED_ANEW: usize = 8;

/// What a sample's letters become before RePair.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parsing {
    /// Slices of the pool of bases.
    Bases,
    /// Slices of the pool of text, which repeat earlier ones for this many bytes or more.
    Text(u64),
}

impl Parsing {
    pub(super) const BYTES: Self = Self::Text(SHORTEST_IN_TEXT);

    pub(super) fn of_sequences(nucleotide: bool) -> Self {
        if nucleotide { Self::Bases } else { Self::Text(SHORTEST_IN_PROTEIN) }
    }

    pub(super) fn of(entry: &SampleEntry) -> Self {
        match entry.file_type.format.has_headers() {
            true => Self::of_sequences(entry.nucleotide),
            false => Self::BYTES,
        }
    }
}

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
        if parsing == Parsing::Bases {
            self.input.pack(&self.letters, &mut self.others);
        }
    }

    /// Lists the 20-mers of a prepared batch in advance, though the store may turn out to need few.
    pub(super) fn list_kmers(&mut self) {
        self.input.list_kmers();
    }
}

#[derive(Default)]
pub(super) struct Store {
    draft: Draft,
    /// The symbols of the records that are not in `text`, each record followed by `END`.
    sequence: Vec<Id>,
    pub(super) leaves: Leaves,
    pub(super) text: TextStore,
    /// By record, whether it is in `text`.
    is_text: Vec<bool>,
    /// For each symbol of the grammar that this store extends, its id in `draft` and whether all its leaves
    /// are text.
    old_ids: Vec<(Id, bool)>,
    /// How many of the first symbols of `draft` are the extended grammar's, and how much of `sequence` its
    /// records.
    old_symbols: usize,
    kept: usize,
    has_edges: bool,
}

/// A copy of a symbol whose slice, if it has one, starts at `moved` of where it did.
fn moved(symbol: Symbol, moved: impl Fn(u64) -> u64) -> Symbol {
    match symbol.rule() {
        Rule::Leaf { start, last } if symbol.slice_len() > 0 => {
            Symbol::new(symbol.len, Rule::Leaf { start: moved(start), last })
        }
        _ => symbol,
    }
}

impl Store {
    /// A store that begins with the pool and the symbols of `grammar`.
    pub(super) fn extending(grammar: &Grammar) -> Result<Self> {
        let text = TextStore::extending(grammar.text.frames.clone());
        let mut store = Self { leaves: Leaves::with_pool_of(grammar), text, ..Self::default() };
        let Self { draft, leaves, text, old_ids, .. } = &mut store;
        draft.symbols.reserve(grammar.symbols().len());
        let bases = grammar.pool.bases();
        let place = |start: u64| match start.checked_sub(2 * bases) {
            Some(offset) => TEXT_PLACES.start + offset,
            None if start < bases => start,
            None => mirror(2 * bases - start),
        };
        for old in grammar.symbols() {
            let symbol = moved(*old, place).renumbered(|child| old_ids[child as usize].0);
            let is_text = || old.children().all(|child| old_ids[child as usize].1);
            old_ids.push(match symbol.rule() {
                Rule::Pair(..) => (draft.push(symbol)?, is_text()),
                Rule::Run(_) => (leaves.id_of(symbol, draft)?, is_text()),
                _ if grammar.text_slice(old).is_some() => (text.adopt(symbol, draft)?, true),
                _ => (leaves.id_of(symbol, draft)?, false),
            });
        }
        store.old_symbols = store.draft.symbols.len();
        Ok(store)
    }

    pub(super) fn push(&mut self, batch: &Batch, parsing: Parsing) -> Result<()> {
        let mut from = 0;
        for &end in &batch.record_ends {
            self.push_part(batch, from..end, parsing)?;
            self.end_record(parsing)?;
            from = end;
        }
        self.push_part(batch, from..batch.letters.len(), parsing)
    }

    fn push_part(&mut self, batch: &Batch, part: Range<usize>, parsing: Parsing) -> Result<()> {
        let letters = &batch.letters[part.clone()];
        match parsing {
            Parsing::Bases => self.push_bases(batch, part),
            Parsing::Text(shortest) => self.text.push(letters, shortest, &mut self.draft),
        }
    }

    fn push_bases(&mut self, batch: &Batch, part: Range<usize>) -> Result<()> {
        if !std::mem::replace(&mut self.has_edges, true) && self.kept > 0 {
            self.leaves.learn_edges(&self.draft, &self.sequence);
        }
        let others = &batch.others[batch.others.partition_point(|run| run.end <= part.start)..];
        let mut from = part.start;
        for run in others.iter().map(|run| run.start.max(part.start)..run.end.min(part.end)) {
            if run.is_empty() {
                break;
            }
            self.leaves.bases(&batch.input, from as u64..run.start as u64)?;
            self.leaves.letters(batch.letters[run.start], run.len() as u64);
            from = run.end;
        }
        self.leaves.bases(&batch.input, from as u64..part.end as u64)?;
        self.leaves.flush(&mut self.draft, &mut self.sequence)
    }

    fn end_record(&mut self, parsing: Parsing) -> Result<()> {
        self.is_text.push(matches!(parsing, Parsing::Text(_)));
        if let Parsing::Text(_) = parsing {
            self.text.end_record();
            return Ok(());
        }
        self.leaves.end_record();
        self.leaves.flush(&mut self.draft, &mut self.sequence)?;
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
            reader.try_read(
                Source::Record(record),
                start..len.min(start + STEP),
                &mut batch.letters,
            )?;
            batch.prepare(parsing);
            self.push(&batch, parsing)?;
        }
        self.end_record(parsing)
    }

    /// Adds a record of the grammar that this store extends, as it is.
    pub(super) fn keep(&mut self, grammar: &Grammar, record: usize) {
        let old = grammar.top(record).iter().map(|&id| self.old_ids[id as usize]);
        let tops = old.clone().map(|(id, _)| id);
        let is_text = old.clone().all(|(_, is_text)| is_text)
            && self.text.keep(tops.clone(), grammar.record_len(record), &self.draft);
        self.is_text.push(is_text);
        if is_text {
            return;
        }
        let is_first = self.kept == self.sequence.len();
        self.sequence.extend(tops);
        self.sequence.push(END);
        if is_first {
            self.kept = self.sequence.len();
        }
    }

    /// Adds a record of another grammar with its rules as they are, without expanding it.
    pub(super) fn copy_rules(&mut self, grammar: &Grammar, record: usize) -> Result<()> {
        self.sequence
            .extend(self.draft.adopt(grammar, record, Draft::concat)?.into_iter().chain([END]));
        self.is_text.push(false);
        Ok(())
    }

    pub(super) fn finish(self) -> Result<(Grammar, PackedText)> {
        let Self { mut draft, mut sequence, leaves, text, is_text, old_symbols, kept, .. } = self;
        let pool = leaves.finish();
        let (text_tops, packed) = text.finish(&mut draft)?;
        if 0 < kept && kept < sequence.len() {
            let new = sequence.split_off(kept);
            let added = match terminals(&draft, &sequence, PAIRED_ANEW * new.len()) {
                Some(old) => {
                    sequence = old;
                    new
                }
                None => Reuser::new(&draft, old_symbols, &sequence, &new).respell(&draft, &new),
            };
            sequence.extend(added);
        }
        let other_tops = repair::compress(sequence, &mut draft, Ties::Newest)?;

        let mut records = [&other_tops, &text_tops].map(|tops| tops.split(|&id| id == END));
        let mut tops = Vec::with_capacity(other_tops.len() + text_tops.len());
        let ends = is_text.into_iter().map(|is_text| {
            tops.extend_from_slice(records[usize::from(is_text)].next().unwrap_or_default());
            tops.len()
        });
        let ends = ends.collect();
        let bases = pool.bases();
        let position = |place: u64| match place {
            _ if place < TEXT_PLACES.start => place,
            _ if place < TEXT_PLACES.end => 2 * bases + (place - TEXT_PLACES.start),
            _ => 2 * bases - mirror(place),
        };
        draft.symbols.iter_mut().for_each(|symbol| *symbol = moved(*symbol, position));
        Ok((draft.finish(pool, tops, ends)?, packed))
    }
}
