//! Letters as FASTA.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail};

use crate::files::names::{self, record_place};
use crate::{Format, Record};

/// The letters on a line, as samtools writes them.
pub const LINE: usize = 60;

/// Breaks letters into lines.
pub struct Wrapped<W> {
    out: W,
    width: usize,
    column: usize,
}

impl<W: Write> Wrapped<W> {
    /// Begins a record. A `width` of 0 puts all letters on one line.
    pub fn new(mut out: W, header: &[u8], width: usize) -> io::Result<Self> {
        out.write_all(&[b">", header, b"\n"].concat())?;
        Ok(Self { out, width: if width == 0 { usize::MAX } else { width }, column: 0 })
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.column > 0 { self.out.write_all(b"\n") } else { Ok(()) }
    }
}

impl<W: Write> Write for Wrapped<W> {
    fn write(&mut self, letters: &[u8]) -> io::Result<usize> {
        let len = letters.len().min(self.width - self.column);
        self.out.write_all(&letters[..len])?;
        self.column += len;
        if self.column == self.width {
            self.out.write_all(b"\n")?;
            self.column = 0;
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn write(out: &mut impl Write, header: &[u8], letters: &[u8]) -> Result<()> {
    let mut lines = Wrapped::new(out, header, LINE)?;
    lines.write_all(letters)?;
    Ok(lines.finish()?)
}

fn check(letters: &[u8], place: impl FnOnce() -> String) -> Result<()> {
    if memchr::memchr3(b'\n', b'\r', b'>', letters).is_some() {
        let cause = "raw bytes with a line end or `>` cannot be written as FASTA";
        bail!("{}: {cause}; give the file a header", place());
    }
    Ok(())
}

/// Under a name of our own making. A `description` begins with a space.
pub fn write_named(
    out: &mut impl Write,
    name: &[u8],
    description: &str,
    letters: &[u8],
) -> Result<()> {
    check(letters, || String::from_utf8_lossy(name).into())?;
    // A space would end the name.
    let name =
        names::word(name).split(|&byte| byte == b' ').collect::<Vec<_>>().join(&b"\\x20"[..]);
    write(out, &[&name, description.as_bytes()].concat(), letters)
}

/// Under the header of a record of the file at `path`.
pub fn write_as(out: &mut impl Write, record: Record, path: &Path, letters: &[u8]) -> Result<()> {
    if matches!(record.sample().format(), Format::Raw | Format::Grammar) {
        check(letters, || record_place(record, path))?;
        return write(out, &names::word(record.name()), letters);
    }
    write(out, &names::header(record, letters.len()), letters)
}
