//! One record's line in a picture of clones.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::axis::{Axis, arrow};
use super::svg::{LETTER, Picture, RIGHT_ALIGNED, shortened};
use crate::diff::Description;
use crate::seq::laps;
use crate::{Change, Event};

/// The widths of a record's line and of its summary, in pixels.
pub(super) const ACROSS: f64 = 760.0;
pub(super) const RIGHT: f64 = 330.0;
/// On a line with more events than this, an event that is narrower than `GLYPH` pixels becomes a tick.
const MOST_GLYPHS: usize = 12;
const GLYPH: f64 = 3.0;
/// A line with more events than this shows the narrow ones as a histogram, in bins of `BIN` pixels.
pub(super) const MOST_TICKS: usize = 100;
const BIN: f64 = 4.0;
/// The height of a histogram's fullest bin, and its colour.
const TALLEST: f64 = 15.0;
pub(super) const DENSITY: &str = "#7a8fa6";
/// The height of a line that has no histogram.
pub(super) const PITCH: f64 = 26.0;
/// The width of a digit of a size.
const DIGIT: f64 = 5.8;

/// The kinds of event in the order of drawing, with colours that stay distinct to colour-blind readers.
pub(super) const COLOURS: [(Change, &str); 9] = [
    (Change::Uncovered, "#f0f0f0"),
    (Change::Inversion, "#cc79a7"),
    (Change::Move, "#e69f00"),
    (Change::Duplication, "#56b4e9"),
    (Change::Replacement, "#444444"),
    (Change::Deletion, "#d55e00"),
    (Change::Fill, "#b8a800"),
    (Change::Substitution, "#0072b2"),
    (Change::Insertion, "#009e73"),
];

/// The colour of the dot that marks a change to a protein.
pub(super) const EFFECT: &str = "#c00000";

/// The events of one kind that begin and land in the same pixels.
struct Mark {
    range: Range<u64>,
    to: u64,
    /// The length of the longest event.
    size: u64,
    count: usize,
    /// The first effect that changes a protein.
    effect: Option<String>,
}

pub(super) struct CloneRow {
    pub(super) name: String,
    summary: String,
    /// The marks, by their index in `COLOURS` and by the pixels at which they begin and land.
    marks: BTreeMap<(usize, [u64; 2]), Mark>,
    /// For each bin, the events that are too many and too narrow for marks. Empty if there are few events.
    pub(super) bins: Vec<usize>,
}

/// Draws a kind of event from `from` to `to`, which lands at `landing`.
pub(super) fn glyph(picture: &mut Picture, kind: usize, [from, to, landing]: [f64; 3], y: f64) {
    let (change, colour) = COLOURS[kind];
    let to = to.max(from + 1.5);
    let bar = |half: f64| format!("M{from:.1} {}H{to:.1}V{}H{from:.1}Z", y - half, y + half);
    let wedge = format!("M{landing:.1} {}l-4 -8h8Z", y + 3.0);
    let path = match change {
        Change::Inversion => arrow([to, from], y, 5.0),
        Change::Insertion => wedge,
        Change::Duplication | Change::Move => {
            let link = format!("M{:.1} {y}V{}H{landing:.1}", from.midpoint(to), y - 5.0);
            picture.line(&link, colour, 1.0);
            bar(if change == Change::Move { 4.0 } else { 2.5 }) + &wedge
        }
        _ => bar(4.0),
    };
    picture.shape(&path, colour);
    if change == Change::Inversion {
        for x in (from as u32 + 14..to as u32 - to.min(8.0) as u32).step_by(14) {
            picture.line(&format!("M{x} {y}m4 -4l-4 4l4 4"), "white", 1.0);
        }
    }
}

impl CloneRow {
    /// A line with the events of a record whose reference has `len` letters.
    pub(super) fn new<'e>(
        name: String,
        summary: String,
        events: impl Iterator<Item = (&'e Event, Description)>,
        len: u64,
    ) -> Self {
        let mut marks = BTreeMap::new();
        let events: Vec<_> = events.collect();
        let mut bins = vec![0; if events.len() > MOST_TICKS { (ACROSS / BIN) as usize } else { 0 }];
        for (event @ Event { change, range, .. }, Description { effects, .. }) in events {
            let kind = COLOURS.iter().take_while(|(kind, _)| kind != change).count();
            let to = event.place() % len;
            let width = event.length().max(range.end - range.start) as f64 * ACROSS / len as f64;
            let bin = (to * bins.len() as u64 / len) as usize;
            if let Some(count) = bins.get_mut(bin).filter(|_| width < GLYPH) {
                *count += 1;
                continue;
            }
            let pixels = [range.start, to].map(|at| at * ACROSS as u64 / len);
            let empty = Mark { range: range.clone(), to, size: 0, count: 0, effect: None };
            let mark = marks.entry((kind, pixels)).or_insert(empty);
            mark.range.end = mark.range.end.max(range.end);
            mark.size = mark.size.max(event.length());
            mark.count += 1;
            if mark.effect.is_none() {
                mark.effect = effects.into_iter().find(|effect| !effect.ends_with("synonymous"));
            }
        }
        Self { name, summary, marks, bins }
    }

