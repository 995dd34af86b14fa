//! Keeps two appends to one archive from losing each other's samples.

use std::fs::{File, Metadata};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

use crate::cli::identity::{is_same_file, resolved};
use crate::cli::signals::{self, RemovedOnSignal};
use crate::staged::folder_of;

/// The right to replace an archive, until it is dropped.
pub struct Lock {
    path: PathBuf,
    /// The archive as it was when it was locked.
    found: Metadata,
    _locked: File,
    _marker: Option<(RemovedOnSignal, NamedTempFile)>,
}

/// Stands in for a lock on a file system that has none. Nobody waits for a marker, since a killed
/// run may have left it.
fn marker(archive: &Path) -> Result<(RemovedOnSignal, NamedTempFile)> {
    let archive = resolved(archive);
    let name = format!(".{}.lock", archive.file_name().unwrap_or_default().display());
    let folder = folder_of(&archive);
    let create = || tempfile::Builder::new().prefix(&name).rand_bytes(0).tempfile_in(folder);
    match signals::guarded(create) {
        Ok((file, guard)) => Ok((guard, file)),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(
            "its file system has no locks, and another append is running; if none is, remove {}",
            folder.join(name).display()
        ),
        Err(error) => Err(error.into()),
    }
}

impl Lock {
    /// Waits until no other append holds the archive.
    pub fn acquire(path: &Path) -> Result<Self> {
        let acquire = || loop {
            // Root could open it all the same.
            if path.metadata()?.permissions().readonly() {
                bail!("it is read-only");
            }
            // NFS gives an exclusive lock only on a file that is open for writing.
            let file = File::options().read(true).write(true).open(path)?;
            let marker = match file.lock() {
                Ok(()) => None,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == ErrorKind::StaleNetworkFileHandle => continue,
                Err(_) => Some(marker(path)?),
            };
            // The last holder may have renamed a new archive over this one meanwhile.
            let found = path.metadata()?;
            if file.metadata().is_ok_and(|locked| is_same_file(&locked, &found)) {
                return Ok(Self { path: path.into(), found, _locked: file, _marker: marker });
            }
        };
        acquire().with_context(|| format!("{}: cannot append to it", path.display()))
    }

    /// Fails if a writer that the lock does not reach, on another machine say, got in between.
    pub fn check_unchanged(&self) -> Result<()> {
        if !self.path.metadata().is_ok_and(|now| is_same_file(&now, &self.found)) {
            bail!("{}: was replaced meanwhile. Nothing was appended", self.path.display());
        }
        Ok(())
    }

    /// Says so if the new archive could not be given the old one's owner and group.
    pub fn warn_of_new_owner(&self) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;

            let owner = |found: &Metadata| format!("{}:{}", found.uid(), found.gid());
            let before = owner(&self.found);
            if self.path.metadata().is_ok_and(|now| owner(&now) != before) {
                log::warn!(
                    "{}: you may not give a file to its former owner and group ({before}), so it is now yours",
                    self.path.display()
                );
            }
        }
    }
}
