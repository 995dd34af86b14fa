//! Reads the content of one file, and gives it to a builder.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::names::{has_extension, is_stdin, label, unpacked_name};
use super::{Input, InputFile, Source, TreeWalker};
use crate::archive::MAGIC;
use crate::builder::sniff;
use crate::error::{Error, Result};
use crate::formats::compression::{decompressed, peek};
use crate::formats::containers::{each_member_of_file, is_container};
use crate::observer::Metered;
use crate::{Builder, Extent};

/// A file's content, or its bytes with the reason why they are left as they are.
type Salvaged<'r> = (Box<dyn Read + 'r>, Option<String>);

fn as_container<'r>(bytes: impl Read + 'r) -> Salvaged<'r> {
    (Box::new(bytes), Some("it is a tar or zip file that was kept whole".into()))
}

impl Input {
    /// A copy of the settings that reports no progress.
    pub(crate) fn unmetered(&self) -> Self {
        Self { observer: self.observer.clone().progress(None), ..self.clone() }
    }

    /// Gives `read` the file's decompressed content, and names the file in any error.
    pub(crate) fn with_content<T>(
        &self,
        path: &Path,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let content = self.bytes(path).and_then(|bytes| decompressed(bytes, self.raw));
        content
            .map_err(Error::from)
            .and_then(|mut content| read(&mut content))
            .map_err(|error| error.in_file(label(path)))
    }

    /// Gives `parse` the whole content of a small file.
    pub(crate) fn parse<T>(
        &self,
        path: &Path,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        self.with_content(path, |content| parse(&read_all(content)?))
    }

    pub(super) fn bytes(&self, path: &Path) -> io::Result<Metered<Box<dyn Read>>> {
        let (file, size): (Box<dyn Read>, u64) = if is_stdin(path) {
            (Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path)?;
            let found = file.metadata()?;
            if found.is_dir() {
                let cause = "is a directory; name a file in it";
                return Err(io::Error::new(io::ErrorKind::IsADirectory, cause));
            }
            (Box::new(file), found.len())
        };
        Ok(Metered(
            file,
            self.observer.begin(&format!("reading {}", label(path)), Extent::Bytes(size)),
        ))
    }

    /// The content of what `open` gives. If that cannot be decompressed, its bytes and the reason.
    fn salvage<'r, R: Read + 'r>(
        &self,
        open: impl Fn() -> io::Result<R>,
    ) -> io::Result<Salvaged<'r>> {
        /// A larger file is decompressed twice, rather than held in memory.
        const HELD: u64 = 1 << 26;
        let (head, bytes) = peek(open()?)?;
        if sniff::packer(&head).is_none() {
            return Ok((Box::new(bytes), None));
        }
        let mut held = Vec::new();
        let rest = decompressed(bytes, self.raw).and_then(|mut content| {
            content.by_ref().take(HELD).read_to_end(&mut held)?;
            io::copy(&mut content, &mut io::sink())
        });
        let cause = match rest {
            Ok(_) if !self.raw && sniff::packer(&held).is_some() => "it is packed too often".into(),
            Ok(0) => return Ok((Box::new(io::Cursor::new(held)), None)),
            Ok(_) => return Ok((decompressed(open()?, self.raw)?, None)),
            Err(error) => error.to_string(),
        };
        Ok((Box::new(open()?), Some(cause)))
    }

    /// Whether a source is a tar or a zip that stands for its files.
    pub(crate) fn is_container(&self, source: &Source) -> bool {
        !self.raw
            && source.archive.is_none()
            && is_container(&source.path)
            && !source.is_directory()
    }

    /// Adds a file as a sample, or each file of a container that the user named, as `walker` chooses them.
    ///
    /// Below a directory or in a container, these are kept as their bytes: a grammar, a container, and a
    /// compressed file that is damaged.
    pub(crate) fn add_file(
        &self,
        builder: &mut Builder,
        file: &InputFile,
        walker: &mut TreeWalker,
    ) -> Result<()> {
        let path = &file.source.path;
        if file.is_in_tree {
            let found = match is_container(path) {
                true => self.bytes(path).map(as_container),
                false => self.salvage(|| self.bytes(path)),
            };
            return self.add_found(builder, file, found);
        }
        if !self.is_container(&file.source) {
            return self.with_content(path, |content| self.add_content(builder, file, content));
        }
        let _progress = self.observer.begin(&format!("reading {}", label(path)), Extent::Unknown);
        let links = each_member_of_file(path, |member| match &member.path {
            name if walker.excludes_member(file, name) => Ok(()),
            name => self.add_member(builder, &file.member(name), member.bytes),
        })?;
        for link in links {
            if !walker.excludes_member(file, &link) {
                walker.leave_out(path.join(link), "it is a link");
            }
        }
        Ok(())
    }

    fn add_member(
        &self,
        builder: &mut Builder,
        file: &InputFile,
        bytes: &mut dyn Read,
    ) -> Result<()> {
        // A member can be read only once, so one that may have to be kept as it is is held in memory.
        let mut held = Vec::new();
        let found = peek(bytes).and_then(|(head, mut bytes)| {
            if is_container(&file.source.path) {
                return Ok(as_container(bytes));
            }
            if sniff::packer(&head).is_none() {
                return Ok((Box::new(bytes), None));
            }
            bytes.read_to_end(&mut held)?;
            let held = &held[..];
            self.salvage(|| Ok(held))
        });
        self.add_found(builder, file, found)
    }

    fn add_found(
        &self,
        builder: &mut Builder,
        file: &InputFile,
        found: io::Result<Salvaged>,
    ) -> Result<()> {
        let added = found.map_err(Error::from).and_then(|(mut content, cause)| match cause {
            Some(cause) if !self.raw => builder.add_unread(&file.name, content, cause),
            _ => self.add_content(builder, file, &mut content),
        });
        added.map_err(|error| error.in_file(&file.source.path))
    }

    pub(super) fn add_content(
        &self,
        builder: &mut Builder,
        file: &InputFile,
        content: &mut dyn Read,
    ) -> Result<()> {
        if !file.is_in_tree && self.is_grammar(&file.source.path) {
            return builder.add_slg(&file.name, read_all(content)?).map(drop);
        }
        builder.raw(self.raw).alphabet(self.alphabet);
        builder.expect_sequences(sniff::has_sequence_ending(&file.source.path));
        builder.add(&file.name, content).map(drop)
    }

    pub(crate) fn is_grammar(&self, path: &Path) -> bool {
        !self.raw && has_extension(&unpacked_name(path), &["slg"])
    }
}

pub(crate) fn read_all(content: &mut dyn Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    content.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether a file is named as an archive, or can be mapped as one. Looking into a pipe would use up its bytes.
pub(crate) fn is_archive(path: &Path) -> bool {
    let mut head = [0; MAGIC.len()];
    let is_read = |mut file: File| file.read_exact(&mut head).is_ok();
    has_extension(path, &["slp"])
        || !is_stdin(path) && path.is_file() && File::open(path).is_ok_and(is_read) && head == MAGIC
}
