//! Keeps hits apart in the outputs that have no column for the sample.

use ahash::AHashMap;

use crate::Record;
use crate::cli::messages::note;
use crate::formats::names::{qualified, word};
use crate::tasks::search::{Namesakes, Task};

pub struct HitIds<'a> {
    task: &'a Task,
    /// What is known of each record name seen so far.
    namesakes: AHashMap<&'a [u8], Namesakes>,
    /// How often each id that could recur has been given.
    uses: AHashMap<Vec<u8>, u64>,
    warned: bool,
}

impl<'a> HitIds<'a> {
    pub fn new(task: &'a Task) -> Self {
        Self { task, namesakes: AHashMap::new(), uses: AHashMap::new(), warned: false }
    }

    fn namesakes(&mut self, record: Record<'a>) -> Namesakes {
        if matches!(self.task.texts(), [(_, only)] if !only.shares_name(record)) {
            return Namesakes::None;
        }
        *self.namesakes.entry(record.name()).or_insert_with(|| self.task.namesakes(record.name()))
    }

    fn name(&mut self, record: Record<'a>) -> Vec<u8> {
        match self.namesakes(record) {
            Namesakes::None => record.name().into(),
            _ => qualified(record.sample().name(), record.name()),
        }
    }

    /// The id of a `place` in a record, with `.2`, `.3` and so on added when it recurs.
    pub fn unique(&mut self, record: Record<'a>, place: &str) -> Vec<u8> {
        let mut id = [&word(&self.name(record)), place.as_bytes()].concat();
        if self.task.patterns().names().len() > 1
            || self.namesakes(record) == Namesakes::InSameSample
        {
            let uses = self.uses.entry(id.clone()).or_default();
            *uses += 1;
            if *uses > 1 {
                id.extend(format!(".{uses}").bytes());
            }
        }
        id
    }

    /// A record's name in BED or PAF. Warns, once, if that could still be another record's.
    pub fn row_name(&mut self, record: Record<'a>) -> Vec<u8> {
        let name = self.name(record);
        if !self.warned && self.namesakes(record) == Namesakes::InSameSample {
            self.warned = true;
            let name = String::from_utf8_lossy(record.name());
            note(
                "warning",
                format!(
                    "several records of one sample are named `{name}`, so their rows cannot be told apart"
                ),
            );
        }
        name
    }
}
