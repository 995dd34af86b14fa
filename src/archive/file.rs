//! Writes an archive to its file, and keeps the index beside it current.

use std::path::{Path, PathBuf};

use super::lock::Lock;
use crate::archive::index::file as index;
use crate::error::{Error, Result};
use crate::observer::{Observer, warning};
use crate::staged::StagedFile;
use crate::{Archive, IndexFile};

/// The file that an archive is about to be written to. Any [`IndexFile`] beside it is renewed in the same step:
/// either both files change, or neither does.
///
/// ```
/// use slpcpm::files::{ArchiveFile, Input};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("all.slp");
/// let genomes = Input::default().compress(&["examples/data/genomes.fa".into()], None)?;
/// ArchiveFile::new(&path, false).write(&genomes)?;
///
/// let (file, old) = ArchiveFile::append(&path)?;
/// file.write(&Input::default().compress(&["examples/data/clones.fa".into()], Some(&old))?)?;
/// assert_eq!(slpcpm::Archive::open(&path)?.samples().len(), 2);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct ArchiveFile {
    path: PathBuf,
    replace: bool,
    lock: Option<Lock>,
    pub(crate) skips_index: bool,
    pub(crate) observer: Observer,
}

impl ArchiveFile {
    /// Names the file to write. Without `replace`, writing fails if the file exists.
    pub fn new(path: impl Into<PathBuf>, replace: bool) -> Self {
        let observer = Observer::default();
        Self { path: path.into(), replace, lock: None, skips_index: false, observer }
    }

    /// Locks an archive's file, waiting for any other append, and opens the archive. Other appends then wait
    /// until the `ArchiveFile` is written or dropped.
    ///
    /// # Errors
    ///
    /// As for [`Archive::open`], and [`Invalid`](crate::Error::Invalid) for a read-only or unlockable file.
    pub fn append(path: impl AsRef<Path>) -> Result<(Self, Archive)> {
        let path = path.as_ref();
        let lock = Some(Lock::acquire(path)?);
        Ok((Self { lock, ..Self::new(path, true) }, Archive::open_without_index(path)?))
    }

    /// Writes the archive, no easier to read than the files that it was made from. An index that cannot be renewed is only a warning.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::Error::Io) or [`Exists`](crate::Error::Exists) within a `File`, and
    /// [`Invalid`](crate::Error::Invalid) if another writer replaced the file during an append.
    pub fn write(self, archive: &Archive) -> Result<()> {
        let Self { path, replace, lock, skips_index, observer } = self;
        let mut file = StagedFile::limited(&path, replace, archive.access)?;
        archive.write_to(&mut file).map_err(|error| Error::from(error).in_file(&path))?;
        let renews = !skips_index && IndexFile::exists(&path);
        let index = renews.then(|| index::stage(archive, &path, file.temporary_path()));
        let (index, failure) = match index.transpose() {
            Ok(index) => (index, None),
            Err(error) => (None, Some(error)),
        };
        lock.iter().try_for_each(Lock::check_unchanged)?;
        StagedFile::commit([file].into_iter().chain(index))?;
        lock.iter().for_each(|lock| lock.warn_of_new_owner(&observer));
        if let Some(error) = failure {
            let outcome = "The archive is written, but its index is stale";
            warning!(observer, UnusableIndex, "{error}. {outcome}");
        }
        Ok(())
    }
}
