//! Where an archive goes, and the checks before any long work.

use std::path::{Path, PathBuf};

use crate::Archive;
use crate::archive::file::ArchiveFile;
use crate::builder::sniff::has_sequence_ending;
use crate::error::{Error, Result, refuse};
use crate::tasks::input::Input;
use crate::tasks::input::names::{has_extension, unpacked_name};

/// Where the archive goes.
#[derive(Clone, Debug)]
pub enum Destination {
    /// The archive is only returned.
    Memory {
        /// An archive whose samples come first, and whose sequence is reused.
        before: Option<Archive>,
    },
    /// A new file. An index beside it is renewed.
    File {
        /// The file.
        path: PathBuf,
        /// Whether to replace a file that exists.
        replace: bool,
    },
    /// An archive's file, which gains the samples, and is made if it is missing. Appends to one file wait for each other.
    Append(PathBuf),
}

impl Default for Destination {
    fn default() -> Self {
        Self::Memory { before: None }
    }
}

impl Destination {
    /// Fails before any long work if it can, and gives the file to write and the archive to extend.
    pub(in crate::tasks) fn open(
        self,
        input: &Input,
    ) -> Result<(Option<ArchiveFile>, Option<Archive>)> {
        let (mut file, before) = match self {
            Self::Memory { before } => return Ok((None, before)),
            Self::File { path, replace } => {
                check_replaceable(&path, replace)?;
                (ArchiveFile::new(path, replace), None)
            }
            Self::Append(path) if path.symlink_metadata().is_err() => {
                (ArchiveFile::new(path, false), None)
            }
            Self::Append(path) => ArchiveFile::append(path).map(|(file, old)| (file, Some(old)))?,
        };
        file.skips_index = input.no_index;
        file.observer = input.observer.clone();
        Ok((Some(file), before))
    }
}

/// Writes an archive that was made in memory.
pub fn save(archive: &Archive, path: PathBuf, replace: bool, input: &Input) -> Result<()> {
    let (file, _) = Destination::File { path, replace }.open(input)?;
    file.map_or(Ok(()), |file| file.write(archive))
}

/// Refuses an existing file without `replace`, and always a sequence file, which the output `*.fa` expands to.
fn check_replaceable(path: &Path, replace: bool) -> Result<()> {
    let is_grammar = has_extension(&unpacked_name(path), &["slg"]);
    if (is_grammar || has_sequence_ending(path))
        && path.exists()
        && Archive::open_without_index(path).is_err()
    {
        refuse!(
            Invalid,
            "{}: is a sequence file and not an archive, so it is never replaced",
            path.display()
        );
    }
    if !replace && path.symlink_metadata().is_ok() {
        Err(Error::Exists.in_file(path))
    } else {
        Ok(())
    }
}
