//! The decomposition of an almost periodic string into locked fragments and powers of `Q`
//! (Lemma 20).

use std::ops::Range;

use super::cycle::{Cycle, Generator, Substring};
use crate::pillar::Pillar;

/// The locked fragments of `substring`, which begins near `phase`, in its own coordinates. The first
/// is a prefix, the last a suffix, and whole copies of `Q` lie between neighbours.
pub(super) fn locked_fragments<B: Pillar>(
    cycle: &Cycle<B>,
    substring: Substring,
    phase: i128,
) -> Vec<Range<i128>> {
    let q = cycle.q;
    let len = substring.len();
    // Two cheap alignments share an exact copy of Q, so the best begins near any other.
    let mut rough = Generator::<B, true>::new(cycle, substring, phase, 0);
    rough.run(len);
    let mut best = Generator::<B, true>::new(cycle, substring, phase, 2 * rough.edits());
    let end = best.run(len);
    let (start, edits) = best.alignment();

    // Begin with the copies of Q that hold edits, and with both ends. Each has a budget: its edits,
    // and one for an end, which makes that fragment at least one copy long.
    let mut dirty: Vec<(Range<i128>, usize)> = Vec::new();
    let mut copy = None;
    for [from, to] in [[start; 2]].into_iter().chain(edits).chain([[end; 2]]) {
        let number = from.phase.div_euclid(q);
        let last = to.len + (number + 1) * q - to.phase;
        match dirty.last_mut().filter(|_| copy == Some(number)) {
            Some((fragment, budget)) => {
                fragment.end = last;
                *budget += 1;
            }
            None => dirty.push((from.len - from.phase.rem_euclid(q)..last, 1)),
        }
        copy = Some(number);
    }

    // Each unit of budget takes in a copy on either side, after which no cheaper alignment can
    // leave the phase. Fragments that meet are merged.
    let mut waiting = dirty.into_iter().peekable();
    let mut locked = Vec::<Range<i128>>::new();
    while let Some((mut fragment, mut budget)) = waiting.next() {
        loop {
            if let Some(before) = locked.pop_if(|before| before.end >= fragment.start) {
                fragment.start = fragment.start.min(before.start);
            } else if let Some((after, more)) =
                waiting.next_if(|(after, _)| after.start <= fragment.end)
            {
                fragment.end = fragment.end.max(after.end);
                budget += more;
            } else if budget > 0 {
                fragment = fragment.start - q..fragment.end + q;
                budget -= 1;
            } else {
                break;
            }
        }
        locked.push(fragment.start.max(0)..fragment.end.min(len));
    }
    locked
}
