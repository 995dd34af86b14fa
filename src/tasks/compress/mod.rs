//! `compress`: files, directories and sequences in memory become an archive.

mod adding;
mod destination;
mod listing;
mod names;
mod unpacking;
mod vet;

use std::path::PathBuf;

use adding::Adder;
pub use destination::{Destination, save};
use listing::{Kind, Listed, Lister, joined, name_of};
use vet::vet;

use super::decompress::relative_path;
use super::input::Input;
use crate::error::{Error, Result, refuse};
use crate::formats::containers::is_container;
use crate::staged::{folder_of, target};
use crate::{Archive, Builder, Extent};

/// From this many files on, reading them all is one step for the observer.
const MANY_FILES: usize = 20;

/// The options of `compress`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Where the archive goes.
    pub destination: Destination,
    /// Globs for the files and directories to leave out, written as the lines of a `.gitignore` are.
    pub exclude: Vec<String>,
    /// Headers and letters that become the records of one last sample. With [`Input::raw`], each is a sample.
    pub sequences: Vec<(Vec<u8>, Vec<u8>)>,
    /// Names the sample of `sequences` or, if there are none, that of the only file.
    pub sample: Option<String>,
    /// A relative path that comes before the names of all files.
    pub prefix: Option<String>,
    /// Stores the files that gzip or the like has packed as they are.
    pub keep_packed: bool,
    /// zstd's level for text. See [`Builder::level`].
    pub level: Option<i32>,
}

/// A name that the user gave, if it can be written back below a folder.
fn checked_name(name: &str) -> Result<Vec<u8>> {
    match relative_path(name.trim_end_matches('/').as_bytes()) {
        Ok(path) => Ok(name_of(&path)),
        Err(cause) => refuse!(Invalid, "the name `{}` {cause}", name.escape_debug()),
    }
}

/// What the paths stand for, under the names that the options ask for.
fn list(paths: &[PathBuf], options: &Options, lister: &mut Lister) -> Result<Vec<Listed>> {
    let prefix = options.prefix.as_deref().map(checked_name).transpose()?.unwrap_or_default();
    let mut listed = lister.list(paths)?;
    if options.sequences.is_empty()
        && listed.iter().all(|listed| matches!(listed.kind, Kind::Directory))
    {
        lister.left_out.warn(&options.input.observer);
        refuse!(Empty, "there is no file to compress");
    }
    match (options.sample.as_deref().filter(|_| options.sequences.is_empty()), &mut listed[..]) {
        (None, _) => {}
        (Some(name), [only])
            if !only.is_in_tree && (options.input.raw || !is_container(&only.path)) =>
        {
            only.name = checked_name(name)?;
        }
        (Some(_), _) => {
            refuse!(
                Invalid,
                "a sample's name is for one file, and not for several, a directory, a tar or a zip"
            )
        }
    }
    listed.iter_mut().for_each(|listed| listed.name = joined(&prefix, &listed.name));
    Ok(listed)
}

/// Compresses each file as a sample, and gives the whole archive. A directory stands for its files, and so does
/// a tar, a zip or an archive that is named. An append passes over the files that the archive has already.
pub fn run(paths: &[PathBuf], mut options: Options) -> Result<Archive> {
    if options.input.raw && options.input.alphabet.is_some() {
        refuse!(Invalid, "raw bytes have no alphabet");
    }
    let path = match &options.destination {
        Destination::File { path, .. } | Destination::Append(path) => Some(path.clone()),
        Destination::Memory { .. } => None,
    };
    options.input.outputs.extend(path.clone());
    let Options { input, destination, .. } = &options;
    let named = |error: Error| match &path {
        Some(path) => error.in_file(path),
        None => error,
    };
    let mut lister = Lister::new(input, &options.exclude)?;
    let listed = list(paths, &options, &mut lister)?;
    let (file, before) = destination.clone().open(input)?;
    let mut adder = Adder::new(before.as_ref(), input.clone(), &listed).map_err(named)?;
    adder.keeps_packed = options.keep_packed;
    adder.builder.level(options.level)?;
    // The archive's own file system has room for it, where the folder for temporary files may be small.
    path.iter().for_each(|path| _ = adder.builder.scratch_in(folder_of(&target(path))));
    add_all(&mut adder, &listed, &mut lister)?;
    drop(listed);
    lister.left_out.warn(&input.observer);
    add_sequences(&mut adder.builder, &options, before.as_ref())?;

    let Adder { builder, named: named_samples, has_added, .. } = adder;
    if !has_added && options.sequences.is_empty() {
        return before.ok_or_else(|| Error::Empty("there is no file to compress".into()));
    }
    let _progress = input.observer.begin("building the grammar", Extent::Unknown);
    let archive = builder.finish().map_err(named)?.made_from(lister.access);
    vet(&archive, before.as_ref(), &named_samples, &input.observer)?;
    drop(before);
    match (file.map_or(Ok(()), |file| file.write(&archive)), destination) {
        (Err(error), Destination::Append(_)) if matches!(error.root(), Error::Exists) => {
            join(&archive, &options)
        }
        (written, _) => written.map(|()| archive),
    }
}

fn add_all(adder: &mut Adder, listed: &[Listed], lister: &mut Lister) -> Result<()> {
    let is_file = |listed: &Listed| matches!(listed.kind, Kind::File | Kind::Stream);
    let count = listed.iter().filter(|listed| is_file(listed)).count();
    let title = format!("reading {count} files");
    let progress = (count >= MANY_FILES)
        .then(|| adder.input.observer.begin(&title, Extent::Units(count as u64)));
    if progress.is_some() {
        adder.input = adder.input.unmetered();
    }
    listed.iter().try_for_each(|listed| {
        adder.add(listed, lister)?;
        progress.iter().for_each(|progress| progress.advance(is_file(listed).into()));
        Ok(())
    })
}

fn add_sequences(builder: &mut Builder, options: &Options, before: Option<&Archive>) -> Result<()> {
    let Options { input, sequences, sample, .. } = options;
    builder.raw(input.raw).alphabet(input.alphabet);
    if input.raw {
        for (name, bytes) in sequences {
            builder.add(String::from_utf8_lossy(name), &bytes[..])?;
        }
    } else if !sequences.is_empty() {
        let numbered = (2u64..).map(|number| format!("sequences{number}"));
        let is_free = |name: &String| before.is_none_or(|old| old.sample_named(name).is_none());
        let name = sample
            .clone()
            .or_else(|| ["sequences".into()].into_iter().chain(numbered).find(is_free));
        builder.add_records(name.unwrap_or_default(), sequences)?;
    }
    Ok(())
}

/// Appends an archive that was to be made by an append, after another append has made the file first.
fn join(new: &Archive, options: &Options) -> Result<Archive> {
    let (file, before) = options.destination.clone().open(&options.input)?;
    let mut adder = Adder::new(before.as_ref(), options.input.clone(), &[])?;
    adder.builder.level(options.level)?;
    adder.add_archive(new, &[])?;
    let archive = adder.builder.finish()?.made_from(new.access);
    file.map_or(Ok(()), |file| file.write(&archive)).map(|()| archive)
}
