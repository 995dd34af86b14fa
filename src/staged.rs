//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::access::Access;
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
    create: fn(&Path) -> io::Result<File>,
) -> io::Result<(NamedTempFile, Registered)> {
    let mut registry = registry();
    let file = name.make_in(folder, create)?;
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

/// Creates a file that only its owner can open.
fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// Gives `file` the owner and group of `old`, as far as the system allows.
fn inherit_owner(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        // Only root may give a file away, but any member of the group may keep the group.
        _ = fchown(file, None, Some(old.gid()));
        _ = fchown(file, Some(old.uid()), None);
    }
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
    /// Begins a file that gives its group and others only the rights that all `inputs` give them. A directory
    /// counts with all that is below it, and `-` is standard input. A file that is replaced passes on its owner.
    #[cfg(feature = "files")]
    pub fn made_from(
        path: impl AsRef<Path>,
        replace: bool,
        inputs: &[impl AsRef<Path>],
    ) -> Result<Self> {
        let below = inputs.iter().flat_map(|input| walkdir::WalkDir::new(input).min_depth(1));
        let below = below.flatten().map(walkdir::DirEntry::into_path);
        let access = Access::of_all(below.filter(|path| !is_temporary(path)));
        Self::limited(path.as_ref(), replace, access.and(Access::of_all(inputs)))
    }

    /// Begins a file that gives no rights beyond `access`.
    pub(crate) fn limited(path: &Path, replace: bool, access: Access) -> Result<Self> {
        Self::like(path, path, replace, access)
    }

    /// Begins a file with the owner and permissions of `model`, if that exists, and no rights beyond `access`.
    pub(crate) fn like(model: &Path, path: &Path, replace: bool, access: Access) -> Result<Self> {
        let access = access.and(Access::of(model));
        let mut name = tempfile::Builder::new();
        name.prefix(PREFIX).suffix(SUFFIX);
        let target = target(path);
        let begin = || {
            let mut made = temporary(&name, folder_of(&target), |path| File::create_new(path))?;
            let mut wanted = made.0.as_file().metadata()?.permissions();
            if !access.is_public() {
                // The first file has shown the usual permissions, but anybody may have opened it by now.
                made = temporary(&name, folder_of(&target), create_private)?;
            }
            if let Ok(old) = fs::metadata(model) {
                inherit_owner(made.0.as_file(), &old);
                wanted = old.permissions();
            }
            access.limit(made.0.as_file(), wanted).map(|()| made)
        };
        let (file, registered) = begin().map_err(in_file(path))?;
        Ok(Self { file, registered, path: path.into(), replace })
    }

    /// Where the file is until it gets its name.
    pub(crate) fn temporary_path(&self) -> &Path {
        self.file.path()
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.file.as_file().sync_all().map_err(in_file(&self.path))
    }

    /// Gives the files their names, in order, once the content of all is on disk. A name that is taken, and is
    /// not to be replaced, gives [`Error::Exists`].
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
