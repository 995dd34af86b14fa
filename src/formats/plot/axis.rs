//! A scale of letters, and a sequence's features above it.

use super::svg::{GREY, LETTER, Picture, shortened};
use crate::formats::features::Feature;

/// The height of a lane of features, in pixels.
const LANE: f64 = 27.0;
const MOST_LANES: usize = 6;
const LONGEST_NAME: usize = 26;

/// Maps `len` letters from `start` to the pixels across a picture.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) left: f64,
    pub(super) width: f64,
    pub(super) start: u64,
    pub(super) len: u64,
}

/// The path of a bar from `tail` that is pointed at `tip`.
pub(super) fn arrow([tail, tip]: [f64; 2], y: f64, half: f64) -> String {
    let neck = tip + (tail - tip).clamp(-1.5 * half, 1.5 * half);
    format!("M{tail:.1} {}H{neck:.1}L{tip:.1} {y}L{neck:.1} {}H{tail:.1}Z", y - half, y + half)
}

/// `value` with a unit that suits ticks `step` apart.
fn tick_label(value: u64, step: u64) -> String {
    let power = ((step * 5).ilog10() / 3).min(6);
    let unit =
        ["", " k", " M", " G", " T", " P", " E"][if value == 0 { 0 } else { power as usize }];
    format!("{}{unit}", value as f64 / 1000f64.powi(power as i32))
}

impl Axis {
    pub(super) fn x(self, at: u64) -> f64 {
        self.left + self.width * (at - self.start) as f64 / self.len.max(1) as f64
    }

    /// Draws up to ten round positions, each with a label at height `y` and a line between the heights `from`
    /// and `to`.
    pub(super) fn ticks(self, picture: &mut Picture, y: f64, [from, to]: [f64; 2], colour: &str) {
        let decade = 10u64.pow((self.len / 10).max(1).ilog10());
        let mut steps = [1, 2, 5].into_iter().map(|factor| factor * decade);
        let step = steps.find(|step| self.len / step <= 10).unwrap_or(10 * decade);
        for tick in self.start.div_ceil(step)..=(self.start + self.len) / step {
            let x = self.x(tick * step);
            picture.line(&format!("M{x:.1} {from}V{to}"), colour, 1.0);
            let style = format!(r#"text-anchor="middle" {GREY}"#);
            picture.text([x, y], &tick_label(tick * step, step), &style);
        }
    }

    /// Draws features and ticks from `top` down, and returns the height at which they end.
    pub(super) fn draw(self, picture: &mut Picture, features: &[Feature], top: f64) -> f64 {
        let y = top + LANE * self.draw_features(picture, features, top) as f64 + 12.0;
        self.ticks(picture, y, [y + 3.0, y + 8.0], "#555");
        y + 10.0
    }

    /// Draws each feature in the first lane with room for it and its name, or else without its name in a last
    /// lane. Returns the number of lanes.
    fn draw_features(self, picture: &mut Picture, features: &[Feature], top: f64) -> usize {
        let start = |feature: &Feature| feature.location.parts().map(|part| part.range.start).min();
        let size = |feature: &Feature| {
            feature.location.parts().map(|part| part.range.end - part.range.start).sum::<u64>()
        };
        // The largest features get room first. A gene and its CDS are drawn once.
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
                picture.text([x, y - 7.0], &label, r#"font-size="10""#);
            }
            for part in parts {
                let from = self.x(part.range.start);
                let to = self.x(part.range.end).max(from + 1.0);
                let path = arrow(if part.is_reverse { [to, from] } else { [from, to] }, y, 4.0);
                picture.with_tooltip(feature.name(), |picture| picture.shape(&path, "#8a8f98"));
            }
        }
        used
    }
}
