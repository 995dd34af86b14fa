//! The adaptive algorithm in the PILLAR model: anchors from the exact occurrences of pieces.
//!
//! Of `k + 2` pieces of the pattern, the rotation's cut spoils one and the edits `k`, so every
//! occurrence holds one exactly.

use std::ops::Range;

use ahash::AHashMap;

use super::goal::Goal;
use super::runs::{RunCache, Side};
use super::starts::merged;
use super::strings::Strings;
use super::sweep::visit_all;
use crate::cancel;
use crate::pillar::{Pillar, Progression};

/// Has `goal` visit an anchor of every occurrence that starts in `starts`.
pub(crate) fn search<B: Pillar>(strings: &Strings<B>, starts: Range<u64>, goal: &mut impl Goal) {
    let m = strings.m;
    let span = strings.span();
    let pieces = goal.budget(strings.rules.k) + if strings.rules.linear { 1 } else { 2 };
    let text_range = starts.start..strings.n.min((starts.end - 1).saturating_add(span));
    let mut cache = RunCache::default();
    if m < pieces {
        // No piece need survive, but some text position faces the pattern's first letter.
        for i in text_range.start..=text_range.end {
            if !goal.settled(i.saturating_sub(span)..i + 1) {
                visit_all(strings, &mut cache, Progression::single(i), 0, goal);
            }
        }
        return;
    }
    let mut visited = Visited::default();
    let cut = |piece: u64| (u128::from(m) * u128::from(piece) / u128::from(pieces)) as u64;
    for piece in (0..pieces).map(|piece| cut(piece)..cut(piece + 1)) {
        if goal.settled(starts.clone()) {
            return;
        }
        let (j, needle) = strings.needle(piece);
        for found in occurrences(strings.pillar, needle, strings.text, text_range.clone()) {
            if !goal.settled(found.first.saturating_sub(span)..found.last() + 1) {
                for anchors in visited.admit(strings, &mut cache, found, j) {
                    visit_all(strings, &mut cache, anchors, j, goal);
                }
            }
        }
    }
}

/// The exact occurrences of `needle` within `text[range]`, as long progressions from left to right.
pub(crate) fn occurrences<B: Pillar>(
    pillar: &B,
    needle: B::Str,
    text: B::Str,
    range: Range<u64>,
) -> impl Iterator<Item = Progression> {
    let len = pillar.length(needle);
    let Range { start: mut from, end } = range;
    let rest = move |from: u64| pillar.extract(text, from..end);
    std::iter::from_fn(move || {
        while from + len <= end {
            cancel::check();
            let haystack = pillar.extract(text, from..end.min(from + 2 * len));
            let Some(Progression { first, step, count }) = pillar.ipm(needle, haystack) else {
                from += len + 1;
                continue;
            };
            let first = from + first;
            if count == 1 {
                from += len + 1;
                return Some(Progression::single(first));
            }
            let run_end = first + step + pillar.lcp(rest(first), rest(first + step));
            let found = Progression::up_to(first, step, run_end - len);
            from = run_end - len + 1;
            return Some(found);
        }
        None
    })
}

/// The maximal exact matches already visited. All the seeds in one match give the same occurrences.
#[derive(Default)]
struct Visited {
    /// Text ranges matched, by diagonal.
    matches: AHashMap<i128, Vec<Range<u64>>>,
    /// Ranges of diagonals visited, by step, pattern run, text run and diagonal modulo the step.
    sweeps: AHashMap<(u64, [i128; 3]), Vec<Range<u64>>>,
}

impl Visited {
    /// The anchors among `found`, for pattern position `j`, that lie in matches not yet visited.
    fn admit<B: Pillar>(
        &mut self,
        strings: &Strings<B>,
        cache: &mut RunCache,
        found: Progression,
        j: u64,
    ) -> Vec<Progression> {
        let i = found.first;
        let q = found.step;
        if found.count == 1 {
            let matches = self.matches.entry(i128::from(i) - i128::from(j)).or_default();
            if matches.iter().any(|matched| matched.contains(&i)) {
                return Vec::new();
            }
            matches.push(i..i + strings.agree::<true>(j.into(), i));
            return vec![found];
        }
        // Diagonals are shifted by m to stay positive, and then counted in steps.
        let diagonal = i + strings.m - j;
        let pattern_run = cache.run(strings, Side::Pattern, q, j.into()).start;
        let text_run = cache.run(strings, Side::Text, q, i.into()).start;
        let visited =
            self.sweeps.entry((q, [pattern_run, text_run, (diagonal % q).into()])).or_default();
        let all = diagonal / q..diagonal / q + found.count;
        let mut fresh = Vec::new();
        let mut from = all.start;
        for old in visited.iter().chain([&(all.end..all.end)]) {
            let to = old.start.min(all.end);
            if from < to {
                fresh.push(Progression {
                    first: i + (from - all.start) * q,
                    step: q,
                    count: to - from,
                });
            }
            from = from.max(old.end);
        }
        visited.push(all);
        visited.sort_unstable_by_key(|range| range.start);
        *visited = merged(std::mem::take(visited)).collect();
        fresh
    }
}
