//! The arguments of `slpcpm search`.

use std::path::PathBuf;

use clap::ValueEnum;

use crate::cli::choices::{ALGORITHMS, BACKENDS, CIRCULAR_TEXT, STRANDS, of};
use crate::cli::input::Flye;
use crate::cli::queries::Queries;
use crate::files::Input;
use crate::tasks::search::{Options, Wanted};
use crate::tuning::{Engine, Route};
use crate::{Algorithm, Backend, CircularText, Strands, Threshold};

#[derive(clap::Args)]
#[command(
    override_usage = "slpcpm search [OPTIONS] <PATTERN> <TEXT>...\n       slpcpm search [OPTIONS] -p <STRING> <TEXT>...\n       slpcpm search [OPTIONS] --pattern-list <FILE> <TEXT>...",
    after_help = "\
A start is a position from which some text is within K edits of some rotation of the pattern.
Positions count from 0 on the forward strand, and ranges leave out their end.

Examples:
  slpcpm search -k 2 -p TTAGGGTTAGGGTTAGGG genome.slp --count
  slpcpm search -k 50 plasmid.fa genomes.slp --format hits --circular-text all
  slpcpm search -k 30 monomer.fa genome.slp --format bed --loci --plot map.svg"
)]
pub struct SearchArgs {
    /// The most substitutions, insertions and deletions: a number, or a percentage of each
    /// pattern's length such as 2%
    #[arg(short, long = "edits", default_value = "0", allow_negative_numbers = true)]
    pub k: Threshold,
    /// Which strands of nucleotide samples to search
    #[arg(long, value_parser = of(STRANDS), default_value = "both", help_heading = "What to find")]
    strand: Strands,
    /// Search for the pattern as given, without its rotations
    #[arg(long, help_heading = "What to find")]
    linear: bool,
    /// Rotate even the patterns that their file or a vendor's marks call oligos, such as primers
    #[arg(long, conflicts_with = "linear", help_heading = "What to find")]
    circular: bool,
    /// Allow substitutions only
    #[arg(long, help_heading = "What to find")]
    hamming: bool,
    /// Which records are circular, so that an occurrence may pass their origin [default: tagged]
    #[arg(long, value_parser = of(CIRCULAR_TEXT), help_heading = "What to find")]
    circular_text: Option<CircularText>,
    #[command(flatten, next_help_heading = "What to find")]
    flye: Flye,

    /// What to print
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: SearchFormat,
    /// Print only the number of starts of each pattern
    #[arg(long, conflicts_with = "first", help_heading = "Output")]
    pub count: bool,
    /// Print only the first start, and exit with 1 if there is none
    #[arg(long, conflicts_with_all = ["plot", "sequences"], help_heading = "Output")]
    first: bool,
    /// Print only one start, which need not be the first, and exit with 1 if there is none
    #[arg(long, conflicts_with_all = ["count", "first", "plot", "sequences"], help_heading = "Output")]
    pub any: bool,
    /// With --format bed, print each locus: from its first start to a pattern's length past its last
    #[arg(long, help_heading = "Output")]
    pub loci: bool,
    /// With --format paf, write M for both = and X, as `paftools.js liftover` needs
    #[arg(long, help_heading = "Output")]
    pub cigar_m: bool,
    /// Write each hit's sequence, on the pattern's strand and in its rotation
    #[arg(long, value_name = "FILE.fa", help_heading = "Output")]
    pub sequences: Option<PathBuf>,
    /// Draw the loci along their records
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Replace the files of --sequences and --plot if they exist
    #[arg(short, long, help_heading = "Output")]
    pub force: bool,

    /// Which PILLAR backend answers; all find the same starts
    #[arg(long, value_parser = of(BACKENDS), default_value = "auto", help_heading = "How to search")]
    backend: Backend,
    /// Which algorithm runs; both find the same starts
    #[arg(long, value_parser = of(ALGORITHMS), default_value = "adaptive")]
    #[arg(help_heading = "How to search")]
    algorithm: Algorithm,
    /// Take this route wherever it applies
    #[arg(long, value_enum, hide = true)]
    route: Option<Route>,
    /// Use this engine wherever it applies
    #[arg(long, value_enum, hide = true)]
    engine: Option<Engine>,
    /// Report the route and why it was taken, the backend, windows, PILLAR calls and letters
    /// extracted on standard error
    #[arg(long, help_heading = "How to search")]
    pub stats: bool,

    #[command(flatten, next_help_heading = None::<&str>)]
    pub queries: Queries,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum SearchFormat {
    /// The starts as disjoint interval chains: start end step copies
    #[default]
    Chains,
    /// One row for each start
    Positions,
    /// One row for each locus, with its best occurrence's span, edits, rotation and CIGAR
    Hits,
    /// The hits as BED6, with the edits as the score
    Bed,
    /// The hits as PAF; a rotated match is two rows
    Paf,
    /// The hits as one JSON object a line
    Json,
}

impl SearchArgs {
    pub fn prints_hits(&self) -> bool {
        !self.count && !matches!(self.format, SearchFormat::Chains | SearchFormat::Positions)
    }

    pub fn wants_one_start(&self) -> bool {
        self.first || self.any
    }

    pub fn options(&self, input: Input) -> Options {
        let wanted = match () {
            _ if self.first => Wanted::First,
            _ if self.any => Wanted::Any,
            _ if self.prints_hits() || self.plot.is_some() || self.sequences.is_some() => {
                Wanted::Hits
            }
            _ => Wanted::Starts,
        };
        Options {
            input,
            k: self.k,
            linear: self.linear,
            circular: self.circular,
            hamming: self.hamming,
            iupac: self.queries.iupac(),
            strands: self.strand,
            samples: self.queries.samples(),
            topology: self.flye.topology(self.circular_text),
            wanted,
            backend: self.backend,
            algorithm: self.algorithm,
            forced: (self.route, self.engine),
        }
    }
}
