//! The arguments of `slpcpm search`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::cli::choices::{ALGORITHMS, BACKENDS, RINGS, STRANDS, of};
use crate::cli::input::Reading;
use crate::tuning::{Engine, Route};
use crate::{Algorithm, Backend, CircularText, Searcher, Strands, Threshold};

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
pub struct Args {
    /// The file of patterns (unless -p or --pattern-list is given), then the texts. Each is an
    /// archive, a .slg grammar or any file that compress takes. Every record of the first is a pattern
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The most substitutions, insertions and deletions: a number, or a percentage of each
    /// pattern's length such as 2%
    #[arg(short, long = "edits", default_value = "0", allow_negative_numbers = true)]
    pub k: Threshold,
    /// Search for this string, in place of a file of patterns; may be repeated
    #[arg(short, long, value_name = "STRING", allow_hyphen_values = true)]
    pub pattern: Vec<OsString>,
    /// Search for each line of this file, or each row of a CSV or TSV table of names and sequences
    #[arg(long, value_name = "FILE", conflicts_with = "pattern")]
    pub pattern_list: Option<PathBuf>,
    /// Keep the final line end of a pattern that is a file of raw bytes
    #[arg(long)]
    pub keep_newline: bool,

    /// Which strands of nucleotide samples to search
    #[arg(long, value_parser = of(STRANDS), default_value = "both", help_heading = "What to find")]
    pub strand: Strands,
    /// Search for the pattern as given, without its rotations
    #[arg(long, help_heading = "What to find")]
    linear: bool,
    /// Allow substitutions only
    #[arg(long, help_heading = "What to find")]
    hamming: bool,
    /// Let each IUPAC code of a pattern, such as N or R, match the bases that it stands for
    #[arg(long, help_heading = "What to find")]
    pub iupac: bool,
    /// Search only this sample; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "What to find")]
    pub sample: Vec<String>,
    /// Which records are rings, so that an occurrence may pass their origin [default: none]
    #[arg(long, value_parser = of(RINGS), help_heading = "What to find")]
    pub circular_text: Option<CircularText>,

    /// What to print
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,
    /// Print only the number of starts of each pattern
    #[arg(long, conflicts_with = "first", help_heading = "Output")]
    pub count: bool,
    /// Print only the first start, and exit with 1 if there is none
    #[arg(long, conflicts_with_all = ["plot", "sequences"], help_heading = "Output")]
    pub first: bool,
    /// With --format bed, give each locus, from its first start to m past its last
    #[arg(long, help_heading = "Output")]
    pub loci: bool,
    /// With --format paf, write M for both = and X, as `paftools.js liftover` needs
    #[arg(long, help_heading = "Output")]
    pub cigar_m: bool,
    /// Write each hit's sequence, turned to the pattern's strand and rotation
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
    /// Solve with this engine whatever it can
    #[arg(long, value_enum, hide = true)]
    engine: Option<Engine>,
    /// Report the route and why it was taken, the backend, windows, PILLAR calls and letters extracted on standard error
    #[arg(long, help_heading = "How to search")]
    pub stats: bool,

    #[command(flatten, next_help_heading = "Files that are not archives")]
    pub reading: Reading,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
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

impl Args {
    /// Every file that is read.
    pub fn inputs(&self) -> Vec<&Path> {
        self.files.iter().chain(&self.pattern_list).map(PathBuf::as_path).collect()
    }

    pub fn prints_hits(&self) -> bool {
        !self.count && !matches!(self.format, Format::Chains | Format::Positions)
    }

    pub fn needs_hits(&self) -> bool {
        !self.first && (self.prints_hits() || self.plot.is_some() || self.sequences.is_some())
    }

    pub fn rings(&self) -> CircularText {
        self.circular_text.unwrap_or_default()
    }

    pub fn searcher(&self) -> Searcher {
        let searcher = Searcher::within(self.k);
        let searcher =
            if self.sample.is_empty() { searcher } else { searcher.samples(&self.sample) };
        searcher
            .forcing(self.route, self.engine)
            .stopping_at_first(self.first)
            .iupac(self.iupac)
            .linear(self.linear)
            .hamming(self.hamming)
            .strands(self.strand)
            .circular_text(self.rings())
            .backend(self.backend)
            .algorithm(self.algorithm)
    }
}
