//! Finds short new sequences again, such as an insertion that related genomes share. The index is too
//! sparse for them.

use std::ops::Range;

use ahash::AHashMap;

use super::packed::{Packed, WORD};
use crate::grammar::Symbol;

/// Twice the shortest match that the index is asked for.
const LONGEST: u64 = 128;

/// Places in the pool, by a hash of the bases there. They are hints: the caller compares the bases.
#[derive(Default)]
pub(super) struct Insertions(AHashMap<u64, u64>);

impl Insertions {
    /// Those of an archive, whose leaves are sorted. New sequence went to the end of the pool, so no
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

    /// Where the same bases were put, if they are few. If they are not known, `place` is noted.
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
