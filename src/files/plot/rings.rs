//! Each reference as a ring, with one more ring of differences for each record.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::io::{self, Write};

use super::svg::{self, escaped, shortened, tick_label, tick_step};
use crate::files::Compared;

/// The room for the list of records, beside the rings.
const LIST: f64 = 350.0;
const TOP: f64 = 70.0;
/// The radius of the reference, and the most that the records' rings reach.
const INNER: f64 = 170.0;
const OUTER: f64 = 430.0;
const MARGIN: f64 = 15.0;
/// The gap between the reference and the first ring.
const CLEAR: f64 = 8.0;
/// With more insertions and deletions in a ring, their sizes would be written over each other, and
/// only those of at least this part of the reference get one.
const MOST_SIZES: usize = 12;
const LARGE_PART: u64 = 50;
const WIDEST_RING: f64 = 40.0;
/// The part of the circle that is left open at the origin, for the rings' numbers.
const OPENING: f64 = 0.02;
/// More rings would be too thin to read, and their list longer than the picture.
const MOST_RINGS: usize = 64;
/// Differences of one kind are merged within this many parts of a ring: about a pixel each.
const PIXELS: u64 = 2000;

/// In the order in which they are drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Substitution,
    Deletion,
    Insertion,
}

impl Kind {
    /// Colours that stay distinct to colour-blind readers.
    fn colour_and_name(self) -> (&'static str, &'static str) {
        match self {
            Self::Substitution => ("#0072b2", "substitution"),
            Self::Deletion => ("#d55e00", "deletion"),
            Self::Insertion => ("#009e73", "insertion"),
        }
    }
}

/// The differences of one kind that begin in one pixel.
struct Mark {
    start: u64,
    end: u64,
    /// The letters that they change, take away or add.
    letters: u64,
}

struct Ring {
    label: String,
    marks: BTreeMap<(Kind, u64), Mark>,
}

struct Panel {
    name: String,
    len: u64,
    rings: Vec<Ring>,
    records: usize,
}

/// A picture of comparisons: each reference as a ring, with its records' differences round it.
#[derive(Default)]
pub struct RingPlot {
    /// By reference.
    panels: BTreeMap<usize, Panel>,
    unmatched: usize,
}

impl RingPlot {
    /// Adds a record, or counts one that is not within k.
    pub fn add(&mut self, found: Option<&Compared>) {
        let Some(found) = found else { return self.unmatched += 1 };
        let comparison = found.comparison;
        let len = found.reference_len();
        let panel = self.panels.entry(comparison.reference).or_insert_with(|| Panel {
            name: String::from_utf8_lossy(found.reference_name).into_owned(),
            len,
            rings: Vec::new(),
            records: 0,
        });
        panel.records += 1;
        if panel.rings.len() == MOST_RINGS {
            return;
        }
        let mut marks = BTreeMap::new();
        for difference in &comparison.differences {
            let removed = difference.reference.end - difference.reference.start;
            let added = difference.circle.end - difference.circle.start;
            let (kind, letters) = match added.cmp(&removed) {
                std::cmp::Ordering::Equal => (Kind::Substitution, added),
                std::cmp::Ordering::Less => (Kind::Deletion, removed - added),
                std::cmp::Ordering::Greater => (Kind::Insertion, added - removed),
            };
            let start = difference.reference.start % len;
            let mark = marks.entry((kind, start * PIXELS / len));
            let mark = mark.or_insert(Mark { start, end: start, letters: 0 });
            mark.end = mark.end.max(len.min(start + removed));
            mark.letters += letters;
        }
        let name = shortened(&String::from_utf8_lossy(found.record.name()), 26);
        let copies = if comparison.copies > 1 {
            format!(", {} copies", comparison.copies)
        } else {
            String::new()
        };
        let edits = if comparison.edits == 1 { "edit" } else { "edits" };
        panel
            .rings
            .push(Ring { label: format!("{name}: {} {edits}{copies}", comparison.edits), marks });
    }

