//! Chooses how a record goes on where a match has ended: along a known edge, or else by the best new match.
//!
//! Both choices look ahead, through further edges. The longest first match is often a dead end, where a short
//! one leads on along an allele that is known.

use std::ops::Range;

use super::chunks::{Chunks, mirror};
use super::edges::{Edge, Edges};
use super::index::KmerIndex;
use super::kmers::{self, K, Kmer};
use super::packed::{Packed, PackedInput, WORD};

/// Rival paths are compared over this many bases, and this many edges.
const HORIZON: u64 = 256;
const DEPTH: u64 = 2;
/// A substitution whose path spells this many bases needs no comparing.
const SURE: u64 = 64;
/// What it is worth, in bases, to stay near a diagonal, and to need no new chunk.
const LOYALTY: u64 = 100;
/// After the first match, a better one is sought for this many bases more.
const PATIENCE: u64 = 16;
/// The last two diagonals are tried for this many bases.
const FOLLOWED: u64 = 256;
/// A place this near to one of the last two diagonals is in the same copy of a repeat.
pub(super) const NEAR: u64 = 256;
/// The shortest match at the end of the bases, near a diagonal and far from it.
const SHORTEST_NEAR_END: u64 = 8;
const SHORTEST_FAR_END: u64 = 32;
/// The next match is usually near, and otherwise far. So it is sought in stretches that double.
const FIRST_STRIDE: u64 = 32;
const LONGEST_STRIDE: u64 = 1 << 10;

/// Where a match begins in the text and in the pool.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Match {
    pub(super) start: u64,
    pub(super) place: u64,
}

/// The bases that are still to be spelt, and all that can spell them.
pub(super) struct Paths<'p> {
    pub(super) chunks: &'p Chunks,
    pub(super) edges: &'p Edges,
    pub(super) input: &'p PackedInput,
    pub(super) rest: Range<u64>,
    /// The fewest bases that a new path must spell, unless it reaches the end. A known edge costs less, and
    /// needs half as many.
    pub(super) shortest: u64,
    /// The places that the next base has on the last two diagonals.
    pub(super) diagonals: [u64; 2],
}

/// The best match so far, by its worth, and where the search for a better one stops.
struct Best {
    found: Option<(i64, Match)>,
    stop: u64,
}

