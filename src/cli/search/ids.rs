//! Keeps hits apart in the outputs that name a record but not its sample.

use std::path::PathBuf;

use ahash::AHashMap;

use crate::cli::messages::note;
use crate::{Archive, Record};

pub struct HitIds<'a> {
    texts: &'a [(PathBuf, Archive)],
    several_patterns: bool,
    /// For each record name seen so far, whether several records have it.
    shared: AHashMap<Vec<u8>, bool>,
    /// How often each id that could recur has been given.
    uses: AHashMap<Vec<u8>, u64>,
    warned: bool,
}

impl<'a> HitIds<'a> {
    pub fn new(texts: &'a [(PathBuf, Archive)], patterns: usize) -> Self {
        Self {
            texts,
            several_patterns: patterns > 1,
            shared: AHashMap::new(),
            uses: AHashMap::new(),
            warned: false,
        }
    }

    fn is_shared(&mut self, record: Record) -> bool {
        if let [(_, only)] = self.texts {
            return only.shares_name(record);
        }
        let name = record.name();
        if let Some(&is_shared) = self.shared.get(name) {
            return is_shared;
        }
        let mut records = self.texts.iter().flat_map(|(_, archive)| archive.records_named(name));
        *self.shared.entry(name.into()).or_insert(records.nth(1).is_some())
    }

    /// `id`, which names a place in `record`, with `.2`, `.3` and so on added when it recurs.
    pub fn unique(&mut self, record: Record, mut id: Vec<u8>) -> Vec<u8> {
        if self.several_patterns || self.is_shared(record) {
            let uses = self.uses.entry(id.clone()).or_default();
            *uses += 1;
            if *uses > 1 {
                id.extend(format!(".{uses}").bytes());
            }
        }
        id
    }

    /// Warns, once, of a BED or PAF row that could be another record's.
    pub fn check_row(&mut self, record: Record) {
        if !self.warned && self.is_shared(record) {
            self.warned = true;
            note(
                "warning",
                format!(
                    "several records are named `{}`, and tools that read BED or PAF cannot tell them \
                 apart; --format hits has a column for the sample",
                    String::from_utf8_lossy(record.name())
                ),
            );
        }
    }
}
