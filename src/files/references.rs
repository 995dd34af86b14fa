//! The references or anchors that records are held against.

use std::path::Path;
use std::sync::OnceLock;

use super::effects::Map;
use super::vet::{self, record_place};
use super::{Description, Input, bases, names};
use crate::builder::annotated::features::{Annotation, annotations};
use crate::error::{Error, Result, invalid};
use crate::search::strand::Reading;
use crate::{Alphabet, Archive, Circle, Diff, Differ, Format, Record};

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
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command asks"))]
    pub(crate) is_dna: bool,
}

impl References {
    /// Every record of a file.
    ///
    /// # Errors
    ///
    /// Those of [`Input::open`] and of [`new`](Self::new).
    pub fn read(input: Input, path: impl AsRef<Path>) -> Result<Self> {
        Self::new(input, &Input { verbatim: true, ..input }.open(&path)?, path)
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
        for sample in archive.samples() {
            if sample.format() != Format::Raw || !sample.is_searchable() {
                vet::vet(sample, path)?;
            }
            let own = annotations(sample).unwrap_or_else(|error| {
                log::warn!("{}: {error}", vet::place(sample, path));
                vec![Annotation::default(); sample.records().len()]
            });
            for (record, annotation) in sample.records().zip(own) {
                let named = |error: Error| error.in_file(record_place(record, path));
                if record.is_empty() {
                    invalid!("{}: the reference is empty", record_place(record, path));
                }
                let mut circle = Circle::from_record(record).map_err(named)?;
                let mut reading = Reading::of(sample);
                if sample.format() == Format::Raw && !input.raw {
                    let letters = bases::without_layout(&bases::decoded(circle.letters()));
                    if bases::is_dna(&letters) {
                        is_dna = true;
                        reading = Reading::Nucleotide;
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
            invalid!("{}: holds no reference", names::label(path));
        }
        let as_bytes = (!as_bytes.is_empty()).then(|| {
            let mut all = circles.clone();
            as_bytes.into_iter().for_each(|(index, circle)| all[index] = circle);
            Differ::new(all)
        });
        let names = names::of_records(archive, path);
        Ok(Self { names, differ: Differ::new(circles), as_bytes, annotations: all, is_dna })
    }

    /// See [`Differ::iupac`].
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        Self { differ: self.differ.iupac(iupac), ..self }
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
}
