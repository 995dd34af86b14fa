//! Trims the records of files, and says which of them were doubtful.

use super::Circles;
use super::names::{Tally, header};
use crate::error::{Error, Result};
use crate::{Archive, Builder, CircularText, Record, Trimmed, Trimmer};

/// A [`Trimmer`] for whole files. A record that is too hard for it is left whole, and is no error.
#[derive(Debug)]
pub struct Trimming {
    trimmer: Trimmer,
    circular: CircularText,
    multimers: Tally,
    tandem_repeats: Tally,
    too_hard: Tally,
}

impl Trimming {
    /// Trims the records that are `circular`.
    pub fn new(trimmer: Trimmer, circular: CircularText) -> Self {
        let [multimers, tandem_repeats, too_hard] = Default::default();
        Self { trimmer, circular, multimers, tandem_repeats, too_hard }
    }

    /// Gives `emit` each record with the letters that it keeps, and the overlap's edits if it is cut.
    ///
    /// # Errors
    ///
    /// Those of [`Circles::each`].
    pub fn each<'a, E: From<Error>>(
        &mut self,
        circles: Circles<'a, '_>,
        mut emit: impl FnMut(Record<'a>, &[u8], Option<u64>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { trimmer, circular, multimers, tandem_repeats, too_hard } = self;
        let path = circles.path;
        let trim = |record: Record, circle: &_| {
            Ok(if circular.applies_to(record) { trimmer.trim(circle) } else { Ok(Trimmed::Whole) })
        };
        circles.each(trim, |record, result| {
            let Some((circle, trimmed)) = result else { return emit(record, &[], None) };
            too_hard.add_if(matches!(trimmed, Err(Error::Limit(_))), record, path);
            tandem_repeats.add_if(matches!(trimmed, Ok(Trimmed::TandemRepeat)), record, path);
            let Ok(Trimmed::Cut { len, edits }) = trimmed else {
                return emit(record, circle.letters(), None);
            };
            multimers.add_if(record.len() >= 2 * len, record, path);
            emit(record, &circle.letters()[..len as usize], Some(edits))
        })
    }

    /// The same samples and records, trimmed and without their annotation. It warns at once.
    ///
    /// # Errors
    ///
    /// Those of [`Circles::each`].
    pub fn archive(mut self, circles: Circles) -> Result<Archive> {
        let mut builder = Builder::new();
        builder.quick(true).verbatim(true).raw(true);
        let mut records = Vec::new();
        self.each(circles, |record, letters, _| {
            records.push((header(record, letters.len()), letters.to_vec()));
            let sample = record.sample();
            if records.len() < sample.records().len() {
                return Ok(());
            }
            let records = std::mem::take(&mut records);
            builder.alphabet(Some(sample.alphabet()));
            match sample.format().has_headers() {
                true => builder.add_records(sample.name(), &records).map(drop),
                false => builder.add(sample.name(), letters).map(drop),
            }
        })?;
        self.warn();
        let mut trimmed = builder.finish()?;
        trimmed.listed_circular.clone_from(&circles.archive.listed_circular);
        Ok(trimmed)
    }

    /// Warns of the doubtful records so far.
    pub fn warn(self) {
        let turns = self.multimers.count();
        self.multimers.warn(&format!(
            "cut from two turns or more to one, though a true multimer looks the same ({turns} in all)"
        ));
        let repeats = self.tandem_repeats.count();
        self.tandem_repeats.warn(&format!(
            "left whole, as a tandem repeat of too short a unit for a circle ({repeats} in all)"
        ));
        self.too_hard.warn("left whole, as too repetitive or too noisy to be trimmed at this k; `slpcpm tandem` finds the unit of a repeat");
    }
}
