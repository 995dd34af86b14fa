//! The arguments of `slpcpm screen`.

use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::Threshold;
use crate::cli::choices::percentage;
use crate::cli::search::inputs::Inputs;

#[derive(clap::Args)]
#[command(
    override_usage = "slpcpm screen [OPTIONS] <PATTERN> <TEXT>...\n       slpcpm screen [OPTIONS] -p <STRING> <TEXT>...\n       slpcpm screen [OPTIONS] --pattern-list <FILE> <TEXT>...",
    after_help = "\
Parts of a pattern are aligned anywhere in a sample, on both strands. That is a heuristic, which needs
an exact match of 16 letters. With -k, --tile or --iupac, the pattern is cut into tiles, and each is an
exact search. Coverage does not prove that the pieces are one molecule.

Examples:
  slpcpm screen plasmid.gb genomes.slp --min-coverage 80 --plot carriers.svg
  slpcpm screen alleles.fa genomes.slp --format hits --sequences found.fa
  slpcpm screen panel.fa genomes.slp --format matrix"
)]
pub struct ScreenArgs {
    /// The least identity of an alignment, as a percentage [default: 80]
    #[arg(long, value_name = "I", value_parser = percentage, allow_negative_numbers = true)]
    min_identity: Option<f64>,
    /// Print a row for a sample that has this percentage of a pattern
    #[arg(long, value_name = "P", default_value = "50", value_parser = percentage, allow_negative_numbers = true)]
    pub min_coverage: f64,

    /// The most edits of a tile: a number, or a percentage of its length [default: 5%]
    #[arg(short, long = "edits", allow_negative_numbers = true, help_heading = "By tiles")]
    k: Option<Threshold>,
    /// The letters of a tile, at least [default: 100]
    #[arg(long, value_name = "N", help_heading = "By tiles")]
    tile: Option<NonZeroU64>,

    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: ScreenFormat,
    /// Write each hit's letters, on the pattern's strand
    #[arg(long, value_name = "FILE.fa")]
    pub sequences: Option<PathBuf>,
    /// Draw what each sample has of one pattern, or the matrix of several as a heat map
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Replace the files of --sequences and --plot if they exist
    #[arg(short, long)]
    pub force: bool,

    #[command(flatten)]
    pub inputs: Inputs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum ScreenFormat {
    /// One row for each pattern and sample with enough coverage
    #[default]
    Table,
    /// The same as one JSON object a line
    Json,
    /// One row for every sample, with its coverage of each pattern
    Matrix,
    /// One row for each place, with the pattern that fits it best
    Hits,
}

#[derive(Clone, Copy)]
pub enum ScreenMethod {
    Alignment { min_identity: f64 },
    Tiles { len: u64 },
}

impl ScreenArgs {
    /// Also for the patterns and samples that cannot be aligned.
    pub fn k(&self) -> Threshold {
        self.k.unwrap_or_else(|| "5%".parse().expect("it is a threshold"))
    }

    pub fn needs_hits(&self) -> bool {
        self.format == ScreenFormat::Hits || self.sequences.is_some()
    }

    pub fn method(&self) -> Result<ScreenMethod> {
        let first_given = |options: [(&'static str, bool); 3]| {
            options.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
        };
        let for_tiles = first_given([
            ("-k", self.k.is_some()),
            ("--tile", self.tile.is_some()),
            ("--iupac", self.inputs.iupac),
        ]);
        let for_alignment = first_given([
            ("--format hits", self.format == ScreenFormat::Hits),
            ("--sequences", self.sequences.is_some()),
            ("--min-identity", self.min_identity.is_some()),
        ]);
        Ok(match (for_tiles, for_alignment) {
            (Some(one), Some(other)) => {
                bail!("{other} needs alignments, but {one} screens by tiles; leave one out")
            }
            (Some(_), None) => {
                ScreenMethod::Tiles { len: self.tile.map_or(crate::screen::TILE, NonZeroU64::get) }
            }
            (None, _) => {
                ScreenMethod::Alignment { min_identity: self.min_identity.unwrap_or(80.0) }
            }
        })
    }
}
