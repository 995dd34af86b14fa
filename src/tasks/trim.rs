//! `trim`: cuts each circle that ends with its own beginning to one copy.

use std::io::Write;

use super::input::names::Tally;
use super::input::{CircleFile, Input};
use super::rewriter::Rewriter;
use super::shapes::{Shapes, said_linear};
use super::{Source, Topology};
use crate::error::{Error, Result};
use crate::formats::fasta::header;
use crate::formats::table::{self, Cell};
use crate::observer::{Observer, warning};
use crate::{Builder, Circle, Record, Trimmed, Trimmer, Turn, WarningKind, cells};

/// The options of `trim`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// What counts as an overlap.
    pub trimmer: Trimmer,
    /// Which records are circles: by default, all that their file does not call linear. The others stay whole.
    pub topology: Topology,
    /// Makes [`Row::write`] write GenBank, with the features, and not FASTA.
    pub genbank: bool,
}

/// What `diff`, `compare`, `cluster` and `rotate` do with a record that ends with its own beginning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Overlaps {
    /// Leaves the overlap out where that brings the record closer to another. `rotate` has no other record to
    /// tell by, and so gives [`Error::Overlap`].
    #[default]
    Auto,
    /// First trims every record.
    Trim,
    /// Takes every record as it is written.
    Keep,
}

impl Overlaps {
    /// The length of the overlap that a task has to decide on, if the circle has one.
    pub(super) fn of(self, circle: &Circle) -> Option<u64> {
        (self == Self::Auto).then(|| circle.overlap()).flatten()
    }
}

/// `Some(true)` is to trim, `Some(false)` to keep, and `None` the default.
impl From<Option<bool>> for Overlaps {
    fn from(trim: Option<bool>) -> Self {
        trim.map_or(Self::Auto, |trim| if trim { Self::Trim } else { Self::Keep })
    }
}

/// A record after trimming.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The record before trimming.
    pub record: Record<'a>,
    /// The letters that the record keeps.
    pub letters: &'a [u8],
    /// The edits of the overlap, if one was cut off.
    pub edits: Option<u64>,
    rewriter: &'a Rewriter<'a>,
}

impl Row<'_> {
    /// Writes the trimmed record.
    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        self.rewriter.write(out, self.record, self.letters, self.edits.map(|_| Turn::NONE))
    }
}

impl table::Row for Row<'_> {
    const COLUMNS: &'static str = "sample record length trimmed_length turns edits";

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let len = self.letters.len() as u64;
        let turns = (100 * self.record.len()).checked_div(len).map(|all| all as f64 / 100.0);
        Cell::after(self.record, cells![self.record.len(), len, turns, self.edits])
    }
}

/// Gives `emit` every record in order, trimmed or whole. [`Error::Untrimmed`] comes only after the last record.
pub fn run<E: From<Error>>(
    sources: &[Source],
    options: &Options,
    mut emit: impl FnMut(Row) -> Result<(), E>,
) -> Result<(), E> {
    let Options { input, trimmer, topology, genbank } = options;
    let mut shapes = Shapes::new(topology.chosen());
    let mut trimming = Trimming::new(*trimmer);
    for file in input.circle_files(sources, topology, false)? {
        let file = file?;
        let are_circles = shapes.of(&file);
        let mut rewriter = Rewriter::new(*genbank, &input.observer);
        trimming.each(
            &file,
            |record| are_circles[record.index()],
            input,
            |record, letters, edits| {
                emit(Row { record, letters, edits, rewriter: rewriter.for_record(record)? })
            },
        )?;
    }
    shapes.warn(&input.observer, "trimmed");
    Ok(trimming.finish(&input.observer)?)
}

/// Counts the records whose overlap was left out, in a task that has no row to say so.
pub(super) fn warn_of_overlaps(overlapping: &Tally, observer: &Observer) {
    overlapping.warn(
        observer,
        WarningKind::Overlap,
        "it ends with its own beginning, and is closer without that overlap, which is left out",
    );
}

