//! Finds arrays with no units given. This is a heuristic.
//!
//! One period of letters at a seed is extended both ways and polished. If that consensus is itself a repeat,
//! its own unit takes its place. The record is then decomposed around the seed, as far as the array goes.
//!
//! Microsatellites are found apart, and fill what these arrays leave: a longer unit may hold one.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::RecordText;
use super::array::{TandemArray, UnitCopy};
use super::chance;
use super::consensus::{self, AlignedCopies, polished};
use super::decompose::{Decomposer, GapRate};
use super::microsatellites::{self, ShortRepeat};
use super::seeds::{self, Seed};
use crate::align::cyclic_band::{BandPath, follow};
use crate::seq::Strand;

const UNIT_LENGTHS: RangeInclusive<usize> = microsatellites::LONGEST_UNIT + 1..=50_000;
/// The percentage of edits up to which copies are extended. Random DNA is about half edits.
const MOST_DIVERGED: i64 = 38;
/// The most periods on each side of a seed that the first consensus is made of.
const PERIODS_FOLLOWED: usize = 24;
/// How many runs of seeds are tried for a period within a unit.
const INNER_TRIES: usize = 12;
/// The further percentage of edits that is allowed within a unit, where no flank can mislead.
const INNER_LENIENCY: i64 = 4;

struct Discovery<'a> {
    text: &'a RecordText,
    rate: GapRate,
    /// The percentage of edits between two copies up to which they are extended.
    percent: i64,
    /// The end of each array or microsatellite so far, by its start.
    taken: BTreeMap<usize, usize>,
}

/// A consensus unit, and its alignment with the letters that it was made of.
struct UnitDraft {
    unit: Vec<u8>,
    path: BandPath,
}

