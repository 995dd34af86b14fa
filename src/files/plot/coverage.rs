//! Samples down, and across either the tiles of one pattern or the coverages of several.

use std::io::{self, Write};

use super::axis::Axis;
use super::groups::{HeatCell, SampleGroup, groups};
use super::svg::{self, LETTER, escaped, shortened};
use crate::error::Result;
use crate::files::features::{Feature, annotations};
use crate::{Coverage, Record, Threshold};

/// The room for the samples' names, and for the cells.
const LEFT: f64 = 230.0;
const ACROSS: f64 = 840.0;
const RIGHT: f64 = 130.0;
/// Below the title and the legend.
const TOP: f64 = 76.0;
/// A pattern's column is at least wide enough for its slanted name.
const NARROWEST: f64 = 14.0;
const WIDEST: f64 = 70.0;
const LONGEST_NAME: usize = 26;

/// A picture of [`Coverage`]s: the tiles of one pattern, or a heat map of several.
pub struct CoveragePlot {
    threshold: Threshold,
    /// Their names.
    patterns: Vec<String>,
    /// The first pattern's letters, and the most edits of its tiles.
    length: u64,
    k: u64,
    features: Vec<Feature>,
    /// Each sample's name, with its tiles of the first pattern, and with its coverage of each.
    by_tile: Vec<(String, Vec<HeatCell>)>,
    by_pattern: Vec<(String, Vec<HeatCell>)>,
}

/// A cell for each tile, or for each pixel if the tiles are narrower. One that has any missing tile
/// is blank, so that no gap is hidden.
fn tile_cells(coverage: &Coverage, k: u64) -> Vec<HeatCell> {
    let tiles = coverage.tiles;
    let count = tiles.count.min(ACROSS as u64);
    let mut edits = vec![0; count as usize];
    for &(tile, own) in &coverage.edited {
        let cell = &mut edits[(u64::from(tile) * count / tiles.count) as usize];
        *cell = own.max(*cell);
    }
    let shade = |edits: u32| Some((100 * u64::from(edits) / k.max(1)).min(100) as u8);
    let mut cells: Vec<HeatCell> = edits.into_iter().map(shade).collect();
    let cell_of =
        |at: u64| ((((at + 1) * tiles.count - 1) / tiles.letters) * count / tiles.count) as usize;
    for gap in &coverage.missing {
        cells[cell_of(gap.start)..=cell_of(gap.end - 1)].fill(None);
    }
    cells
}

impl CoveragePlot {
    /// For a screen with this threshold, which sets the colours.
    pub fn new(threshold: Threshold) -> Self {
        Self {
            threshold,
            patterns: Vec::new(),
            length: 0,
            k: 0,
            features: Vec::new(),
            by_tile: Vec::new(),
            by_pattern: Vec::new(),
        }
    }

    /// If there is one pattern, draws the features of `record` above it.
    ///
    /// # Errors
    ///
    /// If its archive is damaged, or its file's features are malformed.
    pub fn annotate(&mut self, record: Record) -> Result<()> {
        let sample = record.sample();
        let number = record.index() - sample.archive.record_range(sample.index).start;
        self.features = annotations(sample)?[number].named().cloned().collect();
        Ok(())
    }

    /// Adds a pattern. Each has the same samples, in the same order.
    pub fn add(&mut self, pattern: &[u8], coverages: &[Coverage]) {
        if let Some(first) = coverages.first().filter(|_| self.patterns.is_empty()) {
            self.length = first.length;
            self.k = self.threshold.edits_for(first.length.div_ceil(first.tiles.count));
            for coverage in coverages {
                self.by_tile.push((coverage.sample.name().into(), tile_cells(coverage, self.k)));
                self.by_pattern.push((coverage.sample.name().into(), Vec::new()));
            }
        }
        self.patterns.push(String::from_utf8_lossy(pattern).into());
        for ((_, cells), coverage) in self.by_pattern.iter_mut().zip(coverages) {
            cells.push((coverage.covered > 0).then(|| 100 - coverage.percent() as u8));
        }
    }

    /// Writes the picture as SVG.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut heading = Vec::new();
        let (subject, rows, width, top) = match &self.patterns[..] {
            [only] => (
                shortened(only, 60),
                groups(&self.by_tile),
                ACROSS,
                self.pattern_heading(&mut heading)?,
            ),
            several => {
                let count = several.len() as f64;
                let width = count * (ACROSS / count).clamp(NARROWEST, WIDEST);
                let top = self.names_heading(&mut heading, width)?;
                (format!("{count} patterns"), groups(&self.by_pattern), width, top)
            }
        };
        let pitch = (300.0 / rows.len() as f64).clamp(15.0, 32.0).round();
        let bottom = top + pitch * rows.len() as f64;
        svg::begin(out, LEFT + width.max(ACROSS) + RIGHT, bottom + 34.0)?;
        let title = format!("{subject} in {} samples, k = {}", self.by_tile.len(), self.threshold);
        svg::heading(out, 26.0, 15, &title)?;
        out.write_all(&heading)?;
        for (number, group) in rows.iter().enumerate() {
            self.row(out, group, top + pitch * number as f64, [width, pitch - 2.0])?;
        }
        if rows.iter().any(|group| !group.is_exact) {
            let note =
                "≈ marks a row of samples that are nearly alike. It shows the most common of them.";
            writeln!(out, r##"<text x="{LEFT}" y="{}" fill="#555">{note}</text>"##, bottom + 18.0)?;
        }
        writeln!(out, "</svg>")
    }

