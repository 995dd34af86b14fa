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

/// The number of tokens for a place or a length in the pool's two strands.
const POSITIONS: usize = buckets(42);
/// The number of tokens for a leaf's last letter: none, or one of 256.
const LETTERS: usize = 257;
/// The number of tokens in each class of reference.
const IDS: usize = buckets(31);

/// The classes of reference to a leaf by its distance from the last leaf that was referred to by distance.
const LEAF_AHEAD: u8 = 0;
const LEAF_BEHIND: u8 = 1;
/// The class of reference to any symbol by its id.
const ANY: u8 = 2;
/// The class of reference to a rule that has not been used before, by its distance.
const FRESH: u8 = 3;
/// A class of one token: the end of a record or, in place of a second child, the count of a run.
const SPECIAL: u8 = 4;

const fn first_token(class: u8) -> usize {
    class as usize * IDS
}

const REFERENCES: usize = first_token(SPECIAL) + 1;
