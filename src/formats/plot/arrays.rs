//! A picture of tandem arrays. Each copy is a bar, with its unit as colour, its identity as height and its
//! strand as direction.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::Range;

use super::axis::Axis;
use super::svg::{GREY, LETTER, Picture, RIGHT_ALIGNED, shortened};
use crate::{Record, Strand, TandemArray, UnitCopy};

const LEFT: f64 = 230.0;
const ACROSS: u64 = 900;
const RIGHT: f64 = 250.0;
/// The most records that are drawn. Further records are only counted.
const MOST_LINES: usize = 384;
/// The copies in the close-up of a long array, which is drawn if there are at most `FEW_LINES` records.
const CLOSE_COPIES: usize = 100;
const FEW_LINES: usize = 8;
/// A bar's height runs from this identity to 100%.
const LOWEST_IDENTITY: f64 = 50.0;

/// The bar of one copy, or of all copies that begin in one pixel.
struct CopyBar {
    range: Range<u64>,
    /// The unit's number, or the length of a unit that was found.
    kind: u64,
    strand: Strand,
    identity: f64,
}

struct ArrayLine {
    name: String,
    summary: String,
    bars: Vec<CopyBar>,
    close_up: Vec<CopyBar>,
}

/// A picture of tandem arrays.
pub struct ArrayPlot {
    unit_names: Vec<String>,
    lines: Vec<ArrayLine>,
    /// The number of records that have an array, and the number of all records.
    counts: [usize; 2],
}

fn kind(array: &TandemArray, copy: &UnitCopy) -> u64 {
    if array.found_unit.is_some() { array.unit_length } else { copy.unit as u64 }
}

/// One bar for some copies of an array, with the commonest unit and strand.
fn bar(array: &TandemArray, copies: &[UnitCopy]) -> CopyBar {
    let mut counts = BTreeMap::<_, usize>::new();
    copies
        .iter()
        .for_each(|copy| *counts.entry((kind(array, copy), copy.strand)).or_default() += 1);
    let ((kind, strand), _) =
        counts.into_iter().max_by_key(|&(_, count)| count).expect("there is a copy");
    let identity = copies.iter().map(UnitCopy::identity).sum::<f64>() / copies.len() as f64;
    let range = copies[0].range.start..copies[copies.len() - 1].range.end;
    CopyBar { range, kind, strand, identity }
}

/// The axis that some bars fill.
fn extent(bars: &[CopyBar]) -> Axis {
    let start = bars[0].range.start;
    Axis { left: LEFT, width: ACROSS as f64, start, len: bars[bars.len() - 1].range.end - start }
}

/// Neighbouring numbers get hues that are a golden angle apart.
fn colour(number: usize) -> String {
    let hue = (205.0 + 137.5 * number as f64) % 360.0;
    format!("hsl({hue:.0},65%,{}%)", [42, 58, 32][number / 8 % 3])
}

impl ArrayPlot {
    /// An empty picture, with the names of the units if any were given.
    pub fn new(unit_names: &[Vec<u8>]) -> Self {
        let unit_names =
            unit_names.iter().map(|name| String::from_utf8_lossy(name).into()).collect();
        Self { unit_names, lines: Vec::new(), counts: [0; 2] }
    }

    /// Adds a record with its arrays, in order.
    pub fn add(&mut self, record: Record, arrays: &[TandemArray]) {
        self.counts[1] += 1;
        let Some(longest) = arrays.iter().max_by_key(|array| array.range.end - array.range.start)
        else {
            return;
        };
        self.counts[0] += 1;
        if self.lines.len() == MOST_LINES {
            return;
        }
        let len = arrays[arrays.len() - 1].range.end - arrays[0].range.start;
        let pixel = |copy: &UnitCopy| copy.range.start * ACROSS / len;
        let bars = arrays.iter().flat_map(|array| {
            array.copies.chunk_by(|a, b| pixel(a) == pixel(b)).map(|copies| bar(array, copies))
        });
        let first = longest.copies.len().saturating_sub(CLOSE_COPIES) / 2;
        let needs_close_up = len / longest.unit_length > 2 * CLOSE_COPIES as u64;
        let close =
            longest.copies[first..].chunks(1).take(if needs_close_up { CLOSE_COPIES } else { 0 });
        let mut summary = format!("{:.1} × {}", longest.copy_number(), longest.unit_length);
        if longest.period > 1 {
            summary += &format!(", period {}", longest.period);
        }
        if arrays.len() > 1 {
            summary += &format!(", and {} more", arrays.len() - 1);
        }
        let name = String::from_utf8_lossy(record.name()).into();
        self.lines.push(ArrayLine {
            name,
            summary,
            bars: bars.collect(),
            close_up: close.map(|copies| bar(longest, copies)).collect(),
        });
    }

