//! Percentages of coverage and identity, as every table shows them.

/// `part` as a percentage of `whole`, rounded down to two decimals.
pub(crate) fn percentage(part: u64, whole: u64) -> f64 {
    (10_000 * part / whole) as f64 / 100.0
}

/// The `covered` letters less the edits, as a percentage of `covered`.
pub(crate) fn identity(covered: u64, edits: u64) -> f64 {
    percentage(covered.saturating_sub(edits), covered)
}
