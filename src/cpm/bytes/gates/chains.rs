//! Guesses where the copies of the pattern lie, by chaining seeds.
//!
//! Nothing here has to be right: a poor chain costs time, and never an occurrence.

use super::lower_bounds::Cuts;
use super::probes::Seed;

/// A vertex of the alignment graph: text position `at` faces `row` of the endless pattern.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub(super) at: i64,
    pub(super) row: i64,
}

impl Vertex {
    pub(super) fn diagonal(self) -> i64 {
        self.at - self.row
    }
}

/// How many earlier seeds are tried as a seed's predecessor.
const LOOK_BACK: usize = 48;
/// The least score of a chain, in bits of evidence. A chain with less may well be chance.
const LEAST_SCORE: i64 = 12;
/// A change of diagonal costs one bit for this many letters, besides its logarithm. This keeps a
/// chain from visiting the other copies of a repeat.
const SHIFT_PER_BIT: i64 = 8;
/// A chain shorter than the period over this number is not worth a guide beside a better chain.
const LEAST_PART: i64 = 16;
/// Waypoints are about this many edits apart, if there are seeds to trust, since aligning the
/// stretch between two costs the square of that.
const NEAR: i64 = 6;
/// After this many missing seeds, any seed will do as a waypoint.
const FAR: i64 = 48;

#[derive(Clone, Copy)]
struct Link {
    /// The seed's vertex. Its row is counted on from the previous link's, past the end of the period.
    vertex: Vertex,
    score: i64,
    previous: Option<u32>,
}

/// Each seed with the best chain that ends in it. A chain's diagonal moves by at most `k` at a time.
fn link(seeds: &[Seed], cuts: Cuts, k: i64) -> Vec<Link> {
    let stride = (cuts.period / cuts.count) as i64;
    // About how unlikely a seed is by chance, in any one place.
    let reward = i64::from((cuts.period as i64 * stride).ilog2()) + 5;
    let farthest = (cuts.period / 2) as i64;
    let mut links: Vec<Link> = Vec::with_capacity(seeds.len());
    for seed in seeds {
        let vertex = Vertex { at: seed.at.into(), row: cuts.start(seed.section.into()) };
        let mut best = Link { vertex, score: 0, previous: None };
        for (index, earlier) in links.iter().enumerate().rev().take(LOOK_BACK) {
            let gap = vertex.at - earlier.vertex.at;
            let shift = cuts.shift(earlier.vertex.diagonal(), vertex.diagonal());
            if gap > farthest {
                break;
            }
            if gap == 0 || shift >= gap || shift.abs() > k {
                continue;
            }
            let bits = gap.ilog2() + 2 * (shift.abs() + 1).ilog2();
            let score = earlier.score + reward - i64::from(bits) - shift.abs() / SHIFT_PER_BIT;
            if score > best.score {
                let vertex = Vertex { row: earlier.vertex.row + gap - shift, ..vertex };
                best = Link { vertex, score, previous: Some(index as u32) };
                if shift == 0 && earlier.score > 0 {
                    break;
                }
            }
        }
        links.push(best);
    }
    links
}

/// The chains, the best first. Each is a list of waypoints that rise in both strings.
pub(super) fn chains(seeds: &[Seed], cuts: Cuts, k: u64) -> impl Iterator<Item = Vec<Vertex>> {
    let links = link(seeds, cuts, k as i64);
    let mut is_end: Vec<bool> = links.iter().map(|link| link.score >= LEAST_SCORE).collect();
    for link in &links {
        if let Some(previous) = link.previous {
            is_end[previous as usize] &= link.score < links[previous as usize].score;
        }
    }
    let mut ends: Vec<usize> = (0..links.len()).filter(|&index| is_end[index]).collect();
    ends.sort_by_key(|&end| -links[end].score);

    let mut used = vec![false; links.len()];
    let mut least_len = 0;
    ends.into_iter().filter_map(move |end| {
        let mut chain = Vec::new();
        let mut next = Some(end);
        while let Some(index) = next.filter(|&index| !used[index]) {
            used[index] = true;
            chain.push(links[index].vertex);
            next = links[index].previous.map(|previous| previous as usize);
        }
        chain.reverse();
        let gain = links[end].score - next.map_or(0, |shared| links[shared].score);
        if gain < LEAST_SCORE || chain.last()?.at - chain[0].at < least_len {
            return None;
        }
        least_len = cuts.period as i64 / LEAST_PART;
        Some(waypoints(&chain, cuts))
    })
}

/// The few seeds of a chain that a guide is to pass.
fn waypoints(chain: &[Vertex], cuts: Cuts) -> Vec<Vertex> {
    let stride = cuts.period.div_ceil(cuts.count) as i64;
    // A seed between two others on its diagonal is nearly always on a shortest path.
    let is_trusted = |three: &[Vertex]| three.iter().all(|v| v.diagonal() == three[0].diagonal());
    let mut kept = Vec::new();
    let mut missing = 0;
    let mut shifted = 0;
    for three in chain.windows(3) {
        missing += (three[1].row - three[0].row - 1) / stride;
        shifted += (three[1].diagonal() - three[0].diagonal()).abs();
        if missing >= FAR || is_trusted(three) && (kept.is_empty() || missing + shifted >= NEAR) {
            kept.push(three[1]);
            missing = 0;
            shifted = 0;
        }
    }
    let last = chain.windows(3).rfind(|three| is_trusted(three));
    let last = last.map_or(chain[chain.len() / 2], |three| three[1]);
    if kept.last().is_none_or(|kept| kept.at < last.at) {
        kept.push(last);
    }
    kept
}
