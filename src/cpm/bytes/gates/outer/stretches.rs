//! Aligns and bounds each distinct stretch of a pattern's copies once.

use super::borders::{Border, Borders};
use crate::align::myers::LANES;
use crate::align::{Cigar, Step};
use crate::cpm::bytes::ByteStrings;
use crate::cpm::bytes::gates::chains::Vertex;
use crate::cpm::bytes::gates::guide::{Guide, MatchRun, between};
use crate::cpm::bytes::gates::lower_bounds::SectionBounds;
use crate::cpm::bytes::gates::probes::Probes;
use crate::cpm::bytes::gates::sections::Sections;
use crate::cpm::traceback::{self, align_within};
use crate::known::Known;
use crate::tuning::Without;

/// The nanoseconds that shortening a guide may take however short the pattern is. Beyond that, it may take as long
/// as the other gates' bounds would.
const CHEAP: f64 = 1e4;
/// Up to one in this many stretches of a flank may keep a bound of 0, where they do not fill the SIMD lanes.
const UNSCORED_PART: usize = 8;

pub(super) struct Stretches {
    self_bounds: SectionBounds,
    pattern_as_text: Vec<u8>,
    /// Shortest alignments, by their letters, their first row within a period and their number of rows.
    alignments: Known<(i64, i64), Cigar>,
    /// The fewest edits of stretches from any part of the pattern.
    flank_bounds: Known<(), u64>,
}

impl Stretches {
    pub(super) fn new(sections: &Sections, without: Without) -> Self {
        Self {
            self_bounds: sections.self_bounds(),
            pattern_as_text: sections.as_text(),
            alignments: Known::new(without),
            flank_bounds: Known::new(without),
        }
    }
}

/// A pattern's tables for outer gates.
#[derive(Clone, Copy)]
pub(crate) struct Shared<'s> {
    pub(super) probes: &'s Probes,
    pub(super) sections: Sections<'s>,
    pub(super) stretches: &'s Stretches,
}

impl Shared<'_> {
    pub(super) fn borders(&self, guide: &Guide) -> Borders {
        Borders::on_guide(guide, &self.stretches.self_bounds)
    }

    /// Appends a shortest path between two vertices, unless it has more than `most` edits.
    fn align(
        &self,
        strings: &ByteStrings,
        [from, to]: [Vertex; 2],
        most: u64,
        cigar: &mut Cigar,
    ) -> Option<()> {
        let letters = &strings.text[from.at as usize..to.at as usize];
        let key = (from.row.rem_euclid(self.probes.cuts.period as i64), to.row - from.row);
        let known = &self.stretches.alignments;
        let path = known.get(letters, &key).or_else(|| {
            let mut path = Cigar::default();
            between(strings, from, to, |part| align_within(part, most, &mut path))?;
            known.insert(letters, key, path.clone());
            Some(path)
        })?;
        cigar.extend(path.steps().iter().copied());
        Some(())
    }

    /// Some path through all the matches of a chain.
    fn joined(&self, strings: &ByteStrings, chain: &[MatchRun]) -> Option<Guide> {
        let mut cigar = Cigar::default();
        let mut end = chain[0].start();
        for run in chain {
            match [run.at - end.at, run.row - end.row] {
                [letters, 0] => cigar.push(Step::Deletion, letters as u64),
                [0, rows] => cigar.push(Step::Insertion, rows as u64),
                [1, 1] if is_mismatch(strings, end) => cigar.push(Step::Mismatch, 1),
                _ => self.align(strings, [end, run.start()], strings.rules.k, &mut cigar)?,
            }
            cigar.push(Step::Match, run.len as u64);
            end = run.end();
        }
        Some(Guide::new(chain[0].start(), &cigar))
    }

    /// A shortest path between the two ends of a chain, unless that is dear to find. No path of up to k edits
    /// can leave it and meet it again in another period of the pattern.
    pub(super) fn shortest_along(
        &self,
        strings: &ByteStrings,
        chain: &[MatchRun],
    ) -> Option<Cigar> {
        let guide = self.joined(strings, chain)?;
        let edits = guide.edits() as u64;
        let cuts = self.probes.cuts;
        if !cuts.linear && edits + edits.max(strings.rules.k) >= cuts.period as u64 {
            return None;
        }
        let pinches = self.borders(&guide).pinches();
        let stretches = || pinches.array_windows::<2>();
        let cost = |[from, to]: &[Border; 2]| {
            let [rows, letters, edits] = [to.row - from.row, to.at - from.at, to.cost - from.cost];
            traceback::cost(rows as u64, letters as u64, edits as u64)
        };
        if stretches().map(cost).sum::<f64>() > CHEAP + 2.0 * self.sections.cost(strings.m) {
            return None;
        }
        let mut cigar = Cigar::default();
        for [from, to] in stretches() {
            match (to.cost - from.cost) as u64 {
                0 => cigar.push(Step::Match, (to.at - from.at) as u64),
                edits => self.align(strings, [from.vertex(), to.vertex()], edits, &mut cigar)?,
            }
        }
        Some(cigar)
    }

    /// Cuts a flank into stretches, from the guide's end at `from` outwards nearly to `to`. Gives each one's far end, with
    /// a lower bound on its edits from any part of the pattern.
    pub(super) fn flank_bounds(&self, text: &[u8], from: usize, to: usize) -> Vec<(i64, i64)> {
        let next = |&at: &usize| next_cut(text, at, to, self.sections.longest());
        let cuts: Vec<_> = std::iter::successors(Some(from), next).collect();
        let stretches: Vec<_> =
            cuts.array_windows().map(|&[a, b]| &text[a.min(b)..a.max(b)]).collect();
        let known = &self.stretches.flank_bounds;
        let mut bounds: Vec<_> = stretches.iter().map(|letters| known.get(letters, &())).collect();
        let unknown: Vec<_> = (0..bounds.len()).filter(|&index| bounds[index].is_none()).collect();
        let is_worthwhile = |group: &&[usize]| {
            group.len() == LANES || UNSCORED_PART * group.len() > stretches.len()
        };
        for group in unknown.chunks(LANES).filter(is_worthwhile) {
            let letters: Vec<_> = group.iter().map(|&index| stretches[index]).collect();
            let found = self.sections.bounds_of(&letters, &self.stretches.pattern_as_text);
            for (&index, bound) in group.iter().zip(found) {
                known.insert(stretches[index], (), bound);
                bounds[index] = Some(bound);
            }
        }
        let bounds = cuts[1..].iter().zip(bounds);
        bounds.map(|(&at, bound)| (at as i64, bound.unwrap_or(0) as i64)).collect()
    }
}

fn is_mismatch(strings: &ByteStrings, Vertex { at, row }: Vertex) -> bool {
    let in_pattern = strings.unrolled[strings.place_of(row) as usize];
    !strings.rules.matches(in_pattern, strings.text[at as usize])
}

/// Where to cut the text next on the way from `at` to `end`, after `most` letters or at least half as many. The
/// cut is at the word with the lowest hash, so that related texts soon have the same cuts.
fn next_cut(text: &[u8], at: usize, end: usize, most: usize) -> Option<usize> {
    const WORD: usize = 8;
    if at.abs_diff(end) < most + WORD {
        return None;
    }
    let first = if at < end { at + most.div_ceil(2) } else { at - most };
    let words = text[first..].array_windows::<WORD>().take(most / 2 + 1);
    let hashed = (0..).zip(words).map(|(offset, &word)| {
        u64::from_le_bytes(word).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 16 << 16 | offset
    });
    hashed.min().map(|lowest| first + usize::from(lowest as u16))
}
