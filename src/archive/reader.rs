//! A sample's bytes as a file that can be read and sought in.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::Sample;
use super::cursor::Cursor;
use super::utf16::Widener;
use crate::error::{Error, Result};
use crate::grammar::Reader;

/// Bytes expanded at a time: enough to repay the descent into the grammar, and little waste after a seek.
const BUFFER: u64 = 1 << 14;

struct SampleReader<'a> {
    sample: Sample<'a>,
    letters: Reader<'a>,
    /// Stands at the end of `buffer`.
    cursor: Cursor<'a>,
    widener: Option<Widener>,
    buffer: Vec<u8>,
    buffer_start: u64,
    position: u64,
}

impl<'a> Sample<'a> {
    /// Opens the bytes that [`decompress`](Self::decompress) writes, as a file. Their checksum is not checked,
    /// but a damaged layout gives [`Error::Damaged`].
    ///
    /// The read after a seek expands nothing that lies before it. In a sequence file it walks the layout of
    /// the records in between, from the first record if the seek went back. Only in UTF-16, whose characters
    /// are stored at other widths, does it expand those records too.
    ///
    /// ```
    /// use std::io::{BufRead, Seek, SeekFrom};
    ///
    /// let mut builder = slpcpm::Builder::new();
    /// builder.add_slg("clock", r#"Text = "tick\ntock\n"^1000000000000000"#)?;
    /// let archive = builder.finish()?;
    /// let mut reader = archive.sample_named("clock").unwrap().reader()?;
    /// reader.seek(SeekFrom::Start(1_000_000_000_000_005))?;
    /// assert_eq!(reader.lines().next().unwrap()?, "tock");
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    pub fn reader(&self) -> Result<impl BufRead + Seek + Send + use<'a>> {
        SampleReader::at(*self, 0)
    }

    /// The sample's first `len` bytes, or about as many characters of UTF-16. No more than that is expanded.
    #[cfg(feature = "files")]
    pub(crate) fn head(&self, letters: &mut Reader, len: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        Cursor::new(*self)?.read(letters, len, &mut head)?;
        if let Some(order) = self.entry().file_type.utf16 {
            Widener::new(order).widen(&mut head);
        }
        Ok(head)
    }
}

impl<'a> SampleReader<'a> {
    fn at(sample: Sample<'a>, position: u64) -> Result<Self> {
        let letters = Reader::new(sample.archive.grammar());
        let cursor = Cursor::new(sample)?;
        let widener = sample.entry().file_type.utf16.map(Widener::new);
        Ok(Self { sample, letters, cursor, widener, buffer: Vec::new(), buffer_start: 0, position })
    }
}

impl BufRead for SampleReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.sample.size() {
            return Ok(&[]);
        }
        if self.position < self.buffer_start {
            *self = Self::at(self.sample, self.position).map_err(io::Error::other)?;
        }
        while self.position >= self.buffer_start + self.buffer.len() as u64 {
            self.buffer_start += self.buffer.len() as u64;
            self.buffer.clear();
            if self.widener.is_none() {
                self.cursor.skip(self.position - self.buffer_start);
                self.buffer_start = self.position;
            }
            if !self
                .cursor
                .read(&mut self.letters, BUFFER, &mut self.buffer)
                .map_err(io::Error::other)?
            {
                return Err(io::Error::other(Error::damaged("a sample is shorter than its size")));
            }
            self.widener.iter_mut().for_each(|widener| widener.widen(&mut self.buffer));
        }
        Ok(&self.buffer[(self.position - self.buffer_start) as usize..])
    }

    fn consume(&mut self, len: usize) {
        self.position += len as u64;
    }
}

impl Read for SampleReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(out).inspect(|&len| self.consume(len))
    }
}

impl Seek for SampleReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.sample.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
