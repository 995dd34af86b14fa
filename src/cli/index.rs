//! `slpcpm index`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::progress::Progress;
use super::signals;
use crate::files::names;
use crate::{Archive, IndexFile, index};

#[derive(clap::Args)]
pub struct Args {
    /// The archives. Each gets FILE.slp.idx beside it, in place of any older one
    #[arg(required = true, value_name = "FILE.slp")]
    archives: Vec<PathBuf>,
}

fn make(archive: &Archive, path: &Path) -> Result<()> {
    let (file, _guard) = signals::guarded(|| index::stage(path))
        .with_context(|| format!("{}: cannot be written", index::path_for(path).display()))?;
    let _progress = Progress::waiting("indexing");
    Ok(index::commit(archive, path, file)?)
}

/// For an archive that has just been written. That is safe by now, so a failure is only a warning.
pub fn renew(archive: &Archive, path: &Path) {
    if IndexFile::exists(path)
        && let Err(error) = make(archive, path)
    {
        log::warn!("{error:#}. The archive is written, but its index is stale");
    }
}

pub fn run(args: &Args) -> Result<()> {
    args.archives.iter().try_for_each(|path| {
        if names::is_stdin(path) || path.metadata().is_ok_and(|found| !found.is_file()) {
            bail!("{}: an index lies beside its archive, which must be a file", names::label(path));
        }
        make(&Archive::open_without_index(path)?, path)
    })
}
