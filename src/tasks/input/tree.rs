//! Lists the files that some paths stand for. A directory stands for every file below it.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::names::{is_stdin, sample_name};
use super::{Input, Source};
use crate::access::Access;
use crate::archive::index::file::path_for;
use crate::builder::sniff::has_sequence_ending;
use crate::error::{Error, Result};
use crate::formats::order::natural_key;
use crate::observer::{Observer, warning};
use crate::staged;
use crate::warning::and_more;

/// A file to be read, and the name of its sample.
#[derive(Clone, Debug)]
pub(crate) struct InputFile {
    pub(crate) source: Source,
    pub(crate) name: String,
    /// Whether the file was found below a directory or in a container, and not named by the user.
    pub(crate) is_in_tree: bool,
    /// The rights of the directories and containers in which the file was found.
    walked: Access,
}

/// The name that comes before the names of a directory's files. `.` and `DIR/.` have none.
pub(crate) fn folder_name(folder: &Path) -> Option<PathBuf> {
    let text = folder.to_string_lossy();
    if text.split(std::path::is_separator).rfind(|part| !part.is_empty())? == "." {
        return None;
    }
    let named = if folder.file_name().is_some() { folder.into() } else { staged::target(folder) };
    Some(named.file_name()?.into())
}

/// The canonical paths of some outputs, of their indexes, and of what standard output goes to.
pub(crate) fn output_paths(outputs: &[PathBuf]) -> Vec<PathBuf> {
    let indexes = outputs.iter().map(|output| path_for(output));
    let outputs = outputs.iter().cloned().chain(indexes).chain(["/dev/stdout".into()]);
    outputs.filter_map(|output| output.canonicalize().ok()).collect()
}

/// The paths that a walk has left out, each with the reason.
#[derive(Default)]
pub(crate) struct LeftOut(Vec<(PathBuf, &'static str)>);

impl LeftOut {
    pub(crate) fn add(&mut self, path: PathBuf, why: &'static str) {
        self.0.push((path, why));
    }

    pub(crate) fn warn(&self, observer: &Observer) {
        if let Some((path, why)) = self.0.iter().min() {
            let count = self.0.len();
            let more = and_more(count - 1);
            warning!(
                observer,
                Skipped,
                "{}{more}: left out, as {why} ({count} in all)",
                path.display()
            );
        }
    }
}

/// Walks directories for files to read, and remembers what it leaves out.
pub(crate) struct TreeWalker {
    /// The outputs' canonical paths.
    outputs: Vec<PathBuf>,
    /// The canonical paths of the directories that were walked, if links to other directories are followed.
    entered: Option<Vec<PathBuf>>,
    pub(crate) left_out: LeftOut,
}

impl TreeWalker {
    pub(crate) fn new(outputs: &[PathBuf]) -> Self {
        Self { outputs: output_paths(outputs), entered: None, left_out: LeftOut::default() }
    }

    /// Follows links to directories, since pipelines stage their inputs so, and a check must not skip those.
    pub(crate) fn following_directories(self) -> Self {
        Self { entered: Some(Vec::new()), ..self }
    }

    /// Whether an entry is a link to a directory that is followed: one that lies neither in nor above a directory
    /// that was walked.
    fn leads_elsewhere(&self, entry: &DirEntry) -> bool {
        let is_apart = |entered: &Vec<PathBuf>| {
            let target = staged::target(entry.path());
            !entered.iter().any(|known| target.starts_with(known) || known.starts_with(&target))
        };
        entry.path_is_symlink()
            && entry.path().is_dir()
            && self.entered.as_ref().is_some_and(is_apart)
    }

    /// The files below a folder in the natural order of their paths, with an error for what cannot be listed.
    pub(crate) fn files_below(&mut self, folder: &Path) -> Vec<Result<InputFile>> {
        let prefix =
            folder_name(folder).map(|name| format!("{}/", name.display())).unwrap_or_default();
        let real = staged::target(folder);
        self.entered.iter_mut().for_each(|entered| entered.push(real.clone()));
        let relative = |entry: &DirEntry| {
            entry.path().strip_prefix(folder).unwrap_or(entry.path()).to_path_buf()
        };
        let is_wanted = |entry: &DirEntry| !staged::is_temporary(entry.path());
        let mut files = Vec::new();
        let mut failures = Vec::new();
        let mut links = Vec::new();
        // For each depth, the rights that the directories down to there give.
        let mut walked = vec![Access::of(folder)];
        for entry in WalkDir::new(folder).min_depth(1).into_iter().filter_entry(is_wanted) {
            let entry = match entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    walked.truncate(entry.depth());
                    walked.push(walked[entry.depth() - 1].and(Access::of(entry.path())));
                    continue;
                }
                Ok(entry) => entry,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_path_buf();
                    let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
                    failures.push(Err(Error::from(cause).in_file(path)));
                    continue;
                }
            };
            let relative = relative(&entry);
            if self.leads_elsewhere(&entry) {
                links.push((relative, walked[entry.depth() - 1], entry));
                continue;
            }
            if let Some(why) = self.objection(&entry, &real, &relative) {
                self.left_out.add(entry.into_path(), why);
                continue;
            }
            let name = prefix.clone()
                + &relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
            let walked = walked[entry.depth() - 1];
            files.push(InputFile { source: entry.path().into(), name, is_in_tree: true, walked });
        }
        links.sort_by(|a, b| a.0.cmp(&b.0));
        for (relative, walked, link) in links {
            if !self.leads_elsewhere(&link) {
                self.left_out.add(link.into_path(), "it is a second link to a directory");
                continue;
            }
            let above = Path::new(&prefix).join(relative.parent().unwrap_or(Path::new("")));
            for file in self.files_below(link.path()) {
                match file {
                    Ok(file) => {
                        let name = above
                            .join(&file.name)
                            .to_string_lossy()
                            .replace(std::path::MAIN_SEPARATOR, "/");
                        files.push(InputFile { name, walked: walked.and(file.walked), ..file });
                    }
                    failure => failures.push(failure),
                }
            }
        }
        files.sort_by_cached_key(|file| natural_key(&file.name));
        failures.into_iter().chain(files.into_iter().map(Ok)).collect()
    }

    /// Why an entry is left out, whose path is `relative` to the canonical path `folder`.
    fn objection(&self, entry: &DirEntry, folder: &Path, relative: &Path) -> Option<&'static str> {
        let path = entry.path();
        let is_link = entry.path_is_symlink();
        let real = if is_link { staged::target(path) } else { folder.join(relative) };
        Some(match () {
            // A sequence file that has gone is an error, which opening it will give.
            _ if is_link && !path.exists() && has_sequence_ending(path) => return None,
            _ if is_link && !path.is_file() => "it is a link, and not to a file",
            _ if !is_link && !entry.file_type().is_file() => "it is no regular file",
            _ if self.outputs.contains(&real) => "it is the output",
            _ => return None,
        })
    }
}

