//! Detects when two paths name one file, or a path names a stream that is already open.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."))
}

/// One spelling for all names of a file, which need not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

/// The descriptor that a name such as `/dev/stderr` or `/dev/fd/3` leads to.
#[cfg(unix)]
fn descriptor_number(path: &Path) -> Option<std::os::fd::RawFd> {
    /// As many links as Linux follows.
    const MOST_LINKS: usize = 40;

    let listings = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
    let listings = listings.map(|listing| resolved(Path::new(listing)));
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path)).ok()?;
        if listings.contains(&folder) {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(fs::read_link(&path).ok()?);
    }
    None
}

/// A copy of the open descriptor that `path` stands for. Writing to it honours the shell's `>>`,
/// where replacing or reopening the file would destroy what it holds.
#[cfg(unix)]
pub fn open_stream(path: &Path) -> Option<File> {
    use std::os::fd::{AsFd, BorrowedFd};

    use same_file::Handle;

    fs::metadata(path).ok()?;
    if let Some(number) = descriptor_number(path) {
        // SAFETY: the descriptor is open, since its name was just found, and no other thread
        // closes any. It is borrowed only to be copied.
        let descriptor = unsafe { BorrowedFd::borrow_raw(number) };
        return descriptor.try_clone_to_owned().ok().map(File::from);
    }
    // Opening a pipe to compare it could wait for ever, and it is written to as a stream anyway.
    let is_stdout = path.is_file() && Handle::from_path(path).ok()? == Handle::stdout().ok()?;
    is_stdout.then(|| std::io::stdout().as_fd().try_clone_to_owned().ok().map(File::from))?
}

/// Whether `path` is a file's own name, and the shell sends standard output there too.
#[cfg(unix)]
pub fn receives_stdout(path: &Path) -> bool {
    path.is_file() && descriptor_number(path).is_none() && open_stream(path).is_some()
}

#[cfg(not(unix))]
pub fn receives_stdout(_: &Path) -> bool {
    false
}

#[cfg(not(unix))]
pub fn open_stream(_: &Path) -> Option<File> {
    None
}
