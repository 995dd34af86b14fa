//! Opens many files, and skips the files of a directory or a container that do not suit the task.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use super::names::has_extension;
use super::unreadable::promises_sequences;
use super::{Input, InputFile, Purpose, Source, TreeWalker, is_archive};
use crate::access::Access;
use crate::archive::MAGIC;
use crate::builder::sniff;
use crate::error::{Error, Result, refuse};
use crate::formats::compression::decompressed;
use crate::formats::containers::{Links, Member, each_member, each_member_of_file};
use crate::formats::order::natural_key;
use crate::observer::warning;
use crate::warning::and_more;
use crate::{Archive, Builder, Extent, Sample};

/// How deep containers may lie in each other. A zip can hold itself.
const DEEPEST: usize = 4;

/// Why a file is skipped. The most serious reason comes last.
#[derive(PartialEq, PartialOrd)]
enum Seriousness {
    Irrelevant,
    OtherFormat,
    Unreadable,
}

/// Opens the files of one task, and counts those that it skips.
struct Opener<'i> {
    input: &'i Input,
    purpose: Purpose,
    /// The files that have been opened and not yet taken, with their paths.
    opened: Vec<(PathBuf, Archive)>,
    /// The number of containers that are being read.
    depth: usize,
    skipped: usize,
    worst: Option<(Seriousness, PathBuf, String)>,
}

impl<'i> Opener<'i> {
    fn new(input: &'i Input, purpose: Purpose) -> Self {
        Self { input, purpose, opened: Vec::new(), depth: 0, skipped: 0, worst: None }
    }

    fn skip(&mut self, path: &Path, seriousness: Seriousness, why: impl ToString) {
        self.skipped += 1;
        if self.worst.as_ref().is_none_or(|(old, ..)| seriousness > *old) {
            self.worst = Some((seriousness, path.into(), why.to_string()));
        }
    }

    fn warn(&mut self) {
        let Some((_, path, why)) = self.worst.take() else { return };
        let (path, count) = (path.display(), self.skipped);
        warning!(
            self.input.observer,
            Skipped,
            "{path}{}: skipped ({count} in all): {why}",
            and_more(count - 1)
        );
    }

    fn wants_sequences(&self) -> bool {
        self.purpose != Purpose::Search && !self.input.raw
    }

    /// Opens a file on disk, or all the files of a container.
    fn open(&mut self, file: &InputFile) -> Result<Vec<(PathBuf, Archive)>> {
        let (input, path) = (self.input, &file.source.path);
        if input.is_container(&file.source) {
            let _progress =
                input.observer.begin(&format!("reading {}", path.display()), Extent::Unknown);
            self.container(file, |visit| each_member_of_file(path, visit))?;
            self.opened.sort_by_cached_key(|(path, _)| natural_key(&path.to_string_lossy()));
        } else if !file.is_in_tree || is_archive(path) {
            self.keep(file, input.open_file(file, self.purpose)?)?;
        } else if has_extension(path, &["idx"]) && is_archive(&path.with_extension("")) {
            self.skip(path, Seriousness::Irrelevant, "it is an archive's index");
        } else {
            self.found(
                file,
                &mut input.bytes(path).map_err(|error| Error::from(error).in_file(path))?,
            )?;
        }
        Ok(std::mem::take(&mut self.opened))
    }

    /// Opens the members that `each` visits.
    fn container(
        &mut self,
        file: &InputFile,
        each: impl FnOnce(&mut dyn FnMut(Member) -> Result<()>) -> Result<Links>,
    ) -> Result<()> {
        if self.depth == DEEPEST {
            refuse!(
                Limit,
                "{}: lies within {DEEPEST} tar or zip files",
                file.source.path.display()
            );
        }
        self.depth += 1;
        let links = each(&mut |member| self.found(&file.member(&member.path), member.bytes))?;
        self.depth -= 1;
        for link in links.iter().map(|link| file.source.path.join(link)) {
            if promises_sequences(&link) {
                refuse!(
                    Malformed,
                    "{}: is a link, which is followed only on disk; unpack the files",
                    link.display()
                );
            }
            self.skip(&link, Seriousness::Unreadable, "it is a link");
        }
        Ok(())
    }

