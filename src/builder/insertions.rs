//! Finds short new sequences again, such as insertions that related genomes share. The 20-mer index misses
//! them.

use std::ops::Range;

use ahash::AHashMap;

use super::packed::{Packed, WORD};
use crate::grammar::Symbol;

/// The most bases in an insertion: twice the shortest match that the 20-mer index is asked for.
const LONGEST: u64 = 128;

/// Places in the pool, by a hash of the bases there. They are hints: the caller compares the bases.
#[derive(Default)]
pub(super) struct Insertions(AHashMap<u64, u64>);

impl Insertions {
    /// The insertions of an archive, whose leaves are sorted. New sequence went to the end of the pool, so no
    /// slice that begins earlier reaches into it.
    pub(super) fn of(pool: &Packed, symbols: &[Symbol]) -> Self {
        let mut insertions = Self::default();
        let mut reach = 0;
        let mut last_new = 0;
        for (start, len, _) in symbols.iter().map_while(Symbol::leaf_order) {
            if start < pool.len && (start >= reach || start == last_new) {
                insertions.find_or_note(pool, start..start + len, start);
                last_new = start;
            }
            reach = reach.max(start + len);
        }
        insertions
    }

    /// Where in the pool the bases of a short `range` were first put. Bases that are new are noted at `place`.
    pub(super) fn find_or_note(
        &mut self,
        bases: &Packed,
        range: Range<u64>,
        place: u64,
    ) -> Option<u64> {
        let len = range.end - range.start;
        if len > LONGEST {
            return None;
        }
        let words =
            range.clone().step_by(WORD as usize).map(|at| bases.get(at, WORD.min(range.end - at)));
        let hash = words.fold(len, |hash, word| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        Some(*self.0.entry(hash).or_insert(place))
    }
}
