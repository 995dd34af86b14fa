//! What `grep` looks through: archives, grammars, files and directories.

use std::path::{Path, PathBuf};

use super::Input;
use super::globs::Globs;
use super::input::{is_archive, read_all};
use super::names::{is_stdin, label};
use super::tree::TreeWalker;
use super::unpack::peek;
use crate::Archive;
use crate::archive::MAGIC;
use crate::error::{Error, Result};
use crate::grep::{Grep, Haystack};

type HaystackVisitor<'v, E> = &'v mut dyn FnMut(Result<Haystack>) -> Result<(), E>;

/// The part of a walk that is the same for each path.
struct HaystackWalk<'w> {
    input: Input,
    grep: &'w Grep,
    globs: Globs,
    has_one_path: bool,
    has_several_archives: bool,
}

impl HaystackWalk<'_> {
    fn samples<E>(
        &self,
        archive: &Archive,
        path: &Path,
        visit: HaystackVisitor<E>,
    ) -> Result<(), E> {
        self.grep.each_sample(archive, |mut haystack| {
            if !self.globs.choose(&haystack.name) {
                return Ok(());
            }
            if self.has_several_archives {
                haystack.name = format!("{}/{}", path.display(), haystack.name);
            }
            haystack.is_alone &= self.has_one_path;
            visit(Ok(haystack))
        })
    }

    fn tree<E>(
        &self,
        folder: &Path,
        walker: &mut TreeWalker,
        visit: HaystackVisitor<E>,
    ) -> Result<(), E> {
        walker.files_below(folder).into_iter().try_for_each(|file| {
            let path = match file {
                Ok(file) => file.path,
                Err(error) => return visit(Err(error)),
            };
            let name = label(&path);
            if !self.globs.choose(&name) {
                return Ok(());
            }
            match self.input.content_in_tree(&path) {
                Ok((mut content, _)) => {
                    let mut haystack = self.grep.stream(name, &mut content);
                    haystack.is_alone = false;
                    visit(Ok(haystack))
                }
                Err(error) => visit(Err(Error::from(error).in_file(path))),
            }
        })
    }

    /// The outer error is that of opening the file.
    fn file<E>(&self, path: &Path, visit: HaystackVisitor<E>) -> Result<Result<(), E>> {
        let name = if is_stdin(path) { "(standard input)".into() } else { label(path) };
        if is_archive(path) {
            // Every symbol may be read, so an index would only be in the way.
            return Ok(self.samples(&Archive::open_without_index(path)?, path, visit));
        }
        if self.input.is_grammar(path) {
            return Ok(self.grep.each_sample(&self.input.open(path)?, |mut haystack| {
                haystack.name = name.clone();
                haystack.is_alone = self.has_one_path;
                visit(Ok(haystack))
            }));
        }
        let named = |error: Error| error.in_file(label(path));
        let content = self.input.content(path).and_then(peek);
        let (head, mut content) = content.map_err(|error| named(error.into()))?;
        if head.starts_with(&MAGIC) {
            let archive = read_all(&mut content).and_then(Archive::from_bytes).map_err(named)?;
            return Ok(self.samples(&archive, path, visit));
        }
        let mut haystack = self.grep.stream(name, &mut content);
        haystack.is_alone = self.has_one_path;
        Ok(visit(Ok(haystack)))
    }
}

impl Grep {
    /// Gives `visit` each sample and file that these paths stand for, or why one cannot be opened.
    ///
    /// A file is named by its path. A sample has `ARCHIVE/` before its name if there are several
    /// archives. The `globs` choose among samples and the files below directories, as ripgrep's do.
    ///
    /// # Errors
    ///
    /// If a glob is malformed, and the first of `visit`.
    pub fn each_file<E: From<Error>>(
        &self,
        paths: &[PathBuf],
        globs: &[String],
        mut visit: impl FnMut(Result<Haystack>) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_folder = |path: &Path| !is_stdin(path) && path.is_dir();
        let archives = paths.iter().filter(|path| !is_folder(path) && is_archive(path));
        let walk = HaystackWalk {
            input: Input::default(),
            grep: self,
            globs: Globs::new(globs)?,
            has_one_path: paths.len() == 1,
            has_several_archives: archives.count() > 1,
        };
        let mut walker = TreeWalker::new(&[], &[])?;
        for path in paths {
            match is_folder(path) {
                true => walk.tree(path, &mut walker, &mut visit)?,
                false => walk.file(path, &mut visit).unwrap_or_else(|error| visit(Err(error)))?,
            }
        }
        walker.warn();
        Ok(())
    }

    /// Like [`each_sample`](Self::each_sample), for the samples that some `globs` choose.
    ///
    /// # Errors
    ///
    /// As for [`each_file`](Self::each_file).
    pub fn each_chosen<E: From<Error>>(
        &self,
        archive: &Archive,
        globs: &[String],
        mut visit: impl FnMut(Haystack) -> Result<(), E>,
    ) -> Result<(), E> {
        let globs = Globs::new(globs)?;
        self.each_sample(archive, |one| if globs.choose(&one.name) { visit(one) } else { Ok(()) })
    }
}
