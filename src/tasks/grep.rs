//! `grep`: chooses the samples and files in which a [`Grep`] looks for lines.

use std::path::Path;

use super::Source;
use super::input::names::{is_stdin, label};
use super::input::{Input, TreeWalker, is_archive, read_all};
use crate::Archive;
use crate::archive::MAGIC;
use crate::error::{Error, Result};
use crate::formats::compression::peek;
use crate::formats::globs::Globs;
use crate::grep::{Grep, Haystack};
use crate::observer::warning;

/// The options of `grep` besides its [`GrepOptions`](crate::grep::GrepOptions).
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// Globs that choose among samples and among the files below directories, as in ripgrep.
    pub globs: Vec<String>,
}

type Visitor<'v, E> = &'v mut dyn FnMut(Result<Haystack>) -> Result<(), E>;

/// What the sources of one run share.
struct Walk<'w> {
    input: Input,
    grep: &'w Grep,
    globs: Globs,
    has_one_source: bool,
    has_several_archives: bool,
}

impl Walk<'_> {
    fn samples<E>(&self, archive: &Archive, path: &Path, visit: Visitor<E>) -> Result<(), E> {
        self.grep.each_sample(archive, |mut haystack| {
            if !self.globs.choose(&haystack.name) {
                return Ok(());
            }
            if self.has_several_archives {
                haystack.name = format!("{}/{}", path.display(), haystack.name);
            }
            haystack.is_alone &= self.has_one_source;
            visit(Ok(haystack))
        })
    }

    fn tree<E>(&self, folder: &Path, walker: &mut TreeWalker, visit: Visitor<E>) -> Result<(), E> {
        walker.files_below(folder).into_iter().try_for_each(|file| {
            let path = match file {
                Ok(file) => file.source.path,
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

    /// Visits a file that the user named. The outer error is from opening it.
    fn file<E>(
        &self,
        Source { path, archive }: &Source,
        visit: Visitor<E>,
    ) -> Result<Result<(), E>> {
        let name = if is_stdin(path) { "(standard input)".into() } else { label(path) };
        if let Some(archive) = archive {
            return Ok(self.samples(archive, path, visit));
        }
        if is_archive(path) {
            // Every symbol may be read, so an index would only be in the way.
            return Ok(self.samples(&Archive::open_without_index(path)?, path, visit));
        }
        if self.input.is_grammar(path) {
            return Ok(self.grep.each_sample(&self.input.open(path)?, |mut haystack| {
                haystack.name = name.clone();
                haystack.is_alone = self.has_one_source;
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
        haystack.is_alone = self.has_one_source;
        Ok(visit(Ok(haystack)))
    }
}

/// Gives `visit` each sample and file that the sources stand for, or the reason why it cannot be opened.
///
/// A file is named by its path. A sample has `ARCHIVE/` before its name if there are several archives.
pub fn run<E: From<Error>>(
    grep: &Grep,
    sources: &[Source],
    options: &Options,
    mut visit: impl FnMut(Result<Haystack>) -> Result<(), E>,
) -> Result<(), E> {
    let is_archive = |source: &&Source| {
        source.archive.is_some() || !source.is_directory() && is_archive(&source.path)
    };
    let walk = Walk {
        input: options.input.unmetered(),
        grep,
        globs: Globs::new(&options.globs)?,
        has_one_source: sources.len() == 1,
        has_several_archives: sources.iter().filter(is_archive).count() > 1,
    };
    let mut has_visited = false;
    let mut visit = |haystack: Result<Haystack>| {
        has_visited = true;
        visit(haystack)
    };
    let mut walker = TreeWalker::new(&[], &options.input.outputs)?;
    for source in sources {
        match source.is_directory() {
            true => walk.tree(&source.path, &mut walker, &mut visit)?,
            false => walk.file(source, &mut visit).unwrap_or_else(|error| visit(Err(error)))?,
        }
    }
    walker.warn(&options.input.observer);
    if !has_visited && !options.globs.is_empty() {
        warning!(
            options.input.observer,
            Skipped,
            "no sample's name matches the globs, so nothing was searched"
        );
    }
    Ok(())
}
