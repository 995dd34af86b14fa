//! Q-grams as 32-bit words, with the first letter lowest.

use super::bases::{base_code, reverse_complement};

/// How `q` letters become a word. Letters may share a code, which only makes more q-grams match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Coding {
    /// The bits for each letter: 2 for bases, as in the pool, or 4.
    pub(crate) bits: u32,
    pub(crate) q: u32,
}

impl Coding {
    /// The coding with as many letters as fit in 32 bits.
    pub(crate) fn longest(nucleotide: bool) -> Self {
        let bits = if nucleotide { 2 } else { 4 };
        Self { bits, q: u32::BITS / bits }
    }

    pub(crate) fn at_most(self, q: u64) -> Self {
        Self { q: q.min(self.q.into()) as u32, ..self }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> u64 {
        self.q.into()
    }

    #[inline(always)]
    pub(crate) fn is_bases(self) -> bool {
        self.bits == 2
    }

    /// How often two q-grams of unrelated texts are equal. Real letters are neither even nor
    /// independent, so they act as fewer than their 4 or 16 codes.
    pub(crate) fn chance(self) -> f64 {
        (if self.is_bases() { 3.7f64 } else { 10.0 }).powi(-(self.q as i32))
    }

    #[inline(always)]
    pub(crate) fn code(self, letter: u8) -> u32 {
        if self.is_bases() { base_code(letter) } else { letter & 15 }.into()
    }

    /// The codes of the eight letters of a word, side by side.
    #[inline(always)]
    pub(crate) fn codes_of(self, letters: u64) -> u64 {
        let bits = self.bits;
        let codes =
            letters >> u32::from(self.is_bases()) & (0x0101_0101_0101_0101 * ((1 << bits) - 1));
        let twos = (codes | codes >> (8 - bits)) & 0x00FF_00FF_00FF_00FF;
        let fours = (twos | twos >> (16 - 2 * bits)) & 0x0000_FFFF_0000_FFFF;
        (fours | fours >> (32 - 4 * bits)) & 0xFFFF_FFFF
    }

    /// The number of bits in a q-gram.
    #[inline(always)]
    pub(crate) fn width(self) -> u32 {
        self.bits * self.q
    }

    /// Cuts a longer word to its first q letters.
    #[inline(always)]
    pub(crate) fn gram(self, word: u64) -> u32 {
        (word & ((1 << self.width()) - 1)) as u32
    }

    /// The q-gram that follows `gram` when the next letter is `letter`.
    #[inline(always)]
    pub(crate) fn rolled(self, gram: u32, letter: u8) -> u32 {
        gram >> self.bits | self.code(letter) << (self.width() - self.bits)
    }

    /// The q-gram that some letters end with.
    pub(crate) fn of<'a>(self, letters: impl IntoIterator<Item = &'a u8>) -> u32 {
        letters.into_iter().fold(0, |gram, &letter| self.rolled(gram, letter))
    }

    /// The q-gram at each position of a circle.
    pub(crate) fn round(self, circle: &[u8]) -> impl Iterator<Item = u32> {
        let rest = self.q as usize - 1;
        let mut gram = self.of(circle.iter().cycle().take(rest));
        let (before, after) = circle.split_at(rest % circle.len());
        after.iter().chain(before).map(move |&letter| {
            gram = self.rolled(gram, letter);
            gram
        })
    }

    /// The q bases with which a text may begin, if it begins with `gram` after one edit or none.
    pub(crate) fn variants(self, gram: u32) -> impl Iterator<Item = u32> {
        (0..self.q).flat_map(move |at| {
            let before = gram % (1 << (2 * at));
            let from = gram - before;
            (0..4).flat_map(move |base: u32| {
                let substituted = gram & !(3 << (2 * at)) | base << (2 * at);
                let inserted = self.gram((before | base << (2 * at) | from << 2).into());
                let deleted = before
                    | from.unbounded_shr(2 * at + 2) << (2 * at)
                    | base << (self.width() - 2);
                [substituted, inserted, deleted]
            })
        })
    }

    /// The reverse complement of a q-gram of bases.
    #[inline(always)]
    pub(crate) fn mirrored(self, gram: u32) -> u32 {
        (reverse_complement(gram.into()) >> (64 - self.width())) as u32
    }
}
