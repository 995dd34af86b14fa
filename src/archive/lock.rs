//! Keeps two appends to one archive from losing each other's samples.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::error::{Error, Result, refuse};
use crate::observer::{Observer, warning};
use crate::staged::{self, Registered, folder_of};

/// The right to replace an archive, until it is dropped.
#[derive(Debug)]
pub(super) struct Lock {
    path: PathBuf,
    /// The archive as it was when it was locked.
    locked: Handle,
    _marker: Option<(NamedTempFile, Registered)>,
}

/// Makes a file that stands in for a lock, on a file system that has none. Nobody waits for such a marker,
/// since a killed run may have left it.
fn marker(archive: &Path) -> Result<(NamedTempFile, Registered)> {
    let archive = staged::target(archive);
    let name = format!(".{}.lock", archive.file_name().unwrap_or_default().display());
    let folder = folder_of(&archive);
    let create = |path: &Path| File::create_new(path);
    match staged::temporary(tempfile::Builder::new().prefix(&name).rand_bytes(0), folder, create) {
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
    pub(super) fn acquire(path: &Path) -> Result<Self> {
        let acquire = || loop {
            // Root could open a read-only file all the same.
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
            if let Ok(locked) = Handle::from_file(file)
                && locked == Handle::from_path(path)?
            {
                return Ok(Self { path: path.into(), locked, _marker: marker });
            }
        };
        acquire().map_err(|error: Error| {
            error.in_file(format!("{}: cannot append to it", path.display()))
        })
    }

    /// Fails if a writer that the lock does not reach, on another machine say, got in between.
    pub(super) fn check_unchanged(&self) -> Result<()> {
        if !Handle::from_path(&self.path).is_ok_and(|now| now == self.locked) {
            let path = self.path.display();
            refuse!(Invalid, "{path}: was replaced meanwhile. Nothing was appended");
        }
        Ok(())
    }

    /// Warns if the new archive could not be given the old archive's owner and group.
    pub(super) fn warn_of_new_owner(&self, observer: &Observer) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;

            let owner = |found: std::fs::Metadata| format!("{}:{}", found.uid(), found.gid());
            let Ok(before) = self.locked.as_file().metadata().map(owner) else { return };
            if self.path.metadata().is_ok_and(|now| owner(now) != before) {
                warning!(
                    observer,
                    NewOwner,
                    "{}: you may not give a file to its former owner and group ({before}), so it is now yours",
                    self.path.display()
                );
            }
        }
    }
}
