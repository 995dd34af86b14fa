//! Rewrites a shortest alignment as a biologist would: each gap in one piece, and to the left.
//!
//! Edit distance is as happy to scatter a long insertion among letters that match by chance.

use std::ops::Range;

use crate::align::{Cigar, Step};

/// Runs of edits with this many matches between them stay apart. Chance matches within a scattered gap are
/// far shorter.
const LONG_MATCH: usize = 32;

/// A run of edits of one kind.
struct Run {
    step: Step,
    rows: Range<usize>,
    columns: Range<usize>,
}

impl Run {
    fn len(&self) -> usize {
        self.rows.len().max(self.columns.len())
    }
}

fn runs(cigar: &Cigar) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut rows = 0..0;
    let mut columns = 0..0;
    for &(step, count) in cigar.steps() {
        rows = rows.end..rows.end + (count * step.rows()) as usize;
        columns = columns.end..columns.end + (count * step.columns()) as usize;
        if step != Step::Match {
            runs.push(Run { step, rows: rows.clone(), columns: columns.clone() });
        }
    }
    runs
}

/// `cigar` with its scattered gaps joined where that adds no edit, and each gap moved to the left.
pub(super) fn with_fewest_gaps(cigar: &Cigar, pattern: &[u8], text: &[u8]) -> Cigar {
    let mut joiner = GapJoiner { pattern, text, out: Cigar::default(), rows: 0 };
    let runs = runs(cigar);
    // In a repeat, the pieces of a lone gap may lie anywhere.
    let is_one_kind = runs.iter().all(|run| run.step == runs[0].step && run.step != Step::Mismatch);
    if !(is_one_kind && joiner.join(&runs, 0..pattern.len(), 0..text.len())) {
        for near in runs.chunk_by(|a, b| b.rows.start - a.rows.end < LONG_MATCH) {
            joiner.add(near);
        }
    }
    joiner.match_up_to(pattern.len());
    shifted_left(&joiner.out, pattern, text)
}

struct GapJoiner<'a> {
    pattern: &'a [u8],
    text: &'a [u8],
    out: Cigar,
    /// The number of the pattern's letters that `out` has aligned.
    rows: usize,
}

impl GapJoiner<'_> {
    fn push(&mut self, step: Step, count: usize) {
        self.out.push(step, count as u64);
        self.rows += count * step.rows() as usize;
    }

    fn match_up_to(&mut self, row: usize) {
        self.push(Step::Match, row - self.rows);
    }

    /// Adds `runs` as one gap if possible, and otherwise splits them at their longest match and adds each
    /// half.
    fn add(&mut self, runs: &[Run]) {
        let [first, .., last] = runs else {
            self.match_up_to(runs[0].rows.start);
            return self.push(runs[0].step, runs[0].len());
        };
        if self.join(runs, first.rows.start..last.rows.end, first.columns.start..last.columns.end) {
            return;
        }
        let longest =
            |&at: &usize| (runs[at].rows.start - runs[at - 1].rows.end, at.min(runs.len() - at));
        let cut = (1..runs.len()).max_by_key(longest).expect("there are two runs");
        self.add(&runs[..cut]);
        self.add(&runs[cut..]);
    }

    /// Adds a part of the alignment as one gap and some mismatches, if that adds no edit. Returns whether it
    /// did.
    fn join(&mut self, runs: &[Run], rows: Range<usize>, columns: Range<usize>) -> bool {
        let pattern = &self.pattern[rows.clone()];
        let text = &self.text[columns];
        let gap = pattern.len().abs_diff(text.len());
        let allowed = (runs.len() > 1).then(|| runs.iter().map(Run::len).sum::<usize>() - gap);
        let Some(place) = allowed.and_then(|allowed| place_of_gap(pattern, text, allowed)) else {
            return false;
        };
        self.match_up_to(rows.start);
        let kind = if pattern.len() > text.len() { Step::Insertion } else { Step::Deletion };
        let rest = pattern.len().min(text.len()) - place;
        self.compare(&pattern[..place], &text[..place]);
        self.push(kind, gap);
        self.compare(&pattern[pattern.len() - rest..], &text[text.len() - rest..]);
        true
    }

    fn compare(&mut self, pattern: &[u8], text: &[u8]) {
        for (a, b) in pattern.iter().zip(text) {
            self.push(if a == b { Step::Match } else { Step::Mismatch }, 1);
        }
    }
}

/// Where a single gap leaves the fewest mismatches, as the letters before it. `None` if the mismatches are
/// more than `allowed`.
fn place_of_gap(pattern: &[u8], text: &[u8], allowed: usize) -> Option<usize> {
    let shorter = pattern.len().min(text.len());
    let differ = |(at, (a, b)): (usize, (&u8, &u8))| (a != b).then_some(at);
    // With `i` mismatches before it, the gap lies up to `latest[i]`; and with `j` after it, from
    // `earliest[j]` on.
    let forwards = pattern.iter().zip(text).enumerate().filter_map(differ);
    let latest = forwards.chain([shorter]).take(allowed + 1);
    let backwards = pattern.iter().rev().zip(text.iter().rev()).enumerate().filter_map(differ);
    let earliest: Vec<_> =
        backwards.map(|back| shorter - back).chain([0]).take(allowed + 1).collect();
    let cheapest = |(before, latest): (usize, usize)| {
        let after = earliest.partition_point(|&earliest| earliest > latest);
        Some((before + after, *earliest.get(after)?))
    };
    let (mismatches, place) = latest.enumerate().filter_map(cheapest).min()?;
    (mismatches <= allowed).then_some(place)
}

/// Moves each gap left over the matches before it, as far as the letters allow.
fn shifted_left(cigar: &Cigar, pattern: &[u8], text: &[u8]) -> Cigar {
    let mut shifted = Cigar::default();
    let mut rows = 0;
    for run in runs(cigar) {
        let (letters, gap) = match run.step {
            Step::Insertion => (pattern, &run.rows),
            _ => (text, &run.columns),
        };
        let room = if run.step == Step::Mismatch { 0 } else { run.rows.start - rows };
        let repeats = |&back: &usize| letters[gap.start - back] == letters[gap.end - back];
        let shift = (1..=room).take_while(repeats).count();
        shifted.push(Step::Match, (run.rows.start - shift - rows) as u64);
        shifted.push(run.step, run.len() as u64);
        rows = run.rows.end - shift;
    }
    shifted.push(Step::Match, (pattern.len() - rows) as u64);
    shifted
}
