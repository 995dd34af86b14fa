//! Gets the input back: regions of records, and whole files byte for byte.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::mpsc;

use super::container::Section;
use super::cursor::Cursor;
use super::layout::Layout;
use super::utf16::Widener;
use super::{Archive, Format, Record, Sample};
use crate::error::{Error, Result, refuse};
use crate::grammar::{Reader, Source};
use crate::paged::{Array, Contents, Writer};
use crate::seq::reverse_complement;

/// Bytes expanded at a time: few enough to stay in the cache.
const CHUNK: u64 = 1 << 18;
/// One thread checksums and writes every chunk, so further threads would only wait for it.
const MOST_THREADS: usize = 4;
/// The chunks that a thread may render ahead of the writer.
const CHUNKS_AHEAD: usize = 4;

/// The whole layout section, unpacked and checked against the records.
pub(super) struct Layouts {
    bytes: Array<u8>,
    /// Where each sample's part of `bytes` begins, and then the end. `records` has the same for each record.
    samples: Array<usize>,
    records: Array<usize>,
}

impl Layouts {
    pub(super) fn write(&self, file: &mut Writer) -> io::Result<()> {
        self.bytes.write(file)?;
        self.samples.write(file)?;
        self.records.write(file)
    }

    pub(super) fn read(contents: &mut Contents) -> Option<Self> {
        let bytes = Array::read(contents)?;
        Some(Self { bytes, samples: Array::read(contents)?, records: Array::read(contents)? })
    }

    /// The part with this `number`, of the parts that begin at `places`.
    fn part(&self, places: &Array<usize>, number: usize) -> Cow<'_, [u8]> {
        self.bytes.slice(places.get(number)..places.get(number + 1))
    }

    fn unpack(archive: &Archive) -> Option<Self> {
        let preamble = archive.preamble();
        let bytes =
            preamble.container.unpacked(&preamble.file, Section::Layout, usize::MAX).ok()?;
        let mut rest = &bytes[..];
        let mut samples = vec![0];
        let mut records = Vec::new();
        for sample in archive.samples() {
            let gap_bytes = |rest: &mut &[u8], len| match sample.format().has_headers() {
                true => Layout::take(rest, len)?.gap_bytes(),
                false => Some(0),
            };
            let mut size = gap_bytes(&mut rest, 0)?;
            if sample.format().marker().is_some() {
                // A header's marker takes the place of the line feed that is stored with it.
                size = size.checked_add(sample.headers().len() as u64)?;
            }
            for record in sample.records() {
                records.push(bytes.len() - rest.len());
                let gaps = gap_bytes(&mut rest, record.len())?;
                size = size.checked_add(gaps)?.checked_add(record.len())?;
            }
            let fits = match sample.entry().file_type.utf16 {
                None => size == sample.size(),
                // Two bytes of UTF-16 are one to three of UTF-8.
                Some(_) => (size / 3..=size).contains(&(sample.size() / 2)),
            };
            fits.then_some(())?;
            samples.push(bytes.len() - rest.len());
        }
        rest.is_empty().then_some(())?;
        records.push(bytes.len());
        Some(Self { samples: samples.into(), records: records.into(), bytes: bytes.into() })
    }
}

impl Archive {
    pub(super) fn layouts(&self) -> Result<&Layouts> {
        let layouts = self.content.layouts.get_or_init(|| Layouts::unpack(self));
        layouts.as_ref().ok_or_else(|| Error::damaged("the layout does not fit the records"))
    }

    /// Checks the layout, and that every sample but a grammar decompresses to its checksum.
    pub(crate) fn verify_samples(&self) -> Result<()> {
        self.layouts()?;
        let files = self.samples().filter(|sample| sample.format() != Format::Grammar);
        Sample::decompress_all(files, io::sink())
    }
}

impl<'a> Record<'a> {
    pub(crate) fn layout(&self) -> Result<Layout> {
        let layouts = self.archive.layouts()?;
        let has_layout = self.sample().format().has_headers();
        let stored = has_layout.then(|| layouts.part(&layouts.records, self.index));
        Ok(stored.and_then(|bytes| Layout::take(&mut &*bytes, self.len())).unwrap_or_default())
    }

    /// The letters of `range` as the input had them, in their case and with U as U.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`], [`Error::Limit`] if the letters do not fit in memory, or [`Error::Damaged`].
    pub fn extract(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut letters = Vec::new();
        let len = range.end.min(self.len()).saturating_sub(range.start);
        if !usize::try_from(len).is_ok_and(|len| letters.try_reserve_exact(len).is_ok()) {
            refuse!(Limit, "{len} letters do not fit in memory");
        }
        self.extract_to(range, &mut letters)?;
        Ok(letters)
    }

    /// Writes the letters that [`extract`](Self::extract) returns, and holds few of them in memory at once. The
    /// archive's layout is held as for [`Sample::decompress`]. The errors are those of `extract`, with
    /// [`Error::Io`] in place of `Limit`.
    pub fn extract_to(&self, range: Range<u64>, mut out: impl Write) -> Result<()> {
        if range.start > range.end || range.end > self.len() {
            refuse!(OutOfRange, "{range:?} is not within a record of {} letters", self.len());
        }
        let layout = self.layout()?;
        let mut reader = Reader::new(self.archive.grammar());
        let mut letters = Vec::new();
        for start in range.clone().step_by(CHUNK as usize) {
            letters.clear();
            let chunk = start..range.end.min(start + CHUNK);
            reader.try_read(Source::Record(self.index), chunk, &mut letters)?;
            layout.restore(start, &mut letters);
            out.write_all(&letters)?;
        }
        Ok(())
    }

