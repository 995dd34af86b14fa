//! Lower bounds from whole sections: the fewest edits of each anywhere in the text, by Myers' algorithm.
//!
//! Unrelated DNA costs about 0.4 edits a letter, so these bounds serve up to 30% edits and more. Each SIMD
//! lane holds one section.

use std::ops::Range;
use std::sync::OnceLock;

use super::chains::Vertex;
use super::guide::Guide;
use super::lower_bounds::{BLOCKS_IN_SPAN, Cuts, SectionBounds, open_blocks};
use super::probes::Probes;
use super::section_group::{Hidden, SectionGroup};
use crate::align::myers::LANES;
use crate::align::{Cigar, Step};
use crate::tuning::{FastPath, Without};
use crate::{cancel, cost};

/// Sections are long if k is more than one edit in this many letters. Longer sections have higher lower
/// bounds for each letter, and shorter ones give lower cut-offs.
const LONG_FROM_ONE_IN: u64 = 6;
/// From this pattern length on, sections are long whatever k is, since that makes a pass cheaper.
const LONG_PATTERN: usize = 1 << 13;
/// The percentage of edits that unrelated DNA is assumed to need. It is about 40 in random
/// text, and less in a genome that is rich in A and T.
const UNRELATED_PERCENT: u64 = 33;

#[derive(Clone, Copy)]
pub(super) struct Sections<'a> {
    /// One period of the pattern.
    pattern: &'a [u8],
    has_codes: bool,
    cuts: Cuts,
    words: usize,
    groups: &'a OnceLock<Vec<SectionGroup>>,
    k: u64,
    /// The bound that is sought. Groups of eight sections are scored until their lower bounds sum to it, and
    /// the other sections keep lower bounds of 0.
    wanted: u64,
}

/// For each group of sections and each block of the text, the lowest scores that end there.
type LowestScores = Vec<Vec<[u64; LANES]>>;

impl<'a> Sections<'a> {
    /// Cuts anew the pattern of `probes`, for occurrences of up to `k` edits.
    pub(super) fn new(unrolled: &'a [u8], probes: &'a Probes, k: u64) -> Self {
        let cuts = probes.cuts;
        let long = cuts.period >= LONG_PATTERN
            || k * LONG_FROM_ONE_IN > (cuts.period * cuts.repeats) as u64;
        let groups = cuts.period.div_ceil(LANES * 64 * if long { 4 } else { 2 });
        let count = (LANES * groups).min(cuts.period);
        let words = cuts.period.div_ceil(64 * count).next_power_of_two();
        Self {
            pattern: &unrolled[..cuts.period],
            has_codes: probes.has_codes,
            cuts: Cuts { count, ..cuts },
            words,
            groups: &probes.groups[usize::from(long)],
            k,
            wanted: u64::MAX,
        }
    }

    /// The sections, of which only as many groups are to be scored as give a bound of `edits`.
    pub(super) fn thinned_for(self, edits: u64, without: Without) -> Self {
        Self { wanted: if FastPath::FewSections.is_on(without) { edits } else { u64::MAX }, ..self }
    }

    /// The number of groups that should give unrelated DNA the bound that is wanted.
    fn expected_groups(&self) -> usize {
        let Cuts { period, repeats, count, .. } = self.cuts;
        let letters = 100 * self.wanted.min((period * repeats) as u64) / UNRELATED_PERCENT;
        // The rotation's cut spoils one section.
        let sections = (letters as usize * count).div_ceil(period * repeats) + 1;
        sections.div_ceil(LANES).min(self.groups())
    }

    /// The nanoseconds that a pass over `len` letters costs.
    pub(super) fn cost(&self, len: u64) -> f64 {
        cost::LOWER_BOUNDS_WORD * len as f64 * (self.words * self.expected_groups()) as f64
    }

    fn groups(&self) -> usize {
        self.cuts.count.div_ceil(LANES)
    }

    /// The parts of `starts` in whose next `span` letters the sections cost no more than k edits.
    pub(super) fn open_starts(
        &self,
        text: &[u8],
        starts: Range<u64>,
        span: u64,
    ) -> Vec<Range<u64>> {
        let block_len = span.div_ceil(BLOCKS_IN_SPAN);
        let text = &text[starts.start as usize..text.len().min((starts.end + span) as usize)];
        let open = |lowest: &LowestScores| {
            open_blocks(starts.clone(), block_len, |block, _| {
                self.lower_bounds_in(lowest, block..block + BLOCKS_IN_SPAN as usize + 1).bound()
                    <= self.k
            })
        };
        let is_enough = |lowest: &LowestScores, is_overdue| is_overdue || open(lowest).is_empty();
        open(&self.lowest(text, block_len as usize, &vec![Vec::new(); self.groups()], is_enough))
    }

