//! The grammar as a list of steps, in which each symbol is defined where the records first use it.
//! docs/format.md is the specification.
//!
//! A step opens some pairs, and then names an old symbol, makes a leaf, opens a run or ends a record. What
//! it says is mostly near something that the steps before it have said, which `model.rs` keeps track of.

mod decode;
mod encode;
pub(super) mod huffman;
mod model;
mod queue;

pub(super) use decode::decode;
pub(super) use encode::encode;

/// The kinds of step.
mod kind {
    pub(super) const END: usize = 0;
    pub(super) const RUN: usize = 1;
    /// The symbol that is expected, or one that it begins with.
    pub(super) const EXPECTED: usize = 2;
    /// A leaf by its number, or a rule.
    pub(super) const NUMBER: usize = 3;
    /// A leaf or a rule, by its distance from the last that was named by number or distance.
    pub(super) const DISTANCE: usize = 5;
    /// A new leaf with no slice. The further kinds are new leaves too, and say where the slice starts.
    pub(super) const LETTER: usize = 7;
    /// Where the bases begin that no leaf has had, or the text.
    pub(super) const NEW: usize = 8;
    /// Where the expected symbol starts.
    pub(super) const CUT: usize = 10;
    /// On the last diagonal, or on the one before.
    pub(super) const ON: usize = 11;
    /// Near one of the last three diagonals.
    pub(super) const NEAR: usize = 13;
    pub(super) const ANYWHERE: usize = 16;
    pub(super) const COUNT: usize = 17;
}

/// A step's head is one token: `OPENINGS * (2 * kind + has a letter) + the pairs that open`, up to 3 of them.
const OPENINGS: usize = 4;

/// The first of each group of streams. Numbers go by the kind of their step, and lengths also by whether
/// it has a letter.
mod stream {
    use super::kind::COUNT;

    pub(super) const HEADS: usize = 0;
    pub(super) const LENGTHS: usize = HEADS + 1;
    pub(super) const NUMBERS: usize = LENGTHS + 2 * COUNT;
    pub(super) const MORE_OPENINGS: usize = NUMBERS + COUNT;
    pub(super) const LETTERS: usize = MORE_OPENINGS + 1;
    pub(super) const ALL: usize = LETTERS + 1;

    /// How many tokens a stream has, and whether they begin numbers.
    pub(super) fn tokens(stream: usize) -> (usize, bool) {
        match stream {
            HEADS => (super::OPENINGS * 2 * COUNT, false),
            LETTERS => (256, false),
            _ => (super::huffman::buckets(super::model::POSITION_BITS as usize), true),
        }
    }
}

/// A run's copies are two numbers: this many low bits, and the rest in the place of a length.
const COPIES_BITS: u32 = 31;
/// The most steps down from the expected symbol.
const DEEPEST: u64 = 15;
