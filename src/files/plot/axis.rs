//! A sequence's features, above an axis.

use std::io::{self, Write};

use super::svg::{LETTER, escaped, shortened, tick_label, tick_step};
use crate::files::features::Feature;

/// A row of features, and the most of those rows.
const LANE: f64 = 27.0;
const MOST_LANES: usize = 6;
const LONGEST_NAME: usize = 26;

/// Where a sequence of `len` letters lies across a picture.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) left: f64,
    pub(super) width: f64,
    pub(super) len: u64,
}

/// The path of a bar from `tail` that is pointed at `tip`.
pub(super) fn arrow([tail, tip]: [f64; 2], y: f64, half: f64) -> String {
    let neck = tip + (tail - tip).clamp(-1.5 * half, 1.5 * half);
    format!("M{tail:.1} {}H{neck:.1}L{tip:.1} {y}L{neck:.1} {}H{tail:.1}Z", y - half, y + half)
}

impl Axis {
    pub(super) fn x(self, at: u64) -> f64 {
        self.left + self.width * at as f64 / self.len.max(1) as f64
    }

    /// Draws from `top` down, and returns where it ends.
    pub(super) fn draw(
        self,
        out: &mut impl Write,
        features: &[Feature],
        top: f64,
    ) -> io::Result<f64> {
        let y = top + LANE * self.draw_features(out, features, top)? as f64 + 12.0;
        let step = tick_step(self.len);
        for tick in (0..=self.len).step_by(step as usize) {
            let x = self.x(tick);
            writeln!(
                out,
                r##"<path d="M{x:.1} {}v5" stroke="#555"/><text x="{x:.1}" y="{y}" text-anchor="middle" fill="#555">{}</text>"##,
                y + 3.0,
                tick_label(tick, step)
            )?;
        }
        Ok(y + 10.0)
    }

    /// Each goes in the first lane with room for it and its name, or else without its name in a last
    /// lane. Returns the number of lanes.
    fn draw_features(
        self,
        out: &mut impl Write,
        features: &[Feature],
        top: f64,
    ) -> io::Result<usize> {
        let start = |feature: &Feature| feature.location.parts().map(|part| part.range.start).min();
        let size = |feature: &Feature| {
            feature.location.parts().map(|part| part.range.end - part.range.start).sum::<u64>()
        };
        // The largest get the room first. A gene and its CDS would be drawn twice.
        let mut features: Vec<_> = features.iter().collect();
        features.sort_by_key(|feature| {
            (std::cmp::Reverse(size(feature)), start(feature), feature.name() == feature.kind)
        });
        features.dedup_by(|a, b| a.location == b.location);
        let mut lanes: Vec<Vec<[f64; 2]>> = vec![Vec::new(); MOST_LANES];
        let mut used = 0;
        for feature in features {
            let label = shortened(feature.name(), LONGEST_NAME);
            let parts = feature.location.parts();
            let mut taken: Vec<_> = parts
                .clone()
                .map(|part| [self.x(part.range.start), self.x(part.range.end) + 2.0])
                .collect();
            // A join may have far more parts than there are pixels.
            taken.sort_by(|a, b| a[0].total_cmp(&b[0]));
            taken.dedup_by(|next, last| {
                next[0] <= last[1] && {
                    last[1] = last[1].max(next[1]);
                    true
                }
            });
            let wide = LETTER * label.chars().count() as f64;
            let x = self.x(start(feature).unwrap_or(0)).min(self.left + self.width + 60.0 - wide);
            taken.push([x, x + wide]);
            let is_free = |lane: &Vec<[f64; 2]>| {
                lane.iter().all(|old| taken.iter().all(|new| new[1] <= old[0] || old[1] <= new[0]))
            };
            let lane = lanes.iter().position(is_free).unwrap_or(MOST_LANES);
            used = used.max(lane + 1);
            let y = top + LANE * lane as f64 + 17.0;
            if let Some(lane) = lanes.get_mut(lane) {
                lane.extend(taken);
                writeln!(
                    out,
                    r#"<text x="{x:.1}" y="{}" font-size="10">{}</text>"#,
                    y - 7.0,
                    escaped(&label)
                )?;
            }
            for part in parts {
                let from = self.x(part.range.start);
                let to = self.x(part.range.end).max(from + 1.0);
                let path = arrow(if part.is_reverse { [to, from] } else { [from, to] }, y, 4.0);
                writeln!(
                    out,
                    r##"<path d="{path}" fill="#8a8f98"><title>{}</title></path>"##,
                    escaped(feature.name())
                )?;
            }
        }
        Ok(used)
    }
}
