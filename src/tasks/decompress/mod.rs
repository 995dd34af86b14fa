//! `decompress`: an archive's samples, byte for byte.

mod paths;
mod tree;

use std::io::Write;
use std::path::Path;

use paths::Paths;
pub(super) use paths::relative_path;

use super::Source;
use super::input::names::label;
use super::input::{Input, chosen_samples};
use crate::error::Result;
use crate::observer::Metered;
use crate::{Extent, Sample};

/// The options of `decompress`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How the archive is opened.
    pub input: Input,
    /// Chooses the sample with this name, or else the samples that it matches as a glob.
    pub sample: Option<String>,
}

/// Where the samples go.
pub enum Destination<'d> {
    /// The samples are written one after another.
    Stream(&'d mut dyn Write),
    /// The samples are appended to a vector. It is an error if they do not fit in memory.
    Memory(&'d mut Vec<u8>),
    /// Each sample becomes a file of its name, with the modes, times, directories and links that were recorded.
    /// Nothing is written if a name would lead out of the directory.
    Directory {
        /// The directory, which is made if need be.
        path: &'d Path,
        /// Whether to replace files that exist.
        replace: bool,
    },
}

/// Writes the chosen samples of an archive or a grammar.
pub fn run(source: Source, destination: Destination, options: &Options) -> Result<()> {
    let path = source.path.clone();
    let archive = options.input.open_archive(source)?;
    let samples = chosen_samples(&archive, &path, options.sample.as_deref())?;
    let size = samples.iter().fold(0, |size: u64, sample| size.saturating_add(sample.size()));
    let progress = options.input.observer.begin("decompressing", Extent::Bytes(size));
    match destination {
        Destination::Stream(out) => Sample::decompress_all(samples, Metered(out, progress)),
        Destination::Memory(bytes) => {
            match bytes.try_reserve_exact(size.try_into().unwrap_or(usize::MAX)) {
                Ok(()) => Sample::decompress_all(samples, bytes),
                Err(_) => Err(crate::Error::Limit(format!("{size} bytes do not fit in memory"))),
            }
        }
        Destination::Directory { path: folder, replace } => {
            Paths::new(&archive, &samples, options.sample.is_none()).and_then(|paths| {
                let tree = tree::Tree::new(folder, replace, &path);
                tree.write(&archive, &paths, |sample| progress.advance(sample.size()))
            })
        }
    }
    .map_err(|error| error.in_file(label(&path)))
}
