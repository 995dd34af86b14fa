//! `index`: writes the file beside an archive with which searches take milliseconds.

use std::path::Path;

use super::input::Input;
use super::input::names::{is_stdin, label};
use crate::error::{Result, refuse};
use crate::{Extent, IndexFile};

/// Writes `FILE.slp.idx`, in place of any older index.
pub fn run(path: &Path, input: &Input) -> Result<()> {
    if is_stdin(path) || path.metadata().is_ok_and(|found| !found.is_file()) {
        refuse!(Invalid, "{}: an index lies beside its archive, which must be a file", label(path));
    }
    let _progress = input.observer.begin("indexing", Extent::Unknown);
    IndexFile::make(path)
}
