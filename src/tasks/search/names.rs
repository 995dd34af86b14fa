//! Tells apart the searched records that share a name.

use super::Task;
use crate::Record;
use crate::formats::names::{numbers_in_samples, qualified};

impl Task {
    /// If several of the searched records have this name, each with a name of its own: `SAMPLE#RECORD`, and a
    /// number if that is not enough.
    pub fn namesakes(&self, name: &[u8]) -> Vec<(Record<'_>, Vec<u8>)> {
        let named = self.texts().iter().flat_map(|(_, archive)| archive.records_named(name));
        let searched: Vec<_> =
            named.filter(|record| self.inputs.searcher.includes(record.sample())).collect();
        let numbers = numbers_in_samples(searched.iter().map(|record| record.sample().name()));
        let distinct = |(&record, number): (&Record<'_>, String)| {
            [qualified(record.sample().name(), name), number.into()].concat()
        };
        let names: Vec<_> = searched.iter().zip(numbers).map(distinct).collect();
        if searched.len() > 1 { searched.into_iter().zip(names).collect() } else { Vec::new() }
    }
}
