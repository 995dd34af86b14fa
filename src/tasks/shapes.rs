//! Which records `trim` and `rotate` take as circles.

use super::input::CircleFile;
use super::input::names::Tally;
use crate::archive::topology::marked_topology;
use crate::formats::features::annotations;
use crate::observer::{Observer, warning};
use crate::{CircularText, Sample, WarningKind};

/// Chooses the circles of each file, and counts the records that it passes over.
pub(super) struct Shapes {
    /// The user's rule. With none, every record is a circle unless its file says that it is linear.
    rule: Option<CircularText>,
    circles: usize,
    linear: Tally,
}

/// For each record of a sample, whether its file or an assembler's mark calls it linear, and does not leave that open.
pub fn said_linear(sample: Sample) -> impl Iterator<Item = bool> {
    let annotations = annotations(sample).unwrap_or_default();
    sample.records().enumerate().map(move |(number, record)| {
        annotations.get(number).is_some_and(|annotation| annotation.is_linear)
            || marked_topology(record.header()) == Some(false)
    })
}

impl Shapes {
    pub(super) fn new(rule: Option<CircularText>) -> Self {
        Self { rule, circles: 0, linear: Tally::default() }
    }

    /// For each record of a file, whether it is a circle.
    pub(super) fn of(&mut self, CircleFile { path, archive }: &CircleFile) -> Vec<bool> {
        let mut are_circles: Vec<_> = match self.rule {
            Some(rule) => archive.records().map(|record| rule.applies_to(record)).collect(),
            None => archive.samples().flat_map(said_linear).map(|linear| !linear).collect(),
        };
        for (record, is_circle) in archive.records().zip(&mut are_circles) {
            self.linear.add_if(self.rule.is_none() && !*is_circle, record, path);
            *is_circle &= !record.is_empty();
            self.circles += usize::from(*is_circle);
        }
        are_circles
    }

    /// Warns of the records that were not `done`, which is a word such as "trimmed".
    pub(super) fn warn(&self, observer: &Observer, done: &str) {
        if self.circles == 0 && self.rule == Some(CircularText::Tagged) {
            warning!(
                observer,
                NotMarkedCircular,
                "no header says that its record is circular, so none was {done}"
            );
        }
        let unchanged = format!("its file says that it is linear, so it is not {done}");
        self.linear.warn(observer, WarningKind::NotMarkedCircular, &unchanged);
    }
}
