//! Weighs the cheapest alignment in order against what the path chose, wherever repeats may have misled it.
//!
//! An *anchor* is a point of a match that can only belong where it is. Between two that are in order,
//! wavefronts find the best alignment. If there is none that is cheap, the stretch is halved.

use super::SHORTEST_EVENT;
use super::matches::ReferenceGrams;
use super::prices::{self, Stranded, near_gaps, nearest_lap};
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair};
use crate::align::wavefront;

/// Wavefronts go on for so much beyond the least price that a stretch can have: 100 substitutions.
const MOST_SLACK: i64 = 500;
/// This bounds their memory at some tens of megabytes.
const MOST_CELLS: i64 = 1 << 21;

/// One of the matches, by its number, and so many letters into it.
#[derive(Clone, Copy)]
struct Anchor {
    index: usize,
    offset: i64,
}

struct Straightener<'a> {
    pair: StrandPair<'a>,
    grams: &'a ReferenceGrams,
    /// Once round the record, and then the first again.
    matches: Vec<Stranded>,
    told: Vec<Stranded>,
}

impl Straightener<'_> {
    fn between(&self, from: Anchor, to: Anchor) -> Vec<Stranded> {
        let mut part = self.matches[from.index..=to.index].to_vec();
        part[0].1 = part[0].1.trimmed(from.offset, 0);
        part[to.index - from.index].1.len = to.offset;
        part
    }

    /// Whether no other alignment could be plainer: it has substitutions that stand apart, one
    /// insertion or deletion, or one long replacement, which extensions have failed to cross.
    fn is_plain(&self, part: &[Stranded]) -> bool {
        let m = self.pair.reference_len();
        match *part {
            [last, next] if near_gaps(last, next, m).is_none() => {
                let [across, down] = last.1.gaps_to(next.1);
                !(1..SHORTEST_EVENT).contains(&across.min(down.rem_euclid(m)))
            }
            [last, next] if near_gaps(last, next, m).is_some_and(|gaps| gaps.contains(&0)) => true,
            _ => part.array_windows().all(|&[last, next]| near_gaps(last, next, m) == Some([1, 1])),
        }
    }

    /// Elsewhere, extensions have found the best alignment already.
    fn touches_repeat(&self, from: Anchor, to: Anchor) -> bool {
        let record = &self.pair.record[self.pair.side];
        let ends = self.matches[from.index..=to.index]
            .iter()
            .flat_map(|&(_, found)| self.grams.repeated_ends(record, found));
        ends.skip(1).take(2 * (to.index - from.index)).any(|is_repeated| is_repeated)
    }

    /// The cheapest alignment of a part, if it is cheaper than the part. Also whether it is certain
    /// that no smaller part has one.
    fn cheaper(&self, part: &[Stranded]) -> (Option<Vec<ExactMatch>>, bool) {
        let m = self.pair.reference_len();
        let [(strand, first), (last_strand, last)] = [part[0], part[part.len() - 1]];
        let across = last.x_end() - first.x;
        let down = nearest_lap(last.y_end() - first.y, across, m);
        if strand != last_strand || down < 0 {
            return (None, false);
        }
        let least = prices::indel((across - down).abs());
        let price = prices::story(part, down, m);
        let budget = (price - 1).min(least + MOST_SLACK);
        if budget < least || budget * (budget - least + prices::BREAK) > MOST_CELLS {
            return (None, false);
        }
        let found = wavefront::cheapest(self.pair.view(strand), first, [across, down], budget);
        let is_unbroken = part.array_windows().all(|&[a, b]| near_gaps(a, b, m).is_some());
        (found, is_unbroken && budget == price - 1)
    }

    fn tell(&mut self, from: Anchor, to: Anchor) {
        let part = self.between(from, to);
        if self.is_plain(&part) || !self.touches_repeat(from, to) {
            return self.told.extend(part);
        }
        let inner = from.index + 1..to.index;
        match self.cheaper(&part) {
            (Some(found), _) => self.told.extend(found.into_iter().map(|own| (part[0].0, own))),
            (None, is_best) if is_best || inner.is_empty() => self.told.extend(part),
            (None, _) => {
                // Keeping to the middle half bounds the depth.
                let margin = inner.len() / 4;
                let middle = self.in_longest(inner.start + margin..inner.end - margin);
                self.tell(from, middle);
                self.tell(middle, to);
            }
        }
    }

    fn in_longest(&self, among: std::ops::Range<usize>) -> Anchor {
        let index = among.max_by_key(|&index| self.matches[index].1.len).expect("there is a match");
        Anchor { index, offset: self.matches[index].1.len / 2 }
    }
}

fn joined(matches: Vec<Stranded>, m: i64) -> Vec<LocalAlignment> {
    let mut locals: Vec<LocalAlignment> = Vec::new();
    for (strand, next) in matches.into_iter().filter(|(_, found)| found.len > 0) {
        let last = locals.last_mut().and_then(|local| {
            Some((near_gaps((local.strand, local.last()), (strand, next), m)?, local))
        });
        match last {
            Some(([_, down], local)) => {
                local.push(ExactMatch { y: local.last().y_end() + down, ..next })
            }
            None => locals.push(LocalAlignment { strand, matches: vec![next] }),
        }
    }
    locals
}

/// The local alignments of a whole record, in order, with the cheaper story between each two anchors.
pub(super) fn straightened(
    pair: StrandPair,
    grams: &ReferenceGrams,
    locals: Vec<LocalAlignment>,
) -> Vec<LocalAlignment> {
    let matches: Vec<_> = locals.iter().flat_map(LocalAlignment::stranded).collect();
    let count = matches.len();
    if count < 2 {
        return locals;
    }
    let anchor = |(index, &(_, found)): (usize, &Stranded)| {
        Some(Anchor { index, offset: grams.anchor_in(&pair.record[pair.side], found)? })
    };
    let mut anchors: Vec<_> = matches.iter().enumerate().filter_map(anchor).collect();
    let mut straightener = Straightener { pair, grams, matches, told: Vec::new() };
    if anchors.is_empty() {
        anchors.push(straightener.in_longest(0..count));
    }
    let first = anchors[0];
    anchors.push(Anchor { index: first.index + count, ..first });
    straightener.matches.extend_from_within(..=first.index);
    straightener.matches[count..].iter_mut().for_each(|(_, found)| found.x += pair.record_len());
    anchors.array_windows().for_each(|&[from, to]| straightener.tell(from, to));

    let mut locals = joined(straightener.told, pair.reference_len());
    // The first anchor has cut one in two.
    if let [_, _, ..] = locals[..]
        && let Some(gaps) = {
            let last = &locals[locals.len() - 1];
            let first =
                ExactMatch { x: locals[0].first().x + pair.record_len(), ..locals[0].first() };
            near_gaps((last.strand, last.last()), (locals[0].strand, first), pair.reference_len())
        }
    {
        let first = locals.remove(0);
        locals.last_mut().expect("there were two").append(&first, gaps);
    }
    locals
}
