//! The `slpcpm` command, which turns flags into the options of a [task](crate::tasks), and prints its rows.
//!
//! It is a module so that the binary and the Python package's script are one program.

mod choices;
mod cluster;
mod compare;
mod compress;
mod convert;
mod decompress;
mod diff;
mod extract;
mod grep;
mod held;
mod identity;
mod info;
mod input;
mod manual;
mod messages;
mod output;
mod outputs;
mod progress;
mod queries;
mod records;
mod rewrite;
mod rotate;
mod screen;
mod search;
mod signals;
mod tandem;
mod trim;
mod versus;

use std::ffi::OsString;
use std::num::NonZeroUsize;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::files::Input;
use crate::tuning::Without;

const EXAMPLES: &str = "  slpcpm compress genomes.fa.gz                     write genomes.slp
  slpcpm screen plasmid.fa genomes.slp              which samples carry it
  slpcpm search -k 20 plasmid.fa genomes.slp        where any rotation starts
  slpcpm search -k 20 plasmid.fa genomes.slp --format hits
  slpcpm grep -k 1 -n boundry history.slp           the lines that match
  slpcpm diff plasmid.gb clones.fa                  what happened to each clone
  slpcpm trim contigs.fa -o circles.fa              cut off each overlap
  slpcpm tandem centromere.fa --copies              an array, copy by copy
  slpcpm rotate genomes.fa --to reference.fa        one origin for all
  slpcpm cluster -k 5% genomes.fa                   which are the same circle
  slpcpm extract genomes.slp chr1:1001-2000";
const EXIT_STATUS: &str =
    "0 on success, 1 when grep, --first or --any finds nothing or --check fails, 2 on any error.";

/// Find any rotation of a pattern, within k edits, in compressed genomes and text
///
/// slpcpm compresses files into a grammar, and searches the grammar without decompressing it. Answers are
/// exact.
#[derive(Parser)]
#[command(name = "slpcpm", version, after_help = format!("Examples:\n{EXAMPLES}\n\nExit status: {EXIT_STATUS}"))]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The number of threads, which does not change the output [default: all]
    #[arg(short = 'j', long, global = true, value_name = "N", display_order = 100)]
    threads: Option<NonZeroUsize>,
    /// Neither use nor renew FILE.slp.idx, which does not change the output
    #[arg(long, global = true, display_order = 101)]
    no_index: bool,
    /// Switch off these routes, engines or fast paths
    #[arg(long, global = true, hide = true)]
    without: Option<Without>,
}

#[derive(Subcommand)]
enum Command {
    /// Compress files and directories into an archive
    Compress(compress::CompressArgs),
    /// Write an archive's input again, byte for byte
    Decompress(decompress::DecompressArgs),
    /// Find where any rotation of a pattern occurs within k edits
    Search(search::SearchArgs),
    /// Print the lines that match, exactly or within k edits
    Grep(grep::GrepArgs),
    /// Say which samples hold a pattern, even in pieces
    Screen(screen::ScreenArgs),
    /// Compare whole circles with a reference, over every rotation and both strands
    Compare(compare::CompareArgs),
    /// Say what happened to each circle: substitutions, deletions, inversions and so on
    Diff(diff::DiffArgs),
    /// Cut circles that end with their own beginning to one copy
    Trim(trim::TrimArgs),
    /// Cut tandem arrays and rolling-circle reads into their copies, and find their units
    Tandem(tandem::TandemArgs),
    /// Rotate circles to a common origin
    Rotate(rotate::RotateArgs),
    /// Group circles that are the same, or within k edits
    Cluster(cluster::ClusterArgs),
    /// Print regions of an archive's records as FASTA
    Extract(extract::ExtractArgs),
    /// Write FILE.slp.idx, with which searches take milliseconds
    Index(info::IndexArgs),
    /// Describe an archive
    Info(info::InfoArgs),
    /// Check that an archive is whole, and decompresses to what was compressed
    Verify(info::VerifyArgs),
    /// Make an archive from the .R and .C files of RePair or BigRePair
    Import(convert::ImportArgs),
    /// Write a record's grammar as .slg, or as .R and .C files
    Export(convert::ExportArgs),
    /// Print a shell's completion script
    Completions(manual::CompletionArgs),
    /// Print the manual page, in roff
    Man,
}

/// Returns false if `grep`, `--first` or `--any` finds nothing or `--check` fails.
fn execute(cli: Cli) -> Result<bool> {
    let threads = cli.threads.map_or(0, |threads| threads.get().min(1024));
    rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    let without = cli.without.unwrap_or_default();
    let input = Input {
        no_index: cli.no_index,
        observer: messages::observer(),
        without,
        ..Input::default()
    };
    match cli.command {
        Command::Search(args) => return search::run(args, input),
        Command::Grep(args) => return grep::run(args, input),
        Command::Compare(args) => return compare::run(args, input),
        Command::Diff(args) => return diff::run(args, input),
        Command::Trim(args) => trim::run(args, input),
        Command::Tandem(args) => tandem::run(args, input),
        Command::Screen(args) => screen::run(args, input),
        Command::Rotate(args) => rotate::run(args, input),
        Command::Cluster(args) => cluster::run(args, input),
        Command::Compress(args) => compress::run(args, input),
        Command::Decompress(args) => decompress::run(args, input),
        Command::Extract(args) => extract::run(args, input),
        Command::Index(args) => info::index(args, input),
        Command::Info(args) => info::run(args, input),
        Command::Verify(args) => info::verify(args, input),
        Command::Import(args) => convert::import(args, input),
        Command::Export(args) => convert::export(args, input),
        Command::Completions(args) => manual::completions(&args),
        Command::Man => manual::man_page(),
    }?;
    Ok(true)
}

/// Runs the command and gives its exit status. It takes over the process, so it runs only once.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    messages::reporting(|| execute(cli))
}
