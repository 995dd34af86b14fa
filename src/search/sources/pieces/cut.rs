//! Cuts a pattern into pieces, of which every occurrence holds one.
//!
//! Of k + 1 disjoint pieces one has no edit, and of k/2 + 1 one has at most one. The rotation's cut
//! may spoil one more. Pieces with an edit are twice as long, and are looked for with all their variants.
//! If k is even, one of them needs no variants: two edits in each of the others leave it none.
//!
//! Pieces avoid a pattern's IUPAC codes where there is room. A piece with codes is looked for in all its
//! *spellings*, which have for each code one of its bases or, if the archive has that, its own letter.

use crate::align::Rules;
use crate::cost;
use crate::search::scope::{Scope, Size};
use crate::seq::iupac::bases_of;
use crate::seq::{CodeRuns, Coding, Strand};
use crate::tuning::Route;

/// Spare pieces are looked up, so that the rarest can be followed: this many in all, or twice as many as are
/// needed.
const ENOUGH_CHOICE: u64 = 24;
/// The most bases in a piece with an edit. A longer one would have more variants, and this is rare enough.
const LONGEST_EDITED: u64 = 13;
/// The variants of a piece, for each of its bases: 3 substitutions, 4 insertions and 4 ways to go on
/// after a deletion, less those that are equal.
const VARIANTS_PER_BASE: u64 = 10;
/// The most IUPAC codes in a piece, and about how many times each multiplies the piece's spellings.
const MOST_CODES: u64 = 4;
const SPELLINGS_PER_CODE: f64 = 2.5;

/// Limits on a pass, which bound its tables: the q-grams that are looked for, and the share of the text's
/// positions that have one by chance.
pub(in crate::search) const MOST_GRAMS: u64 = 1 << 21;
pub(in crate::search) const MOST_CHANCE: f64 = 0.05;

/// How a pattern is cut.
#[derive(Clone, Copy)]
pub(in crate::search) struct Cut {
    m: u64,
    rules: Rules,
    /// A piece has q letters, or for an index 2q.
    pub(in crate::search) coding: Coding,
    pub(in crate::search) route: Route,
    /// The most IUPAC codes in a piece, if the pattern has any.
    most_codes: Option<u64>,
    /// About how many spellings a piece has on average.
    spellings: f64,
    /// The codes that the text may have, as [`Scope::stored_codes`] gives them.
    stored_codes: u32,
}

/// One of the q-grams of a piece. An occurrence that holds the piece holds one of them, no more than
/// a letter from its place.
#[derive(Clone, Copy)]
pub(in crate::search) struct PieceGram {
    /// Where the piece begins in the pattern, and where the q-gram does.
    pub(super) piece: u32,
    pub(super) offset: u32,
    pub(in crate::search) gram: u32,
}

impl Cut {
    /// The forced route's cut, or else an index's, or else the cut whose pieces are rarest by chance.
    pub(in crate::search) fn best(scope: &Scope, codes: &CodeRuns, rules: Rules) -> Option<Self> {
        let cut = |route: Route| {
            let applies = match route {
                Route::Index => scope.archive.index_tables().is_some() && scope.text.is_empty(),
                _ => matches!(route, Route::Pieces | Route::EditedPieces),
            };
            (applies && route.is_on(rules.without)).then(|| {
                Self::new(route, codes.pattern_len(), rules, scope.coding)?.around(scope, codes)
            })?
        };
        scope.searcher.route.and_then(cut).or_else(|| cut(Route::Index)).or_else(|| {
            let cuts = [Route::Pieces, Route::EditedPieces].into_iter().filter_map(cut);
            let rarest = cuts.min_by(|a, b| a.chance().total_cmp(&b.chance()));
            rarest.filter(|cut| cut.chance() < MOST_CHANCE && cut.grams() < MOST_GRAMS)
        })
    }

    /// The cut with the longest pieces that `route` and `coding` allow, if they allow any.
    fn new(route: Route, m: u64, rules: Rules, coding: Coding) -> Option<Self> {
        let whole =
            Self { m, rules, coding, route, most_codes: None, spellings: 1.0, stored_codes: !0 };
        let longest = m / (whole.parts() + u64::from(!rules.linear));
        let cut = match route {
            Route::Index => return (2 * coding.len() <= longest).then_some(whole),
            Route::EditedPieces => {
                let cut = whole.shortened(LONGEST_EDITED.min(m / whole.parts()));
                // A variant with a deletion needs the letter after the piece. That exists unless
                // the edits can delete a whole other piece.
                let has_next = whole.parts() > 1 && m - cut.coding.len() > 2 * rules.k;
                (coding.is_bases() && has_next).then_some(cut)?
            }
            _ => whole.shortened(longest),
        };
        (cut.coding.q > 1).then_some(cut)
    }