    fn row(
        &self,
        out: &mut impl Write,
        group: &SampleGroup,
        y: f64,
        [width, height]: [f64; 2],
    ) -> io::Result<()> {
        /// A tooltip lists so many samples.
        const LISTED: usize = 40;
        let label = match group.samples[..] {
            [only] => shortened(only, 32),
            _ => format!(
                "{} and {} more{}",
                shortened(group.samples[0], 18),
                group.samples.len() - 1,
                if group.is_exact { "" } else { " ≈" }
            ),
        };
        let listed = escaped(&group.samples[..group.samples.len().min(LISTED)].join(", "));
        let line = y + height / 2.0 + 4.0;
        writeln!(
            out,
            r#"<text x="{}" y="{line}" text-anchor="end">{}<title>{listed}</title></text>"#,
            LEFT - 8.0,
            escaped(&label)
        )?;
        let step = width / group.cells.len() as f64;
        let mut x = LEFT;
        for run in group.cells.chunk_by(|a, b| a == b) {
            let wide = step * run.len() as f64;
            if let Some(shade) = run[0] {
                let colour = svg::colour(f64::from(shade) / 100.0);
                writeln!(
                    out,
                    r#"<rect x="{x:.1}" y="{y}" width="{wide:.1}" height="{height}" fill="{colour}" shape-rendering="crispEdges"/>"#
                )?;
            }
            x += wide;
        }
        writeln!(
            out,
            r##"<rect x="{LEFT}" y="{y}" width="{width}" height="{height}" fill="none" stroke="#ccc" stroke-width="0.6"/>"##
        )?;
        // A bar whose length is the row's share of the samples.
        let bar = (70.0 * group.samples.len() as f64 / self.by_tile.len() as f64).max(1.0);
        let x = LEFT + width + 10.0;
        writeln!(
            out,
            r##"<rect x="{x}" y="{y}" width="{bar:.1}" height="{height}" fill="#999"/><text x="{:.1}" y="{line}">{}</text>"##,
            x + bar + 4.0,
            group.samples.len()
        )
    }

    /// Writes a legend of some shades, each with its words, and of a blank.
    fn legend(out: &mut impl Write, title: &str, shades: &[(f64, String)]) -> io::Result<()> {
        writeln!(out, r#"<text x="{}" y="54" text-anchor="end">{title}</text>"#, LEFT - 8.0)?;
        let swatches = shades.iter().map(|(share, words)| (svg::colour(*share), &words[..]));
        for (x, (colour, words)) in
            (LEFT as u32..).step_by(70).zip(swatches.chain([("none".into(), "not found")]))
        {
            writeln!(
                out,
                r##"<rect x="{x}" y="43" width="16" height="14" fill="{colour}" stroke="#ccc"/><text x="{}" y="54">{words}</text>"##,
                x + 20
            )?;
        }
        Ok(())
    }

    /// Writes the legend and the patterns' names, and gives the height that they take.
    fn names_heading(&self, out: &mut impl Write, width: f64) -> io::Result<f64> {
        let shades = [100, 75, 50, 25, 1]
            .map(|percent| (f64::from(100 - percent) / 100.0, format!("{percent}%")));
        Self::legend(out, "coverage", &shades)?;
        let names: Vec<_> =
            self.patterns.iter().map(|name| shortened(name, LONGEST_NAME)).collect();
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let top = (TOP + 8.0 + 0.87 * LETTER * longest as f64).round();
        for (number, name) in names.iter().enumerate() {
            let x = LEFT + width * (number as f64 + 0.5) / names.len() as f64 + 3.0;
            writeln!(
                out,
                r#"<text transform="translate({x:.1} {}) rotate(-60)">{}</text>"#,
                top - 5.0,
                escaped(name)
            )?;
        }
        Ok(top)
    }

    /// The same for the legend, the features and the axis of one pattern.
    fn pattern_heading(&self, out: &mut impl Write) -> io::Result<f64> {
        let mut shown: Vec<u64> = (0..=5).map(|fifth| self.k * fifth / 5).collect();
        shown.dedup();
        let shade = |edits: u64| (edits as f64 / self.k.max(1) as f64, edits.to_string());
        Self::legend(out, "edits of a tile", &shown.into_iter().map(shade).collect::<Vec<_>>())?;
        Axis { left: LEFT, width: ACROSS, len: self.length }.draw(out, &self.features, TOP)
    }
}
