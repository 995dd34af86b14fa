//! Lower bounds from probes: the first q letters of each section cost an edit unless they occur exactly.
//!
//! Probes take one table lookup for each letter of the text, and serve up to about one edit in q letters.

use std::ops::Range;
use std::sync::OnceLock;

use super::guide::Guide;
use super::lower_bounds::{BLOCKS_IN_SPAN, Cuts, SectionBounds, open_blocks};
use super::section_group::SectionGroup;
use crate::cpm::bytes::grams::{Grams, MAX_GRAM, alphabet_size};
use crate::seq::CodeRuns;

/// q is so large that about one probe in this many occurs by chance in a pattern's length of text.
const RARITY: f64 = 30.0;
/// The most probes for each edit. More would only make the table larger.
const PROBES_PER_EDIT: usize = 8;
/// This many probes are cheap whatever k is.
const FEW_PROBES: usize = 256;
/// A text with more seeds than this many copies of the pattern, laid over each other, is a tandem array of a
/// part of the pattern. Probes select nothing there.
const MOST_LAYERS: usize = 8;

pub(crate) struct Probes {
    pub(super) cuts: Cuts,
    pub(super) has_codes: bool,
    grams: Grams,
    /// For each section, 1 unless its probe is too common to look for, or holds an IUPAC code.
    lower_bounds: Vec<u32>,
    /// The masks of the short and of the long sections, which [`Sections`](super::Sections) makes on first
    /// use.
    pub(super) groups: [OnceLock<Vec<SectionGroup>>; 2],
}

/// Where a section's probe may occur exactly.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    pub(super) at: u32,
    pub(super) section: u32,
}

impl Probes {
    /// `unrolled` is a pattern with these `codes`, twice or more. `period` divides its length.
    pub(crate) fn new(
        unrolled: &[u8],
        codes: &CodeRuns,
        period: usize,
        linear: bool,
        k: usize,
    ) -> Self {
        let m = codes.pattern_len() as usize;
        let repeats = m / period;
        let q = (RARITY * m as f64).log(alphabet_size(&unrolled[..period])).ceil() as usize;
        let q = q.clamp(1, MAX_GRAM.min(period));
        let count = (period / q).min((PROBES_PER_EDIT * k + FEW_PROBES).div_ceil(repeats));
        let cuts = Cuts { count, period, repeats, linear };
        let starts = (0..count).map(|section| section * period / count);
        let grams = Grams::new(unrolled, q, starts.clone());
        let is_plain = |start: usize| codes.count_in(start as u64..(start + q) as u64) == 0;
        let mut lower_bounds: Vec<u32> = starts.map(|start| is_plain(start).into()).collect();
        grams.common_places().for_each(|place| lower_bounds[place as usize] = 0);
        Self { cuts, has_codes: !codes.is_empty(), grams, lower_bounds, groups: Default::default() }
    }

    /// The lower bound on an occurrence's edits in a text that has no seeds.
    pub(crate) fn most_edits(&self) -> u64 {
        let sum = self.lower_bounds.iter().copied().map(u64::from).sum();
        self.cuts.bound(sum, sum.min(1))
    }

    /// Whether the probes tell a copy with `k` edits from chance.
    pub(super) fn are_selective(&self, k: u64) -> bool {
        /// The most that k may be of the lower bound. The margin is wide, since real genomes share more short
        /// words than random strings do.
        const SELECTIVE_PERCENT: u64 = 85;
        100 * k < SELECTIVE_PERCENT * self.most_edits()
    }

    /// The seeds that lie in `text[range]`, from left to right, unless they are too many.
    pub(crate) fn seeds(&self, text: &[u8], range: Range<u64>) -> Option<Vec<Seed>> {
        let text = &text[range.start as usize..range.end as usize];
        let most = MOST_LAYERS * self.cuts.count * text.len().div_ceil(self.cuts.period);
        let mut seeds = Vec::with_capacity(self.cuts.count.min(text.len()));
        let complete = self.grams.find_all(text, 1, |at, gram| {
            let at = (range.start as usize + at) as u32;
            for section in self.grams.places(gram).filter(|_| !gram.is_common()) {
                seeds.extend(
                    (self.lower_bounds[section as usize] > 0).then_some(Seed { at, section }),
                );
            }
            seeds.len() <= most
        });
        complete.then_some(seeds)
    }

    pub(super) fn probe_len(&self) -> usize {
        self.grams.q
    }

    /// Calls `found` with each position of `text` that may hold a probe, and with the rows of those probes, until
    /// it returns false.
    pub(super) fn scan(
        &self,
        text: &[u8],
        mut found: impl FnMut(usize, &mut dyn Iterator<Item = i64>) -> bool,
    ) {
        self.grams.find_all(text, 1, |at, gram| {
            let mut rows = self.grams.places(gram).map(|section| self.cuts.start(section.into()));
            gram.is_common() || found(at, &mut rows)
        });
    }

    /// The parts of `starts` whose next `span` letters lack no more than `k` probes.
    pub(super) fn open_starts(
        &self,
        seeds: &[Seed],
        starts: Range<u64>,
        span: u64,
        k: u64,
    ) -> Vec<Range<u64>> {
        let mut missing: u64 = self.lower_bounds.iter().copied().map(u64::from).sum();
        let mut seen = vec![0u32; self.cuts.count];
        let mut entering = seeds.iter().peekable();
        let mut leaving = seeds.iter().peekable();
        open_blocks(starts, span.div_ceil(BLOCKS_IN_SPAN), |_, block| {
            while let Some(seed) = entering.next_if(|seed| u64::from(seed.at) < block.end + span) {
                missing -= u64::from(seen[seed.section as usize] == 0);
                seen[seed.section as usize] += 1;
            }
            while let Some(seed) = leaving.next_if(|seed| u64::from(seed.at) < block.start) {
                seen[seed.section as usize] -= 1;
                missing += u64::from(seen[seed.section as usize] == 0);
            }
            self.cuts.bound(missing, missing.min(1)) <= k
        })
    }

    /// The sections' lower bounds beside `guides`: 0 for a section with a seed that shares no match with a
    /// guide.
    pub(super) fn lower_bounds(&self, seeds: &[Seed], guides: &[Guide]) -> SectionBounds {
        let len = self.grams.q as i64;
        let mut edits = self.lower_bounds.clone();
        let mut ahead: Vec<_> = guides.iter().map(Guide::matches).collect();
        for seed in seeds {
            let at = i64::from(seed.at);
            let diagonal = at - self.cuts.start(seed.section.into());
            let mut touches = false;
            for matches in &mut ahead {
                while matches.first().is_some_and(|first| first.at + first.len <= at) {
                    matches.split_off_first();
                }
                let mut near = matches.iter().take_while(|near| near.at < at + len);
                touches |= near
                    .any(|near| near.len > 0 && self.cuts.shift(diagonal, near.at - near.row) == 0);
            }
            if !touches {
                edits[seed.section as usize] = 0;
            }
        }
        SectionBounds { cuts: self.cuts, edits }
    }
}
