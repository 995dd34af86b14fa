//! From a pattern's pieces to the starts round them.

use std::ops::Range;

use super::cut::{Cut, PieceGram};
use super::flanks::Flanks;
use super::propagate::{Followed, Propagation};
use super::verify::chance_seeds;
use super::{Signatures, Sites};
use crate::align::Rules;
use crate::cpm::Stats;
use crate::cpm::bytes::Prepared;
use crate::cpm::starts::overlap;
use crate::grammar::sites::Site;
use crate::grammar::{Grammar, Parents, Rule, Source};
use crate::search::scope::Scope;
use crate::search::sources::Refusal;
use crate::seq::Strand;
use crate::tuning::{FastPath, Route};
use crate::{cancel, cost};

/// The nanoseconds that a source may spend beyond its budget before it gives up.
pub(in crate::search) const GRACE: f64 = 2e6;
/// The longest seed, in letters, whose flanks are checked. Longer seeds are seldom false positives.
const CHANCE_LEN: u32 = 13;

/// A site of a q-gram of a pattern.
#[derive(Clone, Copy)]
pub(super) struct PieceSeed {
    pub(super) site: Site,
    /// The q-gram's place in the pattern, give or take k.
    pub(super) offset: u64,
}

impl PieceSeed {
    /// How far before the seed an occurrence that holds it may start, at least and at most.
    fn start_distances(self, pattern: &Prepared, q: u64) -> (u64, u64) {
        let Rules { k, linear, .. } = pattern.rules();
        let most = pattern.span() - q;
        if linear {
            (self.offset.saturating_sub(k + 1), most.min(self.offset + k + 1))
        } else {
            (0, most)
        }
    }
}

/// How one pattern is cut, and the sites of its pieces.
#[derive(Clone, Copy)]
pub(in crate::search) struct Pieces<'a> {
    pub(in crate::search) cut: Cut,
    pub(in crate::search) sites: Sites<'a>,
    pub(in crate::search) parents: &'a Parents,
    pub(in crate::search) signatures: Option<&'a Signatures>,
}

