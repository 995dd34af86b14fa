//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::cancel;
use crate::error::{Error, Result};

const PREFIX: &str = ".slpcpm-";
const SUFFIX: &str = ".tmp";

/// Whether a path is named as a staged file that is still being written.
pub(crate) fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(PREFIX) && name.ends_with(SUFFIX)
}

/// What a signal's handler must know of the staged files. They are made and renamed under the registry's lock.
struct Registry {
    temporary: Vec<PathBuf>,
    has_committed: bool,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> =
        Mutex::new(Registry { temporary: Vec::new(), has_committed: false });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a temporary file in the registry until it is dropped.
#[derive(Debug)]
pub(crate) struct Registered(PathBuf);

impl Drop for Registered {
    fn drop(&mut self) {
        registry().temporary.retain(|path| path != &self.0);
    }
}

/// A new file in `folder` that is removed when it is dropped or abandoned.
pub(crate) fn temporary(
    name: &tempfile::Builder,
    folder: &Path,
) -> io::Result<(NamedTempFile, Registered)> {
    let mut registry = registry();
    let file = name.make_in(folder, |path| File::create_new(path))?;
    registry.temporary.push(file.path().into());
    let registered = Registered(file.path().into());
    Ok((file, registered))
}

/// The file that `path` names, so that replacing it keeps a symbolic link a link.
pub(crate) fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."))
}

/// Gives `file` the permissions of `old`, and its owner and group as far as the system allows.
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        // Only root may give a file away, but any member of the group may keep the group.
        _ = fchown(file, None, Some(old.gid()));
        _ = fchown(file, Some(old.uid()), None);
    }
    file.set_permissions(old.permissions())
}

/// Makes a rename in `folder` outlast a crash, where a folder can be opened and synced at all.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};

    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

/// A file that is written under a temporary name, and gets its real name only once it is whole. If it is
/// dropped before that, nothing is left of it.
#[derive(Debug)]
pub struct StagedFile {
    file: NamedTempFile,
    registered: Registered,
    path: PathBuf,
    replace: bool,
}

impl StagedFile {
    /// Begins a file, with the owner and permissions that `path` has or would get.
    ///
    /// # Errors
    ///
    /// [`Error::File`] around [`Error::Io`].
    pub fn create(path: impl AsRef<Path>, replace: bool) -> Result<Self> {
        let path = path.as_ref();
        let mut name = tempfile::Builder::new();
        name.prefix(PREFIX).suffix(SUFFIX);
        let (file, registered) =
            temporary(&name, folder_of(&target(path))).map_err(in_file(path))?;
        let staged = Self { file, registered, path: path.into(), replace };
        staged.inherit_from(path)?;
        Ok(staged)
    }

    /// Takes the owner and permissions of `model`, if that exists.
    pub(crate) fn inherit_from(&self, model: &Path) -> Result<()> {
        let Ok(old) = fs::metadata(model) else { return Ok(()) };
        inherit(self.file.as_file(), &old).map_err(in_file(&self.path))
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.file.as_file().sync_all().map_err(in_file(&self.path))
    }

    pub(crate) fn holding(path: &Path, bytes: &[u8], replace: bool) -> Result<Self> {
        let mut file = Self::create(path, replace)?;
        file.write_all(bytes).map_err(in_file(path))?;
        Ok(file)
    }

    /// Gives the files their names, in order, once the content of all is on disk.
    ///
    /// # Errors
    ///
    /// [`Error::File`] around [`Error::Io`] or [`Error::Exists`].
    pub fn commit(files: impl IntoIterator<Item = Self>) -> Result<()> {
        let files: Vec<_> = files.into_iter().collect();
        files.iter().try_for_each(Self::sync)?;
        let paths: Vec<_> = files.iter().map(|file| file.path.clone()).collect();
        Self::rename(files)?;
        paths
            .iter()
            .try_for_each(|path| sync_folder(folder_of(&target(path))).map_err(in_file(path)))
    }

    /// Gives the files their names without syncing them, so a crash of the machine may lose their content.
    pub(crate) fn rename(files: Vec<Self>) -> Result<()> {
        cancel::check();
        // Dropping a `Registered` takes the registry's lock, so they must outlive the guard below.
        let (_registered, files): (Vec<_>, Vec<_>) = (files.into_iter())
            .map(|staged| (staged.registered, (staged.file, staged.path, staged.replace)))
            .unzip();

        let mut registry = registry();
        for (file, path, replace) in files {
            let target = target(&path);
            let renamed =
                if replace { file.persist(target) } else { file.persist_noclobber(target) };
            renamed.map_err(|failure| match failure.error.kind() {
                io::ErrorKind::AlreadyExists => Error::Exists.in_file(&path),
                _ => in_file(&path)(failure.error),
            })?;
            registry.has_committed = true;
        }
        Ok(())
    }

    /// For a process that a signal is about to end: removes every temporary file, and blocks for
    /// ever all further staging. Returns whether any file was committed before.
    pub fn abandon_all() -> bool {
        let registry = registry();
        registry.temporary.iter().for_each(|path| _ = fs::remove_file(path));
        let has_committed = registry.has_committed;
        std::mem::forget(registry);
        has_committed
    }
}

fn in_file(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::from(error).in_file(path)
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
