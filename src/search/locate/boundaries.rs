//! The letters on both sides of each boundary between symbols, as words of codes.

use crate::grammar::pool::{base_code, reverse_complement};
use crate::grammar::{Grammar, Id, Rule, Symbol};
use crate::table::Table;

/// The bits of a word that hold letters. A read from the pool gives at least this many.
const WORD_BITS: u32 = 56;
const WORD: u64 = (1 << WORD_BITS) - 1;

/// How letters become codes. Letters may share one, which only makes more q-grams match.
#[derive(Clone, Copy)]
pub(in crate::search) struct Coding {
    pub(super) bits: u32,
}

impl Coding {
    pub(in crate::search) fn new(nucleotide: bool) -> Self {
        Self { bits: if nucleotide { 2 } else { 4 } }
    }

    pub(super) fn is_bases(self) -> bool {
        self.bits == 2
    }

    fn letters(self) -> u64 {
        (WORD_BITS / self.bits).into()
    }

    /// A leaf's last letter takes one place of a word.
    pub(super) fn longest_gram(self) -> u64 {
        self.letters() - 1
    }

    #[inline(always)]
    pub(super) fn code(self, letter: u8) -> u64 {
        if self.is_bases() { base_code(letter) } else { letter & 15 }.into()
    }

    /// Some letters as one word, the first lowest.
    pub(super) fn gram<'a>(self, letters: impl DoubleEndedIterator<Item = &'a u8>) -> u64 {
        letters.rev().fold(0, |gram, &letter| gram << self.bits | self.code(letter))
    }

    /// The bits that a string of `len` letters fills in a word.
    #[inline(always)]
    pub(super) fn width(self, len: u64) -> u32 {
        self.bits * len.min(self.letters()) as u32
    }

    #[inline(always)]
    pub(super) fn mask(self, q: u64) -> u64 {
        (1 << self.width(q)) - 1
    }
}

/// The reverse complement of `q` bases.
#[inline(always)]
pub(super) fn mirrored(gram: u64, q: u64) -> u64 {
    reverse_complement(gram) >> (64 - 2 * q)
}

/// Where the grammar writes a q-gram down. Each of its places in the records comes from one.
#[derive(Clone, Copy)]
pub(in crate::search) enum Site {
    /// At this position of the pool's two strands.
    Pool(u64),
    /// At this offset in a symbol; and in a run, at each later copy too.
    Symbol { id: Id, offset: u64 },
    /// So many letters before one of a record's top symbols. Before the first is the record's end.
    Top { record: u32, index: u32, back: u8 },
}

impl Default for Site {
    fn default() -> Self {
        Self::Pool(0)
    }
}

#[derive(Clone, Copy)]
enum Owner {
    Symbol { id: Id, first_len: u64, is_run: bool },
    Top { record: u32, index: u32 },
}

pub(super) struct Boundary {
    owner: Owner,
    /// A word of the letters before it, and above that a word of those after it.
    words: u128,
    /// How many letters on each side belong to it.
    pub(super) before: u64,
    pub(super) after: u64,
}

impl Boundary {
    #[inline(always)]
    fn between(owner: Owner, [_, tail, before]: Ends, [head, _, after]: Ends) -> Self {
        Self { owner, words: u128::from(tail) | u128::from(head) << WORD_BITS, before, after }
    }

    /// The q-gram that begins `back` letters before it, unmasked.
    #[inline(always)]
    pub(super) fn gram(&self, coding: Coding, back: u64) -> u64 {
        (self.words >> (WORD_BITS - coding.bits * back as u32)) as u64
    }

    pub(super) fn site(&self, back: u64) -> Site {
        match self.owner {
            Owner::Symbol { id, first_len, is_run: false } => {
                Site::Symbol { id, offset: first_len - back }
            }
            Owner::Symbol { id, first_len, .. } => {
                Site::Symbol { id, offset: back.next_multiple_of(first_len) - back }
            }
            Owner::Top { record, index } => Site::Top { record, index, back: back as u8 },
        }
    }
}

/// A string's first letters, from the lowest bit up; its last, up to the word's highest bit; and its
/// length.
type Ends = [u64; 3];

#[inline(always)]
fn joined(coding: Coding, [head, tail, len]: Ends, [next_head, next_tail, next_len]: Ends) -> Ends {
    [
        (head | next_head << coding.width(len)) & WORD,
        next_tail | tail >> coding.width(next_len),
        len.saturating_add(next_len),
    ]
}

#[inline(always)]
fn slice_ends(grammar: &Grammar, coding: Coding, start: u64, len: u64) -> Ends {
    let count = len.min(coding.letters());
    if count == 0 {
        return [0; 3];
    }
    let read = |at: u64| grammar.pool.codes(at, count);
    [read(start), read(start + len - count) << (WORD_BITS - coding.width(count)), len]
}

/// Shows `visit` every boundary: before a leaf's last letter, within a pair, between the copies of a
/// run, and before each top symbol.
#[inline(always)]
pub(super) fn each(grammar: &Grammar, coding: Coding, mut visit: impl FnMut(&Boundary)) {
    let mut ends = Table::<Ends>::zeroed(grammar.symbols().len());
    let ends = &mut ends[..];
    for (id, symbol) in (0..).zip(grammar.symbols()) {
        let Symbol { len, .. } = *symbol;
        let [first, second] = match symbol.rule() {
            Rule::Leaf { start, last } => {
                let letter = |code: u64| [code, code << (WORD_BITS - coding.bits), 1];
                let last = last.map_or([0; 3], |last| letter(coding.code(last)));
                [slice_ends(grammar, coding, start, symbol.slice_len()), last]
            }
            Rule::Pair(left, right) => [ends[left as usize], ends[right as usize]],
            Rule::Run(base) => {
                let base = ends[base as usize];
                let copies = (len / base[2]).min(coding.letters());
                let [head, tail, _] = (1..copies).fold(base, |run, _| joined(coding, run, base));
                let run = [head, tail, len];
                ends[id as usize] = run;
                visit(&Boundary::between(
                    Owner::Symbol { id, first_len: base[2], is_run: true },
                    run,
                    run,
                ));
                continue;
            }
        };
        ends[id as usize] = joined(coding, first, second);
        if first[2] > 0 && second[2] > 0 {
            visit(&Boundary::between(
                Owner::Symbol { id, first_len: first[2], is_run: false },
                first,
                second,
            ));
        }
    }
    for record in 0..grammar.record_count() {
        let top = grammar.top(record);
        let last_few = &top[top.len().saturating_sub(coding.letters() as usize)..];
        let mut behind =
            last_few.iter().fold([0; 3], |all, &id| joined(coding, all, ends[id as usize]));
        for (index, &id) in (0..).zip(top) {
            visit(&Boundary::between(
                Owner::Top { record: record as u32, index },
                behind,
                ends[id as usize],
            ));
            behind = joined(coding, behind, ends[id as usize]);
        }
    }
}
