//! `compress`: files, directories and sequences in memory become an archive.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::Source;
use super::input::names::{has_extension, sample_name, unpacked_name};
use super::input::{
    Input, InputFile, TreeWalker, broken_promise, is_other_kind, warn_of_duplicates,
};
use crate::archive::file::ArchiveFile;
use crate::builder::sniff::has_sequence_ending;
use crate::error::{Error, Result, refuse};
use crate::observer::{Observer, warning};
use crate::warning::{and_more, first_of};
use crate::{Archive, Builder, Extent};

/// From this many files on, reading them all is one step for the observer.
const MANY_FILES: usize = 20;
const DAMAGED: &str =
    "Its bytes are stored, but a search of this archive must take it as raw bytes";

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
    /// An existing archive's file, which gains the samples. Appends to one file wait for each other.
    Append(PathBuf),
}

impl Default for Destination {
    fn default() -> Self {
        Self::Memory { before: None }
    }
}

impl Destination {
    /// Fails before any long work if it can, and gives the file to write and the archive to extend.
    pub(super) fn open(self, input: &Input) -> Result<(Option<ArchiveFile>, Option<Archive>)> {
        let (mut file, before) = match self {
            Self::Memory { before } => return Ok((None, before)),
            Self::File { path, replace } => {
                check_replaceable(&path, replace)?;
                (ArchiveFile::new(path, replace), None)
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
}

/// Compresses each file as a sample, and gives the whole archive. A directory, a tar or a zip stands for its files.
pub fn run(paths: &[PathBuf], options: Options) -> Result<Archive> {
    let Options { mut input, destination, exclude, sequences, mut sample } = options;
    if input.raw && input.alphabet.is_some() {
        refuse!(Invalid, "raw bytes have no alphabet");
    }
    if let Destination::File { path, .. } | Destination::Append(path) = &destination {
        input.outputs.push(path.clone());
    }
    let mut walker = TreeWalker::new(&exclude, &input.outputs)?.storing();
    let mut files = input.list(&Vec::from_iter(paths.iter().map(Source::from)), &mut walker)?;
    if files.is_empty() && sequences.is_empty() {
        walker.warn(&input.observer);
        refuse!(Empty, "there is no file to compress");
    }
    let named = |error: Error| match input.outputs.last() {
        Some(path) => error.in_file(path),
        None => error,
    };
    let (file, before) = destination.open(&input)?;
    let old = || before.iter().flat_map(Archive::samples);
    let taken: HashSet<_> = old().map(|sample| sample.name()).collect();
    files = match (sample.take_if(|_| sequences.is_empty()), &files[..]) {
        (None, _) => InputFile::told_apart(&files, &taken),
        (Some(name), [only]) if !only.is_in_tree && !input.is_container(&only.source) => {
            vec![only.renamed(name)]
        }
        (Some(_), _) => {
            refuse!(
                Invalid,
                "a sample's name is for one file, and not for several, a directory, a tar or a zip"
            )
        }
    };

    let mut builder =
        before.as_ref().map_or(Ok(Builder::new()), Builder::extending).map_err(named)?;
    let access = InputFile::access_of(&files);
    add_files(&mut builder, &files, &input, &mut walker)?;
    walker.warn(&input.observer);
    builder.raw(input.raw).alphabet(input.alphabet);
    if input.raw {
        for (name, bytes) in &sequences {
            builder.add(String::from_utf8_lossy(name), &bytes[..])?;
        }
    } else if !sequences.is_empty() {
        let mut names = ["sequences".into()]
            .into_iter()
            .chain((2u64..).map(|number| format!("sequences{number}")));
        let name = sample.or_else(|| names.find(|name| !taken.contains(&name[..])));
        builder.add_records(name.unwrap_or_default(), &sequences)?;
    }
    let _progress = input.observer.begin("building the grammar", Extent::Unknown);
    let archive = builder.finish().map_err(named)?.made_from(access);
    if archive.samples().len() == taken.len() {
        refuse!(Empty, "there is no file to compress");
    }
    vet(&archive, before.as_ref(), &files, &input.observer)?;
    drop(before);
    file.map_or(Ok(()), |file| file.write(&archive))?;
    Ok(archive)
}

fn add_files(
    builder: &mut Builder,
    files: &[InputFile],
    input: &Input,
    walker: &mut TreeWalker,
) -> Result<()> {
    if files.len() < MANY_FILES {
        return files.iter().try_for_each(|file| input.add_file(builder, file, walker));
    }
    let progress = input
        .observer
        .begin(&format!("reading {} files", files.len()), Extent::Units(files.len() as u64));
    let input = input.unmetered();
    files
        .iter()
        .try_for_each(|file| input.add_file(builder, file, walker).map(|()| progress.advance(1)))
}

/// Warns of doubtful new samples. Refuses a named, damaged file that would keep `before` from being searched.
fn vet(
    archive: &Archive,
    before: Option<&Archive>,
    files: &[InputFile],
    observer: &Observer,
) -> Result<()> {
    let old: HashSet<_> = before
        .iter()
        .flat_map(|old| old.samples())
        .map(|sample| (sample.name(), sample.size()))
        .collect();
    let named: HashSet<_> =
        files.iter().filter(|file| !file.is_in_tree).map(|file| &file.name[..]).collect();
    let mut empty = Vec::new();
    let mut damaged = Vec::new();
    let mut other_kinds = Vec::new();
    for sample in archive.samples().skip(old.len()) {
        warn_of_duplicates(sample, observer);
        let name = sample.name();
        let is_in_tree = !named.contains(name);
        match sample.warning() {
            Some(doubt) if sample.is_searchable() => warning!(observer, Misread, "{name}: {doubt}"),
            Some(doubt) if is_other_kind(sample) => other_kinds.push((name, doubt)),
            Some(doubt) if is_in_tree => damaged.push((name, doubt)),
            Some(doubt) if before.is_some() => {
                refuse!(Unsearchable, "{name}: {doubt}. Nothing was appended")
            }
            Some(doubt) => warning!(observer, Unsearchable, "{name}: {doubt}. {DAMAGED}"),
            None if sample.size() == 0 => empty.push(name),
            None => damaged.extend(broken_promise(sample).map(|cause| (name, cause))),
        }
        let file_name = sample_name(Path::new(name));
        if !is_in_tree && old.contains(&(&file_name, sample.size())) {
            warning!(
                observer,
                Names,
                "{name}: the archive already had a sample {file_name} of the same size, and now has both"
            );
        }
    }
    if let [(name, doubt), others @ ..] = &damaged[..] {
        warning!(observer, Unsearchable, "{name}{}: {doubt}. {DAMAGED}", and_more(others.len()));
    }
    if let [(name, doubt), others @ ..] = &other_kinds[..] {
        let outcome = "Its bytes are stored, and a search passes over it";
        warning!(observer, Skipped, "{name}{}: {doubt}. {outcome}", and_more(others.len()));
    }
    first_of(empty).inspect(|names| warning!(observer, Empty, "{names}: it is empty"));
    Ok(())
}
