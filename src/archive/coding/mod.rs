//! The grammar as six bit streams. docs/format.md is the specification.
//!
//! Leaves are sorted by their place in the pool, so neighbours in a text have near ids. Rules are
//! numbered in the post-order of their first use, so that use is a short distance. Every search
//! decodes all of this, which is why no stream needs a stack or an unpredictable branch.

mod decode;
mod encode;
mod huffman;

pub(super) use decode::decode;
pub(super) use encode::encode;
use huffman::buckets;

use super::container::Section;

pub(super) type Streams<T> = [T; 6];

pub(super) const SECTIONS: Streams<Section> = [
    Section::LeafStarts,
    Section::LeafLengths,
    Section::LeafLetters,
    Section::FirstChildren,
    Section::SecondChildren,
    Section::Tops,
];

/// Tokens for a place or a length in the pool's two strands.
const POSITIONS: usize = buckets(42);
/// No last letter, or one of 256.
const LETTERS: usize = 257;
/// Tokens in each class of reference.
const IDS: usize = buckets(31);

/// A leaf, by its distance from the last that was given so.
const LEAF_AHEAD: u8 = 0;
const LEAF_BEHIND: u8 = 1;
/// Any symbol, by its id.
const ANY: u8 = 2;
/// A rule that has not been used before, by its distance.
const FRESH: u8 = 3;
/// One token: the end of a record, or in place of a second child the count of a run.
const SPECIAL: u8 = 4;

const fn first_token(class: u8) -> usize {
    class as usize * IDS
}

const REFERENCES: usize = first_token(SPECIAL) + 1;
