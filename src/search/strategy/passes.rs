//! Chooses which patterns are found by their pieces, and has those share passes over the grammar.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::own_pass;
use crate::cost;
use crate::search::Pattern;
use crate::search::scope::Scope;
use crate::search::sources::pieces::{Cut, Pieces, Signatures, Sites, Tables, Users};
use crate::tuning::{FastPath, Route};

/// Limits on a batch, which bound its tables: the q-grams that are looked for, and the share of the
/// text's positions that have one by chance.
const MOST_GRAMS: u64 = 1 << 21; // half: 1.0, double: 1.0
const MOST_CHANCE: f64 = 0.05; // half: 1.0, double: 1.0
/// Signatures take a reading of the whole text, which so many patterns repay.
const MANY_PATTERNS: usize = 64; // half: 1.0, double: 1.0

/// The sites for a batch of patterns.
#[derive(Default)]
pub(super) struct Passes {
    /// For each pattern, unless it gets a pass of its own.
    pub(super) cuts: Vec<Option<Cut>>,
    /// By the length of the q-grams.
    sites: BTreeMap<u32, (Sites, Option<Signatures>)>,
    /// They serve later batches too.
    users: OnceLock<Users>,
}

fn pass_cost(scope: &Scope) -> f64 {
    cost::SITES_BASE * scope.size.bases + cost::SITES_SYMBOL * scope.size.symbols
}

/// The cut whose pieces cost least, if that is less than a pass of the pattern's own.
fn choose_cut(scope: &Scope, pattern: &Pattern) -> Option<Cut> {
    if !scope.may_use_pieces(pattern) {
        return None;
    }
    let rules = scope.literal_rules(pattern);
    let cut = |route: Route| {
        let applies =
            route.is_on() && (route != Route::Index || Tables::of(scope.archive).is_some());
        applies.then(|| Cut::new(route, pattern.len(), rules, scope.coding))?
    };
    if let Some(route) = scope.searcher.route {
        return [Route::Index, Route::Pieces, Route::EditedPieces]
            .contains(&route)
            .then(|| cut(route))?;
    }
    cut(Route::Index).or_else(|| {
        let cuts = [Route::Pieces, Route::EditedPieces].into_iter().filter_map(cut);
        cuts.min_by(|a, b| a.chance().total_cmp(&b.chance())).filter(|cut| {
            let is_selective = cut.chance() < MOST_CHANCE && cut.grams() < MOST_GRAMS;
            is_selective && cut.chance_cost(scope.size.letters) < own_pass::cost(scope, pattern)
        })
    })
}

impl Passes {
    /// Takes as many of the first patterns as the limits allow, and finds the sites of their pieces.
    pub(super) fn begin_batch(&mut self, scope: &Scope, patterns: &[Pattern]) {
        let forms = scope.forms.len() as f64;
        let mut by_len: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        let mut grams = 0.0;
        let mut chance = 0.0;
        self.cuts.clear();
        self.sites.clear();
        for (number, pattern) in patterns.iter().enumerate() {
            self.cuts.push(choose_cut(scope, pattern));
            let Some(cut) = self.cuts[number].filter(|cut| cut.route != Route::Index) else {
                continue;
            };
            by_len.entry(cut.coding.q).or_default().push(number);
            grams += forms * cut.grams() as f64;
            chance += forms * cut.chance();
            if grams >= MOST_GRAMS as f64 || chance >= MOST_CHANCE {
                break;
            }
        }
        by_len.into_iter().for_each(|(q, members)| self.share_pass(scope, patterns, q, &members));
    }

    /// Finds the sites for some of the batch's patterns, unless passes of their own are cheaper.
    fn share_pass(&mut self, scope: &Scope, patterns: &[Pattern], q: u32, members: &[usize]) {
        let alone: f64 =
            members.iter().map(|&number| own_pass::cost(scope, &patterns[number])).sum();
        let is_worth_it =
            scope.searcher.route.is_some() || scope.forms.len() as f64 * alone > pass_cost(scope);
        let mut grams = Vec::new();
        for &number in members {
            self.cuts[number] = self.cuts[number].filter(|_| is_worth_it);
            let Some(cut) = self.cuts[number] else { continue };
            for (letters, form) in scope.letters_of(&patterns[number]).zip(&scope.forms) {
                grams.extend(cut.wanted(&letters, form.strand).iter().map(|wanted| wanted.gram));
            }
        }
        if !is_worth_it {
            return;
        }
        let grammar = scope.archive.grammar();
        let coding = scope.coding.at_most(q.into());
        let sites = Sites::of_grams(grammar, coding, &grams);
        let has_signatures = (members.len() >= MANY_PATTERNS || scope.searcher.route.is_some())
            && Signatures::suit(grammar, scope.size.letters)
            && FastPath::Signatures.is_on();
        let signatures =
            has_signatures.then(|| Signatures::new(grammar, scope.size.letters, coding));
        self.sites.insert(q, (sites, signatures));
    }

    fn users<'p>(&'p self, scope: &Scope<'_, 'p>) -> &'p Users {
        match Tables::of(scope.archive) {
            Some(tables) => &tables.users,
            None => self.users.get_or_init(|| Users::new(scope.archive.grammar())),
        }
    }

    /// For the batch's pattern with this number.
    pub(super) fn pieces<'p>(&'p self, scope: &Scope<'_, 'p>, number: usize) -> Option<Pieces<'p>> {
        let cut = self.cuts[number]?;
        let users = self.users(scope);
        if cut.route == Route::Index {
            return Some(Pieces {
                cut,
                sites: &Tables::of(scope.archive)?.sites,
                users,
                signatures: None,
            });
        }
        let (sites, signatures) = &self.sites[&cut.coding.q];
        Some(Pieces { cut, sites, users, signatures: signatures.as_ref() })
    }
}