    /// The sections' lower bounds within `text[range]`, with the matches of `guides` taken for mismatches.
    pub(super) fn lower_bounds(
        &self,
        text: &[u8],
        range: Range<u64>,
        guides: &[Guide],
    ) -> SectionBounds {
        let range = range.start as i64..range.end as i64;
        let mut hidden = vec![Vec::new(); self.groups()];
        for guide in guides {
            self.hide(guide, &range, &mut hidden);
        }
        if guides.len() > 1 {
            hidden.iter_mut().for_each(|hidden| hidden.sort_by_key(|hidden| hidden.column));
        }
        let text = &text[range.start as usize..range.end as usize];
        let is_enough = |lowest: &LowestScores, is_overdue| {
            let lower_bounds = self.lower_bounds_in(lowest, 0..1);
            // Gates stand at the sections' boundaries, which may cost their spacing a few lower bounds.
            lower_bounds.bound().saturating_sub(3 * lower_bounds.highest()) >= self.wanted
                || is_overdue && lower_bounds.leave_room(self.k)
        };
        self.lower_bounds_in(&self.lowest(text, text.len().max(1), &hidden, is_enough), 0..1)
    }

    /// Lists, for each group of sections, the guide's matches in `range` of the text.
    fn hide(&self, guide: &Guide, range: &Range<i64>, hidden: &mut [Vec<Hidden>]) {
        let mut section = self.cuts.section_of(guide.matches()[0].row) - 1;
        let mut place = 0;
        let mut end = i64::MIN;
        for found in guide.matches() {
            for at in found.at.max(range.start)..range.end.min(found.at + found.len) {
                let row = found.row + at - found.at;
                while row >= end {
                    section += 1;
                    place = section.rem_euclid(self.cuts.count as i64) as usize;
                    end = self.cuts.start(section + 1);
                }
                hidden[place / LANES].push(Hidden {
                    column: (at - range.start) as u32,
                    lane: (place % LANES) as u8,
                    bit: (64 * self.words as i64 - (end - row)) as u8,
                });
            }
        }
    }

    /// The lower bounds of the occurrences that end in some blocks of the text.
    fn lower_bounds_in(&self, lowest: &LowestScores, blocks: Range<usize>) -> SectionBounds {
        let lower_bound = |section: usize| {
            let blocks = lowest[section / LANES].iter().take(blocks.end).skip(blocks.start);
            blocks.map(|lanes| lanes[section % LANES] as u32).min().unwrap_or(0)
        };
        SectionBounds { cuts: self.cuts, edits: (0..self.cuts.count).map(lower_bound).collect() }
    }

    fn masks(&self, has_coded_text: bool) -> Vec<SectionGroup> {
        let group = |group: usize| {
            let sections = (group * LANES..(group + 1) * LANES).map(|section| {
                let section = section.min(self.cuts.count - 1) as i64;
                &self.pattern
                    [self.cuts.start(section) as usize..self.cuts.start(section + 1) as usize]
            });
            SectionGroup::new(sections, self.words, [self.has_codes, has_coded_text])
        };
        (0..self.groups()).map(group).collect()
    }

    /// The letters of the longest section.
    pub(super) fn longest(&self) -> usize {
        self.cuts.period.div_ceil(self.cuts.count)
    }

    /// The pattern as a text, in which every stretch stands that is the best match of some section. No stretch
    /// of over twice a section's length is.
    pub(super) fn as_text(&self) -> Vec<u8> {
        let len = self.cuts.period + if self.cuts.linear { 0 } else { 2 * self.longest() };
        self.pattern.iter().copied().cycle().take(len).collect()
    }

    /// The sections' lower bounds in the pattern itself, where no letter matches at its own place. Two IUPAC
    /// codes match if they share a base.
    pub(super) fn self_bounds(&self) -> SectionBounds {
        let text = self.as_text();
        let mut diagonal = Cigar::default();
        diagonal.push(Step::Match, text.len() as u64);
        let diagonal = Guide::new(Vertex { at: 0, row: 0 }, &diagonal);
        let groups = &OnceLock::from(self.masks(self.has_codes));
        let sections = Sections { groups, wanted: u64::MAX, ..*self };
        sections.lower_bounds(&text, 0..text.len() as u64, &[diagonal])
    }

    /// The fewest edits of up to eight `stretches` of a text, none longer than a section, from any part of the
    /// pattern, which is given [as a text](Self::as_text).
    pub(super) fn bounds_of(&self, stretches: &[&[u8]], as_text: &[u8]) -> [u64; LANES] {
        let group =
            SectionGroup::new(stretches.iter().copied(), self.words, [false, self.has_codes]);
        group.lowest(as_text, as_text.len(), &[])[0]
    }

    /// Scores group after group, evenly spread over the pattern, until `is_enough` says so. Its second
    /// argument is whether the expected number of groups has been scored.
    fn lowest(
        &self,
        text: &[u8],
        block_len: usize,
        hidden: &[Vec<Hidden>],
        is_enough: impl Fn(&LowestScores, bool) -> bool,
    ) -> LowestScores {
        let groups = self.groups.get_or_init(|| self.masks(false));
        let mut order: Vec<usize> = (0..groups.len()).collect();
        order.sort_unstable_by_key(|group| group.reverse_bits());
        let expected = self.expected_groups();
        let mut lowest = vec![Vec::new(); groups.len()];
        for (taken, group) in order.into_iter().enumerate() {
            cancel::check();
            if 2 * taken >= expected && is_enough(&lowest, taken >= expected) {
                break;
            }
            lowest[group] = groups[group].lowest(text, block_len, &hidden[group]);
        }
        lowest
    }
}
