//! Reference sequences, with their names and features.

use std::sync::OnceLock;

use super::effects::{AnnotatedReference, Description};
use crate::formats::features::{Annotation, Feature};
use crate::seq::Reading;
use crate::{Circle, Diff, Differ, Event, Format, Observer, Record};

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
    pub(crate) names: Vec<Vec<u8>>,
    /// The differ for records of sequence files, which have no line ends or spaces.
    pub(crate) differ: Differ,
    /// The differ for records of raw bytes, if a reference is a text file whose line ends and spaces then
    /// count.
    pub(crate) as_bytes: Option<Differ>,
    /// Each reference's features, how its letters are compared, and both as `describe` needs them.
    pub(crate) annotations: Vec<(Annotation, Reading, OnceLock<AnnotatedReference>)>,
    /// Whether any reference is DNA or RNA.
    pub(crate) is_dna: bool,
    /// An event whose range and letters are both shorter than this is left out of rows, VCF and plots.
    pub(crate) min_length: u64,
    pub(crate) observer: Observer,
}

impl References {
    pub(crate) fn shows(&self, event: &Event) -> bool {
        event.length().max(event.range.end - event.range.start) >= self.min_length
    }

    /// Replaces the features of each of the first references.
    pub(crate) fn set_features(&mut self, features: Vec<Vec<Feature>>) {
        let references = self.names.iter().zip(self.differ.references());
        for ((features, (annotation, ..)), (name, circle)) in
            features.into_iter().zip(&mut self.annotations).zip(references)
        {
            *annotation = Annotation { features, ..Annotation::default() }.within(circle.len());
            annotation.warn(&String::from_utf8_lossy(name), &self.observer);
        }
    }

    pub(crate) fn circles(&self) -> &[Circle] {
        self.differ.references()
    }

    /// The references' names. Names that would clash are told apart by `LOCUS`, file or a number.
    pub fn names(&self) -> &[Vec<u8>] {
        &self.names
    }

    /// The differ for a record. Only a record of raw bytes sees the line ends of a text file.
    pub fn differ(&self, record: Record) -> &Differ {
        let is_bytes = record.sample().format() == Format::Raw;
        self.as_bytes.as_ref().filter(|_| is_bytes).unwrap_or(&self.differ)
    }

    pub(crate) fn annotated(&self, index: usize) -> &AnnotatedReference {
        let (annotation, reading, annotated) = &self.annotations[index];
        annotated.get_or_init(|| {
            AnnotatedReference::new(
                &self.circles()[index],
                annotation,
                *reading,
                self.observer.clone(),
            )
        })
    }

    /// The old letters, features and effects of each event of a diff that came from [`differ`](Self::differ).
    pub fn describe(&self, diff: &Diff) -> Vec<Description> {
        self.annotated(diff.reference).describe(&diff.events)
    }
}
