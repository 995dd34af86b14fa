//! Lists what some paths stand for, and gives each file, directory and link its name in the archive.

use std::fs::Metadata;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use bstr::{ByteSlice, ByteVec};
use ignore::gitignore::Gitignore;
use walkdir::{DirEntry, WalkDir};

use super::names::Claims;
use crate::access::Access;
use crate::archive::attributes::Attributes;
use crate::builder::sniff;
use crate::error::{Error, Result};
use crate::formats::globs::exclusions;
use crate::formats::order::natural_key;
use crate::observer::warning;
use crate::staged::{self, folder_of};
use crate::tasks::input::names::{is_stdin, sample_name};
use crate::tasks::input::{Input, LeftOut, folder_name, output_paths};

pub(super) enum Kind {
    File,
    /// Standard input, a pipe or a device that the user named, which can be read only once.
    Stream,
    Directory,
    Link(Vec<u8>),
}

pub(super) struct Listed {
    pub(super) path: PathBuf,
    /// The parts of the name have `/` between them.
    pub(super) name: Vec<u8>,
    pub(super) kind: Kind,
    /// Whether it was found below a directory or in a container, and not named by the user.
    pub(super) is_in_tree: bool,
    pub(super) attributes: Attributes,
}

/// A path that the user named, and what it stands for. Their names are still those within it.
struct Root<'p> {
    path: &'p Path,
    name: Vec<u8>,
    below: Vec<Listed>,
}

pub(super) fn name_of(path: &Path) -> Vec<u8> {
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
    bstr::join("/", parts.map(|part| Vec::from_os_str_lossy(part.as_os_str()).into_owned()))
}

pub(super) fn joined(first: &[u8], second: &[u8]) -> Vec<u8> {
    bstr::join("/", [first, second].into_iter().filter(|part| !part.is_empty()))
}

impl Root<'_> {
    /// Names the root by its whole path, which is made relative if it is absolute or goes through `..`.
    fn name_by_path(&mut self) {
        let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        let real = match self.path.file_name() {
            _ if self.path.components().all(is_plain) => self.path.into(),
            Some(name) => staged::target(folder_of(self.path)).join(name),
            None => staged::target(self.path),
        };
        let here = staged::target(".".as_ref());
        self.name = name_of(real.strip_prefix(here).unwrap_or(&real));
    }
}

/// Walks directories, and remembers what it leaves out.
pub(super) struct Lister<'i> {
    input: &'i Input,
    exclude: Gitignore,
    outputs: Vec<PathBuf>,
    pub(super) left_out: LeftOut,
    /// The rights that all that was listed gives.
    pub(super) access: Access,
}

impl<'i> Lister<'i> {
    pub(super) fn new(input: &'i Input, exclude: &[String]) -> Result<Self> {
        let outputs = output_paths(&input.outputs);
        let exclude = exclusions(exclude)?;
        Ok(Self {
            input,
            exclude,
            outputs,
            left_out: LeftOut::default(),
            access: Access::default(),
        })
    }

    /// All that the paths stand for. Those whose names would clash are named by their paths.
    pub(super) fn list(&mut self, paths: &[PathBuf]) -> Result<Vec<Listed>> {
        Input::check(paths)?;
        let mut roots = Vec::new();
        for path in paths {
            if !is_stdin(path) && path.is_dir() {
                roots.push(self.directory(path)?);
            } else if is_stdin(path) || !self.excludes(path) {
                roots.push(self.named_file(path));
            }
        }
        let mut claims = Claims::default();
        let mut clashes = vec![false; roots.len()];
        for (number, root) in roots.iter().enumerate().filter(|_| roots.len() > 1) {
            // A root with no name is the top of the archive, which other roots may share.
            let names = root.below.iter().filter(|listed| !matches!(listed.kind, Kind::Directory));
            let names = names.map(|listed| listed.name.clone()).filter(|_| root.name.is_empty());
            for name in names.chain(Some(root.name.clone()).filter(|name| !name.is_empty())) {
                if let Some(other) = claims.claim(&name, false, number) {
                    clashes[number] = true;
                    clashes[other] = true;
                }
            }
        }
        let mut all = Vec::new();
        for (mut root, clashes) in roots.into_iter().zip(clashes) {
            if clashes && !is_stdin(root.path) {
                root.name_by_path();
            }
            let rename =
                |listed: Listed| Listed { name: joined(&root.name, &listed.name), ..listed };
            all.extend(root.below.into_iter().map(rename));
        }
        Ok(all)
    }

    /// Notes the rights of a file or a directory, and gives its attributes.
    fn attributes(&mut self, path: &Path, found: &Metadata, is_in_tree: bool) -> Attributes {
        let (access, mode) = Access::with_mode(path, found);
        self.access = self.access.and(access);
        let modified = filetime::FileTime::from_last_modification_time(found).unix_seconds();
        Attributes { mode, modified: is_in_tree.then_some(modified) }
    }

