//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::cancel;
use crate::error::{Error, Result};

/// The file that `path` names, so that replacing it keeps a symbolic link a link.
fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."))
}

/// Gives `file` the permissions of `old`, and its owner and group as far as the system allows.
pub(crate) fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        // Only root may give a file away, but any member of the group may keep the group.
        _ = fchown(file, None, Some(old.gid()));
        _ = fchown(file, Some(old.uid()), None);
    }
    file.set_permissions(old.permissions())
}

/// A temporary file in the folder of `path`, with the owner and permissions that `path` has or
/// would get. It is removed when dropped.
pub(crate) fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let path = target(path);
    let file = tempfile::Builder::new()
        .prefix(".slpcpm-")
        .suffix(".tmp")
        .make_in(folder_of(&path), |path| File::create_new(path))?;
    if let Ok(old) = fs::metadata(&path) {
        inherit(file.as_file(), &old)?;
    }
    Ok(file)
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

/// Gives `file` the name `path`. Its content and then its name are on disk when this returns.
pub(crate) fn commit(file: NamedTempFile, path: &Path, replace: bool) -> io::Result<()> {
    file.as_file().sync_all()?;
    let path = target(path);
    let renamed = if replace { file.persist(&path) } else { file.persist_noclobber(&path) };
    renamed.map_err(|failure| failure.error)?;
    sync_folder(folder_of(&path))
}

pub(crate) fn write(path: &Path, bytes: &[u8], replace: bool) -> Result<()> {
    let written = beside(path).and_then(|mut file| {
        file.write_all(bytes)?;
        cancel::check();
        commit(file, path, replace)
    });
    written.map_err(|error| Error::from(error).in_file(path))
}
