//! The names of the choices in a search, for tests and benchmarks. No release promises any of this.
//!
//! None changes an answer. The variable `SLPCPM_WITHOUT` switches off those that it lists, with
//! commas, which is how each is shown to earn its lines.
//!
//! A tuning constant ends in a note such as `// half: 1.3, double: 1.0`. That is the time with half
//! and with double its value, over the time as it is, on the benchmark cases that read it most often.
//! The suite `constants` measures these, and on a busy machine 0.8 to 1.2 is noise. It has no case of
//! an index, `screen` or `trim`, so those notes were measured in the same way outside it, and say on what.

use std::sync::LazyLock;

pub use crate::cost::RATES;
pub use crate::search::Decision;

fn is_on(name: &str) -> bool {
    static OFF: LazyLock<String> =
        LazyLock::new(|| std::env::var("SLPCPM_WITHOUT").unwrap_or_default());
    OFF.is_empty() || OFF.split(',').all(|off| off != name)
}

macro_rules! choices {
    ($(#[$about:meta])* $vis:vis $kind:ident { $($(#[$doc:meta])* $choice:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        $vis enum $kind {
            $($(#[$doc])* $choice,)*
        }

        impl $kind {
            /// Each of them.
            #[allow(dead_code)]
            pub const ALL: &[Self] = &[$(Self::$choice),*];

            /// As the command line writes it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$choice => $name,)*
                }
            }

            pub(crate) fn is_on(self) -> bool {
                is_on(self.name())
            }
        }
    };
}

choices! {
    /// Where the candidates of a search come from.
    pub Route {
        /// Every part of the grammar
        Everything = "everything",
        /// A pass that probes for the pattern's q-grams here and there
        Seeds = "seeds",
        /// The same, probing every position
        DenseSeeds = "dense-seeds",
        /// Lower bounds on the edits of the pool's blocks, from a table
        Tolls = "tolls",
        /// The same by aligning each block
        AlignedTolls = "aligned-tolls",
        /// Exact pieces, found in a pass that many patterns share
        Pieces = "pieces",
        /// The same for pieces with one edit
        EditedPieces = "edited-pieces",
        /// Exact pieces, found in an index
        Index = "index",
        /// The first letters of the archive, when only the first start is wanted
        Beginning = "beginning",
    }
}

choices! {
    /// What solves a window that is held as letters.
    pub Engine {
        /// For a unit that is repeated and cut
        Seam = "seam",
        /// For few edits
        Sieve = "sieve",
        /// For long patterns
        Gates = "gates",
        /// The same for many edits, with bit-parallel bands in place of waves
        BandedGates = "banded-gates",
        /// For almost periodic strings
        Progressions = "progressions",
        /// The same with many edits, at the ends of an array
        Fringe = "fringe",
        /// For anything
        Scan = "scan",
    }
}

choices! {
    /// The short cuts within routes and engines.
    pub(crate) FastPath {
        KnownWindows = "known-windows",
        Signatures = "signatures",
        Trials = "trials",
        Flanks = "flanks",
        CutOff = "cut-off",
        ScanBand = "scan-band",
        VectorWaves = "vector-waves",
        Band = "band",
        ShortScan = "short-scan",
        FewSections = "few-sections",
        Arcs = "arcs",
        CircleGates = "circle-gates",
    }
}