impl Discovery<'_> {
    /// Whether the copies besides the seed's own are more than chance gives: close ones, or many.
    fn is_convincing(path: &BandPath, period: usize, percent: i64) -> bool {
        let [rows, edits] = [path.rows(), path.edits].map(|count| count as i64);
        10 * rows >= 8 * period as i64
            && (rows - 3 * edits >= 20 || percent * rows - 100 * edits >= 3000)
    }

    /// The consensus of the copies at a seed, or else the letters that were tried.
    fn draft(
        &self,
        letters: &[u8],
        at: usize,
        period: usize,
        percent: i64,
    ) -> Result<UnitDraft, Range<usize>> {
        let seed = at - period..at;
        let mut path = follow(letters, seed.clone(), &letters[seed.clone()], 0, percent);
        if !Self::is_convincing(&path, period, percent) {
            return Err(path.span());
        }
        let behind = path.places.iter().take_while(|&&place| (place as usize) < at).count();
        path.places.splice(behind..behind, seed.start as u32..at as u32);
        let mut unit = letters[seed].to_vec();
        for is_last in [false, false, true] {
            let mut copies = [AlignedCopies { letters: letters.into(), path }];
            unit = polished(unit, &mut copies, self.text.is_nucleotide());
            [AlignedCopies { path, .. }] = copies;
            // Copies are closer to their consensus than to each other, so that may lead further.
            let middle = path.rows() / 2;
            let at = path.places[middle] as usize;
            let phase = (path.phase + middle) % unit.len();
            let again = (!is_last).then(|| follow(letters, at..at, &unit, phase, percent));
            match again.filter(|again| again.rows() > path.rows() + unit.len() / 2) {
                Some(longer) => path = longer,
                None => break,
            }
        }
        unit.rotate_left(path.phase);
        Ok(UnitDraft { unit, path })
    }

    /// A shorter unit of which `unit` is itself a tandem repeat.
    fn inner_unit(&self, unit: &[u8]) -> Option<Vec<u8>> {
        let twice = unit.repeat(2);
        let seeds = seeds::find(&twice, self.text.is_nucleotide(), 1..=unit.len() * 3 / 5);
        let runs = seeds.chunk_by(|a, b| a.run == b.run).take(INNER_TRIES);
        runs.map(|run| run[run.len() / 2]).find_map(|Seed { at, distance, .. }| {
            let percent = self.percent + INNER_LENIENCY;
            let UnitDraft { unit: inner, path } =
                self.draft(&twice, at as usize, distance as usize, percent).ok()?;
            // A few letters fit any stretch that is rich in them.
            let strictness = if inner.len() < *UNIT_LENGTHS.start() { 2 } else { 1 };
            // A consensus leans to the copies that it is made of: two unrelated ones are each a quarter away.
            let edits = path.edits * unit.len() / unit.len().saturating_sub(inner.len()).max(1);
            let most = self.rate.up_to(path.rows()).min(MOST_DIVERGED * path.rows() as i64 / 100);
            let is_within = strictness * edits as i64 <= most;
            let is_covered = 5 * path.span().len() >= 4 * twice.len();
            (is_within && is_covered && 3 * inner.len() <= 2 * unit.len()).then_some(inner)
        })
    }

    /// The range around a position that no array has taken yet, or `None` if the position is taken.
    fn room(&self, at: usize) -> Option<Range<usize>> {
        let start = self.taken.range(..=at).next_back().map_or(0, |(_, &end)| end);
        let end =
            self.taken.range(at + 1..).next().map_or(self.text.letters.len(), |(&start, _)| start);
        (start <= at).then_some(start..end)
    }

    /// The run of copies with most of the `known` letters. The decomposed range grows until the run ends in it.
    fn run_around(
        &self,
        decomposer: &Decomposer,
        known: Range<usize>,
        room: &Range<usize>,
    ) -> Option<Vec<UnitCopy>> {
        let margin = decomposer.unit(0).len() + 50;
        let mut extent = known.clone();
        let mut more = [2 * margin; 2];
        loop {
            let within = extent.start.saturating_sub(more[0]).max(room.start)
                ..room.end.min(extent.end + more[1]);
            let span = |run: &[UnitCopy]| run[0].span().start..run[run.len() - 1].span().end;
            let shared = |run: &Vec<UnitCopy>| {
                span(run).end.min(known.end).saturating_sub(span(run).start.max(known.start))
            };
            let runs = decomposer.runs(&self.text.letters, within.clone(), &|_| ());
            let run = runs.into_iter().filter(|run| shared(run) > 0).max_by_key(shared)?;
            extent = span(&run);
            let may_go_on = [
                within.start > room.start && extent.start < within.start + margin,
                within.end < room.end && extent.end + margin > within.end,
            ];
            if may_go_on == [false; 2] {
                return Some(run);
            }
            more = may_go_on.map(|goes_on| 2 * margin + if goes_on { 3 * extent.len() } else { 0 });
        }
    }

    /// The array at a seed, or else the letters that were tried.
    fn array_at(&mut self, seed: Seed, room: Range<usize>) -> Result<TandemArray, Range<usize>> {
        let at = seed.at as usize;
        let period = seed.distance as usize;
        let reach = PERIODS_FOLLOWED * period;
        let near = at.saturating_sub(reach).max(room.start)..room.end.min(at + reach);
        let placed = |span: Range<usize>| near.start + span.start..near.start + span.end;
        let UnitDraft { mut unit, path } = self
            .draft(&self.text.letters[near.clone()], at - near.start, period, self.percent)
            .map_err(placed)?;
        let known = placed(path.span());
        let mut is_rough = false;
        while let Some(inner) =
            (unit.len() >= *UNIT_LENGTHS.start()).then(|| self.inner_unit(&unit)).flatten()
        {
            unit = inner;
            is_rough = true;
        }
        if unit.len() < *UNIT_LENGTHS.start() {
            self.taken.extend((!known.is_empty()).then_some((known.start, known.end)));
            return Err(known);
        }
        let decomposer_of =
            |unit: Vec<u8>| Decomposer::new(vec![unit], self.text.is_nucleotide(), self.rate);
        let mut decomposer = decomposer_of(unit);
        let run = self.run_around(&decomposer, known.clone(), &room).ok_or(known.clone())?;
        let mut array = TandemArray::new(run, |_| decomposer.unit(0).len());
        let span = array.span();
        if is_rough || 4 * span.len() > 5 * known.len() {
            let copies = Vec::from_iter(&array.copies);
            let mut unit = consensus::of_copies(self.text, &copies, decomposer.unit(0));
            // The unit is rotated to begin where the array does.
            if let [first @ UnitCopy { strand: Strand::Forward, .. }, ..] = &array.copies[..] {
                let phase = first.in_unit.start as usize % unit.len();
                unit.rotate_left(phase);
            }
            decomposer = decomposer_of(unit);
            let run = self.run_around(&decomposer, span, &room).ok_or(known)?;
            array = TandemArray::new(run, |_| decomposer.unit(0).len());
        }
        self.taken.insert(array.range.start as usize, array.range.end as usize);
        Ok(TandemArray { found_unit: Some(decomposer.unit(0).into()), ..array })
    }
}

