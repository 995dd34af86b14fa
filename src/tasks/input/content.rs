//! Reads the content of one file, and gives it to a builder.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::names::{has_extension, is_stdin, label, unpacked_name};
use super::{Input, InputFile};
use crate::archive::MAGIC;
use crate::builder::sniff;
use crate::error::{Error, Result};
use crate::formats::compression::{decompressed, peek};
use crate::observer::{Metered, warning};
use crate::{Builder, Extent};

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
        let content = self.content(path).map_err(Error::from);
        content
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

    pub(crate) fn content(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        decompressed(self.bytes(path)?, self.raw)
    }

    fn bytes(&self, path: &Path) -> io::Result<Metered<Box<dyn Read>>> {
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

    /// The content of a file below a directory, and whether it is still compressed because it is damaged.
    pub(crate) fn content_in_tree(&self, path: &Path) -> io::Result<(Box<dyn Read>, bool)> {
        /// A larger file is decompressed twice, rather than held in memory.
        const HELD: u64 = 1 << 26;
        let (head, bytes) = peek(self.bytes(path)?)?;
        if sniff::packer(&head).is_none() {
            return Ok((Box::new(bytes), false));
        }
        let mut held = Vec::new();
        let rest = decompressed(bytes, self.raw).and_then(|mut content| {
            content.by_ref().take(HELD).read_to_end(&mut held)?;
            io::copy(&mut content, &mut io::sink())
        });
        let cause = match rest {
            Ok(_) if !self.raw && sniff::packer(&held).is_some() => "it is packed too often".into(),
            Ok(0) => return Ok((Box::new(io::Cursor::new(held)), false)),
            Ok(_) => return Ok((self.content(path)?, false)),
            Err(error) => error.to_string(),
        };
        warning!(self.observer, Misread, "{}: {cause}, so it is taken as it is", path.display());
        Ok((Box::new(self.bytes(path)?), true))
    }

    /// Adds a file as a sample. Below a directory, a grammar is its bytes, as is a damaged compressed file.
    pub(crate) fn add_file(&self, builder: &mut Builder, file: &InputFile) -> Result<()> {
        let path = &file.source.path;
        if !file.is_in_tree {
            return self.with_content(path, |content| self.add_content(builder, file, content));
        }
        let (mut content, is_compressed) =
            self.content_in_tree(path).map_err(|error| Error::from(error).in_file(path))?;
        let input = Self { raw: self.raw || is_compressed, ..self.clone() };
        input.add_content(builder, file, &mut content).map_err(|error| error.in_file(path))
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
