//! Cuts a pattern into pieces, of which every occurrence holds one.
//!
//! Of k + 1 disjoint pieces one has no edit, and of k/2 + 1 one has at most one. The rotation's cut
//! may spoil one more. Pieces with an edit are twice as long, and are looked for with all their variants.

use super::boundaries::Coding;
use super::trials::Serves;
use crate::cpm::Rules;
use crate::search::Strand;

/// More pieces than need be are looked for, so that the rarest can be followed: this many, or twice
/// as many as are needed.
const ENOUGH_CHOICE: u64 = 12;
/// A longer piece with an edit would have more variants, and is rare enough already.
const LONGEST_INEXACT: u64 = 13;
/// The variants of a piece, for each of its bases: 3 substitutions, 4 insertions and 4 ways to go on
/// after a deletion, less those that are equal.
const VARIANTS_PER_BASE: u64 = 10;

/// How a pattern is cut.
#[derive(Clone, Copy)]
pub(in crate::search) struct Cut {
    m: u64,
    rules: Rules,
    coding: Coding,
    /// The letters of a piece.
    pub(in crate::search) q: u64,
    exact: bool,
}

pub(in crate::search) struct Piece {
    /// Its place in the pattern.
    pub(in crate::search) offset: u64,
    /// If an occurrence holds it, it holds one of these, no more than a letter from its place.
    pub(in crate::search) grams: Vec<u64>,
}

impl Cut {
    /// Into exact pieces of up to `longest` letters, if they have any.
    pub(super) fn exact(m: u64, rules: Rules, coding: Coding, longest: u64) -> Option<Self> {
        let cut = Self { m, rules, coding, q: longest, exact: true };
        Some(Self { q: longest.min(m / cut.needed() as u64), ..cut }).filter(|cut| cut.q > 0)
    }

    /// The cut whose pieces occur least often by chance.
    pub(in crate::search) fn rarest(m: u64, rules: Rules, coding: Coding) -> Option<Self> {
        let exact = Self::exact(m, rules, coding, coding.longest_gram());
        let inexact = Self { m, rules, coding, q: 0, exact: false };
        let parts = rules.k / 2 + 1;
        let inexact = Self { q: LONGEST_INEXACT.min(m / parts), ..inexact };
        // A deletion's variant takes in the next letter, which there is if no other part can be all gone.
        let inexact = Some(inexact)
            .filter(|cut| coding.is_bases() && parts > 1 && cut.q > 1 && m - cut.q > 2 * rules.k);
        exact.into_iter().chain(inexact).min_by(|a, b| a.chance().total_cmp(&b.chance()))
    }

    /// The same with shorter pieces, so that it can share a pass with other patterns.
    pub(in crate::search) fn shortened(self, q: u64) -> Self {
        debug_assert!(q <= self.q);
        Self { q, ..self }
    }

    /// How many pieces have to be followed, whichever they are.
    pub(in crate::search) fn needed(self) -> usize {
        let parts = if self.exact { self.rules.k + 1 } else { self.rules.k / 2 + 1 };
        let with_cut = parts + u64::from(!self.rules.linear);
        // Without room for a piece to spare, each rotation has its own.
        (if self.exact || with_cut * self.q <= self.m { with_cut } else { self.m }) as usize
    }

    pub(in crate::search) fn serves(self) -> Serves {
        let has_own_halves =
            !self.exact && !self.rules.linear && self.rules.k / 2 == 1 && 3 * self.q > self.m;
        if has_own_halves { Serves::OwnHalves } else { Serves::All }
    }

    fn count(self) -> u64 {
        let needed = self.needed() as u64;
        if self.exact { (self.m / self.q).min(ENOUGH_CHOICE.max(2 * needed)) } else { needed }
    }

    /// How many exact pieces an occurrence may lack.
    pub(in crate::search) fn may_lack(self) -> Option<usize> {
        self.exact.then(|| self.needed() - 1)
    }

    fn variants(self) -> u64 {
        if self.exact { 1 } else { VARIANTS_PER_BASE * self.q }
    }

    /// About how many q-grams are looked for.
    pub(in crate::search) fn grams(self) -> u64 {
        self.count() * self.variants()
    }

    /// The share of a random text's positions that are followed.
    pub(in crate::search) fn chance(self) -> f64 {
        // Prose and protein use about half of their codes.
        let alphabet: f64 = if self.coding.is_bases() { 4.0 } else { 8.0 };
        (self.needed() as u64 * self.variants()) as f64 / alphabet.powi(self.q as i32)
    }

    /// Where the pieces begin.
    pub(super) fn offsets(self) -> impl Iterator<Item = u64> {
        (0..self.count()).map(move |piece| piece * self.m / self.count())
    }

    /// The reverse strand is cut at the same places, so that the two have the same q-grams to find.
    pub(in crate::search) fn pieces(self, pattern: &[u8], strand: Strand) -> Vec<Piece> {
        let piece = |offset: u64| {
            let letters = (offset..offset + self.q).map(|at| &pattern[(at % self.m) as usize]);
            let gram = self.coding.gram(letters);
            let mut grams = vec![gram];
            if !self.exact {
                // Only a linear pattern knows on which side of a piece the rest lies.
                let is_first_half = 2 * offset + self.q <= self.m;
                if is_first_half || !self.rules.linear {
                    grams.extend(variants(gram, self.q));
                }
                if !is_first_half || !self.rules.linear {
                    let reversed = |gram: u64| super::boundaries::mirrored(gram, self.q);
                    grams.extend(variants(reversed(gram), self.q).map(reversed));
                }
                grams.sort_unstable();
                grams.dedup();
            }
            Piece { offset, grams }
        };
        let on_strand = |offset: u64| match strand {
            Strand::Forward => offset,
            Strand::Reverse => (2 * self.m - self.q - offset) % self.m,
        };
        self.offsets().map(on_strand).map(piece).collect()
    }
}

/// The `q` bases with which a text may begin, if it begins with `gram` after one edit.
fn variants(gram: u64, q: u64) -> impl Iterator<Item = u64> {
    let all = (1 << (2 * q)) - 1;
    (0..q).flat_map(move |at| {
        let before = gram % (1 << (2 * at));
        let from = gram - before;
        (0..4).flat_map(move |base: u64| {
            let substituted = gram & !(3 << (2 * at)) | base << (2 * at);
            let inserted = (before | base << (2 * at) | from << 2) & all;
            let deleted = before | from >> (2 * at + 2) << (2 * at) | base << (2 * q - 2);
            [substituted, inserted, deleted]
        })
    })
}
