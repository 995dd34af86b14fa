//! `verify`: whether an archive is whole.

use super::Source;
use super::input::Input;
use super::input::names::label;
use crate::Extent;
use crate::error::Result;

/// Checks that every sample decompresses to what was compressed, and every page of the index file.
pub fn run(source: Source, input: &Input) -> Result<()> {
    let name = label(&source.path);
    let archive = input.open_archive(source)?;
    let _progress = input.observer.begin("verifying", Extent::Unknown);
    archive.verify().map_err(|error| error.in_file(name))
}
