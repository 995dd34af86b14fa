//! Writes samples back as a tree of files, with its directories and links.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use filetime::FileTime;

use super::paths::{FilePath, Paths};
use crate::access::{Access, set_mode};
use crate::archive::attributes::Attributes;
use crate::error::{Error, Result, refuse};
use crate::formats::packing::Packing;
use crate::grammar::Reader;
use crate::staged::{self, StagedFile};
use crate::{Archive, Sample};

/// What is at `path`, without following a link.
fn found_at(path: &Path) -> Result<Option<Metadata>> {
    match path.symlink_metadata() {
        Ok(found) => Ok(Some(found)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::from(error).in_file(path)),
    }
}

fn in_file(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::from(error).in_file(path)
}

/// Makes a folder, and any that are missing above it. Only those who may read the files may list their names.
fn make_folder(folder: &Path, access: Access) -> io::Result<()> {
    let is_missing = |folder: &&Path| *folder != "" && !folder.exists();
    let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
    fs::create_dir_all(folder)?;
    missing.into_iter().try_for_each(|folder| access.limit_folder(folder))
}

fn make_link(target: &Path, path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(target, path);
    #[cfg(windows)]
    return std::os::windows::fs::symlink_file(target, path);
}

/// Gives a file, a directory or a link the attributes that were recorded.
fn restore(path: &Path, Attributes { mode, modified }: Attributes) -> io::Result<()> {
    let time = modified.map(|seconds| FileTime::from_unix_time(seconds, 0));
    time.map_or(Ok(()), |time| filetime::set_symlink_file_times(path, FileTime::now(), time))?;
    mode.map_or(Ok(()), |mode| set_mode(path, mode))
}

/// Packs what is written to it, if it has a packing.
struct Repacked<W>(Option<Packing>, W);

impl<W: Write> Write for Repacked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.0 {
            Some(packing) => packing.write(bytes, &mut self.1).map(|()| bytes.len()),
            None => self.1.write(bytes),
        }
    }

    /// Ends the file.
    fn flush(&mut self) -> io::Result<()> {
        self.0.take().map_or(Ok(()), |packing| packing.finish(&mut self.1))?;
        self.1.flush()
    }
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

    /// Checks a folder and those above it, unless they are among the `checked`.
    fn check_folder<'r>(&self, relative: &'r Path, checked: &mut HashSet<&'r Path>) -> Result<()> {
        let folders = relative.ancestors().filter(|folder| folder.file_name().is_some());
        let new: Vec<_> = folders.take_while(|folder| checked.insert(folder)).collect();
        for folder in new.iter().rev().map(|folder| self.folder.join(folder)) {
            if let Some(found) = found_at(&folder)?.filter(|found| !found.is_dir()) {
                let cause = if found.is_symlink() { "is a link" } else { "is no directory" };
                refuse!(Invalid, "{}: {cause}, so nothing was written", folder.display());
            }
        }
        Ok(())
    }

    /// Checks the path of a file or a link, and says whether one would be replaced.
    fn check<'r>(
        &self,
        relative: &'r Path,
        is_link: bool,
        folders: &mut HashSet<&'r Path>,
    ) -> Result<bool> {
        self.check_folder(relative.parent().unwrap_or(relative), folders)?;
        let path = self.folder.join(relative);
        let cause = match found_at(&path)? {
            None => return Ok(false),
            Some(found) if found.is_symlink() && !is_link => {
                refuse!(Invalid, "{}: is a link, so nothing was written", path.display())
            }
            Some(found) if !found.is_file() && !found.is_symlink() => "is no regular file",
            Some(_) if staged::target(&path) == self.archive => "is the archive itself",
            Some(_) if self.replace => return Ok(true),
            Some(_) => return Err(Error::Exists.in_file(path)),
        };
        let cause = format!("{cause}, so nothing was written");
        Err(in_file(&path)(io::Error::new(io::ErrorKind::AlreadyExists, cause)))
    }

    fn write_file(&self, file: &FilePath, exists: bool, reader: &mut Reader) -> Result<()> {
        let FilePath { sample, is_packed_again, .. } = *file;
        let path = self.folder.join(&file.path);
        let mut file = StagedFile::limited(&path, exists, sample.archive.access)?;
        let mut write = || {
            let packing = if is_packed_again { Packing::for_name(&path)? } else { None };
            let mut out = Repacked(packing, BufWriter::new(&mut file));
            sample.decompress_with(reader, &mut out)?;
            out.flush()?;
            drop(out);
            Ok(restore(file.temporary_path(), sample.entry().origin.attributes)?)
        };
        write().map_err(|error: Error| error.in_file(&path))?;
        // Syncing takes far longer than writing a small file, and only an old file is at stake.
        if exists { StagedFile::commit([file]) } else { StagedFile::rename(vec![file]) }
    }

    /// Writes all that has one of the `paths`, and calls `written` after each sample.
    ///
    /// Nothing is written if a path passes through a link that is there, or if a file is in the way. The
    /// archive's own links are made after all files, so that none can lead a file elsewhere.
    pub(super) fn write(
        &self,
        archive: &Archive,
        paths: &Paths,
        mut written: impl FnMut(Sample),
    ) -> Result<()> {
        let mut folders = HashSet::new();
        let exist = paths.files.iter().map(|file| self.check(&file.path, false, &mut folders));
        let exist = exist.collect::<Result<Vec<_>>>()?;
        let mut links = Vec::new();
        let mut new_folders = Vec::new();
        for (entry, relative) in &paths.entries {
            let path = self.folder.join(relative);
            if let Some(target) = &entry.target {
                links.push((
                    self.check(relative, true, &mut folders)?,
                    target,
                    path,
                    entry.attributes,
                ));
            } else {
                self.check_folder(relative, &mut folders)?;
                new_folders.extend((!path.exists()).then_some((path, entry.attributes)));
            }
        }

        for folder in
            folders.into_iter().map(|folder| self.folder.join(folder)).chain([self.folder.into()])
        {
            make_folder(&folder, archive.access).map_err(in_file(&folder))?;
        }
        let mut reader = Reader::new(archive.grammar());
        for (file, exists) in paths.files.iter().zip(exist) {
            self.write_file(file, exists, &mut reader)?;
            written(file.sample);
        }
        for (exists, target, path, attributes) in links {
            let removed = if exists { fs::remove_file(&path) } else { Ok(()) };
            let made = removed.and_then(|()| make_link(&target.to_path_lossy(), &path));
            // Setting a mode would follow the link.
            made.and_then(|()| restore(&path, Attributes { mode: None, ..attributes }))
                .map_err(in_file(&path))?;
        }
        // A directory may be closed to writing, and its time changes with its files. So it comes after them.
        new_folders.sort_by(|a, b| b.0.cmp(&a.0));
        new_folders
            .iter()
            .try_for_each(|(path, attributes)| restore(path, *attributes).map_err(in_file(path)))
    }
}
