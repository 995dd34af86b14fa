//! Keeps hits apart in the outputs that have no column for the sample.

use ahash::AHashMap;

use crate::Record;
use crate::formats::names::word;
use crate::tasks::search::Task;

pub struct HitIds<'a> {
    task: &'a Task,
    /// For each record name seen so far, the distinct names of the records that share it.
    namesakes: AHashMap<&'a [u8], AHashMap<Record<'a>, Vec<u8>>>,
    /// How often each id that could recur has been given.
    uses: AHashMap<Vec<u8>, u64>,
}

impl<'a> HitIds<'a> {
    pub fn new(task: &'a Task) -> Self {
        Self { task, namesakes: AHashMap::new(), uses: AHashMap::new() }
    }

    /// A name that no other searched record has.
    pub fn row_name(&mut self, record: Record<'a>) -> Vec<u8> {
        let name = record.name();
        if matches!(self.task.texts(), [(_, only)] if !only.shares_name(record)) {
            return name.into();
        }
        let namesakes = self
            .namesakes
            .entry(name)
            .or_insert_with(|| self.task.namesakes(name).into_iter().collect());
        namesakes.get(&record).map_or(name, Vec::as_slice).into()
    }

    /// The id of a `place` in a record, with `.2`, `.3` and so on added when it recurs.
    pub fn unique(&mut self, record: Record<'a>, place: &str) -> Vec<u8> {
        let mut id = [&word(&self.row_name(record)), place.as_bytes()].concat();
        if self.task.patterns().names().len() > 1 {
            let uses = self.uses.entry(id.clone()).or_default();
            *uses += 1;
            if *uses > 1 {
                id.extend(format!(".{uses}").bytes());
            }
        }
        id
    }
}
