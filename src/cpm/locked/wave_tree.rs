//! A wave as a persistent tree over the diagonals, with its furthest reach at the root.
//!
//! All trees of a run have one shape, so a new wave shares the subtrees that lie within one stretch of an old one.

use std::rc::Rc;

use crate::align::waves::UNREACHED;

/// A binary tree would spend more on its nodes than splicing saves.
const FANOUT_BITS: u32 = 4;
const FANOUT: usize = 1 << FANOUT_BITS;

/// Where a stretch of a new wave comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Provenance {
    Unreached,
    /// The neighbour's wave of so many edits.
    Old(usize),
    /// One cell, with its reach.
    Computed(i64),
}

/// The diagonals from `first` up to the next stretch.
#[derive(Clone, Copy)]
pub(super) struct WaveStretch {
    pub(super) first: usize,
    pub(super) from: Provenance,
}

#[derive(Clone)]
pub(super) struct WaveTree {
    pub(super) furthest: i64,
    /// None if it reaches nothing.
    node: Option<Rc<WaveNode>>,
}

enum WaveNode {
    Cells([i64; FANOUT]),
    /// Each spans `1 << below` diagonals.
    Subtrees {
        below: u32,
        subtrees: [WaveTree; FANOUT],
    },
}

impl WaveTree {
    const NOTHING: Self = Self { furthest: UNREACHED, node: None };

    /// The subtree of `1 << bits` diagonals that has this one.
    fn subtree(&self, diagonal: usize, bits: u32) -> &Self {
        let mut tree = self;
        while let Some(WaveNode::Subtrees { below, subtrees }) = tree.node.as_deref()
            && *below >= bits
        {
            tree = &subtrees[(diagonal >> below) % FANOUT];
        }
        tree
    }

    fn cells_around(&self, diagonal: usize) -> &[i64; FANOUT] {
        match self.subtree(diagonal, FANOUT_BITS).node.as_deref() {
            Some(WaveNode::Cells(cells)) => cells,
            _ => &[UNREACHED; FANOUT],
        }
    }

    pub(super) fn reach(&self, diagonal: usize) -> i64 {
        self.cells_around(diagonal)[diagonal % FANOUT]
    }

    /// The wave over `width` diagonals that has these stretches, of which the first begins at 0.
    pub(super) fn spliced(stretches: &[WaveStretch], old: &[Self], width: usize) -> Self {
        let bits = width.next_power_of_two().ilog2().next_multiple_of(FANOUT_BITS);
        Self::part(stretches, old, 0, bits)
    }

    /// Its subtree from diagonal `first` on, which lies in the first of these stretches.
    fn part(mut stretches: &[WaveStretch], old: &[Self], first: usize, bits: u32) -> Self {
        let below = bits - FANOUT_BITS;
        let mut from = |diagonal: usize| {
            while stretches.get(1).is_some_and(|next| next.first <= diagonal) {
                stretches = &stretches[1..];
            }
            stretches
        };
        let mut furthest = UNREACHED;
        let node = if below == 0 {
            WaveNode::Cells(std::array::from_fn(|number| {
                let reach = match from(first + number)[0].from {
                    Provenance::Unreached => UNREACHED,
                    Provenance::Old(edits) => old[edits].reach(first + number),
                    Provenance::Computed(reach) => reach,
                };
                furthest = furthest.max(reach);
                reach
            }))
        } else {
            let subtrees = std::array::from_fn(|number| {
                let first = first + (number << below);
                let own = from(first);
                let is_whole = own.get(1).is_none_or(|next| next.first >= first + (1 << below));
                let subtree = match own[0].from {
                    Provenance::Unreached if is_whole => Self::NOTHING,
                    Provenance::Old(edits) if is_whole => old[edits].subtree(first, below).clone(),
                    _ => Self::part(own, old, first, below),
                };
                furthest = furthest.max(subtree.furthest);
                subtree
            });
            WaveNode::Subtrees { below, subtrees }
        };
        Self { furthest, node: Some(Rc::new(node)) }
    }
}
