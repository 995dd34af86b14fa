//! `slpcpm rotate`.

use std::path::PathBuf;

use anyhow::Result;

use super::records::{CodeFlags, TrimFlags};
use super::rewrite::{self, Rewrite};
use crate::Threshold;
use crate::files::Input;
use crate::formats::table::Row as _;
use crate::tasks::rotate::{Options, Origin, Row, Task};

#[derive(clap::Args)]
#[command(after_help = "\
Every record is written, with its header and all its letters. With neither --to nor --anchor, it gets
the rotation that sorts first, so that equal circles become equal strings.

Examples:
  slpcpm rotate genomes.fa --to reference.fa -o rotated.fa
  slpcpm rotate assembly.fa --anchor dnaA.fa --circular-text tagged --report rotations.tsv
  slpcpm rotate plasmid.gb --anchor ori.fa -o rotated.gb")]
pub struct RotateArgs {
    /// Rotate each record to begin where the closest reference in this file begins
    #[arg(long, value_name = "REFERENCE", group = "origin")]
    to: Option<PathBuf>,
    /// Begin each record at the best occurrence of any sequence in this file, or of these letters
    #[arg(long, value_name = "PATTERN", group = "origin")]
    anchor: Option<PathBuf>,
    /// The most edits: a number or a percentage [default: 30% for --to, 10% for --anchor]
    #[arg(short, long = "edits", requires = "origin", allow_negative_numbers = true)]
    k: Option<Threshold>,
    /// Succeed even if some records have no match, and so are written as they were
    #[arg(long, requires = "origin")]
    allow_unmatched: bool,
    #[command(flatten)]
    iupac: CodeFlags,
    #[command(flatten)]
    trim: TrimFlags,
    #[command(flatten)]
    rewrite: Rewrite,
}

pub fn run(
    RotateArgs { to, anchor, k, allow_unmatched, iupac, trim, rewrite }: RotateArgs,
    base: Input,
) -> Result<()> {
    let origin = match (&to, &anchor) {
        (Some(path), _) => Origin::Reference(path.into()),
        (_, Some(anchor)) => Origin::typed_or_file(anchor),
        (None, None) => Origin::Canonical,
    };
    let file = to.or(anchor).filter(|_| !matches!(origin, Origin::GeneLetters(_)));
    let (mut outputs, input) = rewrite.open(base, file, Row::COLUMNS)?;
    let genbank = rewrite.is_genbank()?;
    let task = Task::new(
        origin,
        Options {
            input,
            k,
            allow_unmatched,
            iupac: iupac.or(Options::default().iupac),
            overlaps: trim.overlaps(),
            topology: rewrite.topology(),
            genbank,
        },
    )?;
    let result = task.run(&rewrite.files.sources(), |row| {
        rewrite::write(&mut outputs, &row, |out| row.write(out))
    });
    rewrite::finish(outputs, result)
}
