//! A heat map with a row for each sample, and columns for the letters of one pattern or for several patterns.

use std::io::{self, Write};

use super::axis::Axis;
use super::groups::{HeatCell, SampleGroup, groups};
use super::svg::{self, GREY, LETTER, Picture, RIGHT_ALIGNED, shortened};
use crate::error::Result;
use crate::formats::features::{Feature, annotation};
use crate::{Coverage, Record};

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

/// A picture of [`Coverage`]s: the parts of one pattern, or a heat map of several.
pub struct CoveragePlot {
    /// The identity that gets the palest colour, as a percentage.
    min_identity: f64,
    /// The patterns' names.
    patterns: Vec<String>,
    /// The first pattern's length.
    length: u64,
    features: Vec<Feature>,
    /// Each sample's name with its cells: along the first pattern, and then one for each pattern.
    by_letter: Vec<(String, Vec<HeatCell>)>,
    by_pattern: Vec<(String, Vec<HeatCell>)>,
}

impl CoveragePlot {
    /// An empty picture. The least identity sets the colours.
    pub(crate) fn new(min_identity: f64) -> Self {
        Self {
            min_identity,
            patterns: Vec::new(),
            length: 0,
            features: Vec::new(),
            by_letter: Vec::new(),
            by_pattern: Vec::new(),
        }
    }

    /// A cell for each letter, or for each pixel if letters are narrower. A cell with any missing letter is
    /// blank, so that no gap is hidden.
    fn cells(&self, coverage: &Coverage) -> Vec<HeatCell> {
        let count = coverage.length.min(ACROSS as u64);
        let cell_of = |at: u64| (at * count / coverage.length) as usize;
        let mut cells = vec![Some(0); count as usize];
        for (letters, edits) in &coverage.edited {
            let percent = 100.0 * *edits as f64 / (letters.end - letters.start) as f64;
            let shade = 100.0 * percent / (100.0 - self.min_identity).max(1.0);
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
            for coverage in coverages {
                let name = String::from_utf8_lossy(&coverage.name()).into_owned();
                self.by_letter.push((name.clone(), self.cells(coverage)));
                self.by_pattern.push((name, Vec::new()));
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
        let limit = format!("at least {}% identical", self.min_identity);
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
        let shade = |fifth: u8| {
            let share = f64::from(fifth) / 5.0;
            let identity = 100.0 - share * (100.0 - self.min_identity).max(1.0);
            (share, format!("{identity:.1}%").replace(".0", ""))
        };
        Self::legend(picture, "identity", &[0, 1, 2, 3, 4, 5].map(shade));
        Axis { left: LEFT, width: ACROSS, start: 0, len: self.length }.draw(
            picture,
            &self.features,
            TOP,
        )
    }
}
