//! The references or anchors that records are held against.

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::effects::Map;
use super::names::{self, place, record_place};
use super::{Description, Input, bases, vet};
use crate::error::{Error, Result, refuse};
use crate::files::features::{Annotation, Feature, annotations};
use crate::formats::lines::lines;
use crate::seq::Reading;
use crate::{Alphabet, Archive, Circle, Diff, Differ, Event, Format, Record, Sample, Strand};

/// The records of a file as references, with distinct names and with their features.
///
/// ```
/// use slpcpm::Circle;
/// use slpcpm::files::{Input, References};
///
/// let designs = References::read(Input::default(), "examples/data/plasmid.gb")?;
/// let clones = Input::default().open("examples/data/clones.fa")?;
/// let clone = clones.record_named("mutant").unwrap();
/// let found = designs.differ(clone).diff(&Circle::from_record(clone)?).unwrap();
/// assert_eq!(designs.describe(&found)[0].features, ["marker"]);
/// # Ok::<(), slpcpm::Error>(())
/// ```
pub struct References {
    names: Vec<Vec<u8>>,
    /// For records of sequence files, which have no line ends or spaces.
    pub(crate) differ: Differ,
    /// For records of raw bytes, if that makes a difference.
    as_bytes: Option<Differ>,
    annotations: Vec<(Annotation, Reading, OnceLock<Map>)>,
    is_dna: bool,
    min_length: u64,
}

/// One row of the table of `slpcpm diff`: an [`Event`](crate::Event), or what is so of a whole record.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiffRow {
    /// The reference's number, and the copy of it, counted from 1. An unrelated record has neither.
    pub place: Option<(usize, u64)>,
    /// A [`Change`](crate::Change), or else `none`, `multimer` or `unrelated`.
    pub change: String,
    /// The event's letters in the reference.
    pub range: Option<Range<u64>>,
    /// The event's length, or a multimer's copies.
    pub length: Option<u64>,
    /// Where a duplication or a move lands.
    pub to: Option<(u64, Strand)>,
    /// The new letters.
    pub letters: Vec<u8>,
    /// The old letters, the features and the effects.
    pub description: Description,
}

/// Why a raw file may have been meant as a sequence file.
fn likely_format(sample: Sample, text: &[u8], is_bare_dna: bool) -> Option<String> {
    let begins_line = |mark: &[u8]| lines(text).any(|line| line.text.starts_with(mark));
    if begins_line(b"##gff-version") {
        return Some("it looks like GFF3 without a `##FASTA` part, which has no letters".into());
    }
    let marks: [&[u8]; 4] = [b"LOCUS", b"ORIGIN", b"SQ ", b">"];
    let is_named_so = !is_bare_dna && names::has_sequence_ending(Path::new(sample.name()));
    let damaged = "it looks like a damaged sequence file; check its first line, or pass --raw";
    let is_likely = is_named_so || marks.into_iter().any(begins_line);
    sample.warning().filter(|_| !is_bare_dna).or(is_likely.then_some(damaged)).map(String::from)
}

impl References {
    /// Every record of a file.
    ///
    /// # Errors
    ///
    /// Those of [`Input::open`] and of [`new`](Self::new).
    pub fn read(input: Input, path: impl AsRef<Path>) -> Result<Self> {
        Self::new(input, &input.verbatim(true).sequences_only(true).open(&path)?, path)
    }

