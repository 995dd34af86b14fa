//! Reads the references, genes or units that records are compared with.

use std::path::Path;
use std::sync::OnceLock;

use super::names::{self, place, record_place};
use super::{Input, Purpose, Source};
use crate::builder::sniff::has_sequence_ending;
use crate::diff::References;
use crate::error::{Error, Result, refuse};
use crate::formats::features::{Annotation, annotations};
use crate::formats::lines::lines;
use crate::formats::{bases, headerless};
use crate::observer::warning;
use crate::seq::Reading;
use crate::{Alphabet, Circle, Differ, Format, Sample};

/// Why a raw file may have been meant as a sequence file.
fn likely_format(sample: Sample, text: &[u8], is_bare_dna: bool) -> Option<String> {
    let begins_line = |mark: &[u8]| lines(text).any(|line| line.text.starts_with(mark));
    if begins_line(b"##gff-version") {
        return Some("it looks like GFF3 without a `##FASTA` part, which has no letters".into());
    }
    let marks: [&[u8]; 4] = [b"LOCUS", b"ORIGIN", b"SQ ", b">"];
    let has_sequence_name = !is_bare_dna && has_sequence_ending(Path::new(sample.name()));
    let damaged = "it looks like a damaged sequence file; check its first line";
    let is_likely = has_sequence_name || marks.into_iter().any(begins_line);
    sample.warning().filter(|_| !is_bare_dna).or(is_likely.then_some(damaged)).map(String::from)
}

impl References {
    /// Reads every record of a file. It is an error if there is none, or one is empty or misread.
    pub fn read(input: Input, source: impl Into<Source>) -> Result<Self> {
        let source = source.into();
        let path = &source.path;
        let archive = input.open_for(source.clone(), Purpose::Circles)?;
        // Bare bases make a fine reference, though they are a doubtful text.
        let is_vetted = |sample: &Sample| sample.format() != Format::Raw || !sample.is_searchable();
        input.vet(archive.samples().filter(is_vetted).map(|sample| (sample, &**path)))?;
        let archive = &input.without_line_ends(&archive)?;
        let observer = input.observer;
        let mut as_bytes = Vec::new();
        let mut circles = Vec::new();
        let mut annotated = Vec::new();
        let mut is_dna = false;
        for sample in archive.samples() {
            let of_records = annotations(sample).unwrap_or_else(|error| {
                warning!(observer, Annotation, "{}: {error}", place(sample, path));
                vec![Annotation::default(); sample.records().len()]
            });
            for (record, annotation) in sample.records().zip(of_records) {
                let named = |error: Error| error.in_file(record_place(record, path));
                if record.is_empty() {
                    refuse!(Empty, "{}: the reference is empty", record_place(record, path));
                }
                annotation.warn(&record_place(record, path), &observer);
                let mut circle = Circle::from_record(record).map_err(named)?;
                let mut reading = Reading::of(sample);
                if sample.format() == Format::Raw && !input.raw {
                    let text = bases::decoded(circle.letters());
                    let mut letters = bases::without_layout(&text);
                    if letters.is_empty() {
                        // With nothing to number, digits are the letters.
                        letters.extend(text.iter().filter(|byte| !byte.is_ascii_whitespace()));
                    }
                    if bases::bare_dna(&text).is_some() && !headerless::is_one_sequence(&text) {
                        refuse!(
                            Unsearchable,
                            "{}: {}",
                            place(sample, path),
                            headerless::NOT_WRAPPED
                        );
                    }
                    if bases::is_dna(&letters) {
                        is_dna = true;
                        reading = Reading::Nucleotide;
                    }
                    if let Some(doubt) =
                        likely_format(sample, &text, bases::bare_dna(&text).is_some())
                    {
                        refuse!(Unsearchable, "{}: {doubt}", place(sample, path));
                    }
                    let bare = Circle::new(letters, None).map_err(named)?;
                    as_bytes.push((circles.len(), std::mem::replace(&mut circle, bare)));
                }
                is_dna |= sample.alphabet() == Alphabet::Nucleotide;
                circles.push(circle);
                annotated.push((annotation, reading, OnceLock::new()));
            }
        }
        if circles.is_empty() {
            refuse!(Empty, "{}: holds no reference", names::label(path));
        }
        let as_bytes = (!as_bytes.is_empty()).then(|| {
            let mut all = circles.clone();
            as_bytes.into_iter().for_each(|(index, circle)| all[index] = circle);
            Differ::new(all)
        });
        let names = names::of_records(archive, path, &observer);
        let differ = Differ::new(circles);
        Ok(Self {
            names,
            differ,
            as_bytes,
            annotations: annotated,
            is_dna,
            min_length: 0,
            observer,
        })
    }
}
