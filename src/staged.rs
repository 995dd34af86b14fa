//! Files that appear whole or not at all. The library and the binary each compile this file.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::NamedTempFile;

/// The file that `path` names, so that replacing it keeps a symbolic link a link.
fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A temporary file in the folder of `path`, with the permissions that `path` has or would get. It
/// is removed when dropped.
pub(crate) fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let path = target(path);
    let folder = path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
    let create = |path: &Path| fs::File::create_new(path);
    let file =
        tempfile::Builder::new().prefix(".slpcpm-").suffix(".tmp").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}

/// Gives `file` the name `path`, once its content is on disk.
pub(crate) fn commit(file: NamedTempFile, path: &Path, replace: bool) -> io::Result<()> {
    file.as_file().sync_all()?;
    let renamed = if replace { file.persist(target(path)) } else { file.persist_noclobber(path) };
    renamed.map(drop).map_err(|failure| failure.error)
}