impl Input {
    /// The files that some sources stand for, as `walker` chooses them. Below a directory, a sample's name
    /// begins with the directory's.
    pub(crate) fn list(
        &self,
        sources: &[Source],
        walker: &mut TreeWalker,
    ) -> Result<Vec<InputFile>> {
        let unopened = sources.iter().filter(|source| source.archive.is_none());
        Self::check(&Vec::from_iter(unopened.map(|source| &source.path)))?;
        let mut files = Vec::new();
        for source @ Source { path, .. } in sources {
            if source.is_directory() {
                let below = walker.files_below(path).into_iter().collect::<Result<Vec<_>>>()?;
                if below.is_empty() {
                    warning!(self.observer, Empty, "{}: it holds no file to read", path.display());
                }
                files.extend(below);
            } else {
                files.push(InputFile::named(source.clone()));
            }
        }
        Ok(files)
    }
}

impl InputFile {
    pub(crate) fn named(source: Source) -> Self {
        Self {
            name: sample_name(&source.path),
            source,
            is_in_tree: false,
            walked: Access::default(),
        }
    }

    /// A file whose rights the caller keeps track of.
    pub(crate) fn found(path: &Path, name: String, is_in_tree: bool) -> Self {
        Self { source: path.into(), name, is_in_tree, walked: Access::default() }
    }

    /// The file with the path `member` in this container.
    pub(crate) fn member(&self, member: &str) -> Self {
        Self {
            source: self.source.path.join(member).into(),
            name: format!("{}/{member}", self.name),
            is_in_tree: true,
            walked: Self::access_of([self]),
        }
    }

    /// The rights that all the files give, with the directories that were walked to find them.
    pub(crate) fn access_of<'f>(files: impl IntoIterator<Item = &'f Self>) -> Access {
        let access = |file: &Self| file.walked.and(Access::of_all([&file.source.path]));
        files.into_iter().map(access).fold(Access::default(), Access::and)
    }

    /// Renames each file to its path where names would clash with each other.
    pub(crate) fn told_apart(files: &[Self]) -> Vec<Self> {
        let mut uses = HashMap::<&str, usize>::new();
        files.iter().for_each(|file| *uses.entry(&file.name).or_default() += 1);
        let unique = |file: &Self| match &file.name[..] {
            name if is_stdin(&file.source.path) || uses[name] == 1 => file.clone(),
            _ => Self { name: file.source.path.display().to_string(), ..file.clone() },
        };
        files.iter().map(unique).collect()
    }
}