impl Pieces<'_> {
    /// The candidates of one orientation, unless they would cost more than `budget`.
    pub(in crate::search) fn follow(
        self,
        scope: &Scope,
        pattern: &Prepared,
        strand: Strand,
        budget: f64,
        stats: &mut Stats,
    ) -> Result<Followed, Refusal> {
        let grams = self.cut.piece_grams(pattern.letters(), strand);
        let m = pattern.letters().len() as u64;
        let k = pattern.rules().k;
        let span = pattern.span();
        // Sites whose windows could cover the text twice over, as in a satellite, narrow nothing.
        let covering = cost::SEED * scope.size.letters / span as f64;
        let budget = if budget.is_finite() { GRACE + budget.min(2.0 * covering) } else { budget };
        let has_flanks = pattern.rules().linear
            && self.cut.coding.q <= CHANCE_LEN
            && FastPath::Flanks.is_on(pattern.rules().without);
        // The pieces of one occurrence share a window, and with signatures or flanks most seeds need no window.
        let needs_windows = self.signatures.is_none() && !(has_flanks && k > 0);
        let windows = if needs_windows { 1.0 / (k + 1) as f64 } else { 0.0 };
        let seed_cost = cost::SEED + scope.window_cost(m, windows, 0.0);
        let grammar = scope.archive.grammar();
        let seeds = self
            .rarest_seeds(grammar, &grams, (budget / seed_cost) as usize)
            .ok_or(Refusal::TooManySites)?;
        let is_chance = chance_seeds(&grammar.pool, pattern, &seeds, self.cut);
        stats.seeds_followed += seeds.len() as u64;
        stats.chance_seeds += is_chance.iter().filter(|&&is_chance| is_chance).count() as u64;

        let q = self.cut.coding.len();
        let mut propagation = Propagation::new(grammar, self.parents, span);
        let mut flanks = Flanks::new(grammar, self.parents, pattern, self.cut);
        let mut is_ruled_out = |source: Source, at: u64, seed: PieceSeed| {
            let is_out = has_flanks && flanks.rule_out(source, at, seed.offset);
            stats.flanked_seeds += u64::from(is_out);
            is_out
        };
        let signatures = self.signatures.filter(|_| self.cut.route == Route::Pieces);
        let mut lacking = signatures.map(|all| all.lacking(pattern, self.cut.needed() - 1));
        let mut is_wanted = |record: usize| {
            lacking.as_mut().is_none_or(|lacking| !lacking.holds_for(record))
                && scope.is_searched(record, span - 2 * k)
        };
        for (seed, is_chance) in seeds.into_iter().zip(is_chance) {
            cancel::check();
            let (nearest, furthest) = seed.start_distances(pattern, q);
            let starts = |at: Range<u64>| at.start + span - furthest..at.end + span - nearest;
            match seed.site {
                Site::Pool(at) => {
                    for (id, offset) in self.parents.leaves_at(grammar, at.get(), q) {
                        let starts = starts(offset..offset + 1);
                        let is_left =
                            !is_chance || propagation.outer(id, starts.clone()).next().is_some();
                        if is_left && !is_ruled_out(Source::Symbol(id), offset, seed) {
                            match is_chance {
                                true => propagation.add_outer(id, starts),
                                false => propagation.add(id, starts),
                            }
                        }
                    }
                }
                Site::Symbol { id, back } => {
                    let symbol = grammar.symbol(id);
                    let back = u64::from(back);
                    let at = |boundary: u64| boundary - back..boundary - back + 1;
                    let places = match symbol.rule() {
                        Rule::Leaf { .. } => at(symbol.slice_len()),
                        Rule::Pair(left, _) => at(grammar.symbol(left).len),
                        Rule::Run(_) => 0..symbol.len,
                    };
                    if places.end - places.start > 1
                        || !is_ruled_out(Source::Symbol(id), places.start, seed)
                    {
                        propagation.add(id, starts(places));
                    }
                }
                Site::Top { record, .. } if !is_wanted(record as usize) => {}
                Site::Top { record, index, back } => {
                    let record = record as usize;
                    let boundary = grammar.top_offset(record, index as usize);
                    let at = boundary.checked_sub(back.into());
                    if at.is_some_and(|at| is_ruled_out(Source::Record(record), at, seed)) {
                        continue;
                    }
                    let all = starts(boundary..boundary + 1);
                    let all = all.start - u64::from(back)..all.end - u64::from(back);
                    // Other starts belong to a symbol, and have a site of their own.
                    propagation.add_to_record(record, overlap(&all, &(boundary..boundary + span)));
                }
            }
        }
        Ok(propagation.finish(is_wanted, |record| scope.is_circular(record)))
    }

    /// The seeds of as many pieces as are needed, unless they are more than `most`.
    fn rarest_seeds(
        self,
        grammar: &Grammar,
        grams: &[PieceGram],
        most: usize,
    ) -> Option<Vec<PieceSeed>> {
        let weight =
            |piece_gram: &PieceGram| self.sites.weight(grammar, self.parents, piece_gram.gram);
        let mut pieces: Vec<_> = grams.chunk_by(|a, b| a.piece == b.piece).collect();
        let needed = self.cut.needed() as usize;
        if needed < pieces.len() {
            pieces
                .sort_by_cached_key(|piece| piece.iter().map(weight).fold(0, u64::saturating_add));
        }
        let mut seeds = Vec::new();
        for piece_gram in pieces.into_iter().take(needed).flatten() {
            let offset = piece_gram.offset.into();
            self.sites
                .each_of(grammar, piece_gram.gram, |site| seeds.push(PieceSeed { site, offset }));
            (seeds.len() <= most).then_some(())?;
        }
        // In this order, neighbours in the grammar's tables are read together.
        seeds
            .sort_unstable_by_key(|seed| if let Site::Pool(at) = seed.site { at.get() } else { 0 });
        Some(seeds)
    }
}
