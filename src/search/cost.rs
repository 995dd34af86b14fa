//! Estimates, in nanoseconds, by which [`Backend::Auto`](super::Backend::Auto) chooses.
//!
//! The constants come from the `backends` suite of benches/compare.py.

use super::pattern::Pattern;
use super::plan::Plan;
use crate::grammar::Grammar;

/// Whether naming the strings is likely to be faster than expanding the windows.
pub(super) fn favours_compressed(
    grammar: &Grammar,
    plan: &Plan,
    pattern: &Pattern,
    k: u64,
) -> bool {
    let (m, pieces) = (pattern.len() as f64, (k + 2) as f64);
    let text = |starts: &std::ops::Range<u64>| (starts.end - starts.start) as f64 + m;
    let letters: f64 = plan.windows.iter().map(|window| text(&window.starts)).sum();
    let expanded = 6.0 * letters + 60.0 * m;

    // A window names whole symbols, which may reach anywhere in the pool.
    let pool = grammar.pool.bases() as f64;
    let symbols = letters.min((grammar.symbols().len() + grammar.top_count()) as f64);
    let naming = 100.0 * (pool + if pattern.is_compressed() { 0.0 } else { m }) + 5e3 * symbols;
    // One IPM call for each piece and each piece's length of text, and then the anchors.
    let per_pattern_length = pieces * pieces * (3e3 + 100.0 * pieces);
    naming + letters / m * per_pattern_length < expanded
}