/// Those of some repeats, which are in order, that overlap a range.
fn overlapping<'a>(repeats: &'a [ShortRepeat], range: &Range<usize>) -> &'a [ShortRepeat] {
    let rest = &repeats[repeats.partition_point(|repeat| repeat.range.end <= range.start)..];
    &rest[..rest.partition_point(|repeat| repeat.range.start < range.end)]
}

/// Whether both of a seed's q-grams lie in one long and close repeat of a short unit. Following the seeds
/// that the repeat's errors give would take long, and end at that unit.
fn explains_seed(repeats: &[ShortRepeat], seed: Seed) -> bool {
    const LONG: usize = 2000;

    let period = (seed.at - seed.distance) as usize..seed.at as usize;
    overlapping(repeats, &period).first().is_some_and(|ShortRepeat { range, edits, .. }| {
        let holds_seed = range.start <= period.start && period.end < range.end;
        holds_seed && range.len() >= LONG.max(8 * *edits as usize)
    })
}

/// Whether a repeat of a short unit has four fifths of an array's letters, and no less evidence.
fn explains_array(repeats: &[ShortRepeat], array: &TandemArray) -> bool {
    let span = array.span();
    let evidence = microsatellites::evidence(span.len(), array.unit_length as usize, array.edits());
    overlapping(repeats, &span).iter().any(|repeat| {
        let shared = repeat.range.end.min(span.end) - repeat.range.start.max(span.start);
        5 * shared >= 4 * span.len() && repeat.evidence() >= evidence
    })
}

/// The microsatellites between the `arrays` of longer units, which are in order.
fn microsatellites_between(
    text: &RecordText,
    rate: GapRate,
    repeats: &[ShortRepeat],
    arrays: &[TandemArray],
) -> Vec<TandemArray> {
    let starts = [0].into_iter().chain(arrays.iter().map(|array| array.span().end));
    let ends = arrays.iter().map(|array| array.span().start).chain([text.letters.len()]);
    let mut found = Vec::new();
    for (start, end) in starts.zip(ends) {
        for repeat in overlapping(repeats, &(start..end)) {
            let free = repeat.range.start.max(start)..repeat.range.end.min(end);
            if free == repeat.range {
                found.extend(repeat.array(text));
            } else {
                let parts = microsatellites::find(text, free, rate);
                found.extend(parts.iter().filter_map(|part| part.array(text)));
            }
        }
    }
    found
}

/// Finds a record's arrays, in order. `report` is called with each further number of letters that are done.
pub(super) fn arrays(text: &RecordText, rate: GapRate, report: &dyn Fn(usize)) -> Vec<TandemArray> {
    let percent = (MOST_DIVERGED - chance::skew(text)).min(2 * rate.up_to(100) + 2);
    let mut discovery = Discovery { text, rate, percent, taken: BTreeMap::new() };
    // The letters of a copy may be some more or fewer than its unit's.
    let periods = UNIT_LENGTHS.start() - 1..=UNIT_LENGTHS.end() * 21 / 20;
    let mut arrays: Vec<TandemArray> = Vec::new();
    let mut reported = 0;
    let repeats = microsatellites::find(text, 0..text.letters.len(), rate);
    let mut seeds = seeds::find(&text.letters, text.is_nucleotide(), periods);
    seeds.retain(|&seed| !explains_seed(&repeats, seed));
    for run in seeds.chunk_by(|a, b| a.run == b.run) {
        let mut tried = 0;
        for &seed in run {
            let at = seed.at as usize;
            let fits =
                |room: &Range<usize>| at >= tried && at >= room.start + seed.distance as usize;
            let Some(room) = discovery.room(at).filter(fits) else { continue };
            match discovery.array_at(seed, room) {
                Ok(array) => {
                    let len = array.span().len();
                    report(len);
                    reported += len;
                    arrays.push(array);
                }
                Err(letters) => tried = letters.end,
            }
        }
    }
    arrays.retain(|array| !explains_array(&repeats, array));
    arrays.sort_by_key(|array| array.range.start);
    arrays.extend(microsatellites_between(text, rate, &repeats, &arrays));
    arrays.sort_by_key(|array| array.range.start);
    report(text.letters.len() - reported);
    arrays
}