    /// The cut for a pattern with these `codes`: with the longest pieces, and then the fewest codes in each.
    fn around(self, scope: &Scope, codes: &CodeRuns) -> Option<Self> {
        if codes.is_empty() {
            return Some(self);
        }
        let shortest = if self.route == Route::Index { self.coding.len() } else { 2 };
        let with = |q, most| {
            // A search by an index must not read every leaf.
            let stored_codes =
                if most == 0 || self.route == Route::Index { !0 } else { scope.stored_codes() };
            Self { most_codes: Some(most), stored_codes, ..self.shortened(q) }
        };
        let lens = (shortest..=self.coding.len()).rev();
        lens.flat_map(|q| (0..=MOST_CODES).map(move |most| with(q, most))).find_map(|cut| {
            let places = cut.places_among(codes);
            let spellings = |&at: &u64| {
                SPELLINGS_PER_CODE.powi(codes.count_in(at..at + cut.piece_len()) as i32)
            };
            let exact = cut.exact_piece(&places, codes);
            let others = places.iter().filter(|&&at| Some(at) != exact);
            let spellings = others.clone().map(spellings).sum::<f64>() / others.count() as f64;
            (places.len() as u64 >= cut.needed()).then_some(Self { spellings, ..cut })
        })
    }

    /// Where pieces begin that have few enough of the `codes`, evenly spread. They may be too few.
    fn places_among(self, codes: &CodeRuns) -> Vec<u64> {
        let len = self.piece_len();
        let (last, step) =
            if self.needed() == self.m { (self.m - 1, 1) } else { (self.m - len, len) };
        let fits = |&at: &u64| Some(codes.count_in(at..at + len)) <= self.most_codes;
        let from = |first: u64| (first..=last).find(fits);
        let all: Vec<_> = std::iter::successors(from(0), |at| from(at + step)).collect();
        let count = all.len().min(self.count() as usize);
        (0..count).map(|number| all[number * all.len() / count]).collect()
    }

    /// Of the pieces with an edit that begin at `places`, the one that needs no variants, if there is one. It is
    /// the piece with the most `codes`, whose variants would be most.
    fn exact_piece(self, places: &[u64], codes: &CodeRuns) -> Option<u64> {
        let count = |&at: &u64| codes.count_in(at..at + self.piece_len());
        places.iter().copied().max_by_key(count).filter(|_| self.has_exact_piece())
    }

    fn has_exact_piece(self) -> bool {
        !self.is_exact() && self.rules.k.is_multiple_of(2) && self.needed() < self.m
    }

    fn shortened(self, q: u64) -> Self {
        Self { coding: self.coding.at_most(q), ..self }
    }

    fn is_exact(self) -> bool {
        self.route != Route::EditedPieces
    }

    /// Among this many disjoint pieces of an occurrence, one is sure to be found.
    fn parts(self) -> u64 {
        1 + if self.is_exact() { self.rules.k } else { self.rules.k / 2 }
    }

    fn piece_len(self) -> u64 {
        self.coding.len() * if self.route == Route::Index { 2 } else { 1 }
    }

    /// How many pieces have to be followed, whichever they are.
    pub(super) fn needed(self) -> u64 {
        let with_cut = self.parts() + u64::from(!self.rules.linear);
        // If no piece can be spared for the rotation's cut, a piece begins at every position.
        if with_cut * self.piece_len() <= self.m { with_cut } else { self.m }
    }

    /// The most edits of an occurrence on the two sides of its seed, if that is taken to stand exactly
    /// at its place in the pattern.
    pub(super) fn edits_from_seed(self) -> u64 {
        self.rules.k + if self.is_exact() { 0 } else { 2 }
    }

    /// Whether a piece is looked for only as the first half of one rotation and the second of another.
    pub(super) fn has_only_halves(self) -> bool {
        !self.is_exact() && self.parts() == 2 && self.needed() == self.m
    }

    fn count(self) -> u64 {
        let needed = self.needed();
        let enough = ENOUGH_CHOICE.max(2 * needed);
        if self.is_exact() { (self.m / self.piece_len()).min(enough) } else { needed }
    }

    /// About how many q-grams a piece has on average.
    fn variants(self) -> f64 {
        if self.is_exact() {
            return self.spellings;
        }
        let edited_share = 1.0 - f64::from(self.has_exact_piece()) / self.needed() as f64;
        self.spellings * edited_share * (VARIANTS_PER_BASE * self.coding.len()) as f64
    }

