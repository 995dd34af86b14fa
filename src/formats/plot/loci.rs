//! A map with one track for each record that has loci.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use super::axis::Axis;
use super::bars::{Bar, Bars};
use super::svg::{self, Picture, RIGHT_ALIGNED, shortened};
use crate::seq::laps;
use crate::{Hit, Strand, Threshold};

const WIDTH: f64 = 1100.0;
const LEFT: f64 = 300.0;
const TRACK: f64 = WIDTH - LEFT - 30.0;
const TOP: f64 = 92.0;
/// Rows between two axes, so that one is always in view in a tall picture.
const ROWS_PER_AXIS: usize = 40;

struct PlotTrack {
    label: String,
    sample: String,
    len: u64,
    bars: Bars,
}

/// A picture of hits, with one track for each record that has any.
pub struct LociPlot {
    threshold: Threshold,
    /// The most edits of any pattern.
    k: u64,
    /// The tracks, by the numbers of their archive and record.
    tracks: BTreeMap<(usize, usize), PlotTrack>,
}

impl LociPlot {
    /// An empty picture of a search. The threshold sets the colours.
    pub fn new(threshold: Threshold, longest_pattern: u64) -> Self {
        Self { threshold, k: threshold.edits_for(longest_pattern), tracks: BTreeMap::new() }
    }

    /// Adds a hit of the named pattern. Tracks are ordered by the number given to their `archive`.
    pub fn add(&mut self, archive: usize, pattern: &[u8], hit: &Hit) {
        let Hit { record, locus, strand, edits, rotation, .. } = *hit;
        let track = self.tracks.entry((archive, record.index())).or_insert_with(|| PlotTrack {
            label: String::from_utf8_lossy(record.name()).into_owned(),
            sample: record.sample().name().into(),
            len: record.len(),
            bars: Bars::new(record.len(), TRACK as u64),
        });
        let pattern = shortened(&String::from_utf8_lossy(pattern), 60);
        let place = format!("{pattern}: {}-{} ({strand})", locus.start, locus.end);
        let best =
            format!("{place}, {edits} edits, rotation {rotation}, {:.2} copies", locus.copies);
        for Range { start, end } in laps(locus.start..locus.end, track.len) {
            track.bars.add(Bar { start, end, edits, strand, loci: 1, best: best.clone() });
        }
    }

    fn colour(&self, edits: u64) -> String {
        svg::colour(edits as f64 / self.k.max(1) as f64)
    }

    /// An arrow: above the line pointing right, or below it pointing left.
    fn arrow([from, to]: [f64; 2], line: f64, height: f64, strand: Strand) -> String {
        let [tail, tip, rise] =
            if strand == Strand::Forward { [from, to, -height] } else { [to, from, height] };
        let shoulder = tip + (tail - tip).clamp(-height, height);
        format!("M{tail:.1} {line:.1}v{rise:.1}H{shoulder:.1}L{tip:.1} {line:.1}Z")
    }

    fn legend(&self, picture: &mut Picture) {
        picture.text([16.0, 54.0], "edits of the best occurrence", "");
        let mut shown: Vec<u64> = (0..=4).map(|quarter| self.k * quarter / 4).collect();
        shown.dedup();
        for (x, edits) in (200..).step_by(66).zip(shown) {
            picture.key([x.into(), 54.0], &self.colour(edits), &edits.to_string());
        }
        for (x, strand, words) in
            [(600.0, Strand::Forward, "forward strand"), (770.0, Strand::Reverse, "reverse strand")]
        {
            picture.shape(&Self::arrow([x, x + 30.0], 50.0, 8.0, strand), "#555");
            picture.line(&format!("M{} 50h42", x - 6.0), "#999", 1.0);
            picture.text([x + 44.0, 54.0], words, "");
        }
    }

    /// Writes the picture as SVG. `subject` names the patterns, and `records` counts all that were
    /// searched.
    pub fn write(mut self, out: &mut impl Write, subject: &str, records: usize) -> io::Result<()> {
        let count = self.tracks.len();
        let longest = self.tracks.values().map(|track| track.len).max().unwrap_or(1);
        let row = (240.0 / count.max(1) as f64).clamp(15.0, 48.0).round();
        let section = 26.0 + row * ROWS_PER_AXIS as f64;
        let line_of = |index: usize| {
            TOP + (index / ROWS_PER_AXIS) as f64 * section
                + 8.0
                + row * ((index % ROWS_PER_AXIS) as f64 + 0.5)
        };
        let mut picture = Picture::default();
        let subject = format!("{}, k = {}", shortened(subject, 60), self.threshold);
        picture.heading(26.0, 15, &format!("{subject}: loci in {count} of {records} records"));
        self.legend(&mut picture);

        let tracks: Vec<PlotTrack> = std::mem::take(&mut self.tracks).into_values().collect();
        let several_samples = tracks.iter().any(|track| track.sample != tracks[0].sample);
        let axis = Axis { left: LEFT, width: TRACK, start: 0, len: longest };
        for (index, PlotTrack { label, sample, len, bars }) in tracks.into_iter().enumerate() {
            let line = line_of(index);
            if index % ROWS_PER_AXIS == 0 {
                let top = line - row / 2.0;
                let bottom = top + row * (count - index).min(ROWS_PER_AXIS) as f64;
                axis.ticks(&mut picture, top - 8.0, [top - 4.0, bottom], "#e6e6e6");
            }
            let shown = if several_samples {
                format!("{} · {}", shortened(&sample, 17), shortened(&label, 20))
            } else {
                shortened(&label, 40)
            };
            picture.with_tooltip(&format!("{sample}: {label}, {len} letters"), |picture| {
                picture.text([LEFT - 12.0, line + 4.0], &shown, RIGHT_ALIGNED);
            });
            picture.line(&format!("M{LEFT} {line}H{:.1}", axis.x(len)), "#999", 1.0);
            for bar in bars.at_scale(longest) {
                let [from, to] = [bar.start, bar.end].map(|at| axis.x(at));
                // A short locus is drawn wide enough to see.
                let spare = (6.0 - (to - from)).max(0.0) / 2.0;
                let height = (row * 0.44).min(14.0);
                let arrow = Self::arrow([from - spare, to + spare], line, height, bar.strand);
                picture.with_tooltip(&bar.tooltip(), |picture| {
                    picture.shape(&arrow, &self.colour(bar.edits))
                });
            }
        }
        picture.write(out, WIDTH, line_of(count.saturating_sub(1)) + row / 2.0 + 16.0)
    }
}
