//! The names of the choices in a search, for tests and benchmarks. No release promises any of this.
//!
//! No choice changes an answer, but for which of equally short alignments a hit with thousands of edits
//! gets. Each can be switched off, which is how the tests show that, and how a benchmark shows that the
//! choice earns its lines.
//!
//! Where a constant's value matters, it ends in a note such as `// half: 1.3, double: 1.0`. That is the
//! time with half and with double its value, over the time as it is, on the benchmark cases that read it
//! most often. The suite `constants` measures these.

use std::str::FromStr;

pub use crate::cost::RATES;
pub use crate::search::Decision;
pub use crate::simd::Simd;

/// The routes, engines and fast paths that are switched off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Without(u64);

impl Without {
    /// The name and the bit of each choice that can be switched off.
    fn names() -> impl Iterator<Item = (&'static str, u64)> {
        let routes = Route::ALL.iter().map(|route| (route.name(), route.bit()));
        let engines = Engine::ALL.iter().map(|engine| (engine.name(), engine.bit()));
        let paths = FastPath::ALL.iter().map(|path| (path.name(), path.bit()));
        // `everything` and `scan` are what is left when all else is off.
        routes
            .chain(engines)
            .chain(paths)
            .filter(|&(name, _)| name != "everything" && name != "scan")
    }

    /// Each choice switched off alone, by its name, and then all together as `all`.
    pub fn each() -> impl Iterator<Item = (&'static str, Self)> {
        let all = Self::names().map(|(_, bit)| bit).sum();
        Self::names().chain([("all", all)]).map(|(name, bits)| (name, Self(bits)))
    }
}

impl FromStr for Without {
    type Err = String;

    fn from_str(names: &str) -> Result<Self, String> {
        names.split(',').try_fold(Self(0), |off, name| {
            let found = Self::each().find(|&(known, _)| known == name);
            Ok(Self(off.0 | found.ok_or_else(|| format!("nothing is named {name}"))?.1.0))
        })
    }
}

macro_rules! choices {
    ($(#[$about:meta])* $vis:vis $kind:ident from $first_bit:literal { $($(#[$doc:meta])* $choice:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        $vis enum $kind {
            $($(#[$doc])* $choice,)*
        }

        impl $kind {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$choice),*];

            /// The name that the command line uses.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$choice => $name,)*
                }
            }

            fn bit(self) -> u64 {
                1 << ($first_bit + self as u32)
            }

            #[inline]
            pub(crate) fn is_on(self, without: Without) -> bool {
                without.0 & self.bit() == 0
            }
        }
    };
}

choices! {
    /// Where the candidates of a search come from.
    pub Route from 0 {
        /// Every part of the grammar
        Everything = "everything",
        /// A pass that probes for the pattern's q-grams here and there
        Seeds = "seeds",
        /// A pass that probes for the pattern's q-grams at every position
        DenseSeeds = "dense-seeds",
        /// Lower bounds on the edits of the pool's blocks, from a table
        Bounds = "bounds",
        /// Lower bounds on the edits of the pool's blocks, by aligning each block
        AlignedBounds = "aligned-bounds",
        /// Exact pieces, found in a pass that many patterns share
        Pieces = "pieces",
        /// Pieces with one edit, found in a pass that many patterns share
        EditedPieces = "edited-pieces",
        /// Exact pieces, found in an index
        Index = "index",
        /// The first letters of the archive, when only one start is wanted
        Beginning = "beginning",
    }
}

choices! {
    /// What solves a window that is held as letters.
    pub Engine from 10 {
        /// For a unit that is repeated and cut
        Junction = "junction",
        /// For few edits
        Sieve = "sieve",
        /// For long patterns
        Gates = "gates",
        /// For long patterns with many edits: gates with bit-parallel bands in place of waves
        BandedGates = "banded-gates",
        /// For a long pattern with many near copies: two gates for each, placed by bounds that all share
        OuterGates = "outer-gates",
        /// For almost periodic strings
        Progressions = "progressions",
        /// For anything
        Scan = "scan",
    }
}

choices! {
    /// The short cuts within routes and engines.
    pub(crate) FastPath from 18 {
        KnownWindows = "known-windows",
        Signatures = "signatures",
        Verification = "verification",
        Flanks = "flanks",
        ScanBand = "scan-band",
        Band = "band",
        ShortScan = "short-scan",
        FewSections = "few-sections",
        CircleGates = "circle-gates",
        SeedSites = "seed-sites",
        Splicing = "splicing",
        Gaps = "gaps",
        StrandBounds = "strand-bounds",
        BandAlignment = "band-alignment",
    }
}
