//! Realigns the stretches in which chaining may have taken the wrong copy of a repeat.
//!
//! The alignments are split at points that are unique in the reference. Between two such points that are in
//! order, wavefronts find the cheapest alignment. If there is none that is cheap, the stretch is halved.

use super::SHORTEST_EVENT;
use super::costs::{self, Stranded, near_gaps, nearest_lap};
use super::seeds::ReferenceGrams;
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair};
use crate::align::wavefront;

/// How far wavefronts go beyond the least cost that a stretch can have: 100 substitutions.
pub(super) const MOST_SLACK: i64 = 500;
/// The most cells of the wavefronts, which bounds their memory at some tens of megabytes.
const MOST_CELLS: i64 = 1 << 21;

/// A point that lies `offset` letters into the match with the number `index`.
#[derive(Clone, Copy)]
struct SplitPoint {
    index: usize,
    offset: i64,
}

struct Realigner<'a> {
    pair: StrandPair<'a>,
    grams: &'a ReferenceGrams,
    /// The matches once round the record, and on as far as the first split point.
    matches: Vec<Stranded>,
    output: Vec<Stranded>,
}

impl Realigner<'_> {
    fn between(&self, from: SplitPoint, to: SplitPoint) -> Vec<Stranded> {
        let mut part = self.matches[from.index..=to.index].to_vec();
        part[0].1 = part[0].1.trimmed(from.offset, 0);
        part[to.index - from.index].1.len = to.offset;
        part
    }

    /// Whether a part is too simple to gain by realigning: it has only isolated substitutions, one insertion
    /// or deletion, or one long replacement, which extensions have failed to cross.
    fn is_simple(&self, part: &[Stranded]) -> bool {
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

    /// Whether a match between two points begins or ends in a repeat. If not, extension has aligned them best.
    fn touches_repeat(&self, from: SplitPoint, to: SplitPoint) -> bool {
        let record = &self.pair.record[self.pair.side];
        let matches = self.matches[from.index..=to.index].iter();
        let ends = matches.flat_map(|&(_, found)| self.grams.repeated_ends(record, found));
        ends.skip(1).take(2 * (to.index - from.index)).any(|is_repeated| is_repeated)
    }

    /// The cheapest alignment of a part, if that is cheaper than the part as it stands. The flag says whether
    /// it is certain that no smaller part has a cheaper alignment.
    fn cheaper(&self, part: &[Stranded]) -> (Option<Vec<ExactMatch>>, bool) {
        let m = self.pair.reference_len();
        let (strand, first) = part[0];
        let (last_strand, last) = part[part.len() - 1];
        let across = last.x_end() - first.x;
        let down = nearest_lap(last.y_end() - first.y, across, m);
        if strand != last_strand || down < 0 {
            return (None, false);
        }
        let least = costs::indel((across - down).abs());
        let cost = costs::explanation(part, down, m);
        let budget = (cost - 1).min(least + MOST_SLACK);
        if budget < least || budget * (budget - least + costs::BREAKPOINT) > MOST_CELLS {
            return (None, false);
        }
        let found = wavefront::cheapest(self.pair.view(strand), first, [across, down], budget);
        let is_unbroken = part.array_windows().all(|&[a, b]| near_gaps(a, b, m).is_some());
        (found, is_unbroken && budget == cost - 1)
    }

    fn realign(&mut self, from: SplitPoint, to: SplitPoint) {
        let part = self.between(from, to);
        if self.is_simple(&part) || !self.touches_repeat(from, to) {
            return self.output.extend(part);
        }
        let inner = from.index + 1..to.index;
        match self.cheaper(&part) {
            (Some(found), _) => self.output.extend(found.into_iter().map(|next| (part[0].0, next))),
            (None, is_best) if is_best || inner.is_empty() => self.output.extend(part),
            (None, _) => {
                // Keeping to the middle half bounds the depth.
                let margin = inner.len() / 4;
                let middle = self.in_longest(inner.start + margin..inner.end - margin);
                self.realign(from, middle);
                self.realign(middle, to);
            }
        }
    }

    fn in_longest(&self, among: std::ops::Range<usize>) -> SplitPoint {
        let index = among.max_by_key(|&index| self.matches[index].1.len).expect("there is a match");
        SplitPoint { index, offset: self.matches[index].1.len / 2 }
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

/// A whole record's local alignments, in order, with the cheaper alignment between each two split points.
pub(super) fn realigned(
    pair: StrandPair,
    grams: &ReferenceGrams,
    locals: Vec<LocalAlignment>,
) -> Vec<LocalAlignment> {
    let matches: Vec<_> = locals.iter().flat_map(LocalAlignment::stranded).collect();
    let count = matches.len();
    if count < 2 {
        return locals;
    }
    let point = |(index, &(_, found)): (usize, &Stranded)| {
        Some(SplitPoint { index, offset: grams.unique_offset(&pair.record[pair.side], found)? })
    };
    let mut points: Vec<_> = matches.iter().enumerate().filter_map(point).collect();
    let mut realigner = Realigner { pair, grams, matches, output: Vec::new() };
    if points.is_empty() {
        points.push(realigner.in_longest(0..count));
    }
    let first = points[0];
    points.push(SplitPoint { index: first.index + count, ..first });
    realigner.matches.extend_from_within(..=first.index);
    realigner.matches[count..].iter_mut().for_each(|(_, found)| found.x += pair.record_len());
    points.array_windows().for_each(|&[from, to]| realigner.realign(from, to));

    let m = pair.reference_len();
    let mut locals = joined(realigner.output, m);
    // The first split point has cut an alignment in two.
    if let [first, .., last] = &locals[..]
        && let start = (ExactMatch { x: first.first().x + pair.record_len(), ..first.first() })
        && let Some(gaps) = near_gaps((last.strand, last.last()), (first.strand, start), m)
    {
        let first = locals.remove(0);
        locals.last_mut().expect("there were two").append(&first, gaps);
    }
    locals
}
