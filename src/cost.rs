//! What the steps of a search cost, in nanoseconds. Routes, backends and engines are chosen by comparing sums
//! of these rates. `cargo bench --bench rates` measures them on simulated data, and the suite `routes` shows
//! how well they choose on real data, to which the sources' rates are fitted.

macro_rules! rates {
    ($($(#[$doc:meta])* $name:ident = $nanoseconds:literal;)*) => {
        $($(#[$doc])* pub(crate) const $name: f64 = $nanoseconds;)*

        /// Each rate's name and value.
        pub const RATES: &[(&str, f64)] = &[$((stringify!($name), $name)),*];
    };
}

rates! {
    /// A base that no source rules out.
    UNFILTERED_LETTER = 1.25;
    /// A byte of the pool's text that no source rules out. Words are far commoner than chance would have them.
    UNFILTERED_BYTE = 3.5;
    /// A letter of text that no source rules out, if the pattern's pieces are too short to sieve by.
    SCANNED_LETTER = 12.0;
    /// A letter of the pattern, put in a table of q-grams.
    PATTERN_LETTER = 15.0;
    /// A base of the pool, in the sparse seed pass.
    SEEDS_BASE = 0.1;
    /// A symbol of the grammar, in the sparse seed pass.
    SEEDS_SYMBOL = 9.0;
    /// A base of the pool, in the seed pass that probes every position.
    DENSE_BASE = 1.0;
    /// A byte of the pool's text, in the seed pass that probes every position.
    DENSE_BYTE = 1.8;
    /// A symbol of the grammar, in the seed pass that probes every position.
    DENSE_SYMBOL = 20.0;
    /// A base of the pool, for block bounds from a table.
    BOUND_BASE = 1.5;
    /// A symbol of the grammar, for block bounds.
    BOUND_SYMBOL = 20.0;
    /// A symbol of the grammar that the pass of block bounds does not rule out, for adding up each start's bounds.
    NARROWED_SYMBOL = 1000.0;
    /// A symbol of the grammar, for finding the gaps between blocks and adding up their bounds.
    GAP_SYMBOL = 60.0;
    /// A letter of the pattern times the block length, for making a table of block bounds that fits in the cache.
    BOUND_LETTER = 15.0;
    /// A base of the pool against a letter of the pattern, for aligned bounds.
    ALIGNED_CELL = 0.008;
    /// A base of the pool, in a pass that finds sites.
    SITES_BASE = 0.8;
    /// A byte of the pool's text, in a pass that finds sites.
    SITES_BYTE = 2.2;
    /// A symbol of the grammar, in a pass that finds sites, with making the table of parents.
    SITES_SYMBOL = 45.0;
    /// A site of a piece, followed up the grammar.
    SEED = 500.0;
    /// Planning a window and setting it up.
    WINDOW = 700.0;
    /// The extra cost of a window whose neighbours were passed over, so that little is in the cache.
    LONE_WINDOW = 2500.0;
    /// Reading a letter from a grammar that has no pool.
    TEXT_LETTER = 7.0;

    /// Giving a letter its recompression name.
    NAME_LETTER = 100.0;
    /// Giving a symbol of the grammar its recompression name.
    NAME_SYMBOL = 5e3;
    /// An IPM call on recompression names.
    IPM_CALL = 3e3;
    /// An LCP call on recompression names.
    LCP_CALL = 100.0;

    /// A cell of an anchor's waves.
    WAVE_CELL = 1.5;
    /// A word of 64 cells in a band of one pair of strings.
    BAND_WORD = 0.5;
    /// A letter of an alignment that is traced back through bands, without the words of the first pass.
    TRACED_LETTER = 80.0;
    /// A cell of the junction's waves, which has two layers and a division.
    JUNCTION_CELL = 4.5;
    /// A span of almost periodic text by progressions, over the fourth power of k + 1.
    PROGRESSIONS = 60.0;
    /// A letter of a guide, without its gates.
    GUIDE_LETTER = 60.0;
    /// A letter against one word of rows in eight lanes, in the scan.
    SCAN_WORD = 1.5;
    /// A letter against one word of rows in eight lanes, for the lower bounds of sections.
    LOWER_BOUNDS_WORD = 3.0;
}

/// The share of unrelated windows that pass a test, if on average they fall short of it by `deviations`
/// standard deviations. Real text has repeats, so the tail is far heavier than a normal one.
pub(crate) fn false_positives(deviations: f64) -> f64 {
    (1.0 + deviations.max(0.0).powi(2) / 4.0).powi(-2)
}
