//! Writes samples back as a tree of files.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use crate::access::Access;
use crate::builder::sniff;
use crate::error::{Error, Result, refuse};
use crate::formats::packer::Packer;
use crate::grammar::Reader;
use crate::staged::{self, StagedFile};
use crate::tasks::input::names::unpacked_name;
use crate::{Format, Sample};

/// The most bytes of one component of a path, on the usual file systems.
const LONGEST_NAME: usize = 255;

/// The path that a sample's name stands for, if that lies below a folder.
fn relative_path(name: &str) -> Result<PathBuf, &'static str> {
    let mut path = PathBuf::new();
    for component in Path::new(name).components() {
        match component {
            Component::Normal(part) if part.len() > LONGEST_NAME => return Err("is too long"),
            Component::Normal(part) => path.push(part),
            Component::CurDir => {}
            Component::ParentDir => return Err("holds `..`"),
            Component::RootDir | Component::Prefix(_) => return Err("is absolute"),
        }
    }
    let is_file = path.file_name().is_some() && !name.ends_with('/') && !name.contains('\0');
    is_file.then_some(path).ok_or("is no file's")
}

/// Whether a sample was stored still compressed, in the format that the ending of its name says.
fn is_still_compressed(sample: Sample) -> Result<bool> {
    let Some(record) = sample.records().next().filter(|_| sample.format() == Format::Raw) else {
        return Ok(false);
    };
    let packer = sniff::packer(&record.extract(0..record.len().min(sniff::MAGIC_LEN))?);
    Ok(packer.is_some() && packer == Packer::named_by(Path::new(sample.name())))
}

/// Each sample's path. No path equals another sample's path or one of its folders.
fn paths(samples: &[Sample]) -> Result<Vec<PathBuf>> {
    let refuse = |sample: Sample, cause| {
        let name = sample.name().escape_debug();
        Error::Invalid(format!("the name of sample {name} {cause}, so nothing was written"))
    };
    let path_of =
        |&sample: &Sample| relative_path(sample.name()).map_err(|cause| refuse(sample, cause));
    let mut paths = samples.iter().map(path_of).collect::<Result<Vec<_>>>()?;
    let folders = paths.iter().flat_map(|path| path.ancestors().skip(1));
    let mut taken: HashSet<_> = folders.map(PathBuf::from).collect();
    if let Some(clash) = paths.iter().position(|path| !taken.insert(path.clone())) {
        return Err(refuse(samples[clash], "clashes with another's"));
    }
    // A file gets the same name whichever others are written with it.
    let all = samples.iter().take(1).flat_map(|sample| sample.archive.samples());
    for path in all.filter_map(|sample| relative_path(sample.name()).ok()) {
        taken.extend(path.ancestors().map(PathBuf::from));
    }
    for (path, &sample) in paths.iter_mut().zip(samples) {
        let shorter = unpacked_name(path);
        let is_name = shorter.file_name().is_some() && shorter.parent() == path.parent();
        if is_name && !taken.contains(&shorter) && !is_still_compressed(sample)? {
            taken.insert(shorter.clone());
            *path = shorter;
        }
    }
    Ok(paths)
}

/// What is at `path`, without following a link.
fn found_at(path: &Path) -> Result<Option<std::fs::Metadata>> {
    match path.symlink_metadata() {
        Ok(found) if found.is_symlink() => {
            refuse!(Invalid, "{}: is a link, so nothing was written", path.display())
        }
        Ok(found) => Ok(Some(found)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::from(error).in_file(path)),
    }
}

/// Makes a folder, and any that are missing above it. Only those who may read the files may list their names.
fn make_folder(folder: &Path, access: Access) -> io::Result<()> {
    let is_missing = |folder: &&Path| *folder != "" && !folder.exists();
    let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
    std::fs::create_dir_all(folder)?;
    missing.into_iter().try_for_each(|folder| access.limit_folder(folder))
}

/// A folder that samples are about to be written into.
pub(super) struct Tree<'p> {
    folder: &'p Path,
    replace: bool,
    archive: PathBuf,
}

impl<'p> Tree<'p> {
    /// Existing files stay unless `replace` is set. The file of the `archive` always stays.
    pub(super) fn new(folder: &'p Path, replace: bool, archive: &Path) -> Self {
        Self { folder, replace, archive: staged::target(archive) }
    }

    /// Checks one path, and says whether a file would be replaced. `folders` have been checked already.
    fn check<'r>(&self, relative: &'r Path, folders: &mut HashSet<&'r Path>) -> Result<bool> {
        let above = relative.ancestors().skip(1).filter(|folder| folder.file_name().is_some());
        let new: Vec<_> = above.take_while(|folder| folders.insert(folder)).collect();
        for folder in new.iter().rev().map(|folder| self.folder.join(folder)) {
            if found_at(&folder)?.is_some_and(|found| !found.is_dir()) {
                refuse!(Invalid, "{}: is no directory, so nothing was written", folder.display());
            }
        }
        let path = self.folder.join(relative);
        let cause = match found_at(&path)? {
            None => return Ok(false),
            Some(found) if !found.is_file() => "is no regular file",
            Some(_) if staged::target(&path) == self.archive => "is the archive itself",
            Some(_) if self.replace => return Ok(true),
            Some(_) => return Err(Error::Exists.in_file(path)),
        };
        let cause = format!("{cause}, so nothing was written");
        Err(Error::from(io::Error::new(io::ErrorKind::AlreadyExists, cause)).in_file(path))
    }

    /// Writes each sample of one archive under its name, and then calls `written`. Files come back
    /// decompressed, so a name loses `.gz` or the like, unless the shorter name is taken.
    ///
    /// Nothing is written if a name is absolute, holds `..`, clashes or passes through a link, or if a file is
    /// in the way.
    pub(super) fn write(&self, samples: &[Sample], mut written: impl FnMut(Sample)) -> Result<()> {
        let paths = paths(samples)?;
        let mut folders = HashSet::new();
        let exist = paths.iter().map(|path| self.check(path, &mut folders));
        let exist = exist.collect::<Result<Vec<_>>>()?;
        let access = samples.first().map(|sample| sample.archive.access).unwrap_or_default();
        for folder in
            folders.into_iter().map(|folder| self.folder.join(folder)).chain([self.folder.into()])
        {
            make_folder(&folder, access).map_err(|error| Error::from(error).in_file(folder))?;
        }
        let mut reader = None;
        for ((&sample, path), exists) in samples.iter().zip(paths).zip(exist) {
            let grammar = sample.archive.grammar();
            reader.take_if(|reader: &mut Reader| !reader.reads(grammar));
            let path = self.folder.join(path);
            let mut file = StagedFile::limited(&path, exists, access)?;
            let mut out = BufWriter::new(&mut file);
            let done = sample
                .decompress_with(reader.get_or_insert_with(|| Reader::new(grammar)), &mut out);
            done.and_then(|()| Ok(out.flush()?)).map_err(|error| error.in_file(&path))?;
            drop(out);
            // Syncing takes far longer than writing a small file, and only an old file is at stake.
            if exists { StagedFile::commit([file]) } else { StagedFile::rename(vec![file]) }?;
            written(sample);
        }
        Ok(())
    }
}