    /// About how many q-grams are looked for.
    pub(in crate::search) fn grams(self) -> u64 {
        (self.count() as f64 * self.variants()) as u64
    }

    /// The share of a random text's positions that are followed.
    pub(in crate::search) fn chance(self) -> f64 {
        self.needed() as f64 * self.variants() * self.coding.chance()
    }

    /// The nanoseconds to look the pieces up and rule out their chance sites, in all orientations.
    pub(in crate::search) fn cost(self, scope: &Scope) -> f64 {
        let chance = if self.route == Route::Index { 0.0 } else { self.chance() };
        let (windows, distinct) = scope.windows_and_starts(self.m);
        let Size { pooled, symbols, .. } = scope.size;
        let sites = chance * distinct.min(pooled + symbols * f64::from(self.coding.q - 1));
        let around = 2.0 * scope.span(self.m) as f64;
        // A linear pattern's site is ruled out where it stands. A circular pattern's site goes up the
        // grammar, and each window that has it must be solved.
        let left = if self.rules.linear { 0.0 } else { windows * (1.0 - (-chance * around).exp()) };
        let letters = (2.0 * sites + left / 2.0) * around;
        let following = cost::SEED * (self.needed() as f64 + sites);
        scope.orientations.len() as f64 * (following + scope.window_cost(self.m, left, letters))
    }

    /// The q-grams to look up, piece by piece. The reverse strand is cut at the same places, so that both
    /// strands have the same q-grams to find.
    pub(in crate::search) fn piece_grams(self, pattern: &[u8], strand: Strand) -> Vec<PieceGram> {
        let Self { m, coding, .. } = self;
        let codes = match (self.most_codes, strand) {
            (None, _) => CodeRuns::none(m),
            (_, Strand::Forward) => CodeRuns::of(pattern),
            (_, Strand::Reverse) => CodeRuns::of(&Vec::from_iter(pattern.iter().rev().copied())),
        };
        let places = match self.most_codes {
            None => (0..self.count()).map(|number| number * m / self.count()).collect(),
            Some(_) => self.places_among(&codes),
        };
        let exact = self.exact_piece(&places, &codes);
        let mut found = Vec::with_capacity(self.grams() as usize);
        let mut grams = Vec::new();
        for piece in places {
            let has_variants = !self.is_exact() && Some(piece) != exact;
            let piece = match strand {
                Strand::Forward => piece,
                Strand::Reverse => (2 * m - self.piece_len() - piece) % m,
            };
            for offset in piece..=piece + self.piece_len() - coding.len() {
                let (before, after) = pattern.split_at(offset as usize);
                self.spell(after.iter().chain(before).take(coding.q as usize), &mut grams);
                if has_variants {
                    grams = self.with_one_edit(&grams, piece);
                }
                found.extend(grams.iter().map(|&gram| PieceGram {
                    piece: piece as u32,
                    offset: offset as u32,
                    gram,
                }));
            }
        }
        found
    }

    /// Sets `grams` to the spellings of q letters.
    fn spell<'a>(self, letters: impl Iterator<Item = &'a u8>, grams: &mut Vec<u32>) {
        let coding = self.coding;
        grams.clear();
        if self.most_codes.is_none_or(|most| most == 0) {
            return grams.push(coding.of(letters));
        }
        grams.push(0);
        for &letter in letters {
            let (first, others) = match bases_of(letter) {
                [first, others @ ..] if self.stored_codes >> (letter % 32) & 1 == 0 => {
                    (*first, others)
                }
                bases => (letter, bases),
            };
            let count = grams.len();
            for &base in others.iter().filter(|&&base| coding.code(base) != coding.code(first)) {
                (0..count).for_each(|index| grams.push(coding.rolled(grams[index], base)));
            }
            grams[..count].iter_mut().for_each(|gram| *gram = coding.rolled(*gram, first));
        }
    }

    fn with_one_edit(self, spellings: &[u32], offset: u64) -> Vec<u32> {
        let coding = self.coding;
        let mut grams = Vec::new();
        // Only a linear pattern knows on which side of a piece the rest lies.
        let is_first_half = 2 * offset + coding.len() <= self.m;
        for &gram in spellings {
            if is_first_half || !self.rules.linear {
                grams.extend(coding.variants(gram));
            }
            if !is_first_half || !self.rules.linear {
                grams.extend(
                    coding.variants(coding.mirrored(gram)).map(|gram| coding.mirrored(gram)),
                );
            }
        }
        grams.sort_unstable();
        grams.dedup();
        grams
    }
}