    /// Opens a file that the user did not name, or skips it. A damaged sequence file is an error.
    fn found(&mut self, file: &InputFile, bytes: &mut dyn Read) -> Result<()> {
        let (input, path) = (self.input, &file.source.path);
        if input.is_container(&file.source) {
            return self.container(file, |visit| each_member(path, bytes, visit));
        }
        let mut head = Vec::new();
        let rest = decompressed(bytes, input.raw).and_then(|mut content| {
            content.by_ref().take(sniff::HEAD).read_to_end(&mut head).map(|_| content)
        });
        let is_expected = input.alphabet.is_some() || sniff::has_sequence_ending(path);
        let refusal = sniff::raw_caveat(&head, is_expected)
            .filter(|caveat| caveat.refuses_search && !input.raw);
        let is_needed = promises_sequences(path)
            || head.starts_with(&MAGIC)
            || sniff::is_sequence_file(&head, is_expected)
            || refusal.is_some() && !sniff::is_other_format(&head);
        // Compressing a file would take far longer than ruling it out by its beginning.
        let objection = match refusal {
            _ if is_needed || rest.is_err() => None,
            Some(caveat) => Some((Seriousness::OtherFormat, caveat.message)),
            None if head.is_empty() => Some((Seriousness::Irrelevant, "it is empty".into())),
            None => self
                .wants_sequences()
                .then(|| (Seriousness::Irrelevant, "it is no sequence file".into())),
        };
        if let Some((seriousness, why)) = objection {
            self.skip(path, seriousness, why);
            return Ok(());
        }
        let content = rest.map(|rest| Cursor::new(head).chain(rest)).map_err(Error::from);
        match content.and_then(|mut content| input.open_content(file, &mut content, self.purpose)) {
            Ok(archive) => self.keep(file, archive)?,
            Err(error) if is_needed => return Err(error.in_file(path)),
            Err(error) => self.skip(path, Seriousness::Unreadable, error),
        }
        Ok(())
    }

    fn keep(&mut self, file: &InputFile, archive: Archive) -> Result<()> {
        let path = &file.source.path;
        // A damaged sequence file is kept so that the task refuses it, and an empty one so that it fails a check.
        let is_meant = |sample: Sample| {
            sample.format().has_headers()
                || promises_sequences(sample.name().as_ref())
                || !sample.is_searchable() && !super::is_other_kind(sample)
        };
        if file.is_in_tree && self.wants_sequences() && !archive.samples().any(is_meant) {
            self.skip(path, Seriousness::Irrelevant, "it holds no sequences");
        } else {
            self.opened.push((path.clone(), archive));
        }
        Ok(())
    }
}

impl Input {
    /// The files that the sources stand for. Files of one name are told apart by their paths.
    fn files_to_open(&self, sources: &[Source]) -> Result<Vec<InputFile>> {
        let mut walker = TreeWalker::new(&self.outputs).following_directories();
        let files = self.list(sources, &mut walker)?;
        walker.left_out.warn(&self.observer);
        Ok(InputFile::told_apart(&files))
    }

    /// Opens each file when it is asked for, and gives it with its path. A container's files are opened all at
    /// once. One warning counts the files of directories and containers that do not suit the purpose.
    pub(crate) fn open_each(
        &self,
        sources: &[Source],
        purpose: Purpose,
    ) -> Result<impl Iterator<Item = Result<(PathBuf, Archive)>> + use<'_>> {
        let mut files = self.files_to_open(sources)?.into_iter();
        let mut opener = Opener::new(self, purpose);
        let batches = std::iter::from_fn(move || {
            let Some(file) = files.next() else {
                opener.warn();
                return None;
            };
            Some(match opener.open(&file) {
                Ok(opened) => opened.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            })
        });
        Ok(batches.flatten())
    }

    /// The files of a directory or a container, as the samples of one archive.
    pub(super) fn open_tree(&self, folder: &Path, purpose: Purpose) -> Result<Archive> {
        let mut builder = Builder::new();
        builder.quick(true).verbatim(purpose == Purpose::Circles);
        let mut opener = Opener::new(self, purpose);
        let mut access = Access::default();
        for file in self.files_to_open(&[folder.into()])? {
            for (path, archive) in opener.open(&file)? {
                if is_archive(&path) {
                    opener.skip(&path, Seriousness::Irrelevant, "it is an archive");
                    continue;
                }
                self.check_promises(archive.samples().map(|sample| (sample, &*path)))?;
                access = access.and(archive.access);
                archive
                    .samples()
                    .try_for_each(|sample| builder.add_sample(sample, sample.name()))?;
            }
        }
        opener.warn();
        let archive = builder.finish()?.made_from(access);
        if archive.samples().len() == 0 {
            refuse!(Empty, "{}: holds no file that can be used", folder.display());
        }
        Ok(archive)
    }
}
