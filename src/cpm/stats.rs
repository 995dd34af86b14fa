//! Counts of the work that a search did.

use std::ops::AddAssign;

use crate::pillar::Calls;

macro_rules! stats {
    ($($(#[$doc:meta])* $detail:ident = $name:literal,)*) => {
        /// The work that a search did. The figures explain a run; they change as the engines improve.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Stats {
            /// Windows of text that were examined.
            pub windows: u64,
            /// Letters of text and pattern that were expanded from a grammar.
            pub letters_extracted: u64,
            /// PILLAR calls, by kind.
            pub calls: Calls,
            $($(#[$doc])* pub(crate) $detail: u64,)*
        }

        impl Stats {
            /// How often particular engines ran, by name. The names may change from release to release.
            #[doc(hidden)]
            pub fn details(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
                [$(($name, self.$detail)),*].into_iter()
            }
        }

        impl AddAssign for Stats {
            fn add_assign(&mut self, other: Self) {
                self.windows += other.windows;
                self.letters_extracted += other.letters_extracted;
                self.calls += other.calls;
                $(self.$detail += other.$detail;)*
            }
        }
    };
}

stats! {
    /// Windows whose letters had been solved before.
    known_windows = "known windows",
    sieved_windows = "stretches sieved",
    scanned_windows = "stretches scanned",
    periodic_windows = "periodic stretches",
    junction_windows = "cut-repeat stretches",
    /// Sites of pieces that were followed up to the records.
    seeds_followed = "seeds followed",
    /// Followed seeds that aligning the pattern's rotations there showed to be chance.
    chance_seeds = "chance seeds",
    flanked_seeds = "seeds ruled out by their flanks",
    guides = "guides",
    /// Times that guides had to be made shorter.
    short_cuts = "short cuts",
    gates = "gates",
    /// Gates that were solved by bands.
    banded_gates = "banded gates",
    /// Copies that were settled from their two outer gates.
    outer_gates = "outer gates",
    /// The locked algorithm's anchors in its overlap case.
    overlap_anchors = "overlap anchors",
    /// The locked algorithm's chains in its non-overlap case.
    non_overlap_chains = "non-overlap chains",
    /// The locked algorithm's anchors whose waves were spliced from a neighbour's.
    spliced_anchors = "spliced anchors",
}
