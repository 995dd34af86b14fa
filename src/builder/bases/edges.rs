//! The ways in which sequence has gone on where a match ended.
//!
//! A later genome that takes a known edge is spelt with the same leaves as an earlier one, and so an allele is
//! stored once.

use super::chunks::{Chunks, mirror};
use crate::table::Table;

/// The most edges from one place for one base. More would be found only in satellites, and make every step slow.
const MOST_RIVALS: usize = 8;
const FEWEST_SLOTS: usize = 1 << 6;
/// The longest stretch that both sides of a jump may share for its mirror to be noted.
const LONGEST_SHARED: u64 = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Edge {
    /// Whether the next base becomes the last letter of the leaf, and is not part of the next match.
    pub(super) takes_base: bool,
    /// Where the next match begins.
    pub(super) to: u64,
}

/// A hash table in which the edges of one key lie in the order of their adding.
pub(super) struct Edges {
    /// A key and an edge, or two zeros.
    slots: Table<[u64; 2]>,
    len: usize,
}

impl Default for Edges {
    fn default() -> Self {
        Self { slots: Table::zeroed(FEWEST_SLOTS), len: 0 }
    }
}

fn key(from: u64, base: u64) -> u64 {
    (from << 2 | base) + 1
}

/// The slots in which a key is looked for, in order.
#[inline(always)]
fn probes(key: u64, slots: usize) -> impl Iterator<Item = usize> {
    let first = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - slots.ilog2());
    (first as usize..).map(move |slot| slot & (slots - 1))
}

impl Edges {
    /// The edges from where a match ended, for the text's next base.
    #[inline(always)]
    pub(super) fn from(&self, from: u64, base: u64) -> impl Iterator<Item = Edge> {
        let slots = &self.slots[..];
        let key = key(from, base);
        let filled =
            probes(key, slots.len()).map(|slot| slots[slot]).take_while(|&[other, _]| other != 0);
        filled
            .filter(move |&[other, _]| other == key)
            .map(|[_, edge]| Edge { takes_base: edge % 2 == 1, to: edge / 2 })
    }

    /// Returns whether the edge is new.
    fn insert(&mut self, from: u64, base: u64, edge: Edge) -> bool {
        let is_full = |(rivals, other)| other == edge || rivals + 1 == MOST_RIVALS;
        if self.from(from, base).enumerate().any(is_full) {
            return false;
        }
        let put = |slots: &mut [[u64; 2]], entry: [u64; 2]| {
            let free = probes(entry[0], slots.len()).find(|&slot| slots[slot][0] == 0);
            slots[free.expect("half of the slots are free")] = entry;
        };
        self.len += 1;
        if 2 * self.len > self.slots.len() {
            let larger = Table::zeroed(2 * self.slots.len());
            let old = std::mem::replace(&mut self.slots, larger);
            let slots = &mut self.slots[..];
            old.iter().filter(|entry| entry[0] != 0).for_each(|&entry| put(slots, entry));
        }
        put(&mut self.slots, [key(from, base), 2 * edge.to + u64::from(edge.takes_base)]);
        true
    }

    /// Notes that a match up to `from` was followed by perhaps one `base`, and then by a match from `to`.
    /// The other strand goes the same way backwards.
    pub(super) fn link(&mut self, chunks: &Chunks, from: u64, base: Option<u64>, to: u64) {
        let takes_base = base.is_some();
        if !self.insert(from, base.unwrap_or_else(|| chunks.get(to, 1)), Edge { takes_base, to }) {
            return;
        }
        let [end, next] = [to, from].map(mirror);
        // Backwards, a match runs on through the bases that both sides of a jump share.
        let shared = if takes_base { 0 } else { chunks.shared(end, next, LONGEST_SHARED) };
        if shared < LONGEST_SHARED.min(chunks.left_on_strand(next)) {
            let base = base.map_or_else(|| chunks.get(next + shared, 1), |base| base ^ 2);
            self.insert(end + shared, base, Edge { takes_base, to: next + shared });
        }
    }
}
