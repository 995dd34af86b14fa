//! Tells apart the searched records that share a name.

use super::Task;

/// Which of the searched records have one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namesakes {
    /// At most one record has the name.
    None,
    /// Several records have the name, and [`qualified`](crate::formats::names::qualified) tells them apart.
    InOtherSamples,
    /// Two records have the name, and their samples have one name too.
    InSameSample,
}

impl Task {
    /// Whether several of the searched records have this name.
    pub fn namesakes(&self, name: &[u8]) -> Namesakes {
        let named = self.texts().iter().flat_map(|(_, archive)| archive.records_named(name));
        let mut searched = named
            .map(|record| record.sample())
            .filter(|&sample| self.inputs.searcher.includes(sample));
        let mut samples = ahash::AHashSet::new();
        if !searched.all(|sample| samples.insert(sample.name())) {
            return Namesakes::InSameSample;
        }
        if samples.len() > 1 { Namesakes::InOtherSamples } else { Namesakes::None }
    }
}
