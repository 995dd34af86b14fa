//! A heat map with a row for each sample, and columns for the letters of one pattern or for several patterns.

use std::io::{self, Write};

use super::axis::Axis;
use super::groups::{HeatCell, SampleGroup, groups};
use super::svg::{self, GREY, LETTER, Picture, RIGHT_ALIGNED, shortened};
use crate::error::Result;
use crate::formats::features::{Feature, annotation};
use crate::screen::Tiles;
use crate::{Coverage, Record, Threshold};

/// The widths of the samples' names, of the cells and of the counts, in pixels.
const LEFT: f64 = 230.0;
const ACROSS: f64 = 840.0;
const RIGHT: f64 = 130.0;
/// The height of the title and the legend.
const TOP: f64 = 76.0;
/// A pattern's column is at least wide enough for its slanted name.
const NARROWEST: f64 = 14.0;
const WIDEST: f64 = 70.0;
const LONGEST_NAME: usize = 26;

/// What the colours mean in a picture of one pattern.
#[derive(Clone, Copy)]
enum Shading {
    /// A tile's edits, up to this threshold.
    Edits(Threshold),
    /// An alignment's identity, down to this percentage.
    Identity(f64),
}

/// A picture of [`Coverage`]s: the parts of one pattern, or a heat map of several.
pub struct CoveragePlot {
    shading: Shading,
    /// The patterns' names.
    patterns: Vec<String>,
    /// The first pattern's length, and the most edits of its tiles.
    length: u64,
    k: u64,
    features: Vec<Feature>,
    /// Each sample's name with its cells: along the first pattern, and then one for each pattern.
    by_letter: Vec<(String, Vec<HeatCell>)>,
    by_pattern: Vec<(String, Vec<HeatCell>)>,
}

impl CoveragePlot {
    /// An empty picture of a screen by tiles. The threshold sets the colours.
    pub(crate) fn new(threshold: Threshold) -> Self {
        Self {
            shading: Shading::Edits(threshold),
            patterns: Vec::new(),
            length: 0,
            k: 0,
            features: Vec::new(),
            by_letter: Vec::new(),
            by_pattern: Vec::new(),
        }
    }

    /// An empty picture of a screen by alignment. The least identity sets the colours.
    pub(crate) fn by_identity(min_identity: f64) -> Self {
        Self { shading: Shading::Identity(min_identity), ..Self::new(0.into()) }
    }

    /// A cell for each tile or letter, or for each pixel if those are narrower. A cell with any missing letter
    /// is blank, so that no gap is hidden.
    fn cells(&self, coverage: &Coverage) -> Vec<HeatCell> {
        let tiles = match self.shading {
            Shading::Edits(_) => coverage.tiles,
            Shading::Identity(_) => Tiles { letters: coverage.length, count: coverage.length },
        };
        let count = tiles.count.min(ACROSS as u64);
        let cell_of = |at: u64| {
            ((((at + 1) * tiles.count - 1) / tiles.letters) * count / tiles.count) as usize
        };
        let mut cells = vec![Some(0); count as usize];
        for (letters, edits) in &coverage.edited {
            let shade = match self.shading {
                Shading::Edits(_) => (100 * edits / self.k.max(1)) as f64,
                Shading::Identity(least) => {
                    let percent = 100.0 * *edits as f64 / (letters.end - letters.start) as f64;
                    100.0 * percent / (100.0 - least).max(1.0)
                }
            };
            for cell in &mut cells[cell_of(letters.start)..=cell_of(letters.end - 1)] {
                *cell = Some(shade.min(100.0) as u8).max(*cell);
            }
        }
        for gap in &coverage.missing {
            cells[cell_of(gap.start)..=cell_of(gap.end - 1)].fill(None);
        }
        cells
    }

    /// Takes the features of `record`, which are drawn above the cells if there is only one pattern.
    pub(crate) fn annotate(&mut self, record: Record) -> Result<()> {
        self.features = annotation(record)?.named().cloned().collect();
        Ok(())
    }

    /// Adds a pattern. Every pattern must have the same samples, in the same order.
    pub fn add(&mut self, pattern: &[u8], coverages: &[Coverage]) {
        if let Some(first) = coverages.first().filter(|_| self.patterns.is_empty()) {
            self.length = first.length;
            if let Shading::Edits(threshold) = self.shading {
                self.k = threshold.edits_for(first.length.div_ceil(first.tiles.count));
            }
            for coverage in coverages {
                self.by_letter.push((coverage.sample.name().into(), self.cells(coverage)));
                self.by_pattern.push((coverage.sample.name().into(), Vec::new()));
            }
        }
        self.patterns.push(String::from_utf8_lossy(pattern).into());
        for ((_, cells), coverage) in self.by_pattern.iter_mut().zip(coverages) {
            cells.push((coverage.covered > 0).then(|| 100 - coverage.percent() as u8));
        }
    }

