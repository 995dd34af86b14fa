//! Gates for a pattern with many near copies, each of which should cost only its two ends.
//!
//! ```text
//!  flank        |                       copy                       |        flank
//!  . . starts . . . . .        G===========================G          . . ends . .
//!                     |bounds>k|  follows the guide, at its cost  |bounds>k|
//! ```
//!
//! 1. Long exact matches make one guide (`matches`).
//! 2. The text is cut into stretches with lower bounds (`borders`). Within the copy they follow from the
//!    pattern's bounds against itself, with no look at the text.
//! 3. The bounds show that only short stretches of the guide could be improved. Those are aligned, each distinct
//!    one once (`stretches`), and the guide is then a shortest path.
//! 4. Every occurrence has joined the guide by the left *outer gate*, and stays on it up to the right one. Only
//!    the two ends beyond are left to solve (`ends`).
//!
//! Far copies, repeats and windows of several copies leave no room for that, and go on to the other gates.

mod borders;
mod ends;
mod matches;
mod ramps;
mod stretches;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use ends::GatePair;
use stretches::{Shared, Stretches};

use super::chains::Vertex;
use super::guide::Guide;
use super::probes::Probes;
use super::sections::Sections;
use crate::align::Cigar;
use crate::cost;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::bytes::goals::ByteGoal;
use crate::cpm::{Stats, traceback};

/// An alignment with fewer edits is quicker to find whole than by stretches.
const FEW_EDITS: u64 = 100;
/// Unrelated letters pay an edit for about every 2.5 of them.
const FLANK_FOR_EDIT: i64 = 3;

/// What a pattern's copies share. Its bounds cost as much as a few copies do without them, and so are made only
/// once copies have cost that much.
pub(crate) struct Copies {
    /// The nanoseconds that the other gates are estimated to have spent.
    spent: AtomicU64,
    stretches: OnceLock<Stretches>,
}

impl Copies {
    /// If `is_forced`, the bounds are made for the first copy.
    pub(crate) fn new(is_forced: bool) -> Self {
        Self { spent: AtomicU64::new(u64::from(is_forced) << 62), stretches: OnceLock::new() }
    }

    /// Notes that the other gates have settled the `starts` of a copy.
    pub(crate) fn count_one(&self, probes: &Probes, strings: &ByteStrings, starts: Range<u64>) {
        let k = strings.rules.k;
        let len = strings.text_range(&starts).end - starts.start;
        let sections = Sections::new(strings.unrolled, probes, k);
        let bounds = sections.thinned_for(k + 1, strings.rules.without).cost(len);
        self.spent.fetch_add((bounds + cost::GUIDE_LETTER * len as f64) as u64, Relaxed);
    }

    /// The bounds and the known stretches, if copies have been many enough.
    pub(crate) fn shared<'s, 'a: 's>(
        &'s self,
        probes: impl FnOnce() -> &'s Probes,
        strings: &ByteStrings<'_, 'a>,
    ) -> Option<Shared<'s>> {
        let spent = Some(self.spent.load(Relaxed)).filter(|&spent| spent > 0)?;
        let probes = probes();
        let sections = Sections::new(strings.unrolled, probes, 0);
        (spent as f64 >= sections.cost(probes.cuts.period as u64)).then(|| {
            let new = || Stretches::new(&sections, strings.rules.without);
            Shared { probes, sections, stretches: self.stretches.get_or_init(new) }
        })
    }

    /// The alignment that [`traceback::align_at`] gives for the whole text and the rotation that begins at `x`,
    /// if stretches can find it sooner.
    pub(crate) fn align<'s, 'a: 's>(
        &'s self,
        probes: impl FnOnce() -> &'s Probes,
        strings: &ByteStrings<'_, 'a>,
        x: u64,
        edits: u64,
    ) -> Option<Cigar> {
        let ByteStrings { m, n, rules, .. } = *strings;
        if edits < FEW_EDITS.min(m / 32) || rules.hamming || traceback::is_halved(m, n, edits) {
            return None;
        }
        let shared = self.shared(probes, strings)?;
        let first = Vertex { at: 0, row: x as i64 };
        let last = Vertex { at: n as i64, row: (x + m) as i64 };
        let chain = matches::chain(shared.probes, strings, 0..n)?;
        shared.shortest_along(strings, &matches::between(first, chain, last, shared.probes.cuts))
    }
}

/// A search of one window.
pub(crate) struct OuterGates<'s, 'p, 'a, G> {
    pub(crate) shared: Shared<'s>,
    pub(crate) strings: ByteStrings<'p, 'a>,
    pub(crate) goal: &'s mut G,
    pub(crate) stats: &'s mut Stats,
}

impl<G: ByteGoal> OuterGates<'_, '_, '_, G> {
    /// Gives the goal every occurrence that begins in `starts`. Returns false if the starts are still open.
    pub(in crate::cpm::bytes) fn settle(&mut self, starts: Range<u64>) -> bool {
        let is_settled = self.by_one_guide(starts).is_some();
        self.stats.outer_gates += u64::from(is_settled);
        is_settled
    }

    fn by_one_guide(&mut self, starts: Range<u64>) -> Option<()> {
        let Self { shared, strings, .. } = *self;
        let text_range = strings.text_range(&starts);
        let chain = matches::chain(shared.probes, &strings, text_range.clone())?;
        let cigar = shared.shortest_along(&strings, &chain)?;
        let guide = Guide::new(chain[0].start(), &cigar);
        self.strings = strings.with_k(self.goal.follow(&guide, &strings));
        if self.goal.settled(starts.clone()) {
            return Some(());
        }
        let k = self.strings.rules.k as i64;
        let shortest = strings.m as i64 - k;
        // Flanks need bounds only until those exceed k, unless some occurrences would not reach that part.
        let [first, last] = [guide.first().at, guide.last().at];
        let enough = FLANK_FOR_EDIT * k + 4 * shared.sections.longest() as i64;
        let bounded = [
            if starts.start as i64 + shortest >= first { first - enough } else { 0 },
            if starts.end as i64 <= last { last + enough } else { i64::MAX },
        ];
        let borders =
            shared.borders(&guide).with_flanks(&shared, strings.text, text_range, bounded);
        let last_start = strings.n as i64 - shortest;
        let starts = starts.start as i64..(starts.end as i64).min(last_start + 1);
        let Some(starts) = borders.open_starts(starts, shortest, k) else { return Some(()) };
        let gates = borders.outer_gates(&starts, shortest, k)?;
        let pair = GatePair { strings: &self.strings, borders: &borders, gates, starts };
        match self.goal.as_best() {
            Some(best) => pair.improve(best),
            None => self.goal.as_union().map(|union| pair.add_starts(union)),
        }
    }
}
