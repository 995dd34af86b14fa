//! The `slpcpm` command. It uses only the library's public API.
//!
//! The Python package compiles this file as a module, and so what `crate::` names is `pub(crate)`.

pub(crate) mod bases;
pub(crate) mod circles;
pub(crate) mod compress;
pub(crate) mod convert;
pub(crate) mod decompress;
pub(crate) mod extract;
pub(crate) mod identity;
pub(crate) mod info;
pub(crate) mod input;
pub(crate) mod lock;
pub(crate) mod manual;
pub(crate) mod output;
pub(crate) mod paf;
pub(crate) mod pattern_list;
pub(crate) mod progress;
pub(crate) mod region;
pub(crate) mod search;
pub(crate) mod signals;
#[path = "../../builder/spaces.rs"]
pub(crate) mod spaces;
#[path = "../../staged.rs"]
pub(crate) mod staged;
pub(crate) mod svg;
pub(crate) mod unpack;
#[path = "../../archive/utf16.rs"]
pub(crate) mod utf16;
pub(crate) mod vet;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

pub(crate) const EXAMPLES: &str =
    "  slpcpm compress genomes.fa.gz                     write genomes.slp
  slpcpm search -k 20 plasmid.fa genomes.slp        where any rotation starts
  slpcpm search -k 20 plasmid.fa genomes.slp --format hits
  slpcpm compare plasmid.gb clones.fa               is each clone that plasmid?
  slpcpm rotate genomes.fa --to reference.fa        one origin for all
  slpcpm cluster -k 5% genomes.fa                   which are the same circle
  slpcpm extract genomes.slp chr1:1001-2000";
pub(crate) const EXIT_STATUS: &str =
    "0 on success, 1 when --first finds nothing or --check fails, 2 on any error.";

/// Find any rotation of a pattern, within k edits, in compressed genomes and text
///
/// slpcpm compresses files into a grammar, and searches that without decompressing it. Answers are
/// exact.
#[derive(Parser)]
#[command(name = "slpcpm", version, after_help = format!("Examples:\n{EXAMPLES}\n\nExit status: {EXIT_STATUS}"))]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; the output does not depend on it [default: all]
    #[arg(short = 'j', long, global = true, value_name = "N", display_order = 100)]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Compress files into an archive
    Compress(compress::Args),
    /// Write an archive's input again, byte for byte
    Decompress(decompress::Args),
    /// Find where any rotation of a pattern occurs within k edits
    Search(search::Args),
    /// Compare whole circles with a reference, over every rotation and both strands
    Compare(circles::compare::Args),
    /// Write circles from one origin
    Rotate(circles::rotate::Args),
    /// Group circles that are the same, or within k edits
    Cluster(circles::cluster::Args),
    /// Print regions of an archive's records as FASTA
    Extract(extract::Args),
    /// Describe an archive
    Info(info::Args),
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

/// Prints to standard error, which may be closed.
pub(crate) fn note(kind: &str, message: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "slpcpm: {kind}: {message}");
}

pub(crate) fn warn(message: impl std::fmt::Display) {
    note("warning", message);
}

fn run(cli: Cli) -> Result<ExitCode> {
    let threads = cli.threads.map_or(0, |threads| threads.get().min(1024));
    rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    match cli.command {
        Command::Search(args) => return search::run(&args),
        Command::Compare(args) => return circles::compare::run(&args),
        Command::Rotate(args) => circles::rotate::run(&args),
        Command::Cluster(args) => circles::cluster::run(&args),
        Command::Compress(args) => compress::run(&args),
        Command::Decompress(args) => decompress::run(&args),
        Command::Extract(args) => extract::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Verify(args) => info::verify(&args),
        Command::Import(args) => convert::import(&args),
        Command::Export(args) => convert::export(&args),
        Command::Completions(args) => manual::completions(&args),
        Command::Man => manual::man_page(),
    }?;
    Ok(ExitCode::SUCCESS)
}

pub(crate) fn execute(cli: Cli) -> ExitCode {
    run(cli).unwrap_or_else(|error| {
        if error.is::<output::ClosedPipe>() {
            return ExitCode::SUCCESS;
        }
        note("error", format_args!("{error:#}"));
        ExitCode::from(2)
    })
}

fn main() -> ExitCode {
    execute(Cli::parse())
}
