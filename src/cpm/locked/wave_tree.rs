//! A wave as a persistent tree over the diagonals, with its furthest reach at the root.
//!
//! All trees of a run of anchors have one shape, so a new wave shares the subtrees that lie within one
//! stretch of an old wave.

use std::rc::Rc;

use crate::align::waves::UNREACHED;

/// The logarithm of a node's children. A binary tree would spend more on its nodes than splicing saves.
const FANOUT_BITS: u32 = 4;
const FANOUT: usize = 1 << FANOUT_BITS;

/// Where a stretch of a new wave comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Provenance {
    Unreached,
    /// The previous anchor's wave with the given number of edits.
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
    /// `None` if the wave reaches nothing on these diagonals.
    node: Option<Rc<WaveNode>>,
}

enum WaveNode {
    Cells([i64; FANOUT]),
    /// Subtrees of `1 << below` diagonals each.
    Subtrees {
        below: u32,
        subtrees: [WaveTree; FANOUT],
    },
}

impl WaveTree {
    const NOTHING: Self = Self { furthest: UNREACHED, node: None };

    /// The subtree of `1 << bits` diagonals that holds `diagonal`.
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

    /// The wave over `width` diagonals that is made of `stretches`, of which the first begins at diagonal 0.
    pub(super) fn spliced(stretches: &[WaveStretch], old: &[Self], width: usize) -> Self {
        let bits = width.next_power_of_two().ilog2().next_multiple_of(FANOUT_BITS);
        Self::part(stretches, old, 0, bits)
    }

    /// The subtree of `1 << bits` diagonals from diagonal `first`, which lies in `stretches[0]`.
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
                let rest = from(first);
                let is_whole = rest.get(1).is_none_or(|next| next.first >= first + (1 << below));
                let subtree = match rest[0].from {
                    Provenance::Unreached if is_whole => Self::NOTHING,
                    Provenance::Old(edits) if is_whole => old[edits].subtree(first, below).clone(),
                    _ => Self::part(rest, old, first, below),
                };
                furthest = furthest.max(subtree.furthest);
                subtree
            });
            WaveNode::Subtrees { below, subtrees }
        };
        Self { furthest, node: Some(Rc::new(node)) }
    }
}
