//! The table of `diff`.

use super::Outcome;
use crate::diff::Description;
use crate::formats::table::{self, Cell};
use crate::{Event, Record, cells};

/// What one row says of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding<'a> {
    /// The record resembles no reference.
    Unrelated,
    /// The record is its reference, unchanged.
    Unchanged,
    /// The record is this many copies of its reference.
    Multimer(u64),
    /// The record's last letters, this many, repeat its beginning. The other rows leave them out.
    Overlap(u64),
    /// One change to the reference.
    Event(&'a Event),
}

/// One row of the table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The record.
    pub record: Record<'a>,
    /// The reference's number and name, unless the record is unrelated.
    pub reference: Option<(usize, &'a [u8])>,
    /// What the row says.
    pub finding: Finding<'a>,
    /// An event's old letters, features and effects.
    pub description: Description,
}

impl Outcome<'_> {
    /// The record's rows. There is at least one, unless [`min_length`](super::Options::min_length) hides all.
    pub fn rows(&self) -> Vec<Row<'_>> {
        let Self { record, references, .. } = *self;
        let reference = self
            .diff
            .as_ref()
            .map(|diff| (diff.reference, &references.names()[diff.reference][..]));
        let row = |(finding, description)| Row { record, reference, finding, description };
        let Some(diff) = &self.diff else {
            return vec![row((Finding::Unrelated, Description::default()))];
        };
        let overlap = (diff.overlap > 0).then_some(Finding::Overlap(diff.overlap));
        let whole = match diff.copies {
            1 => (diff.events.is_empty() && overlap.is_none()).then_some(Finding::Unchanged),
            copies => Some(Finding::Multimer(copies)),
        };
        let described = diff.events.iter().zip(references.describe(diff));
        let events = described
            .filter(|(event, _)| references.shows(event))
            .map(|(event, description)| (Finding::Event(event), description));
        overlap
            .into_iter()
            .chain(whole)
            .map(|finding| (finding, Description::default()))
            .chain(events)
            .map(row)
            .collect()
    }
}

impl table::Row for Row<'_> {
    const COLUMNS: &'static str = "sample record reference copy change start end length to strand old letters features effect";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let reference = self.reference.map(|(_, name)| name);
        let cells = match self.finding {
            Finding::Unrelated => cells![reference, Cell::None, "unrelated"].to_vec(),
            Finding::Unchanged => cells![reference, 1u64, "none"].to_vec(),
            Finding::Multimer(copies) => {
                cells![reference, 1u64, "multimer", Cell::None, Cell::None, copies].to_vec()
            }
            Finding::Overlap(len) => {
                cells![reference, 1u64, "overlap", Cell::None, Cell::None, len].to_vec()
            }
            Finding::Event(event @ Event { range, letters, .. }) => {
                let Description { old, features, effects } = &self.description;
                let (to, strand) = event.to.unzip();
                let [old, letters, effect] =
                    [old.clone(), letters.clone(), effects.join(",").into()]
                        .map(|text| (!text.is_empty()).then_some(Cell::Value(text)));
                let features = Cell::Names(features.iter().map(String::as_bytes).collect());
                let change = Cell::text(event.change);
                cells![
                    reference,
                    event.copy,
                    change,
                    range.start,
                    range.end,
                    event.length(),
                    to,
                    strand,
                    old,
                    letters,
                    features,
                    effect
                ]
                .to_vec()
            }
        };
        Cell::after(self.record, cells)
    }
}
