//! Each reference with its features, and below it a line for each record, with that one's events.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use super::axis::{Axis, arrow};
use super::svg::{self, LETTER, escaped, shortened};
use crate::files::References;
use crate::{Change, Diff, Event, Record};

/// The room for the records' names, their lines and their summaries.
const LEFT: f64 = 210.0;
const ACROSS: f64 = 760.0;
const RIGHT: f64 = 290.0;
/// A plate of 384 fits. Further records are counted.
const MOST_LINES: usize = 384;
/// With more events on a line, their sizes would be written over each other.
const MOST_SIZES: usize = 12;

/// In the order in which they are drawn, with colours that stay distinct to colour-blind readers.
const COLOURS: [(Change, &str); 8] = [
    (Change::Inversion, "#cc79a7"),
    (Change::Move, "#e69f00"),
    (Change::Duplication, "#56b4e9"),
    (Change::Replacement, "#444444"),
    (Change::Deletion, "#d55e00"),
    (Change::Fill, "#b8a800"),
    (Change::Substitution, "#0072b2"),
    (Change::Insertion, "#009e73"),
];

/// The events of one kind that begin and land in the same pixels.
struct Mark {
    range: Range<u64>,
    to: u64,
    letters: u64,
}

struct CloneRow {
    name: String,
    summary: String,
    /// By their kind's place among the colours, and their pixels.
    marks: BTreeMap<(usize, [u64; 2]), Mark>,
}

/// A picture of clones: each reference with its features, and below it the events of its records.
pub struct ClonePlot<'r> {
    references: &'r References,
    /// By reference, its first lines and the number of all.
    panels: BTreeMap<usize, (Vec<CloneRow>, usize)>,
    unrelated: Vec<String>,
    unrelated_count: usize,
}

fn summary(diff: &Diff) -> String {
    let counted = |&(change, _): &(Change, _)| match diff
        .events
        .iter()
        .filter(|event| event.change == change)
        .count()
    {
        0 => None,
        1 => Some(change.to_string()),
        count => Some(format!("{count} {change}s")),
    };
    let copies = (diff.copies > 1).then(|| format!("{} copies", diff.copies));
    let all: Vec<_> = copies.into_iter().chain(COLOURS.iter().filter_map(counted)).collect();
    if all.is_empty() { "no change".into() } else { all.join(", ") }
}

