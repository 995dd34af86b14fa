//! The source that rules nothing out. Each symbol is still solved only once.

use std::ops::Range;

use super::{Candidates, Promise, Stretches, promised};
use crate::cost;
use crate::grammar::Id;
use crate::search::scope::Scope;

pub(in crate::search) struct Everything<'s> {
    pub(in crate::search) scope: &'s Scope<'s, 's>,
    pub(in crate::search) m: u64,
}

impl Everything<'_> {
    /// For one form of the pattern.
    pub(in crate::search) fn cost(&self) -> f64 {
        let size = self.scope.size;
        let k = self.scope.searcher.rules(self.m).k;
        let floors = cost::floors(self.m, k);
        (if floors > 0.0 { cost::SCANNED_LETTER + floors } else { cost::UNFILTERED_LETTER })
            * size.letters.min(size.bases + size.symbols * self.m as f64)
    }
}

impl Candidates for Everything<'_> {
    fn in_records(&self, records: Range<usize>) -> Stretches {
        promised(self.scope, self.m, records, |record, promises| {
            let top = self.scope.archive.grammar().top(record);
            let inside = |index: usize| top.get(index).is_some_and(|&id| self.inside(id));
            let promise = |index| Promise { index, boundary: true, inside: inside(index) };
            promises.extend((0..=top.len()).map(promise));
        })
    }

    fn inside(&self, id: Id) -> bool {
        self.scope.archive.grammar().symbol(id).len > self.scope.span(self.m)
    }
}