    /// Writes the reverse complement of the letters of `range`, in their case. As in samtools, RNA becomes DNA.
    pub(crate) fn extract_reverse_to(&self, range: Range<u64>, mut out: impl Write) -> Result<()> {
        /// Each chunk reads the record's layout anew, so they are large.
        const CHUNK: u64 = 1 << 24;
        let mut end = range.end;
        loop {
            let start = end.saturating_sub(CHUNK).max(range.start);
            let mut letters = self.extract(start..end)?;
            reverse_complement(&mut letters, false);
            out.write_all(&letters)?;
            if start == range.start {
                return Ok(());
            }
            end = start;
        }
    }
}

impl<'a> Sample<'a> {
    /// The sample's part of the layout section.
    pub(crate) fn layout_bytes(&self) -> Result<Cow<'a, [u8]>> {
        let layouts = self.archive.layouts()?;
        Ok(layouts.part(&layouts.samples, self.index))
    }

    /// Writes the sample's input again, byte for byte. For a grammar, that is its expansion.
    ///
    /// The letters are streamed, a few megabytes at a time. The *layout* is not: the line lengths,
    /// letter case, annotation and FASTQ qualities of all samples are unpacked on first use, and
    /// stay in memory with the archive. That is little for FASTA, and half the file for FASTQ.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if writing fails, and [`Error::Damaged`] for a bad layout or, at the end, a bad checksum.
    pub fn decompress(&self, out: impl Write) -> Result<()> {
        self.decompress_with(&mut Reader::new(self.archive.grammar()), out)
    }

    /// Writes one sample after another. For many small samples of one archive, this is far faster than
    /// [`decompress`](Self::decompress) of each.
    pub(crate) fn decompress_all(
        samples: impl IntoIterator<Item = Self>,
        mut out: impl Write,
    ) -> Result<()> {
        let mut reader = None;
        samples.into_iter().try_for_each(|sample| {
            let grammar = sample.archive.grammar();
            reader.take_if(|reader: &mut Reader| !reader.reads(grammar));
            sample.decompress_with(reader.get_or_insert_with(|| Reader::new(grammar)), &mut out)
        })
    }

    /// Decompresses with a `reader` of the sample's grammar, whose cache then serves the next sample.
    pub(crate) fn decompress_with(&self, reader: &mut Reader, mut out: impl Write) -> Result<()> {
        let mut checksum = crc32fast::Hasher::new();
        let mut widener = self.entry().file_type.utf16.map(Widener::new);
        let mut emit = |chunk: &mut Vec<u8>| {
            widener.iter_mut().for_each(|widener| widener.widen(chunk));
            checksum.update(chunk);
            out.write_all(chunk).map(|()| chunk.clear())
        };
        let mut cursor = Cursor::new(*self)?;
        let is_large = self.size() > MOST_THREADS as u64 * CHUNK;
        let threads = if is_large { rayon::current_num_threads().min(MOST_THREADS) } else { 1 };
        if threads == 1 {
            let mut chunk = Vec::new();
            while cursor.read(reader, CHUNK, &mut chunk)? {
                emit(&mut chunk)?;
            }
        } else {
            self.render_on_threads(&cursor, threads as u64, emit)?;
        }
        if self.format() != Format::Grammar && checksum.finalize() != self.entry().checksum {
            refuse!(Damaged, "sample {} does not decompress to its checksum", self.name());
        }
        Ok(())
    }

    /// The threads take turns at rendering a chunk, and the calling thread emits the chunks in order.
    fn render_on_threads(
        &self,
        start: &Cursor,
        threads: u64,
        mut emit: impl FnMut(&mut Vec<u8>) -> io::Result<()>,
    ) -> Result<()> {
        std::thread::scope(|scope| {
            let spawn = |thread: u64| {
                let (full, take_full) = mpsc::sync_channel(CHUNKS_AHEAD);
                let (empty, take_empty) = mpsc::channel();
                scope.spawn(move || {
                    let mut reader = Reader::new(self.archive.grammar());
                    let mut cursor = start.clone();
                    let mut chunk = Vec::new();
                    cursor.skip(thread * CHUNK);
                    loop {
                        let read = cursor.read(&mut reader, CHUNK, &mut chunk);
                        if matches!(read, Ok(false)) || full.send(read.map(|_| chunk)).is_err() {
                            return;
                        }
                        cursor.skip((threads - 1) * CHUNK);
                        chunk = take_empty.try_recv().unwrap_or_default();
                    }
                });
                (take_full, empty)
            };
            let workers: Vec<_> = (0..threads).map(spawn).collect();
            for (full, empty) in workers.iter().cycle() {
                let Ok(chunk) = full.recv() else { break };
                let mut chunk = chunk?;
                emit(&mut chunk)?;
                _ = empty.send(chunk);
            }
            Ok(())
        })
    }
}
