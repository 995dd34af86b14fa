//! A picture of the events of clones.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::axis::Axis;
use super::clone_row::{
    ACROSS, COLOURS, CloneRow, DENSITY, EFFECT, MOST_TICKS, PITCH, RIGHT, glyph,
};
use super::svg::{Picture, shortened};
use crate::diff::References;
use crate::{Change, Diff, Record};

/// The most records that are drawn for a reference: a plate's worth. Further records are only counted.
const MOST_LINES: usize = 384;
const LONGEST_NAME: usize = 44;

/// A picture of clones: each reference with its features, and below it the events of its records.
pub struct ClonePlot<'r> {
    references: &'r References,
    /// For each reference's number, the lines that are drawn and the number of its records.
    panels: BTreeMap<usize, (Vec<CloneRow>, usize)>,
    unrelated: Vec<String>,
    unrelated_count: usize,
    /// The number of records that are as designed.
    as_designed_count: usize,
    /// The number of records that are no clones of a design: contigs, and those with very many events.
    foreign_count: usize,
}

fn summary(diff: &Diff) -> String {
    if diff.events.len() > MOST_TICKS && diff.copies == 1 {
        let substitutions = diff.events.iter().filter(|event| event.change == Change::Substitution);
        return format!(
            "{} changes, of which {} substitutions",
            diff.events.len(),
            substitutions.count()
        );
    }
    let count = |change| diff.events.iter().filter(|event| event.change == change).count();
    let counted = |&(change, _): &(Change, _)| match count(change) {
        0 => None,
        _ if change == Change::Uncovered => Some("partial".into()),
        1 => Some(change.to_string()),
        count => Some(format!("{count} {change}s")),
    };
    let copies = (diff.copies > 1).then(|| format!("{} copies", diff.copies));
    let all: Vec<_> = copies.into_iter().chain(COLOURS.iter().filter_map(counted)).collect();
    if all.is_empty() { "no change".into() } else { all.join(", ") }
}

/// Names often differ only in their last letters, so a long one loses its middle.
fn fitted(name: String) -> String {
    let letters: Vec<_> = name.chars().collect();
    if letters.len() <= LONGEST_NAME {
        return name;
    }
    let half = LONGEST_NAME / 2;
    letters[..half - 1].iter().chain(&['…']).chain(&letters[letters.len() - half..]).collect()
}

/// A generous estimate of a name's width, in pixels.
fn width(name: &str) -> f64 {
    let of_letter = |letter: char| match letter {
        'm' | 'w' | 'M' | 'W' | '\u{100}'.. => 11.0,
        'A'..='Z' => 8.5,
        _ => 7.0,
    };
    name.chars().map(of_letter).sum()
}

impl<'r> ClonePlot<'r> {
    /// A picture with no records yet.
    pub fn new(references: &'r References) -> Self {
        Self {
            references,
            panels: BTreeMap::new(),
            unrelated: Vec::new(),
            unrelated_count: 0,
            as_designed_count: 0,
            foreign_count: 0,
        }
    }

    /// Adds a record with its events, or lists one that has no reference. A `note` stands in place of
    /// the count of its events.
    pub fn add(&mut self, record: Record, diff: Option<&Diff>, note: Option<String>) {
        let name = String::from_utf8_lossy(record.name()).into_owned();
        // Each well's assembly may be a file with the same name for its contig.
        let sample = record.sample();
        let shows_sample = sample.records().len() == 1 && !sample.name().contains(&name[..]);
        let name = if shows_sample { format!("{} {name}", sample.name()) } else { name };
        let Some(diff) = diff else {
            self.unrelated_count += 1;
            return self.unrelated.extend((self.unrelated.len() < MOST_LINES).then_some(name));
        };
        self.as_designed_count += usize::from(diff.is_as_designed());
        self.foreign_count += usize::from(diff.is_partial() || diff.events.len() > MOST_TICKS);
        let (lines, count) = self.panels.entry(diff.reference).or_default();
        *count += 1;
        if lines.len() == MOST_LINES {
            return;
        }
        let len = self.references.annotated(diff.reference).len();
        let events = diff.events.iter().zip(self.references.describe(diff));
        let shown = events.filter(|(event, _)| self.references.shows(event));
        lines.push(CloneRow::new(fitted(name), note.unwrap_or_else(|| summary(diff)), shown, len));
    }

