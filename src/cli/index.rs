//! `slpcpm index`.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::progress::Progress;
use super::signals;
use crate::IndexFile;
use crate::files::names;

#[derive(clap::Args)]
pub struct IndexArgs {
    /// The archives. Each gets FILE.slp.idx beside it, in place of any older one
    #[arg(required = true, value_name = "FILE.slp")]
    archives: Vec<PathBuf>,
}

pub fn run(args: &IndexArgs) -> Result<()> {
    args.archives.iter().try_for_each(|path| {
        if names::is_stdin(path) || path.metadata().is_ok_and(|found| !found.is_file()) {
            bail!("{}: an index lies beside its archive, which must be a file", names::label(path));
        }
        signals::watch();
        let _progress = Progress::waiting("indexing");
        Ok(IndexFile::make(path)?)
    })
}
