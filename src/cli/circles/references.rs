//! The references or anchors that records are held against.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::records::place;
use crate::cli::input::Reading;
use crate::files::{bases, names, vet};
use crate::{Alphabet, Circle, Format, Record};

pub struct References {
    pub names: Vec<Vec<u8>>,
    /// For records of sequence files, which have no line ends or spaces.
    pub circles: Vec<Circle>,
    /// For records of raw bytes, if that makes a difference.
    as_bytes: Option<Vec<Circle>>,
    pub is_dna: bool,
}

impl References {
    /// Every record of a file.
    pub fn read(path: &Path, reading: Reading) -> Result<Self> {
        let archive = reading.verbatim().open(path)?;
        let mut names = Vec::new();
        let mut as_bytes = Vec::new();
        let mut circles = Vec::new();
        let mut is_dna = false;
        for sample in archive.samples() {
            if sample.format() != Format::Raw || !sample.is_searchable() {
                vet::vet(sample, path)?;
            }
            for record in sample.records() {
                if record.is_empty() {
                    bail!("{}: the reference is empty", place(path, record));
                }
                let mut circle =
                    Circle::from_record(record).with_context(|| place(path, record))?;
                if sample.format() == Format::Raw && !reading.input().raw {
                    let letters = bases::without_layout(&bases::decoded(circle.letters()));
                    is_dna |= bases::is_dna(&letters);
                    let bare = Circle::new(letters, None).with_context(|| place(path, record))?;
                    as_bytes.push((circles.len(), std::mem::replace(&mut circle, bare)));
                }
                is_dna |= sample.alphabet() == Alphabet::Nucleotide;
                names.push(record.name().to_vec());
                circles.push(circle);
            }
        }
        if circles.is_empty() {
            bail!("{}: holds no reference", names::label(path));
        }
        let as_bytes = (!as_bytes.is_empty()).then(|| {
            let mut all = circles.clone();
            as_bytes.into_iter().for_each(|(index, circle)| all[index] = circle);
            all
        });
        Ok(Self { names, circles, as_bytes, is_dna })
    }

    /// Letters that were typed in place of a file.
    pub fn typed(letters: &[u8]) -> Result<Self> {
        let circles = vec![Circle::new(letters, None)?];
        Ok(Self {
            names: vec![letters.to_vec()],
            circles,
            as_bytes: None,
            is_dna: bases::is_dna(letters),
        })
    }

    pub fn named(&self) -> impl Iterator<Item = (&[u8], &Circle)> {
        self.names.iter().map(Vec::as_slice).zip(&self.circles)
    }

    pub fn for_record(&self, record: Record) -> &[Circle] {
        let is_bytes = record.sample().format() == Format::Raw;
        self.as_bytes.as_ref().filter(|_| is_bytes).unwrap_or(&self.circles)
    }
}
