//! A map with one track for each record that has loci.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::bars::{Bar, Bars};
use super::svg::{self, escaped, shortened, tick_label, tick_step};
use crate::{Hit, Strand, Threshold};

const WIDTH: f64 = 1100.0;
const LEFT: f64 = 300.0;
const TRACK: f64 = WIDTH - LEFT - 30.0;
const TOP: f64 = 92.0;
/// Rows between two axiss, so that one is always in view in a tall picture.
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
    /// By archive and record.
    tracks: BTreeMap<(usize, usize), PlotTrack>,
}

impl LociPlot {
    /// For a search with this threshold, which sets the colours.
    pub fn new(threshold: Threshold, longest_pattern: u64) -> Self {
        Self { threshold, k: threshold.edits_for(longest_pattern), tracks: BTreeMap::new() }
    }

    /// Adds a hit of the named pattern. Tracks are ordered by the number given to their `archive`.
    pub fn add(&mut self, archive: usize, pattern: &[u8], hit: &Hit) {
        let Hit { record, locus, .. } = *hit;
        let track = self.tracks.entry((archive, record.index())).or_insert_with(|| PlotTrack {
            label: String::from_utf8_lossy(record.name()).into_owned(),
            sample: record.sample().name().into(),
            len: record.len(),
            bars: Bars::new(record.len(), TRACK as u64),
        });
        let tooltip = format!(
            "{}: {}-{} ({}), {} edits, rotation {}, {:.2} copies",
            shortened(&String::from_utf8_lossy(pattern), 60),
            locus.start,
            locus.end,
            hit.strand,
            hit.edits,
            hit.rotation,
            locus.copies
        );
        let parts =
            [(locus.start, locus.end.min(track.len)), (0, locus.end.saturating_sub(track.len))];
        for (start, end) in parts.into_iter().filter(|(start, end)| start < end) {
            track.bars.add(Bar {
                start,
                end,
                edits: hit.edits,
                strand: hit.strand,
                loci: 1,
                best: tooltip.clone(),
            });
        }
    }

    fn colour(&self, edits: u64) -> String {
        svg::colour(edits as f64 / self.k.max(1) as f64)
    }

    /// An arrow: above the line pointing right, or below it pointing left.
    fn arrow(
        out: &mut impl Write,
        [from, to]: [f64; 2],
        line: f64,
        height: f64,
        strand: Strand,
    ) -> io::Result<()> {
        let forward = strand == Strand::Forward;
        let tail = if forward { from } else { to };
        let tip = if forward { to } else { from };
        let rise = if forward { -height } else { height };
        let shoulder = tip + (tail - tip).clamp(-height, height);
        write!(out, r#"<path d="M{tail:.1} {line:.1}v{rise:.1}H{shoulder:.1}L{tip:.1} {line:.1}Z""#)
    }

    fn legend(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        writeln!(
            out,
            r#"<text x="16" y="26" font-size="15" font-weight="bold">{}</text>"#,
            escaped(title)
        )?;
        writeln!(out, r#"<text x="16" y="54">edits of the best occurrence</text>"#)?;
        let mut shown: Vec<u64> = (0..=4).map(|quarter| self.k * quarter / 4).collect();
        shown.dedup();
        for (x, edits) in (200..).step_by(66).zip(shown) {
            let colour = self.colour(edits);
            let label_x = x + 20;
            writeln!(
                out,
                r#"<rect x="{x}" y="43" width="16" height="14" fill="{colour}"/><text x="{label_x}" y="54">{edits}</text>"#
            )?;
        }
        for (x, strand, words) in
            [(600.0, Strand::Forward, "forward strand"), (770.0, Strand::Reverse, "reverse strand")]
        {
            Self::arrow(out, [x, x + 30.0], 50.0, 8.0, strand)?;
            writeln!(
                out,
                r##" fill="#555"/><path d="M{} 50h42" stroke="#999"/><text x="{}" y="54">{words}</text>"##,
                x - 6.0,
                x + 44.0
            )?;
        }
        Ok(())
    }

    fn axis(out: &mut impl Write, longest: u64, y: f64, depth: f64) -> io::Result<()> {
        let step = tick_step(longest);
        for tick in (0..=longest / step).map(|tick| tick * step) {
            let x = LEFT + TRACK * tick as f64 / longest as f64;
            let label = tick_label(tick, step);
            writeln!(
                out,
                r##"<path d="M{x:.1} {}v{depth}" stroke="#e6e6e6"/><text x="{x:.1}" y="{y}" text-anchor="middle" fill="#555">{label}</text>"##,
                y + 4.0
            )?;
        }
        Ok(())
    }

    /// Writes the picture as SVG. `subject` names the patterns, and `records` counts all that were
    /// searched.
    ///
    /// # Errors
    ///
    /// Those of `out`.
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
        let height = line_of(count.saturating_sub(1)) + row / 2.0 + 16.0;
        svg::begin(out, WIDTH, height)?;
        self.legend(
            out,
            &format!(
                "{}, k = {}: loci in {count} of {records} records",
                shortened(subject, 60),
                self.threshold
            ),
        )?;

        let tracks: Vec<PlotTrack> = std::mem::take(&mut self.tracks).into_values().collect();
        let several_samples = tracks.iter().any(|track| track.sample != tracks[0].sample);
        let x_of = |at: u64| LEFT + TRACK * at as f64 / longest as f64;
        for (index, PlotTrack { label, sample, len, bars }) in tracks.into_iter().enumerate() {
            let line = line_of(index);
            if index % ROWS_PER_AXIS == 0 {
                Self::axis(
                    out,
                    longest,
                    line - row / 2.0 - 8.0,
                    row * (count - index).min(ROWS_PER_AXIS) as f64 + 4.0,
                )?;
            }
            let shown = if several_samples {
                format!("{} · {}", shortened(&sample, 17), shortened(&label, 20))
            } else {
                shortened(&label, 40)
            };
            let shown = escaped(&shown);
            let full = escaped(&format!("{sample}: {label}, {len} letters"));
            writeln!(
                out,
                r#"<text x="{}" y="{}" text-anchor="end">{shown}<title>{full}</title></text>"#,
                LEFT - 12.0,
                line + 4.0
            )?;
            writeln!(out, r##"<path d="M{LEFT} {line}H{:.1}" stroke="#999"/>"##, x_of(len))?;
            for bar in bars.at_scale(longest) {
                let from = x_of(bar.start);
                let to = x_of(bar.end);
                // A short locus is drawn wide enough to see.
                let spare = (6.0 - (to - from)).max(0.0) / 2.0;
                Self::arrow(
                    out,
                    [from - spare, to + spare],
                    line,
                    (row * 0.44).min(14.0),
                    bar.strand,
                )?;
                writeln!(
                    out,
                    r#" fill="{}"><title>{}</title></path>"#,
                    self.colour(bar.edits),
                    escaped(&bar.tooltip())
                )?;
            }
        }
        writeln!(out, "</svg>")
    }
}
