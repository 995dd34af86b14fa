//! Counts of the work that a search did.

use std::ops::AddAssign;

use crate::pillar::Calls;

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
    /// Stretches of expanded windows that went to the bit-parallel scan.
    pub(crate) scanned_windows: u64,
    /// Stretches of expanded windows that were solved by progressions of anchors.
    pub(crate) periodic_windows: u64,
    /// Stretches of expanded windows that were solved for a cut repeat.
    pub(crate) seam_windows: u64,
    /// Sites of pieces that were followed up to the records.
    pub(crate) seeds_followed: u64,
    /// Those of them that their own rotations showed to be chance.
    pub(crate) chance_seeds: u64,
    /// Paths along copies of the pattern.
    pub(crate) backbones: u64,
    /// Times that backbones had to be made shorter.
    pub(crate) short_cuts: u64,
    /// Anchors on backbones.
    pub(crate) gates: u64,
    /// Anchors of the locked algorithm's overlap case.
    pub(crate) overlap_anchors: u64,
    /// Interval chains from the locked algorithm's non-overlap case.
    pub(crate) non_overlap_chains: u64,
}

impl Stats {
    /// How often particular engines ran, by name. The names may change from release to release.
    pub fn details(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            ("stretches scanned", self.scanned_windows),
            ("periodic stretches", self.periodic_windows),
            ("cut-repeat stretches", self.seam_windows),
            ("seeds followed", self.seeds_followed),
            ("chance seeds", self.chance_seeds),
            ("backbones", self.backbones),
            ("short cuts", self.short_cuts),
            ("gates", self.gates),
            ("overlap anchors", self.overlap_anchors),
            ("non-overlap chains", self.non_overlap_chains),
        ]
        .into_iter()
    }
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.windows += other.windows;
        self.letters_extracted += other.letters_extracted;
        self.calls += other.calls;
        self.scanned_windows += other.scanned_windows;
        self.periodic_windows += other.periodic_windows;
        self.seam_windows += other.seam_windows;
        self.seeds_followed += other.seeds_followed;
        self.chance_seeds += other.chance_seeds;
        self.backbones += other.backbones;
        self.short_cuts += other.short_cuts;
        self.gates += other.gates;
        self.overlap_anchors += other.overlap_anchors;
        self.non_overlap_chains += other.non_overlap_chains;
    }
}
