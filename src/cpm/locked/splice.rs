//! The paper's `AnyAnchored`: which of some neighbouring anchors have a start.
//!
//! An anchor has one if its furthest reaches to the left and to the right, with `k` edits between them,
//! add up to `m`. Moving an anchor by one letter changes every distance by at most one, so each of its waves
//! is a few stretches of its neighbour's waves, with a few cells between (Landau, Myers and Schmidt's
//! incremental string comparison). Only those cells slide: O(k) for an anchor, where fresh waves take k².
//!
//! ```text
//! new wave e    [ old wave e - 1 ] x x [ old wave e ] x [ old wave e + 1 ]       x: computed
//! ```

use std::ops::Range;
use std::rc::Rc;

use crate::cancel;
use crate::cpm::Strings;
use crate::cpm::waves::UNREACHED;
use crate::pillar::Pillar;

/// A wave as a persistent segment tree over the diagonals. All have one shape, so they share subtrees.
#[derive(Clone, Default)]
struct WaveTree(Option<Rc<WaveNode>>);

struct WaveNode {
    furthest: i64,
    halves: [WaveTree; 2],
}

impl WaveTree {
    fn node(furthest: i64, halves: [Self; 2]) -> Self {
        Self((furthest >= 0).then(|| Rc::new(WaveNode { furthest, halves })))
    }

    fn furthest(&self) -> i64 {
        self.0.as_ref().map_or(UNREACHED, |node| node.furthest)
    }

    fn half(&self, side: usize) -> &Self {
        self.0.as_ref().map_or(self, |node| &node.halves[side])
    }

    /// The reach on one of `width` diagonals.
    fn reach(&self, diagonal: usize, width: usize) -> i64 {
        (0..width.ilog2()).rev().fold(self, |tree, bit| tree.half(diagonal >> bit & 1)).furthest()
    }

    /// The subtree for some diagonals. Each of `parts` is a first diagonal, and the subtree for the same
    /// diagonals that serves from there on. What is pushed on them is taken off again.
    fn spliced(parts: &mut Vec<(usize, &Self)>, from: usize, diagonals: Range<usize>) -> Self {
        let end = parts.len();
        if end - from == 1 {
            return parts[from].1.clone();
        }
        let middle = diagonals.start.midpoint(diagonals.end);
        let halves =
            [(0, diagonals.start..middle), (1, middle..diagonals.end)].map(|(side, own)| {
                let first = from + parts[from..].partition_point(|part| part.0 <= own.start) - 1;
                let last = from + parts[from..].partition_point(|part| part.0 < own.end);
                for index in first..last {
                    let (start, tree) = parts[index];
                    // A computed cell is a leaf, which stands for itself at any height.
                    parts.push((start, if tree.is_leaf() { tree } else { tree.half(side) }));
                }
                let half = Self::spliced(parts, end, own);
                parts.truncate(end);
                half
            });
        Self::node(halves[0].furthest().max(halves[1].furthest()), halves)
    }

    fn is_leaf(&self) -> bool {
        self.half(0).0.is_none() && self.half(1).0.is_none()
    }
}

/// Where a stretch of a new wave comes from.
#[derive(Clone, Copy, PartialEq)]
enum Provenance {
    Unreached,
    /// The neighbour's wave of so many edits.
    Old(usize),
    /// One cell, with its reach.
    Computed(i64),
}

/// The waves to one side of anchors that move away from that side, a letter at a time.
struct Splicer<'s, 'a, B: Pillar, const FORWARD: bool> {
    strings: &'s Strings<'a, B>,
    /// The pattern position that the anchors face.
    j: i128,
    /// The text position at which diagonal 0 leaves row 0.
    origin: i64,
    width: usize,
    /// The last anchor's, for each number of edits.
    waves: Vec<WaveTree>,
}

impl<B: Pillar, const FORWARD: bool> Splicer<'_, '_, B, FORWARD> {
    /// As `Extender::slide`.
    fn slide(&self, y: i64, diagonal: usize) -> i64 {
        let sign = if FORWARD { 1 } else { -1 };
        let t = self.origin + sign * diagonal as i64;
        let room = if FORWARD { self.strings.n as i64 - t } else { t };
        if y.min(room) < 0 {
            return UNREACHED;
        }
        if y >= room {
            return room;
        }
        y + self.strings.agree::<FORWARD>(self.j + i128::from(sign * y), (t + sign * y) as u64)
            as i64
    }

