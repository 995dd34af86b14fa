//! The flags for patterns and texts, which `search` and `screen` share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::input::InputFlags;
use super::messages::note;
use super::outputs::{Outputs, SidePaths};
use crate::files::Input;
use crate::files::names::label;
use crate::tasks::{Query, Source};

#[derive(clap::Args)]
pub struct Queries {
    /// The file of patterns (unless -p or --pattern-list is given), then the texts. Each is an archive, a .slg
    /// grammar, or any file or directory that compress takes. Every record of the file of patterns is a pattern,
    /// as is every row of a table
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Search for this string, in place of a file of patterns; may be repeated
    #[arg(short, long, value_name = "STRING", allow_hyphen_values = true)]
    pattern: Vec<OsString>,
    /// Search for each line of this file, or each row of a CSV or TSV table of names and sequences
    #[arg(long, value_name = "FILE", conflicts_with = "pattern")]
    pattern_list: Option<PathBuf>,
    /// Keep the final line end of a pattern that is a file of raw bytes
    #[arg(long)]
    keep_newline: bool,

    /// Let each IUPAC code of a pattern, such as N or R, match the bases that it stands for [default]
    #[arg(long, overrides_with = "no_iupac", help_heading = "What to find")]
    pub iupac: bool,
    /// Let an IUPAC code match only itself
    #[arg(long, overrides_with = "iupac", help_heading = "What to find")]
    no_iupac: bool,
    /// Search only the sample with this name, or else the samples that it matches as a glob; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "What to find")]
    sample: Vec<String>,
    #[command(flatten, next_help_heading = "Files that are not archives")]
    reading: InputFlags,
}

impl Queries {
    /// The patterns and the texts.
    pub fn split(&self) -> Result<(Vec<Query>, Vec<Source>)> {
        let typed = |letters: &OsString| {
            if Path::new(letters).extension().is_some() && Path::new(letters).is_file() {
                note(
                    "warning",
                    format!(
                        "-p searches for the letters `{}`; to read that file, leave out -p",
                        letters.display()
                    ),
                );
            }
            Query::Letters(letters.as_encoded_bytes().into(), letters.as_encoded_bytes().into())
        };
        let (queries, texts) = match (&self.pattern_list, &self.files[..]) {
            (Some(list), texts) => (vec![Query::List(list.clone())], texts),
            (None, texts) if !self.pattern.is_empty() => {
                (self.pattern.iter().map(typed).collect(), texts)
            }
            (None, [only]) => bail!(
                "only {} is given; a search needs PATTERN TEXT, or -p STRING TEXT",
                label(only)
            ),
            (None, files) => {
                let name = label(&files[0]);
                if !files[0].exists() && name.bytes().all(|byte| byte.is_ascii_alphabetic()) {
                    bail!("{name}: no such file; to search for these letters, write -p {name}");
                }
                (vec![Query::File(files[0].clone())], &files[1..])
            }
        };
        Ok((queries, texts.iter().map(Source::from).collect()))
    }

    /// Creates the outputs, and the settings for reading files.
    pub fn open(&self, base: Input, sides: SidePaths, force: bool) -> Result<(Outputs, Input)> {
        let paths: Vec<_> =
            self.files.iter().chain(&self.pattern_list).map(PathBuf::as_path).collect();
        let input = Input { keep_newline: self.keep_newline, ..self.reading.input(base) };
        Outputs::open(input, None, sides, force, &paths)
    }

    /// Whether a pattern's IUPAC codes match their bases. The later of the two flags decides.
    pub fn iupac(&self) -> bool {
        !self.no_iupac
    }

    pub fn samples(&self) -> Option<Vec<String>> {
        (!self.sample.is_empty()).then(|| self.sample.clone())
    }
}