    fn named_file<'p>(&mut self, path: &'p Path) -> Root<'p> {
        let found = path.metadata().ok().filter(|found| found.is_file() && !is_stdin(path));
        let (kind, attributes) = match found {
            Some(found) => (Kind::File, self.attributes(path, &found, false)),
            None => (Kind::Stream, Attributes::default()),
        };
        self.access = self.access.and(Access::of_all([path]));
        let name = path.file_name().filter(|_| !is_stdin(path));
        let name = name.map_or_else(|| sample_name(path).into(), |name| name_of(name.as_ref()));
        let below = vec![Listed {
            path: path.into(),
            name: Vec::new(),
            kind,
            is_in_tree: false,
            attributes,
        }];
        Root { path, name, below }
    }

    fn directory<'p>(&mut self, folder: &'p Path) -> Result<Root<'p>> {
        let name = folder_name(folder).unwrap_or_default();
        let real = staged::target(folder);
        let relative =
            |entry: &DirEntry| entry.path().strip_prefix(folder).unwrap_or(entry.path()).to_owned();
        let exclude = self.exclude.clone();
        let is_wanted = |entry: &DirEntry| {
            let matched = |path: &Path| exclude.matched(path, entry.file_type().is_dir());
            let is_excluded =
                || matched(&relative(entry)).or(matched(&name.join(relative(entry)))).is_ignore();
            (exclude.is_empty() || !is_excluded()) && !staged::is_temporary(entry.path())
        };
        let attributes = self.attributes(folder, &folder.metadata()?, true);
        let mut below = vec![Listed {
            path: folder.into(),
            name: Vec::new(),
            kind: Kind::Directory,
            is_in_tree: true,
            attributes,
        }];
        for entry in WalkDir::new(folder).min_depth(1).into_iter().filter_entry(is_wanted) {
            let (mut found, entry) =
                entry.and_then(|entry| Ok((entry.metadata()?, entry))).map_err(|error| {
                    let path = error.path().unwrap_or(folder).to_owned();
                    Error::from(error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
                        .in_file(path)
                })?;
            let relative = relative(&entry);
            let path = entry.into_path();
            if found.is_symlink() {
                found = self.staged_sequences(&path, &real).unwrap_or(found);
            }
            let kind = if found.is_dir() {
                Kind::Directory
            } else if found.is_symlink() {
                let target = path.read_link().map_err(|error| Error::from(error).in_file(&path))?;
                Kind::Link(Vec::from_path_lossy(&target).into_owned())
            } else if !found.is_file() {
                self.left_out.add(path, "it is no regular file");
                continue;
            } else if self.outputs.contains(&real.join(&relative)) {
                continue;
            } else {
                Kind::File
            };
            let attributes = self.attributes(&path, &found, true);
            below.push(Listed {
                path,
                name: name_of(&relative),
                kind,
                is_in_tree: true,
                attributes,
            });
        }
        if below.iter().all(|listed| matches!(listed.kind, Kind::Directory)) {
            warning!(self.input.observer, Empty, "{}: it holds no file to read", folder.display());
        }
        below.sort_by_cached_key(|listed| {
            (natural_key(&listed.name.to_str_lossy()), listed.name.clone())
        });
        Ok(Root { path: folder, name: name_of(&name), below })
    }

    /// The metadata of the file that a link leads to, if that is a sequence file outside the tree at `root`.
    /// Pipelines stage genomes so. Only a file that is named as one is looked into.
    fn staged_sequences(&self, link: &Path, root: &Path) -> Option<Metadata> {
        let target = link.canonicalize().ok().filter(|target| !target.starts_with(root))?;
        let found = target.metadata().ok()?;
        if found.is_dir() {
            let outcome = "it is kept as a link, so the files below it are not in the archive";
            warning!(self.input.observer, Skipped, "{}: {outcome}", link.display());
        }
        let is_named = [link, &target].into_iter().any(sniff::has_sequence_ending);
        (found.is_file() && is_named).then_some(())?;
        let mut head = Vec::new();
        // What comes before any damage shows the file's kind.
        _ = self
            .input
            .unmetered()
            .with_content(link, |content| Ok(content.take(sniff::HEAD).read_to_end(&mut head)?));
        sniff::is_sequence_file(&head, true).then_some(found)
    }

    /// Whether the globs leave out the file with the path `member` in a container.
    pub(super) fn excludes_member(&self, container: &Path, member: &str) -> bool {
        let named = Path::new(&sample_name(container)).join(member);
        let matched = |path: &Path, is_dir| {
            let within: PathBuf = path.components().skip(1).collect();
            self.exclude.matched(within, is_dir).or(self.exclude.matched(path, is_dir)).is_ignore()
        };
        let mut folders = named.ancestors().skip(1).filter(|path| path.components().count() > 1);
        matched(&named, false) || folders.any(|folder| matched(folder, true))
    }

    /// Whether the globs leave out a file that the user named. Folders above the working directory play no part.
    fn excludes(&self, path: &Path) -> bool {
        let below = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
        let path = below.unwrap_or(path);
        let path =
            if path.has_root() { path.file_name().unwrap_or_default().as_ref() } else { path };
        !self.exclude.is_empty()
            && self.exclude.matched_path_or_any_parents(path, false).is_ignore()
    }
}