impl Paths<'_> {
    fn text(&self) -> &Packed {
        &self.input.packed
    }

    /// How many bases of `range` a match from `place` spells, with up to `depth` known edges after it.
    fn reach(&self, place: u64, range: Range<u64>, depth: u64) -> u64 {
        let len = self.chunks.ahead(place, self.text(), range.clone());
        let rest = range.start + len..range.end;
        if len == 0 || rest.is_empty() || depth == 0 {
            return len;
        }
        len + self.best_edge(place + len, rest, depth - 1).map_or(0, |(reach, _)| reach)
    }

    /// The edge from `from` that spells the most of `range`, or the oldest such edge.
    fn best_edge(&self, from: u64, range: Range<u64>, depth: u64) -> Option<(u64, Edge)> {
        let mut best: Option<(u64, Edge)> = None;
        for edge in self.edges.from(from, self.text().get(range.start, 1)) {
            let taken = u64::from(edge.takes_base);
            let reach = taken + self.reach(edge.to, range.start + taken..range.end, depth);
            best = best.filter(|&(most, _)| most >= reach).or(Some((reach, edge)));
            if reach == range.end - range.start {
                break;
            }
        }
        best
    }

    fn ahead_of(&self, start: u64, len: u64) -> Range<u64> {
        start..self.rest.end.min(start + len)
    }

    /// The match that a known edge leads to, from a match that ended at `from`.
    #[inline]
    pub(super) fn known(&self, from: u64) -> Option<Match> {
        let start = self.rest.start;
        let shortest = self.shortest / 2;
        let has_rivals = self.edges.from(from, self.text().get(start, 1)).nth(1).is_some();
        let seen = self.ahead_of(start, if has_rivals { HORIZON } else { shortest });
        let (reach, edge) = self.best_edge(from, seen, DEPTH)?;
        let found = Match { start: start + u64::from(edge.takes_base), place: edge.to };
        (reach >= shortest.min(self.rest.end - start)).then_some(found)
    }

    /// Weighs the match that has the text's position `at` at `place`. Returns how far its path leads.
    fn offer(&self, at: u64, place: u64, best: &mut Best) -> u64 {
        let Range { start: first, end } = self.rest;
        let behind = self.chunks.behind(place, self.text(), first..at);
        let found = Match { start: at - behind, place: place - behind };
        if best.found.is_some_and(|(_, other)| other == found) {
            return 0;
        }
        let skipped = found.start - first;
        let is_near =
            self.diagonals.iter().any(|diagonal| (diagonal + skipped).abs_diff(found.place) < NEAR);
        let reach = self.reach(found.place, self.ahead_of(found.start, HORIZON), DEPTH);
        let at_end =
            (end - found.start).max(if is_near { SHORTEST_NEAR_END } else { SHORTEST_FAR_END });
        // One base before a match is a leaf's last letter, and more are a chunk with a leaf of its own.
        let worth = (reach + LOYALTY * u64::from(is_near)) as i64
            - (2 * skipped + LOYALTY * u64::from(skipped > 1)) as i64;
        if reach >= self.shortest.min(at_end) && best.found.is_none_or(|(most, _)| worth > most) {
            *best = Best { found: Some((worth, found)), stop: best.stop.min(at + PATIENCE) };
        }
        reach
    }

    /// Offers the matches of 8 bases or more on a diagonal that begin in `starts`.
    fn offer_on(&self, diagonal: u64, starts: Range<u64>, best: &mut Best) {
        const LOW_BITS: u64 = 0x5555_5555_5555_5555;
        const RUN: u64 = 8;
        let mut at = starts.start;
        while at < starts.end.min(best.stop) {
            let place = diagonal + (at - self.rest.start);
            let count = WORD.min(self.rest.end - at).min(self.chunks.left_on_strand(place));
            if count < RUN {
                return;
            }
            let difference = self.chunks.get(place, count) ^ self.text().get(at, count);
            let same = !(difference | difference >> 1) & LOW_BITS & ((1 << (2 * count)) - 1);
            let runs = [2, 4, 8].into_iter().fold(same, |runs, shift| runs & runs >> shift);
            if runs == 0 {
                at += count - RUN + 1;
                continue;
            }
            let skipped = u64::from(runs.trailing_zeros() / 2);
            at += skipped;
            self.offer(at, place + skipped, best);
            at +=
                self.chunks.ahead(place + skipped, self.text(), self.ahead_of(at, HORIZON)).max(1);
        }
    }

    /// The best match that begins before `limit`. The 20-mers that were looked up are added to `looked_up`.
    pub(super) fn find(
        &self,
        index: &KmerIndex,
        limit: u64,
        scratch: &mut [Vec<Kmer>; 2],
        looked_up: &mut Vec<Kmer>,
    ) -> Option<Match> {
        let Range { start: first, end } = self.rest;
        let text = self.text();
        let mut best = Best { found: None, stop: limit };
        let after_one = self.diagonals[0] + 1;
        let may_substitute = first + 1 < end && self.chunks.left_on_strand(after_one) > 0;
        if may_substitute && self.offer(first + 1, after_one, &mut best) >= SURE {
            return best.found.map(|(_, found)| found);
        }
        let mut scanned = first;
        let mut stride = FIRST_STRIDE;
        while scanned < best.stop {
            let next = best.stop.min(scanned + stride);
            for diagonal in self.diagonals {
                self.offer_on(diagonal, scanned..next.min(first + FOLLOWED), &mut best);
            }
            let starts = scanned..next.min((end + 1).saturating_sub(K));
            let [dense, chosen] = scratch;
            self.input.dense_kmers(starts.clone(), dense);
            kmers::thin_out(text, starts, dense, index.sparseness, chosen);
            index.warm_up(chosen);
            for &(at, hash) in &*chosen {
                if at >= best.stop {
                    break;
                }
                for noted in index.places(hash) {
                    let is_here = |&place: &u64| self.chunks.get(place, K) == text.get(at, K);
                    if let Some(place) = [noted, mirror(noted + K)].into_iter().find(is_here) {
                        self.offer(at, place, &mut best);
                    }
                }
            }
            looked_up.extend_from_slice(chosen);
            scanned = next;
            stride = (2 * stride).min(LONGEST_STRIDE);
        }
        best.found.map(|(_, found)| found)
    }
}