    /// Draws a reference and its records from `top` down, and returns the height at which they end.
    fn draw_panel(&self, picture: &mut Picture, reference: usize, left: f64, top: f64) -> f64 {
        let (lines, count) = &self.panels[&reference];
        let annotated = self.references.annotated(reference);
        let name = shortened(&String::from_utf8_lossy(&self.references.names()[reference]), 60);
        let shown = if *count > lines.len() {
            format!(", the first {} of {count} records", lines.len())
        } else {
            String::new()
        };
        picture.heading(top + 14.0, 13, &format!("{name}, {} letters{shown}", annotated.len()));
        let axis = Axis { left, width: ACROSS, start: 0, len: annotated.len() };
        let top = axis.draw(picture, &annotated.features, top + 22.0);
        let fullest = lines.iter().flat_map(|line| &line.bins).copied().max().unwrap_or(0);
        let mut y = top + 0.7 * PITCH;
        for (index, line) in lines.iter().enumerate() {
            line.draw_bins(picture, axis, y, fullest);
            line.draw(picture, index + 1, axis, y);
            y += line.pitch();
        }
        if fullest > 0 {
            let letters = annotated
                .len()
                .div_ceil(lines.iter().fold(1, |most, line| most.max(line.bins.len())) as u64);
            let meaning =
                format!("small changes in each {letters} letters; the longest bar is {fullest}");
            picture.key([left, y], DENSITY, &meaning);
            y += PITCH;
        }
        y + 0.3 * PITCH
    }

    /// Writes the picture as SVG.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        /// The number of unrelated records that are named on one line.
        const COLUMNS: usize = 5;

        let mut picture = Picture::default();
        let related: usize = self.panels.values().map(|(_, count)| count).sum();
        let all = self.unrelated_count + related;
        let title = match 2 * self.foreign_count >= related.max(1) {
            true => format!("The changes of {all} record{}", if all == 1 { "" } else { "s" }),
            false => format!("{} of {all} records are as designed", self.as_designed_count),
        };
        picture.heading(26.0, 15, &title);
        let lines = self.panels.values().flat_map(|(lines, _)| lines);
        let left = lines.map(|line| width(&line.name)).fold(80.0, f64::max).ceil() + 24.0;
        for (kind, x) in (0..COLOURS.len()).zip((16..).step_by(112).map(f64::from)) {
            let change = COLOURS[kind].0;
            let from = if change == Change::Substitution { x + 26.0 } else { x };
            let to = if change == Change::Inversion { x + 28.0 } else { x + 16.0 };
            glyph(&mut picture, kind, [from, to, x + 26.0], 50.0);
            picture.text([x + 35.0, 54.0], &change.to_string(), "");
        }
        let x = 16.0 + 112.0 * COLOURS.len() as f64;
        picture.dot([x + 26.0, 50.0], 2.6, EFFECT);
        picture.text([x + 35.0, 54.0], "changes a protein", "");
        let mut y = 70.0;
        for &reference in self.panels.keys() {
            y = self.draw_panel(&mut picture, reference, left, y);
        }
        if self.unrelated_count > 0 {
            picture.heading(y + 14.0, 13, &format!("With no reference: {}", self.unrelated_count));
            y += 18.0;
        }
        for names in self.unrelated.chunks(COLUMNS) {
            y += 15.0;
            for (x, name) in (16..).step_by(240).zip(names) {
                picture.text([x.into(), y], &shortened(name, 36), "");
            }
        }
        picture.write(out, left + ACROSS + RIGHT, y + 14.0)
    }
}
