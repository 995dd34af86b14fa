//! Finds where the text may have been before, by a hash of 32 bytes at one place in 32.
//!
//! The tables have a fixed size, and forget. The common anchors reach back some 64 MB. One in 128 of them has a
//! table to itself, and so a long match is still found 4 GB later.

use memchr::memmem;

use crate::table::Table;

/// The most bytes that are noted in one call.
pub(super) const STRIDE: usize = 1 << INDEX_BITS;
const INDEX_BITS: u32 = 10;
/// Each byte shifts the hash by two bits, so that it forgets all but this many.
const HASHED: usize = 32;
/// The leading zeros of the hash at an anchor, and at a rare anchor.
const COMMON_ZEROS: u32 = 5;
const RARE_ZEROS: u32 = 12;
const COMMON_SLOTS: u64 = 1 << 21;
const RARE_SLOTS: u64 = 1 << 20;
/// About how far back the rare anchors reach, in bytes.
pub(super) const REACH: u64 = RARE_SLOTS << RARE_ZEROS;
/// A slot has a position of the text above this many more bits of the hash.
const TAG_BITS: u32 = 20;
pub(super) const MAX_TEXT: u64 = 1 << (u64::BITS - TAG_BITS);

const fn mix(word: u64) -> u64 {
    (word ^ word >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// A fixed random word for each byte, which the rolling hash adds up.
const GEARS: [u64; 256] = {
    let mut gears = [0; 256];
    let mut byte = 0;
    while byte < gears.len() {
        gears[byte] = mix(mix(mix(byte as u64 + 1)));
        byte += 1;
    }
    gears
};

#[inline(always)]
fn rolled(hash: u64, byte: u8) -> u64 {
    (hash << 2).wrapping_add(GEARS[usize::from(byte)])
}

fn is_rare(hash: u64) -> bool {
    hash < 1 << (u64::BITS - RARE_ZEROS)
}

/// The offset after each rare anchor of some bytes.
pub(super) fn rare_anchors(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let mut hash = 0;
    (1..).zip(bytes).filter_map(move |(end, &byte)| {
        hash = rolled(hash, byte);
        is_rare(hash).then_some(end)
    })
}

/// The bytes before the position `at` seem to equal those before the earlier position `source`.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) source: u64,
    pub(super) at: u64,
}

pub(super) struct Anchors {
    hash: u64,
    /// For each slot, the last position that had a hash of that slot.
    latest: Table<u64>,
    /// Scratch for the hashes at the anchors of one call, each with its index in the low bits.
    listed: Box<[u64; STRIDE]>,
}

impl Anchors {
    pub(super) fn new() -> Self {
        let latest = Table::zeroed((COMMON_SLOTS + RARE_SLOTS) as usize);
        Self { hash: 0, latest, listed: Box::new([0; STRIDE]) }
    }

    /// Notes the anchors of up to [`STRIDE`] bytes that begin at the position `first`, and sets `found` to those
    /// that were seen before.
    pub(super) fn note(&mut self, bytes: &[u8], first: u64, found: &mut Vec<Candidate>) {
        let listed = &mut *self.listed;
        let mut hash = self.hash;
        let mut count = 0;
        for (index, &byte) in (0..).zip(bytes) {
            hash = rolled(hash, byte);
            listed[count % STRIDE] = hash >> INDEX_BITS << INDEX_BITS | index;
            count += usize::from(hash < 1 << (u64::BITS - COMMON_ZEROS));
        }
        self.hash = hash;

        // This loop has no branch that waits for the table, so that its cache misses overlap.
        let latest = &mut self.latest[..];
        found.clear();
        found.resize(count, Candidate { source: 0, at: 0 });
        let mut seen = 0;
        for &anchor in &listed[..count] {
            let at = first + anchor % STRIDE as u64 + 1;
            let key = mix(mix(anchor >> INDEX_BITS));
            let slot = if is_rare(anchor) {
                COMMON_SLOTS + (key >> 40) % RARE_SLOTS
            } else {
                (key >> 40) % COMMON_SLOTS
            };
            let tag = (key >> 16) % (1 << TAG_BITS);
            let old = latest[slot as usize];
            // An archive that is appended to is not noted in the order of its text.
            latest[slot as usize] = old.max(at << TAG_BITS | tag);
            found[seen] = Candidate { source: old >> TAG_BITS, at };
            seen += usize::from((old % (1 << TAG_BITS) == tag) & (old != 0));
        }
        found.truncate(seen);

        // Text with a short period may have no anchor at all.
        if count == 0 && bytes.len() > HASHED {
            let at = first + bytes.len() as u64;
            let earlier = memmem::rfind(&bytes[..bytes.len() - 1], &bytes[bytes.len() - HASHED..]);
            found.extend(
                earlier.map(|start| Candidate { source: first + (start + HASHED) as u64, at }),
            );
        }
    }
}
