//! `slpcpm rotate`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::records::{CodeFlags, TrimFlags};
use super::rewrite::{self, Rewrite};
use crate::files::Input;
use crate::formats::table::Row as _;
use crate::tasks::rotate::{Options, Origin, Row, Task};
use crate::{Error, Threshold};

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
    #[command(flatten)]
    iupac: CodeFlags,
    #[command(flatten)]
    trim: TrimFlags,
    #[command(flatten)]
    rewrite: Rewrite,
}

/// The letters of `--anchor`, if they are bases or IUPAC codes and name no file.
fn typed(anchor: &Path) -> Option<Vec<u8>> {
    let letters = anchor.as_os_str().as_encoded_bytes();
    let is_code = |letter: &u8| b"ACGTUNRYKMSWBDHVI".contains(&letter.to_ascii_uppercase());
    (!anchor.exists() && !letters.is_empty() && letters.iter().all(is_code)).then(|| letters.into())
}

pub fn run(
    RotateArgs { to, anchor, k, iupac, trim, rewrite }: RotateArgs,
    base: Input,
) -> Result<()> {
    let (origin, file) = match (to, anchor) {
        (Some(path), _) => (Origin::Reference((&path).into()), Some(path)),
        (_, Some(anchor)) if let Some(letters) = typed(&anchor) => {
            (Origin::GeneLetters(vec![letters]), None)
        }
        (_, Some(path)) => (Origin::Gene((&path).into()), Some(path)),
        (None, None) => (Origin::Canonical, None),
    };
    let (mut outputs, input) = rewrite.open(base, file, Row::COLUMNS)?;
    let genbank = rewrite.is_genbank()?;
    let task = Task::new(
        origin,
        Options {
            input,
            k,
            iupac: iupac.or(Options::default().iupac),
            overlaps: trim.overlaps(),
            topology: rewrite.topology(),
            genbank,
        },
    )?;
    let result = task.run(&rewrite.files.sources(), |row| {
        rewrite::write(&mut outputs, &row, |out| row.write(out))
    });
    match result {
        Err(error) if !matches!(error.downcast_ref(), Some(Error::Overlap(_))) => Err(error),
        written => outputs.finish().and(written),
    }
}