    /// What the legend says of each kind, and the number of its colour.
    fn legend(&self) -> BTreeMap<u64, (String, usize)> {
        let all = self.lines.iter().flat_map(|line| line.bars.iter().chain(&line.close_up));
        let kinds: BTreeSet<_> = all.map(|bar| bar.kind).collect();
        // Units that were found share a colour if their lengths are within 5%.
        let mut families: Vec<Vec<u64>> = Vec::new();
        for kind in kinds {
            match families
                .last_mut()
                .filter(|last| self.unit_names.is_empty() && 20 * kind <= 21 * last[0])
            {
                Some(last) => last.push(kind),
                None => families.push(vec![kind]),
            }
        }
        let entries = families.iter().zip(0..).flat_map(|(family, number)| {
            let name = match (self.unit_names.get(family[0] as usize), &family[..]) {
                (Some(name), _) => shortened(name, 22),
                (None, [first, .., last]) => format!("{first} to {last} letters"),
                (None, _) => format!("{} letters", family[0]),
            };
            family.iter().map(move |&kind| (kind, (name.clone(), number)))
        });
        entries.collect()
    }

    /// Writes the picture as SVG.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        const MOST_ENTRIES: usize = 64;

        let mut picture = Picture::default();
        let [found, all] = self.counts;
        let shown = if found > MOST_LINES {
            format!(", of which the first {MOST_LINES} are shown")
        } else {
            String::new()
        };
        picture.heading(26.0, 15, &format!("{found} of {all} records have a tandem array{shown}"));
        let note =
            "A bar is a copy: above the line on the forward strand, and below it on the reverse.";
        let note = format!("{note} Its height is its identity, from {LOWEST_IDENTITY} to 100%.");
        picture.text([16.0, 44.0], &note, GREY);
        let legend = self.legend();
        let entries: BTreeMap<_, _> =
            legend.values().map(|(name, number)| (*number, name)).collect();
        let mut y = 48.0;
        for (&number, name) in entries.iter().take(MOST_ENTRIES) {
            y += if number % 8 == 0 { 16.0 } else { 0.0 };
            picture.key([16.0 + 168.0 * (number % 8) as f64, y], &colour(number), name);
        }
        let mut strips = Strips { picture, legend, y: y + 16.0 };
        let is_roomy = self.lines.len() <= FEW_LINES;
        let longest = self.lines.iter().map(|line| extent(&line.bars).len).max().unwrap_or(1);
        if !is_roomy {
            strips.ticks(Axis { left: LEFT, width: ACROSS as f64, start: 0, len: longest });
        }
        for ArrayLine { name, summary, bars, close_up } in &self.lines {
            strips.add([name, summary], bars, Axis { len: longest, ..extent(bars) }, is_roomy);
            if is_roomy && !close_up.is_empty() {
                let name = format!("close-up of {} copies", close_up.len());
                strips.add([&name, ""], close_up, extent(close_up), true);
            }
        }
        strips.picture.write(out, LEFT + ACROSS as f64 + RIGHT, strips.y + 10.0)
    }
}

/// The picture so far, down to `y`.
struct Strips {
    picture: Picture,
    legend: BTreeMap<u64, (String, usize)>,
    y: f64,
}

impl Strips {
    fn ticks(&mut self, axis: Axis) {
        axis.ticks(&mut self.picture, self.y + 15.0, [self.y, self.y + 4.0], "#555");
        self.y += 30.0;
    }

    /// Draws a strip of bars with a text on each side. A strip that `is_roomy` is tall, and has its own ticks.
    fn add(&mut self, [name, summary]: [&str; 2], bars: &[CopyBar], axis: Axis, is_roomy: bool) {
        let picture = &mut self.picture;
        let height = if is_roomy { 70.0 } else { 11.0 };
        let room = |strand| if bars.iter().any(|bar| bar.strand == strand) { height } else { 0.0 };
        let line = self.y + room(Strand::Forward);
        let bottom = line + room(Strand::Reverse);
        for CopyBar { range, kind, strand, identity } in bars {
            let [from, to] = [range.start, range.end].map(|at| axis.x(at));
            let width = if to - from > 3.0 { to - from - 0.8 } else { (to - from).max(1.0) };
            let tall = (height * (identity - LOWEST_IDENTITY) / (100.0 - LOWEST_IDENTITY)).max(1.0);
            let top = if *strand == Strand::Forward { line - tall } else { line };
            let (unit, number) = &self.legend[kind];
            let tooltip = format!("{}-{}: {unit}, {identity:.0}%", range.start, range.end);
            let colour = colour(*number);
            picture.with_tooltip(&tooltip, |picture| {
                picture.rect([from, top, width, tall], &colour, "")
            });
        }
        let base = self.y.midpoint(bottom) + 4.0;
        let end = axis.x(bars[bars.len() - 1].range.end);
        picture.line(&format!("M{LEFT} {line}H{end:.1}"), "#777", 0.5);
        let name = shortened(name, (LEFT / LETTER) as usize - 7);
        picture.text([LEFT - 10.0, base], &name, RIGHT_ALIGNED);
        picture.text([end + 10.0, base], summary, "");
        self.y = bottom + 3.0;
        if is_roomy {
            self.ticks(axis);
        }
    }
}