/// Trims whole files, and counts the doubtful records.
pub(super) struct Trimming {
    trimmer: Trimmer,
    multimers: Tally,
    tandem_repeats: Tally,
    too_hard: Tally,
}

impl Trimming {
    pub(super) fn new(trimmer: Trimmer) -> Self {
        let [multimers, tandem_repeats, too_hard] = Default::default();
        Self { trimmer, multimers, tandem_repeats, too_hard }
    }

    /// Gives `emit` each record with the letters that it keeps, and the edits of any overlap that is cut off.
    fn each<'a, E: From<Error>>(
        &mut self,
        file: &'a CircleFile,
        is_circle: impl Fn(Record) -> bool + Sync,
        input: &Input,
        mut emit: impl FnMut(Record<'a>, &[u8], Option<u64>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { trimmer, multimers, tandem_repeats, too_hard } = self;
        let trim = |record: Record, circle: &_| Ok(is_circle(record).then(|| trimmer.trim(circle)));
        file.each(input, trim, |record, result| {
            let Some((circle, trimmed)) = result else {
                return emit(record, &[], None);
            };
            too_hard.add_if(matches!(trimmed, Some(Err(Error::Limit(_)))), record, &file.path);
            let is_tandem_repeat = matches!(trimmed, Some(Ok(Trimmed::TandemRepeat)));
            tandem_repeats.add_if(is_tandem_repeat, record, &file.path);
            let Some(Ok(Trimmed::Cut { len, edits })) = trimmed else {
                return emit(record, circle.letters(), None);
            };
            multimers.add_if(record.len() >= 2 * len, record, &file.path);
            emit(record, &circle.letters()[..len as usize], Some(edits))
        })
    }

    /// As [`trimmed`](Self::trimmed), for all records but those that their file calls linear.
    pub(super) fn unless_linear(self, file: &CircleFile, input: &Input) -> Result<CircleFile> {
        let are_linear: Vec<_> = file.archive.samples().flat_map(said_linear).collect();
        self.trimmed(file, |record| !are_linear[record.index()], input)
    }

    /// A copy of the file with the same samples and records, trimmed and without their annotation.
    pub(super) fn trimmed(
        mut self,
        file: &CircleFile,
        is_circle: impl Fn(Record) -> bool + Sync,
        input: &Input,
    ) -> Result<CircleFile> {
        let mut builder = Builder::new();
        builder.quick(true).verbatim(true).raw(true);
        let mut records = Vec::new();
        self.each(file, is_circle, input, |record, letters, _| {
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
        // The task's rows are true of a record that is left whole, too.
        if let Err(error) = self.finish(&input.observer) {
            warning!(input.observer, Repetitive, "{error}");
        }
        let mut archive = builder.finish()?;
        archive.listed_circular.clone_from(&file.archive.listed_circular);
        Ok(CircleFile { path: file.path.clone(), archive })
    }

    fn finish(self, observer: &Observer) -> Result<()> {
        let Self { multimers, tandem_repeats, too_hard, .. } = self;
        let cut = format!(
            "cut from two turns or more to one, though a true multimer looks the same ({} in all)",
            multimers.count
        );
        multimers.warn(observer, WarningKind::CutMultimer, &cut);
        let whole = format!(
            "left whole, as a tandem repeat of too short a unit for a circle ({} in all)",
            tandem_repeats.count
        );
        tandem_repeats.warn(observer, WarningKind::Repetitive, &whole);
        too_hard.places().map_or(Ok(()), |places| Err(Error::Untrimmed(places)))
    }
}

/// Trims a file for `diff` and `compare`, if they are to trim. Only a last, partial copy is cut off, so a
/// multimer stays a multimer.
pub(super) fn to_whole_copies(
    file: CircleFile,
    overlaps: Overlaps,
    input: &Input,
) -> Result<CircleFile> {
    if overlaps != Overlaps::Trim {
        return Ok(file);
    }
    Trimming::new(Trimmer::default().keep_whole_turns(true)).unless_linear(&file, input)
}