    /// The stretches of the wave of `edits` edits from diagonal `source`, each with its first diagonal.
    /// `before` is the wave of one edit less, and `its_stretches` are that one's.
    fn stretches(
        &self,
        source: usize,
        edits: usize,
        before: Option<&WaveTree>,
        its_stretches: &[(usize, Provenance)],
    ) -> Vec<(usize, Provenance)> {
        let mut stretches = vec![(0, Provenance::Unreached)];
        let mut diagonal = source - edits;
        while diagonal <= source + edits {
            let last = stretches[stretches.len() - 1].1;
            // A cell whose three parents stand in one old wave stands in the next old wave.
            let next = its_stretches.partition_point(|stretch| stretch.0 < diagonal);
            let (provenance, end) = match its_stretches.get(next.wrapping_sub(1)..=next) {
                Some(&[(_, Provenance::Old(old)), (end, _)])
                    if diagonal + 1 < end && old + 1 < self.waves.len() =>
                {
                    (Provenance::Old(old + 1), end - 1)
                }
                _ => (self.computed(diagonal, edits, before, last), diagonal + 1),
            };
            if provenance != last || matches!(provenance, Provenance::Computed(_)) {
                stretches.push((diagonal, provenance));
            }
            diagonal = end;
        }
        stretches.push((diagonal, Provenance::Unreached));
        stretches
    }

    /// Computes a cell, and looks for it among the old waves: first in that of the cell `beside` it.
    fn computed(
        &self,
        diagonal: usize,
        edits: usize,
        before: Option<&WaveTree>,
        beside: Provenance,
    ) -> Provenance {
        let landing = before.map_or(0, |wave| {
            let [below, here, above] =
                [diagonal - 1, diagonal, diagonal + 1].map(|own| wave.reach(own, self.width));
            below.max(here.max(above) + 1)
        });
        let reach = self.slide(landing, diagonal);
        let preferred = if let Provenance::Old(old) = beside { old } else { edits + 1 };
        let has_it = |&old: &usize| {
            self.waves.get(old).is_some_and(|wave| wave.reach(diagonal, self.width) == reach)
        };
        let old = [preferred, edits + 1, edits, edits.wrapping_sub(1)].into_iter().find(has_it);
        old.map_or(Provenance::Computed(reach), Provenance::Old)
    }

    fn tree(&self, stretches: &[(usize, Provenance)]) -> WaveTree {
        let tree = |&(_, provenance): &(usize, Provenance)| match provenance {
            Provenance::Unreached => WaveTree::default(),
            Provenance::Old(old) => self.waves[old].clone(),
            Provenance::Computed(reach) => WaveTree::node(reach, Default::default()),
        };
        let trees: Vec<_> = stretches.iter().map(tree).collect();
        let mut parts = stretches.iter().map(|stretch| stretch.0).zip(&trees).collect();
        WaveTree::spliced(&mut parts, 0, 0..self.width)
    }

    /// Moves on to the anchor on diagonal `source`, and gives its furthest reach for each number of edits.
    fn move_to(&mut self, source: usize) -> Vec<i64> {
        let mut waves = Vec::new();
        let mut stretches = Vec::new();
        for edits in 0..=self.strings.rules.k as usize {
            cancel::check();
            stretches = self.stretches(source, edits, waves.last(), &stretches);
            waves.push(self.tree(&stretches));
        }
        self.waves = waves;
        self.waves.iter().map(WaveTree::furthest).collect()
    }
}

/// For each anchor that faces pattern position `j`, its furthest reach with each number of edits. Going
/// forwards the last anchor comes first, and going backwards the first.
pub(super) fn reaches<B: Pillar, const FORWARD: bool>(
    strings: &Strings<B>,
    anchors: Range<u64>,
    j: i128,
) -> impl Iterator<Item = Vec<i64>> {
    let count = (anchors.end - anchors.start) as usize;
    let margin = strings.rules.k as usize + 1;
    let origin = match FORWARD {
        true => anchors.start as i64 - margin as i64,
        false => anchors.end as i64 - 1 + margin as i64,
    };
    let width = (count + 2 * margin).next_power_of_two();
    let mut splicer = Splicer::<B, FORWARD> { strings, j, origin, width, waves: Vec::new() };
    (margin..margin + count).rev().map(move |source| splicer.move_to(source))
}

/// The anchors that have a start, in order. The left sides are made only as far as they are asked for.
pub(super) fn anchors_with_start<B: Pillar>(
    strings: &Strings<B>,
    anchors: Range<u64>,
    j: i128,
) -> impl Iterator<Item = u64> {
    let m = strings.m as i64;
    let right: Vec<_> = reaches::<B, true>(strings, anchors.clone(), j).collect();
    let sides = reaches::<B, false>(strings, anchors.clone(), j).zip(right.into_iter().rev());
    anchors.zip(sides).filter_map(move |(anchor, (left, right))| {
        left.iter().zip(right.iter().rev()).any(|(left, right)| left + right >= m).then_some(anchor)
    })
}