    /// Writes the picture as SVG.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut picture = Picture::default();
        let (subject, rows, width, top) = match &self.patterns[..] {
            [only] => {
                let top = self.pattern_heading(&mut picture);
                (shortened(only, 60), groups(&self.by_letter), ACROSS, top)
            }
            several => {
                let count = several.len() as f64;
                let width = count * (ACROSS / count).clamp(NARROWEST, WIDEST);
                let top = self.names_heading(&mut picture, width);
                (format!("{count} patterns"), groups(&self.by_pattern), width, top)
            }
        };
        let limit = match self.shading {
            Shading::Edits(threshold) => format!("k = {threshold}"),
            Shading::Identity(least) => format!("at least {least}% identical"),
        };
        picture.heading(
            26.0,
            15,
            &format!("{subject} in {} samples, {limit}", self.by_letter.len()),
        );
        let pitch = (300.0 / rows.len() as f64).clamp(15.0, 32.0).round();
        for (number, group) in rows.iter().enumerate() {
            self.row(&mut picture, group, top + pitch * number as f64, [width, pitch - 2.0]);
        }
        let bottom = top + pitch * rows.len() as f64;
        if rows.iter().any(|group| !group.is_exact) {
            let note =
                "≈ marks a row of samples that are nearly alike. It shows the most common of them.";
            picture.text([LEFT, bottom + 18.0], note, GREY);
        }
        picture.write(out, LEFT + width.max(ACROSS) + RIGHT, bottom + 34.0)
    }

    fn row(&self, picture: &mut Picture, group: &SampleGroup, y: f64, [width, height]: [f64; 2]) {
        /// The most samples that a tooltip lists.
        const LISTED: usize = 40;
        let SampleGroup { samples, is_exact, .. } = group;
        let mark = if *is_exact { "" } else { " ≈" };
        let label = match samples.len() - 1 {
            0 => shortened(samples[0], 32),
            more => format!("{} and {more} more{mark}", shortened(samples[0], 18)),
        };
        let line = y + height / 2.0 + 4.0;
        picture.with_tooltip(&samples[..samples.len().min(LISTED)].join(", "), |picture| {
            picture.text([LEFT - 8.0, line], &label, RIGHT_ALIGNED);
        });
        let step = width / group.cells.len() as f64;
        let mut x = LEFT;
        for run in group.cells.chunk_by(|a, b| a == b) {
            let wide = step * run.len() as f64;
            if let Some(shade) = run[0] {
                let colour = svg::colour(f64::from(shade) / 100.0);
                picture.rect([x, y, wide, height], &colour, r#"shape-rendering="crispEdges""#);
            }
            x += wide;
        }
        picture.rect([LEFT, y, width, height], "none", r##"stroke="#ccc" stroke-width="0.6""##);
        // A bar whose length is the row's share of the samples.
        let bar = (70.0 * samples.len() as f64 / self.by_letter.len() as f64).max(1.0);
        let x = LEFT + width + 10.0;
        picture.rect([x, y, bar, height], "#999", "");
        picture.text([x + bar + 4.0, line], &samples.len().to_string(), "");
    }

    /// Draws a legend of some shades, each with its words, and of a blank.
    fn legend(picture: &mut Picture, title: &str, shades: &[(f64, String)]) {
        picture.text([LEFT - 8.0, 54.0], title, RIGHT_ALIGNED);
        let keys = shades.iter().map(|(share, words)| (svg::colour(*share), &words[..]));
        for ((colour, words), number) in keys.chain([("none".into(), "not found")]).zip(0..) {
            picture.key([LEFT + 70.0 * f64::from(number), 54.0], &colour, words);
        }
    }

    /// Draws the legend and the patterns' names, and gives the height that they take.
    fn names_heading(&self, picture: &mut Picture, width: f64) -> f64 {
        let shades = [100, 75, 50, 25, 1]
            .map(|percent| (f64::from(100 - percent) / 100.0, format!("{percent}%")));
        Self::legend(picture, "coverage", &shades);
        let names: Vec<_> =
            self.patterns.iter().map(|name| shortened(name, LONGEST_NAME)).collect();
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let top = (TOP + 8.0 + 0.87 * LETTER * longest as f64).round();
        for (number, name) in names.iter().enumerate() {
            let x = LEFT + width * (number as f64 + 0.5) / names.len() as f64 + 3.0;
            let y = top - 5.0;
            picture.text([x, y], name, &format!(r#"transform="rotate(-60 {x:.1} {y})""#));
        }
        top
    }

    /// Draws the legend, the features and the axis of one pattern, and gives the height that they take.
    fn pattern_heading(&self, picture: &mut Picture) -> f64 {
        let shade = |fifth: u64| match self.shading {
            Shading::Edits(_) => {
                let edits = self.k * fifth / 5;
                (edits as f64 / self.k.max(1) as f64, edits.to_string())
            }
            Shading::Identity(least) => {
                let share = fifth as f64 / 5.0;
                let identity = 100.0 - share * (100.0 - least).max(1.0);
                (share, format!("{identity:.1}%").replace(".0", ""))
            }
        };
        let mut shades: Vec<_> = (0..=5).map(shade).collect();
        shades.dedup();
        let title =
            if matches!(self.shading, Shading::Edits(_)) { "edits of a tile" } else { "identity" };
        Self::legend(picture, title, &shades);
        Axis { left: LEFT, width: ACROSS, start: 0, len: self.length }.draw(
            picture,
            &self.features,
            TOP,
        )
    }
}
