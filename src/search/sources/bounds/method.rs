//! Chooses the blocks' length and how they are scored, by what tells a pattern from chance at the least cost.

use super::blocks::{ALIGNED_LEN, Scoring};
use super::gaps::Gaps;
use super::scores::LONGEST;
use crate::cost;
use crate::search::scope::Scope;
use crate::seq::{CodeRuns, Reading};
use crate::tuning::{FastPath, Route};

/// The longest block, in bases, whose bound is looked up. A table for longer blocks would take 256 MiB.
const LONGEST_LOOKED_UP: u64 = 14;
/// The distinct q-grams within one edit of a stretch of the pattern, for each letter of q.
const VARIANTS: f64 = 6.5;
/// The bounds of real genomes are this share of those of random letters.
const REAL_SHARE: f64 = 0.91;
/// The share of the text that is expected to be left where random letters would pay enough, and real ones may not.
/// The route is then worth a try if its pass is cheap beside solving everything.
const LEFT_NEAR_LIMIT: f64 = 0.8;
/// Shorter blocks have a smaller table. They are an option if their bound for each letter is this share of the
/// best, since lower bounds also widen the windows around true copies.
const LEAST_RATE_SHARE: f64 = 0.95;
/// The longest block whose table fits in the cache. Each further base doubles the cost of marking it.
const LONGEST_CACHED: u64 = 11;
/// The distinct parts in gaps, for each leaf.
const PARTS_FOR_LEAF: f64 = 1.0;

/// How bounds are found.
#[derive(Clone, Copy)]
pub(in crate::search) struct BoundMethod {
    pub(super) scoring: Scoring,
    /// Whether the gaps between the pool's blocks are scored too. That takes a further pass over the grammar.
    has_gaps: bool,
    /// Whether each strand of the pattern has its own bounds and pass. Those are higher, and spare solving each
    /// copy's window for the other strand too.
    pub(super) is_by_strand: bool,
}

impl BoundMethod {
    /// The cheapest method of a route for a pattern with these `codes`, and its [cost](Self::cost), if what is
    /// searched lies in the pool of bases.
    pub(in crate::search) fn choose(
        route: Route,
        scope: &Scope,
        codes: &CodeRuns,
        k: u64,
    ) -> Option<(Self, f64)> {
        let m = codes.pattern_len();
        let applies = scope.size.bases > 0.0 && scope.text.is_empty() && m <= LONGEST;
        let rate = |method: &Self| method.mean_and_deviation(m).0 * method.whole_blocks(m, k, 1.0);
        let looked_up = (2..=LONGEST_LOOKED_UP).map(Scoring::LookedUp);
        let scorings: Vec<_> = if route == Route::Bounds {
            looked_up.collect()
        } else {
            [ALIGNED_LEN / 2, 3 * ALIGNED_LEN / 4, ALIGNED_LEN].map(Scoring::Aligned).into()
        };
        // Aligning is for so many edits that gaps always matter, and a forced route is to test them.
        let may_skip_gaps = route == Route::Bounds && scope.searcher.route != Some(route);
        let gaps = match FastPath::Gaps.is_on(scope.searcher.without) {
            true if may_skip_gaps => &[false, true][..],
            true => &[true],
            false => &[false],
        };
        let is_one_reading =
            scope.orientations.iter().all(|other| other.reading == Reading::Nucleotide);
        let may_split = is_one_reading && FastPath::StrandBounds.is_on(scope.searcher.without);
        // The cheapest method with these strands, and what it costs together with the windows of the wrong strand.
        let cheapest = |is_by_strand: bool| {
            let with = |&scoring| {
                gaps.iter().map(move |&has_gaps| Self { scoring, has_gaps, is_by_strand })
            };
            let methods = || scorings.iter().flat_map(with);
            let least_rate =
                LEAST_RATE_SHARE * methods().map(|method| rate(&method)).fold(0.0, f64::max);
            let is_fit =
                |method: &Self| rate(method) >= least_rate && method.most_paid(codes, k) < m;
            let costed =
                methods().filter(is_fit).map(|method| (method, method.cost(scope, codes, k)));
            let (method, cost) = costed.min_by(|a, b| a.1.total_cmp(&b.1))?;
            let wrong_strands = if is_by_strand { 0 } else { scope.orientations.len() - 1 };
            let letters = (2 * wrong_strands as u64 * m) as f64 * scope.copies();
            Some((method, cost, cost + scope.window_cost(m, 0.0, letters)))
        };
        let options = [false, true]
            .into_iter()
            .filter(|&is_by_strand| applies && (may_split || !is_by_strand));
        let (method, cost, _) = options.filter_map(cheapest).min_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((method, cost))
    }

    pub(super) fn block_len(self) -> u64 {
        let (Scoring::LookedUp(len) | Scoring::Aligned(len)) = self.scoring;
        len
    }

    /// How many blocks the shortest occurrence holds, if it loses some at its ends.
    fn whole_blocks(self, m: u64, k: u64, lost: f64) -> f64 {
        ((m - k) as f64 / self.block_len() as f64 - lost).max(0.0)
    }

