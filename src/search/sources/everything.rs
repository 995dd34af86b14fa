//! The source that rules nothing out. Each symbol is still solved only once.

use std::ops::Range;

use super::{Candidates, Stretches, TopCandidate, of_top_symbols};
use crate::grammar::Id;
use crate::search::scope::Scope;

pub(in crate::search) struct Everything<'s> {
    pub(in crate::search) scope: &'s Scope<'s, 's>,
    pub(in crate::search) m: u64,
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
