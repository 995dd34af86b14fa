//! The source that rules nothing out. Each symbol is still solved only once.

use std::ops::Range;

use super::{Candidates, SHORTEST_BRIDGE, Stretches, TopCandidate, of_top_symbols};

use crate::grammar::Id;
use crate::search::scope::{Scope, Size};

pub(in crate::search) struct Everything<'s> {
    pub(in crate::search) scope: &'s Scope<'s, 's>,
    pub(in crate::search) m: u64,
}

impl Everything<'_> {
    /// About how many windows it has, and how many starts they have in all.
    pub(in crate::search) fn windows_and_starts(&self) -> (f64, f64) {
        /// Half of the rules that RePair makes of text are longer than this.
        const RULE_LEN: f64 = 25.0;
        let Size { letters, bases, rules, tops, .. } = self.scope.size;
        let span = self.scope.span(self.m) as f64;
        // Windows are joined over a short top symbol, whose rules may then be needed nowhere.
        let bridge = (2.0 * span).max(SHORTEST_BRIDGE as f64);
        let top_len = letters / tops.max(1.0);
        let short_share = bridge / (bridge + top_len);
        let leaves = self.scope.some_leaf_lens();
        let rule_len = RULE_LEN.max(leaves.iter().sum::<u64>() as f64 / leaves.len() as f64);
        let long_rules = rules * rule_len / (rule_len + span) * (1.0 - short_share / 2.0);
        let windows = long_rules + tops * (1.0 - short_share);
        let starts = bases + 0.6 * span * windows + tops * short_share * top_len.min(bridge);
        (windows, starts.min(letters))
    }

    /// For all forms of the pattern.
    pub(in crate::search) fn price(&self) -> f64 {
        let (windows, starts) = self.windows_and_starts();
        self.scope.forms.len() as f64 * self.scope.window_price(self.m, windows, starts)
    }
}

impl Candidates for Everything<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        of_top_symbols(self.scope, self.m, records, |record, candidates| {
            let top = self.scope.archive.grammar().top(record);
            let inside = |index: usize| top.get(index).is_some_and(|&id| self.inside(id));
            let candidate = |index| TopCandidate { index, boundary: true, inside: inside(index) };
            candidates.extend((0..=top.len()).map(candidate));
        })
    }

    fn inside(&self, id: Id) -> bool {
        self.scope.archive.grammar().symbol(id).len > self.scope.span(self.m)
    }
}