    /// The archive's gaps, if the method has any. All patterns share them.
    pub(super) fn gaps<'s>(self, scope: &'s Scope) -> Option<&'s Gaps> {
        let is_aligned = matches!(self.scoring, Scoring::Aligned(_));
        let new = || Gaps::new(scope.archive.grammar(), self.block_len(), is_aligned);
        self.has_gaps.then(|| scope.gaps[self.block_len() as usize - 1].get_or_init(new))
    }

    /// What the leaves' letters pay, as a share of what whole blocks would, judged by a few leaves.
    fn share_in_blocks(self, scope: &Scope) -> f64 {
        let (lens, mean) = scope.some_leaf_lens();
        let in_blocks: u64 = lens.iter().map(|len| len.saturating_sub(self.block_len())).sum();
        let share = in_blocks as f64 / (mean * lens.len() as f64);
        // Parts are shorter than blocks. A short part pays less for each letter if it is aligned, and otherwise
        // nothing.
        let in_gaps = match self.scoring {
            _ if !self.has_gaps => 0.0,
            Scoring::LookedUp(_) => 0.5,
            Scoring::Aligned(_) => 0.9,
        };
        share + in_gaps * (1.0 - share)
    }

    /// The mean and standard deviation of a random block's bound, for a pattern of `m` letters.
    fn mean_and_deviation(self, m: u64) -> (f64, f64) {
        let letters = if self.is_by_strand { m } else { 2 * m } as f64;
        match self.scoring {
            Scoring::LookedUp(q) => {
                let is_far = |marks: f64| (-marks / 4f64.powi(q as i32)).exp();
                (is_far(letters) + is_far(letters * VARIANTS * q as f64), 0.5)
            }
            // A linear fit to the means measured for 100 to 200,000 letters. Without gaps, the deviation allows
            // for the blocks that short leaves lose.
            Scoring::Aligned(len) => {
                let mean = 1.7 + 0.4625 * len as f64 - 0.52 * letters.log2();
                (mean.max(0.0), if self.has_gaps { 1.0 } else { 2.0 })
            }
        }
    }

    /// The most that a block pays for a pattern of `m` letters with IUPAC codes: about what unrelated text does.
    pub(super) fn cap(self, m: u64) -> u8 {
        self.mean_and_deviation(m).0.ceil().max(2.0) as u8
    }

    /// The most that the blocks of an occurrence with `k` edits pay. Bounds take each code for some one base,
    /// so a run of codes may cost an edit a letter, or the [cap](Self::cap) for each block that meets the run.
    pub(super) fn most_paid(self, codes: &CodeRuns, k: u64) -> u64 {
        let for_run = |len: u64| {
            let cap = u64::from(self.cap(codes.pattern_len()));
            len.min(cap * len / self.block_len() + 2 * cap)
        };
        k + codes.runs().map(|run| for_run(run.end - run.start)).sum::<u64>()
    }

    /// The nanoseconds for all orientations of a pattern with these `codes`, including the windows whose
    /// bounds allow `k` edits by chance.
    fn cost(self, scope: &Scope, codes: &CodeRuns, k: u64) -> f64 {
        let m = codes.pattern_len();
        let size = scope.size;
        let with_gaps = f64::from(u8::from(self.has_gaps));
        let parts = with_gaps * PARTS_FOR_LEAF * size.leaves;
        let bases = size.bases + parts * self.block_len() as f64;
        let bounds = match self.scoring {
            Scoring::LookedUp(q) => {
                let marks = (m * q) << q.saturating_sub(LONGEST_CACHED);
                cost::BOUND_LETTER * marks as f64 + cost::BOUND_BASE * bases
            }
            Scoring::Aligned(len) => {
                cost::ALIGNED_CELL * ((m + 2 * ALIGNED_LEN) * ALIGNED_LEN) as f64 * bases
                    / len as f64
            }
        };
        let (mean, deviation) = self.mean_and_deviation(m);
        let most_paid = self.most_paid(codes, k) as f64;
        let share_in_blocks = self.share_in_blocks(scope);
        // The share of unrelated text that is left, if an occurrence loses some blocks at its ends. Without gaps,
        // it loses one more at a leaf's end.
        let left = |lost: f64| {
            let whole = self.whole_blocks(m, k, lost + 1.0 - with_gaps);
            let blocks = whole * share_in_blocks;
            let margin = REAL_SHARE * mean * blocks - most_paid;
            let most = if mean * whole > most_paid { LEFT_NEAR_LIMIT } else { 1.0 };
            cost::false_positives(margin / (deviation * blocks.sqrt())).min(most)
        };
        let passes = if self.is_by_strand { scope.orientations.len() } else { 1 } as f64;
        let other_strand =
            f64::from(u8::from(self.is_by_strand)) * cost::BOUND_BASE / 2.0 * size.bases;
        let each_pass = cost::BOUND_SYMBOL + cost::NARROWED_SYMBOL * left(2.0);
        bounds
            + other_strand
            + (passes * each_pass + with_gaps * cost::GAP_SYMBOL) * size.symbols
            + scope.share_cost(m, left(1.0))
    }
}
