//! Chooses the backend for a search of an archive.

use super::Backend;
use super::pattern::Pattern;
use super::plan::Plan;
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Error, Result};
use crate::grammar::Grammar;

// Costs in nanoseconds, from the `backends` suite of benches/compare.py.
const EXPAND_TEXT_LETTER: f64 = 6.0;
const PREPARE_PATTERN_LETTER: f64 = 30.0;
const NAME_LETTER: f64 = 100.0;
const NAME_SYMBOL: f64 = 5e3;
const IPM_CALL: f64 = 3e3;
const LCP_CALL: f64 = 100.0;

pub(super) struct Chooser<'a> {
    pub(super) asked: Backend,
    pub(super) grammar: &'a Grammar,
    pub(super) pattern: &'a Pattern,
    pub(super) k: u64,
}

impl Chooser<'_> {
    /// The backend, unless that depends on the seed pass. A compressed pattern must be judged
    /// without one, by the `unfiltered` plan, which is returned if it will serve.
    pub(super) fn before_seeds(
        &self,
        unfiltered: impl FnOnce() -> Plan,
    ) -> Result<(Option<Backend>, Option<Plan>)> {
        let pattern = self.pattern;
        match self.asked {
            Backend::Window if pattern.len() > MAX_PATTERN => Err(Error::Limit(
                "the window backend takes patterns of up to 2^28 letters; use the compressed one"
                    .into(),
            )),
            _ if pattern.len() > MAX_PATTERN => Ok((Some(Backend::Compressed), None)),
            Backend::Auto if pattern.is_compressed() && self.k < pattern.len() => {
                let plan = unfiltered();
                let backend = self.given(&plan);
                Ok((Some(backend), Some(plan).filter(|_| backend == Backend::Compressed)))
            }
            Backend::Auto => Ok((None, None)),
            asked => Ok((Some(asked), None)),
        }
    }

    /// The backend with the lower estimated cost for the windows of `plan`.
    pub(super) fn given(&self, plan: &Plan) -> Backend {
        match favours_compressed(self.grammar, plan, self.pattern, self.k) {
            true => Backend::Compressed,
            false => Backend::Window,
        }
    }
}

/// Whether naming the strings is likely to be faster than expanding the windows.
fn favours_compressed(grammar: &Grammar, plan: &Plan, pattern: &Pattern, k: u64) -> bool {
    let m = pattern.len() as f64;
    let pieces = (k + 2) as f64;
    let text = |starts: &std::ops::Range<u64>| (starts.end - starts.start) as f64 + m;
    let letters: f64 = plan.windows.iter().map(|window| text(&window.starts)).sum();
    let expanded = EXPAND_TEXT_LETTER * letters + PREPARE_PATTERN_LETTER * m;

    // A window names whole symbols, which may reach anywhere in the pool.
    let pool = grammar.pool.bases() as f64;
    let symbols = letters.min((grammar.symbols().len() + grammar.top_count()) as f64);
    let naming = NAME_LETTER * (pool + if pattern.is_compressed() { 0.0 } else { m })
        + NAME_SYMBOL * symbols;
    // One IPM call for each piece and each piece's length of text, and then the anchors.
    let per_pattern_length = pieces * pieces * (IPM_CALL + LCP_CALL * pieces);
    naming + letters / m * per_pattern_length < expanded
}