    /// Writes the picture as SVG.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let centre = self.panels.values().map(Panel::radius).fold(INNER, f64::max);
        let height: f64 = self.panels.values().map(|panel| 2.0 * panel.radius()).sum();
        svg::begin(out, 2.0 * centre + LIST, TOP + height)?;
        let matched: usize = self.panels.values().map(|panel| panel.records).sum();
        let title = format!(
            "{matched} of {} records are within k of a reference",
            matched + self.unmatched
        );
        writeln!(out, r#"<text x="16" y="26" font-size="15" font-weight="bold">{title}</text>"#)?;
        for (x, kind) in
            (16..).step_by(120).zip([Kind::Substitution, Kind::Deletion, Kind::Insertion])
        {
            let (colour, name) = kind.colour_and_name();
            write!(out, r#"<rect x="{x}" y="43" width="16" height="14" fill="{colour}"/>"#)?;
            writeln!(out, r#"<text x="{}" y="54">{name}</text>"#, x + 22)?;
        }
        let mut top = TOP;
        for panel in self.panels.values() {
            writeln!(out, r#"<g transform="translate({centre} {})">"#, top + panel.radius())?;
            top += 2.0 * panel.radius();
            panel.write_reference(out)?;
            panel.write_rings(out)?;
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</svg>")
    }
}

/// The point at `radius`, a `share` of the way round from the origin, which is at the top.
fn point(radius: f64, share: f64) -> (f64, f64) {
    let angle = TAU * (OPENING / 2.0 + share * (1.0 - OPENING));
    (radius * angle.sin(), -radius * angle.cos())
}

/// Begins a `path` element along a ring.
fn arc(out: &mut impl Write, radius: f64, from: f64, to: f64) -> io::Result<()> {
    let (x, y) = point(radius, from);
    let (end_x, end_y) = point(radius, to);
    let large = u8::from((to - from) * (1.0 - OPENING) > 0.5);
    write!(
        out,
        r#"<path fill="none" d="M{x:.1} {y:.1}A{radius:.1} {radius:.1} 0 {large} 1 {end_x:.1} {end_y:.1}""#
    )
}

fn centred(out: &mut impl Write, (x, y): (f64, f64), size: f64, text: &str) -> io::Result<()> {
    let y = y + size / 3.0;
    writeln!(
        out,
        r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="middle">{}</text>"#,
        escaped(text)
    )
}

impl Panel {
    /// The distance from one ring to the next.
    fn pitch(&self) -> f64 {
        WIDEST_RING.min((OUTER - INNER - CLEAR) / self.rings.len() as f64)
    }

    fn radius(&self) -> f64 {
        (INNER + CLEAR + self.pitch() * self.rings.len() as f64 + MARGIN).round()
    }

    fn write_reference(&self, out: &mut impl Write) -> io::Result<()> {
        arc(out, INNER, 0.0, 1.0)?;
        writeln!(out, r##" stroke="#333" stroke-width="4"/>"##)?;
        let step = tick_step(self.len);
        // The last label would run into the first.
        for tick in (0..self.len - self.len / 25).step_by(step as usize) {
            let share = tick as f64 / self.len as f64;
            let (x, y) = point(INNER, share);
            let (inner_x, inner_y) = point(INNER - 9.0, share);
            writeln!(
                out,
                r##"<path d="M{x:.1} {y:.1}L{inner_x:.1} {inner_y:.1}" stroke="#333"/>"##
            )?;
            centred(out, point(INNER - 27.0, share), 11.0, &tick_label(tick, step))?;
        }
        centred(out, (0.0, -12.0), 15.0, &shortened(&self.name, 24))?;
        centred(out, (0.0, 10.0), 12.0, &format!("{} letters", self.len))?;
        if self.records > self.rings.len() {
            let shown = format!("the first {} of {} records", self.rings.len(), self.records);
            centred(out, (0.0, 28.0), 12.0, &shown)?;
        }
        Ok(())
    }

    fn write_rings(&self, out: &mut impl Write) -> io::Result<()> {
        let pitch = self.pitch();
        let width = 0.8 * pitch;
        for (index, ring) in self.rings.iter().enumerate() {
            let number = index + 1;
            let radius = INNER + CLEAR + pitch * (index as f64 + 0.5);
            let label = escaped(&ring.label);
            arc(out, radius, 0.0, 1.0)?;
            writeln!(
                out,
                r##" stroke="#e8e8e8" stroke-width="{width:.1}"><title>{label}</title></path>"##
            )?;
            if pitch >= 11.0 || number == 1 || number % 5 == 0 {
                centred(out, (0.0, -radius), 10.0, &number.to_string())?;
            }
            let y = 13.0 * (index as f64 - self.rings.len() as f64 / 2.0) + 10.0;
            writeln!(
                out,
                r#"<text x="{}" y="{y:.1}">{number}. {label}</text>"#,
                self.radius() + 10.0
            )?;
            let indels = ring.marks.keys().filter(|(kind, _)| *kind != Kind::Substitution).count();
            for (&(kind, _), mark) in &ring.marks {
                let has_size = width >= 20.0
                    && (indels <= MOST_SIZES || LARGE_PART * mark.letters >= self.len);
                self.write_mark(out, kind, mark, [radius, width], has_size)?;
            }
        }
        Ok(())
    }

    fn write_mark(
        &self,
        out: &mut impl Write,
        kind: Kind,
        mark: &Mark,
        [radius, width]: [f64; 2],
        has_size: bool,
    ) -> io::Result<()> {
        let (colour, name) = kind.colour_and_name();
        let from = mark.start as f64 / self.len as f64;
        let to = mark.end as f64 / self.len as f64;
        // An insertion has no length in the reference, so its size shows in its thickness.
        let pixels = if kind == Kind::Insertion { 1.5 + (mark.letters as f64).log2() } else { 1.5 };
        let spare = (pixels / (TAU * radius) - (to - from)).max(0.0) / 2.0;
        arc(out, radius, from - spare, to + spare)?;
        let title = format!("{name} of {} at {}", mark.letters, mark.start + 1);
        writeln!(
            out,
            r#" stroke="{colour}" stroke-width="{width:.1}"><title>{title}</title></path>"#
        )?;
        if has_size && kind != Kind::Substitution && mark.letters >= 10 {
            let sign = if kind == Kind::Insertion { '+' } else { '-' };
            let beside = from - spare - 20.0 / (TAU * radius);
            centred(out, point(radius, beside), 11.0, &format!("{sign}{}", mark.letters))?;
        }
        Ok(())
    }
}