    /// Every record of an archive, which messages call `path`.
    ///
    /// # Errors
    ///
    /// If it has no record, an empty one or a misread sample.
    pub fn new(input: Input, archive: &Archive, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut as_bytes = Vec::new();
        let mut circles = Vec::new();
        let mut all = Vec::new();
        let mut is_dna = false;
        // Bare bases make a fine reference, though they are a doubtful text.
        let is_vetted = |sample: &Sample| sample.format() != Format::Raw || !sample.is_searchable();
        vet::vet(archive.samples().filter(is_vetted).map(|sample| (sample, path)))?;
        let archive = &input.without_line_ends(archive)?;
        for sample in archive.samples() {
            let own = annotations(sample).unwrap_or_else(|error| {
                log::warn!("{}: {error}", place(sample, path));
                vec![Annotation::default(); sample.records().len()]
            });
            for (record, annotation) in sample.records().zip(own) {
                let named = |error: Error| error.in_file(record_place(record, path));
                if record.is_empty() {
                    refuse!(Invalid, "{}: the reference is empty", record_place(record, path));
                }
                annotation.warn(&record_place(record, path));
                let mut circle = Circle::from_record(record).map_err(named)?;
                let mut reading = Reading::of(sample);
                if sample.format() == Format::Raw && !input.raw {
                    let text = bases::decoded(circle.letters());
                    let mut letters = bases::without_layout(&text);
                    if letters.is_empty() {
                        // With nothing to number, digits are the letters.
                        letters.extend(text.iter().filter(|byte| !byte.is_ascii_whitespace()));
                    }
                    if bases::is_dna(&letters) {
                        is_dna = true;
                        reading = Reading::Nucleotide;
                    }
                    if let Some(doubt) =
                        likely_format(sample, &text, bases::bare_dna(&text).is_some())
                    {
                        log::warn!("{}: is taken as raw bytes, but {doubt}", place(sample, path));
                    }
                    let bare = Circle::new(letters, None).map_err(named)?;
                    as_bytes.push((circles.len(), std::mem::replace(&mut circle, bare)));
                }
                is_dna |= sample.alphabet() == Alphabet::Nucleotide;
                circles.push(circle);
                all.push((annotation, reading, OnceLock::new()));
            }
        }
        if circles.is_empty() {
            refuse!(Invalid, "{}: holds no reference", names::label(path));
        }
        let as_bytes = (!as_bytes.is_empty()).then(|| {
            let mut all = circles.clone();
            as_bytes.into_iter().for_each(|(index, circle)| all[index] = circle);
            Differ::new(all)
        });
        let names = names::of_records(archive, path);
        Ok(Self {
            names,
            differ: Differ::new(circles),
            as_bytes,
            annotations: all,
            is_dna,
            min_length: 0,
        })
    }

    /// See [`Differ::iupac`].
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        Self { differ: self.differ.iupac(iupac), ..self }
    }

    /// Leaves the events whose range and letters are both shorter out of the rows, the VCF and the plot.
    #[must_use]
    pub fn min_length(self, min_length: u64) -> Self {
        Self { min_length, ..self }
    }

    pub(super) fn shows(&self, event: &Event) -> bool {
        event.length().max(event.range.end - event.range.start) >= self.min_length
    }

    /// Gives the reference with this number these features, in place of its file's.
    ///
    /// # Panics
    ///
    /// If there is no such reference.
    pub fn set_features(&mut self, reference: usize, features: Vec<Feature>) {
        let len = self.circles()[reference].letters().len() as u64;
        let (annotation, _, map) = &mut self.annotations[reference];
        *annotation = Annotation { features, ..Annotation::default() }.within(len);
        annotation.warn(&String::from_utf8_lossy(&self.names[reference]));
        map.take();
    }

    /// Their letters.
    pub fn circles(&self) -> &[Circle] {
        self.differ.references()
    }

    /// Whether any is DNA or RNA.
    pub fn is_dna(&self) -> bool {
        self.is_dna
    }

    /// Their names. Those that would clash are told apart by their `LOCUS`, their file or a number.
    pub fn names(&self) -> &[Vec<u8>] {
        &self.names
    }

    /// The references as a record meets them. Only one of raw bytes sees a text file's line ends.
    pub fn differ(&self, record: Record) -> &Differ {
        let is_bytes = record.sample().format() == Format::Raw;
        self.as_bytes.as_ref().filter(|_| is_bytes).unwrap_or(&self.differ)
    }

    pub(super) fn map(&self, index: usize) -> &Map {
        let (annotation, reading, map) = &self.annotations[index];
        map.get_or_init(|| Map::new(&self.differ.references()[index], annotation, *reading))
    }

    /// One for each event of a diff that came from [`differ`](Self::differ).
    pub fn describe(&self, diff: &Diff) -> Vec<Description> {
        self.map(diff.reference).describe(&diff.events)
    }

    /// A record's rows, of which there is at least one unless [`min_length`](Self::min_length) hides all. It is unrelated if it has no diff.
    pub fn rows(&self, diff: Option<&Diff>) -> Vec<DiffRow> {
        let Some(diff) = diff else {
            return vec![DiffRow { change: "unrelated".into(), ..DiffRow::default() }];
        };
        let whole = |change: &str, length| DiffRow {
            place: Some((diff.reference, 1)),
            change: change.into(),
            length,
            ..DiffRow::default()
        };
        let first = match diff.copies {
            1 => diff.events.is_empty().then(|| whole("none", None)),
            copies => Some(whole("multimer", Some(copies))),
        };
        let events =
            diff.events.iter().zip(self.describe(diff)).filter(|(event, _)| self.shows(event)).map(
                |(event, description)| DiffRow {
                    place: Some((diff.reference, event.copy)),
                    change: event.change.to_string(),
                    range: Some(event.range.clone()),
                    length: Some(event.length()),
                    to: event.to,
                    letters: event.letters.clone(),
                    description,
                },
            );
        first.into_iter().chain(events).collect()
    }
}
