//! Keeps two appends to one archive from losing each other's samples.

use std::fs::{File, Metadata};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result, refuse};
use crate::staged::{self, Registered, folder_of};

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    one.dev() == other.dev() && one.ino() == other.ino()
}

#[cfg(not(unix))]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    one.len() == other.len() && one.modified().ok() == other.modified().ok()
}

/// The right to replace an archive, until it is dropped.
#[derive(Debug)]
pub struct Lock {
    path: PathBuf,
    /// The archive as it was when it was locked.
    found: Metadata,
    _locked: File,
    _marker: Option<(NamedTempFile, Registered)>,
}

/// Stands in for a lock on a file system that has none. Nobody waits for a marker, since a killed
/// run may have left it.
fn marker(archive: &Path) -> Result<(NamedTempFile, Registered)> {
    let archive = staged::target(archive);
    let name = format!(".{}.lock", archive.file_name().unwrap_or_default().display());
    let folder = folder_of(&archive);
    match staged::temporary(tempfile::Builder::new().prefix(&name).rand_bytes(0), folder) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => refuse!(
            Invalid,
            "its file system has no locks, and another append is running; if none is, remove {}",
            folder.join(name).display()
        ),
        made => Ok(made?),
    }
}

impl Lock {
    /// Waits until no other append holds the archive.
    pub fn acquire(path: &Path) -> Result<Self> {
        let acquire = || loop {
            // Root could open it all the same.
            if path.metadata()?.permissions().readonly() {
                refuse!(Invalid, "it is read-only");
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
        acquire().map_err(|error: Error| {
            error.in_file(format!("{}: cannot append to it", path.display()))
        })
    }

    /// Fails if a writer that the lock does not reach, on another machine say, got in between.
    pub fn check_unchanged(&self) -> Result<()> {
        if !self.path.metadata().is_ok_and(|now| is_same_file(&now, &self.found)) {
            refuse!(
                Invalid,
                "{}: was replaced meanwhile. Nothing was appended",
                self.path.display()
            );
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
