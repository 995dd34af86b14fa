//! Lists what the letters of a range pay, and finds the starts that pay no more than an occurrence does.

use std::ops::Range;

use super::BlockBounds;
use super::blocks::whole_blocks;
use super::gaps::{Gap, ends_in_other_letter};
use crate::cpm::starts::bridged;
use crate::grammar::{Id, Rule, Source};
use crate::seq::laps;

/// Neighbouring blocks count as one unit up to an occurrence's length over this number.
const UNITS_IN_OCCURRENCE: u64 = 128;

/// Some blocks and parts, which lie within `letters`.
struct Unit {
    letters: Range<u64>,
    paid: u32,
}

/// The units of a range that pay anything, from left to right.
struct Units<'b> {
    bounds: &'b BlockBounds<'b>,
    longest: u64,
    all: Vec<Unit>,
}

impl Units<'_> {
    fn push(&mut self, start: u64, len: u64, paid: u32) {
        if paid > 0 {
            self.all.push(Unit { letters: start..start + len, paid });
        }
    }

    /// Adds the whole blocks in some `letters` of the pool, which stand at `at`.
    fn add_blocks(&mut self, letters: Range<u64>, at: u64) {
        let scorer = &self.bounds.scorer;
        let is_reversed = letters.start >= scorer.bases;
        let (Range { start, end }, [lead, _]) =
            whole_blocks(letters, scorer.bases, scorer.block_len);
        let step = (self.longest / scorer.block_len).max(1);
        for done in (0..end.saturating_sub(start)).step_by(step as usize) {
            let count = step.min(end - start - done);
            let first = if is_reversed { end - done - count } else { start + done };
            let paid = scorer.paid(first..first + count, is_reversed);
            self.push(at + lead + done * scorer.block_len, count * scorer.block_len, paid);
        }
    }

    fn add_gap(&mut self, gap: Gap, start: u64) {
        let [first, second] = gap.lens.map(u64::from);
        let paid = self.bounds.scorer.paid_by(gap);
        self.push(start, first, paid[0]);
        self.push(start + first, second, paid[1]);
    }

    /// Adds a range of a symbol, which stands at `at`.
    fn add_symbol(&mut self, id: Id, range: Range<u64>, mut at: u64) {
        let BlockBounds { scope, scorer, scores, .. } = self.bounds;
        let grammar = scope.archive.grammar();
        // Each range comes with the gap before it.
        let mut stack = vec![(id, range, Gap::default())];
        while let Some((id, Range { start, end }, gap)) = stack.pop() {
            self.add_gap(gap, at - u64::from(gap.before));
            let symbol = grammar.symbol(id);
            if end - start == symbol.len && symbol.len <= self.longest {
                self.push(at, symbol.len, scorer.paid_within(&scores[id as usize]));
                at += symbol.len;
                continue;
            }
            // The first child and where it begins, and then the symbol that spells the rest, with its offset.
            let (first, border, rest, offset, gap) = match symbol.rule() {
                Rule::Leaf { start: origin, last } => {
                    let slice = symbol.slice_len();
                    if start == 0 {
                        self.add_gap(scorer.gap_of(id), at);
                    }
                    if start < slice {
                        self.add_blocks(origin + start..origin + end.min(slice), at);
                    }
                    at += end - start;
                    let is_foreign = last.is_some_and(|last| scorer.is_foreign[usize::from(last)]);
                    self.push(
                        at - 1,
                        1,
                        (end > slice && is_foreign && ends_in_other_letter(&symbol)).into(),
                    );
                    continue;
                }
                Rule::Pair(left, right) => {
                    (left, 0, right, grammar.symbol(left).len, scorer.gap_of(id))
                }
                Rule::Run(base) => {
                    (base, start - start % grammar.symbol(base).len, id, 0, Gap::default())
                }
            };
            let middle = border + grammar.symbol(first).len;
            let gap = if start < middle { gap } else { Gap::default() };
            stack.extend(
                (end > middle).then(|| (rest, start.max(middle) - offset..end - offset, gap)),
            );
            let first_part = || (first, start - border..end.min(middle) - border, Gap::default());
            stack.extend((start < middle).then(first_part));
        }
    }

    /// Adds a range of a record, which may go round its origin.
    fn add_record(&mut self, record: usize, range: Range<u64>) {
        let grammar = self.bounds.scope.archive.grammar();
        let mut at = range.start;
        for within in laps(range, grammar.record_len(record)) {
            let lap = at - within.start;
            at += within.end - within.start;
            for (top, (id, offset)) in grammar.numbered_top_within(record, within.clone()) {
                let gap = self.bounds.scorer.gap_before_top(top);
                self.add_gap(gap, lap + offset - u64::from(gap.before));
                let part = within.start.saturating_sub(offset)
                    ..grammar.symbol(id).len.min(within.end - offset);
                self.add_symbol(id, part.clone(), lap + offset + part.start);
            }
        }
    }
}

impl BlockBounds<'_> {
    /// The units of `source[range]`. Both their starts and their ends are in order.
    fn units(&self, source: Source, range: Range<u64>) -> Vec<Unit> {
        let mut units =
            Units { bounds: self, longest: self.shortest / UNITS_IN_OCCURRENCE, all: Vec::new() };
        match source {
            Source::Pool => units.add_blocks(range.clone(), range.start),
            Source::Symbol(id) => units.add_symbol(id, range.clone(), range.start),
            Source::Record(record) => units.add_record(record, range),
        }
        // A whole symbol's unit has loose ends, which overlap the gaps beside it.
        let mut end = 0;
        for unit in &mut units.all {
            end = unit.letters.end.max(end);
            unit.letters.end = end;
        }
        let mut start = u64::MAX;
        for unit in units.all.iter_mut().rev() {
            start = unit.letters.start.min(start);
            unit.letters.start = start;
        }
        units.all
    }

    /// The parts of `starts` whose next m - k letters pay no more than an occurrence. The source has `len` letters.
    pub(super) fn narrowed(&self, source: Source, starts: Range<u64>, len: u64) -> Vec<Range<u64>> {
        let Self { shortest, most_paid, .. } = *self;
        let starts = starts.start..starts.end.min((len + 1).saturating_sub(shortest));
        if starts.is_empty() {
            return Vec::new();
        }
        let units = self.units(source, starts.start..starts.end - 1 + shortest);
        let mut open = Vec::new();
        let mut from = starts.start;
        // The units from the current one up to `end` pay `paid`.
        let mut end = 0;
        let mut paid = 0;
        for unit in &units {
            while paid <= most_paid && end < units.len() {
                paid += u64::from(units[end].paid);
                end += 1;
            }
            if paid <= most_paid || from >= starts.end {
                break;
            }
            // Earlier starts do not hold the last of those units.
            let holding = units[end - 1].letters.end.saturating_sub(shortest);
            let past = unit.letters.start + 1;
            if from < holding.min(past) {
                open.push(from..holding.min(past).min(starts.end));
            }
            from = from.max(past);
            paid -= u64::from(unit.paid);
        }
        open.push(from..starts.end);
        bridged(open, shortest).collect()
    }
}