    /// Draws the histogram below the line at `y`. A bin of `fullest` events has the whole height.
    pub(super) fn draw_bins(&self, picture: &mut Picture, axis: Axis, y: f64, fullest: usize) {
        let first = |bin: usize| (bin as u64 * axis.len).div_ceil(self.bins.len() as u64);
        for (bin, &count) in self.bins.iter().enumerate().filter(|(_, count)| **count > 0) {
            let height = (TALLEST * count as f64 / fullest as f64).max(0.6);
            let tooltip = format!("{count} at {} to {}", first(bin) + 1, first(bin + 1));
            picture.with_tooltip(&tooltip, |picture| {
                picture.rect(
                    [axis.left + BIN * bin as f64, y + 4.0, BIN - 0.5, height],
                    DENSITY,
                    "",
                );
            });
        }
    }

    /// The height of the line, with its sizes above it and its dots or its histogram below.
    pub(super) fn pitch(&self) -> f64 {
        if self.bins.is_empty() { PITCH } else { PITCH + TALLEST }
    }

    /// Draws sizes and effects above their events, the largest first, wherever there is room.
    fn draw_labels(marks: &mut [(Change, &Mark)], picture: &mut Picture, axis: Axis, y: f64) {
        marks.sort_by_key(|(_, mark)| Reverse(mark.size.max(mark.range.end - mark.range.start)));
        let mut taken: Vec<[f64; 2]> = Vec::new();
        for &mut (change, &Mark { ref range, to, size, ref effect, .. }) in marks {
            let text = match change {
                Change::Substitution | Change::Fill => effect.clone().unwrap_or_default(),
                Change::Insertion | Change::Duplication => format!("+{size}"),
                Change::Deletion => format!("−{size}"),
                Change::Uncovered => format!("{size} uncovered"),
                Change::Replacement => format!("−{} +{size}", range.end - range.start),
                _ => size.to_string(),
            };
            let parts = laps(range.clone(), axis.len).filter(|_| change != Change::Duplication);
            let widest = parts.max_by_key(|part| part.end - part.start);
            let middle = axis.x(widest.map_or(to, |part| part.start.midpoint(part.end)));
            let half = DIGIT * text.chars().count() as f64 / 2.0 + 2.0;
            let x = middle.max(axis.left + half).min(axis.left + ACROSS + 10.0 - half);
            if !text.is_empty()
                && taken.iter().all(|&[from, to]| x + half <= from || to <= x - half)
            {
                taken.push([x - half, x + half]);
                picture.text([x, y - 6.5], &text, r#"font-size="9" text-anchor="middle""#);
            }
        }
    }

    pub(super) fn draw(&self, picture: &mut Picture, number: usize, axis: Axis, y: f64) {
        let Self { name, summary, marks, .. } = self;
        let left = axis.left;
        picture.with_tooltip(&format!("{number}. {name}: {summary}"), |picture| {
            picture.text([left - 10.0, y + 4.0], name, RIGHT_ALIGNED);
        });
        picture.line(&format!("M{left} {y}h{ACROSS}"), "#d8d8d8", 3.0);
        let summary = shortened(summary, (RIGHT / LETTER) as usize - 2);
        picture.text([left + ACROSS + 14.0, y + 4.0], &summary, "");
        let is_crowded = marks.len() > MOST_GLYPHS;
        let mut labelled = Vec::new();
        for (&(kind, _), mark @ Mark { range, to, size, count, effect }) in marks {
            let (change, colour) = COLOURS[kind];
            let more = if *count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            let protein = effect.as_ref().map_or(String::new(), |effect| format!(": {effect}"));
            let tooltip = format!("{change} of {size} at {}{more}{protein}", range.start + 1);
            picture.with_tooltip(&tooltip, |picture| {
                let x = axis.x(*to);
                if is_crowded && axis.x((*size).max(range.end - range.start)) - left < GLYPH {
                    picture.line(&format!("M{x:.1} {}v3", y + 4.0), colour, 0.5);
                } else {
                    for part in laps(range.clone(), axis.len) {
                        glyph(picture, kind, [part.start, part.end, *to].map(|at| axis.x(at)), y);
                    }
                    labelled.push((change, mark));
                }
                if effect.is_some() {
                    picture.dot([x + 0.7, y + 8.0], if is_crowded { 1.2 } else { 2.6 }, EFFECT);
                }
            });
        }
        Self::draw_labels(&mut labelled, picture, axis, y);
    }
}