/// Draws a kind of event from `from` to `to`, which lands at `landing`.
fn glyph(
    out: &mut impl Write,
    kind: usize,
    [from, to, landing]: [f64; 3],
    y: f64,
) -> io::Result<()> {
    let (change, colour) = COLOURS[kind];
    let to = to.max(from + 1.5);
    let bar = |half: f64| format!("M{from:.1} {}H{to:.1}V{}H{from:.1}Z", y - half, y + half);
    let wedge = format!("M{landing:.1} {}l-4.5 -10h9Z", y + 3.0);
    let path = match change {
        Change::Inversion => arrow([to, from], y, 6.0),
        Change::Insertion => wedge,
        Change::Duplication | Change::Move => {
            let link = format!("M{:.1} {y}V{}H{landing:.1}", from.midpoint(to), y - 6.5);
            write!(out, r#"<path d="{link}" fill="none" stroke="{colour}"/>"#)?;
            bar(if change == Change::Move { 4.0 } else { 2.5 }) + &wedge
        }
        Change::Substitution => bar(6.0),
        _ => bar(4.0),
    };
    write!(out, r#"<path d="{path}" fill="{colour}"/>"#)?;
    if change == Change::Inversion {
        for x in (from as u32 + 14..to as u32 - to.min(8.0) as u32).step_by(14) {
            write!(out, r#"<path d="M{x} {y}m4 -4l-4 4l4 4" fill="none" stroke="white"/>"#)?;
        }
    }
    Ok(())
}

impl CloneRow {
    fn draw(&self, out: &mut impl Write, number: usize, axis: Axis, y: f64) -> io::Result<()> {
        let Self { name, summary, marks } = self;
        let title = escaped(&format!("{number}. {name}: {summary}"));
        let name = escaped(&shortened(name, 30));
        writeln!(
            out,
            r#"<text x="{}" y="{}" text-anchor="end">{name}<title>{title}</title></text>"#,
            LEFT - 10.0,
            y + 4.0
        )?;
        writeln!(out, r##"<path d="M{LEFT} {y}h{ACROSS}" stroke="#d8d8d8" stroke-width="3"/>"##)?;
        let summary = escaped(&shortened(summary, (RIGHT / LETTER) as usize));
        writeln!(out, r#"<text x="{}" y="{}">{summary}</text>"#, LEFT + ACROSS + 14.0, y + 4.0)?;
        for (&(kind, _), Mark { range, to, letters }) in marks {
            let change = COLOURS[kind].0;
            write!(out, "<g><title>{change} of {letters} at {}</title>", range.start + 1)?;
            for part in Event::parts(range, axis.len) {
                glyph(out, kind, [part.start, part.end, *to].map(|at| axis.x(at)), y)?;
            }
            let sign = match change {
                Change::Insertion | Change::Duplication => Some('+'),
                Change::Deletion => Some('−'),
                _ => None,
            };
            if let Some(sign) = sign.filter(|_| marks.len() <= MOST_SIZES && *letters > 1) {
                let x = (axis.x(*to) - 6.0).max(LEFT + 22.0);
                write!(
                    out,
                    r#"<text x="{x:.1}" y="{}" font-size="9" text-anchor="end">{sign}{letters}</text>"#,
                    y - 3.0
                )?;
            }
            writeln!(out, "</g>")?;
        }
        Ok(())
    }
}

impl<'r> ClonePlot<'r> {
    /// With no records yet.
    pub fn new(references: &'r References) -> Self {
        Self { references, panels: BTreeMap::new(), unrelated: Vec::new(), unrelated_count: 0 }
    }

    /// Adds a record with its events, or lists one that has no reference. A `note` stands in place of
    /// the count of its events.
    pub fn add(&mut self, record: Record, diff: Option<&Diff>, note: Option<String>) {
        let name = String::from_utf8_lossy(record.name()).into_owned();
        // Each well's assembly may have the same contig, in a file of its own.
        let sample = record.sample();
        let is_telling = sample.records().len() == 1 && !sample.name().contains(&name[..]);
        let name = if is_telling { format!("{} {name}", sample.name()) } else { name };
        let Some(diff) = diff else {
            self.unrelated_count += 1;
            return self.unrelated.extend((self.unrelated.len() < MOST_LINES).then_some(name));
        };
        let (lines, count) = self.panels.entry(diff.reference).or_default();
        *count += 1;
        if lines.len() == MOST_LINES {
            return;
        }
        let len = self.references.map(diff.reference).len();
        let mut marks = BTreeMap::new();
        for event @ Event { change, range, .. } in &diff.events {
            let kind = COLOURS.iter().take_while(|(own, _)| own != change).count();
            let to = event.place() % len;
            let pixels = [range.start, to].map(|at| at * ACROSS as u64 / len);
            let mark = marks.entry((kind, pixels)).or_insert(Mark {
                range: range.clone(),
                to,
                letters: 0,
            });
            mark.range.end = mark.range.end.max(range.end);
            mark.letters += event.length();
        }
        lines.push(CloneRow { name, summary: note.unwrap_or_else(|| summary(diff)), marks });
    }

    /// Draws from `top` down, and returns where it ends.
    fn draw_panel(&self, out: &mut impl Write, reference: usize, top: f64) -> io::Result<f64> {
        let (lines, count) = &self.panels[&reference];
        let map = self.references.map(reference);
        let name = shortened(&String::from_utf8_lossy(&self.references.names()[reference]), 60);
        let shown = if *count > lines.len() {
            format!(", the first {} of {count} records", lines.len())
        } else {
            String::new()
        };
        svg::heading(out, top + 14.0, 13, &format!("{name}, {} letters{shown}", map.len()))?;
        let axis = Axis { left: LEFT, width: ACROSS, len: map.len() };
        let top = axis.draw(out, &map.features, top + 22.0)?;
        let pitch = if lines.len() > 24 { 17.0 } else { 24.0 };
        for (index, line) in lines.iter().enumerate() {
            line.draw(out, index + 1, axis, top + pitch * (index as f64 + 0.6))?;
        }
        Ok(top + pitch * (lines.len() + 1) as f64)
    }

    /// Writes the picture as SVG.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        /// The names of unrelated records on one line.
        const COLUMNS: usize = 5;

        let mut body = Vec::new();
        let related: usize = self.panels.values().map(|(_, count)| count).sum();
        svg::heading(
            &mut body,
            26.0,
            15,
            &format!("{related} of {} records have a reference", related + self.unrelated_count),
        )?;
        for (kind, x) in (0..COLOURS.len()).zip((LEFT as u32..).step_by(120).map(f64::from)) {
            let change = COLOURS[kind].0;
            let from = if change == Change::Substitution { x + 26.0 } else { x };
            glyph(
                &mut body,
                kind,
                [from, if change == Change::Inversion { x + 28.0 } else { x + 16.0 }, x + 26.0],
                50.0,
            )?;
            writeln!(body, r#"<text x="{}" y="54">{change}</text>"#, x + 35.0)?;
        }
        let mut y = 70.0;
        for &reference in self.panels.keys() {
            y = self.draw_panel(&mut body, reference, y)?;
        }
        if self.unrelated_count > 0 {
            svg::heading(
                &mut body,
                y + 14.0,
                13,
                &format!("With no reference: {}", self.unrelated_count),
            )?;
            y += 18.0;
        }
        for names in self.unrelated.chunks(COLUMNS) {
            y += 15.0;
            for (x, name) in (16..).step_by(240).zip(names) {
                writeln!(
                    body,
                    r#"<text x="{x}" y="{y}">{}</text>"#,
                    escaped(&shortened(name, 36))
                )?;
            }
        }
        svg::begin(out, LEFT + ACROSS + RIGHT, y + 14.0)?;
        out.write_all(&body)?;
        writeln!(out, "</svg>")
    }
}
