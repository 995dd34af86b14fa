//! The files that some paths stand for: a directory for every regular file below it.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::Input;
use super::globs::Globs;
use super::names::{and_more, is_stdin, sample_name};
use crate::archive::index::file::path_for;
use crate::error::{Error, Result};
use crate::staged;

/// A file to be read, and the name of its sample.
#[derive(Clone, Debug)]
pub struct InputFile {
    pub(super) path: PathBuf,
    pub(super) name: String,
    /// It was not named itself, but found below a directory.
    pub(super) is_in_tree: bool,
}

/// The name that a directory puts before those of its files. `.` and `DIR/.` have none.
pub(super) fn own_name(folder: &Path) -> Option<String> {
    let text = folder.to_string_lossy();
    if text.split(std::path::is_separator).rfind(|part| !part.is_empty())? == "." {
        return None;
    }
    let named = if folder.file_name().is_some() { folder.into() } else { staged::target(folder) };
    Some(named.file_name()?.to_string_lossy().into())
}

/// Walks directories, and remembers what it leaves out.
pub(super) struct TreeWalker {
    exclude: Globs,
    /// Without links.
    outputs: Vec<PathBuf>,
    left_out: Vec<(PathBuf, &'static str)>,
}

impl TreeWalker {
    pub(super) fn new(exclude: &[String], outputs: &[&Path]) -> Result<Self> {
        let indexes = outputs.iter().map(|output| path_for(output));
        let outputs =
            outputs.iter().map(PathBuf::from).chain(indexes).chain(["/dev/stdout".into()]);
        Ok(Self {
            exclude: Globs::new(exclude.iter().map(|glob| format!("!{glob}")))?,
            outputs: outputs.filter_map(|output| output.canonicalize().ok()).collect(),
            left_out: Vec::new(),
        })
    }

    /// In the byte order of their paths, with an error for what cannot be listed.
    pub(super) fn files_below(&mut self, folder: &Path) -> Vec<Result<InputFile>> {
        let prefix = own_name(folder).map(|name| name + "/").unwrap_or_default();
        let real = staged::target(folder);
        let relative = |entry: &DirEntry| {
            entry.path().strip_prefix(folder).unwrap_or(entry.path()).to_path_buf()
        };
        let text =
            |relative: &Path| Some(relative.to_str()?.replace(std::path::MAIN_SEPARATOR, "/"));
        let is_wanted = |entry: &DirEntry| {
            let name = text(&relative(entry)).unwrap_or_default();
            let excludes = |name: &str| self.exclude.excludes(name, entry.file_type().is_dir());
            excludes(&name).or(excludes(&(prefix.clone() + &name))).is_none()
                && !staged::is_temporary(entry.path())
        };
        let mut files = Vec::new();
        let mut failures = Vec::new();
        for entry in WalkDir::new(folder).min_depth(1).into_iter().filter_entry(is_wanted) {
            let entry = match entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => entry,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_path_buf();
                    let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
                    failures.push(Err(Error::from(cause).in_file(path)));
                    continue;
                }
            };
            let relative = relative(&entry);
            let why = match text(&relative) {
                _ if entry.file_type().is_symlink() => "it is a link",
                _ if !entry.file_type().is_file() => "it is no regular file",
                _ if self.outputs.contains(&real.join(&relative)) => "it is the output",
                None => "its name is not UTF-8",
                Some(name) => {
                    let name = prefix.clone() + &name;
                    files.push(InputFile { path: entry.into_path(), name, is_in_tree: true });
                    continue;
                }
            };
            self.left_out.push((entry.into_path(), why));
        }
        files.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        failures.into_iter().chain(files.into_iter().map(Ok)).collect()
    }

    pub(super) fn warn(self) {
        if let Some((path, why)) = self.left_out.iter().min() {
            let count = self.left_out.len();
            let more = and_more(count - 1);
            log::warn!("{}{more}: left out, as {why} ({count} in all)", path.display());
        }
    }
}

impl InputFile {
    /// The files that these paths stand for, but for those that a glob of `exclude` matches.
    ///
    /// Below a directory it leaves out links, devices, names that are not UTF-8 and the `outputs`,
    /// with one warning. A sample's name there begins with the directory's own.
    ///
    /// # Errors
    ///
    /// Those of [`Input::check`], and if a glob is malformed or a directory cannot be listed.
    pub fn list(paths: &[PathBuf], exclude: &[String], outputs: &[&Path]) -> Result<Vec<Self>> {
        Input::check(paths)?;
        let mut walker = TreeWalker::new(exclude, outputs)?;
        let mut files = Vec::new();
        for path in paths {
            if !is_stdin(path) && path.is_dir() {
                let below = walker.files_below(path).into_iter().collect::<Result<Vec<_>>>()?;
                if below.is_empty() {
                    log::warn!("{}: it holds no file to read", path.display());
                }
                files.extend(below);
            } else if is_stdin(path) || walker.exclude.choose(&path.to_string_lossy()) {
                files.push(Self::named(path, sample_name(path)));
            }
        }
        walker.warn();
        Ok(files)
    }

    pub(super) fn named(path: &Path, name: String) -> Self {
        Self { path: path.into(), name, is_in_tree: false }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The same files, each named by its path where names would clash with each other or with `taken`.
    pub(super) fn told_apart(files: &[Self], taken: &HashSet<&str>) -> Vec<Self> {
        let mut uses = HashMap::<&str, usize>::new();
        files.iter().for_each(|file| *uses.entry(&file.name).or_default() += 1);
        let unique = |file: &Self| match &file.name[..] {
            name if is_stdin(&file.path) || uses[name] == 1 && !taken.contains(name) => {
                file.clone()
            }
            _ => Self { name: file.path.display().to_string(), ..file.clone() },
        };
        files.iter().map(unique).collect()
    }
}
