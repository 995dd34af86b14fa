//! Writes FASTA.

use std::io::{self, Write};

use bstr::ByteSlice;

use super::names::word;
use crate::Record;
use crate::error::{Result, refuse};

/// The number of letters on a line, as samtools writes them.
pub const LINE: usize = 60;

/// Breaks letters into lines.
pub(crate) struct Wrapped<W> {
    out: W,
    width: usize,
    column: usize,
}

impl<W: Write> Wrapped<W> {
    /// Begins a record. A `width` of 0 puts all letters on one line.
    pub(crate) fn new(mut out: W, header: &[u8], width: usize) -> io::Result<Self> {
        out.write_all(&[b">", header, b"\n"].concat())?;
        Ok(Self { out, width: if width == 0 { usize::MAX } else { width }, column: 0 })
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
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

/// Writes one record.
pub fn write(out: &mut impl Write, header: &[u8], letters: &[u8]) -> Result<()> {
    let mut lines = Wrapped::new(out, header, LINE)?;
    lines.write_all(letters)?;
    Ok(lines.finish()?)
}

fn check(name: &[u8], letters: &[u8]) -> Result<()> {
    if letters.find_byteset(b"\n\r>").is_some() {
        let cause = "raw bytes with a line end or `>` cannot be written as FASTA";
        refuse!(Invalid, "{}: {cause}; give the file a header", name.as_bstr());
    }
    Ok(())
}

/// Writes letters under a name that is made one word. A `description` begins with a space.
pub fn write_named(
    out: &mut impl Write,
    name: &[u8],
    description: &str,
    letters: &[u8],
) -> Result<()> {
    check(name, letters)?;
    write(out, &[&word(name).replace(" ", "\\x20"), description.as_bytes()].concat(), letters)
}

/// Writes new letters under a record's header.
pub(crate) fn write_as(out: &mut impl Write, record: Record, letters: &[u8]) -> Result<()> {
    if record.sample().format().has_headers() {
        return write(out, &header(record, letters.len()), letters);
    }
    check(record.name(), letters)?;
    write(out, &word(record.name()), letters)
}

/// The header of a record that is cut to `len` letters, with any `length=` or `len=` corrected.
pub(crate) fn header(record: Record, len: usize) -> Vec<u8> {
    let mut header = record.header().to_vec();
    for key in ["length=", "len="].into_iter().filter(|_| len as u64 != record.len()) {
        let old = format!("{key}{}", record.len());
        let stands_alone = |&at: &usize| {
            let is_word = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
            !is_word(header[..at].last())
                && !header.get(at + old.len()).is_some_and(u8::is_ascii_digit)
        };
        let found = memchr::memmem::find_iter(&header, &old).find(stands_alone);
        if let Some(at) = found {
            header.splice(at..at + old.len(), format!("{key}{len}").bytes());
        }
    }
    header
}
