//! One sample or stream, and what can be asked of it.

use std::io::{self, Read};
use std::ops::ControlFlow::{self, Break, Continue};

use super::distinct::LineTally;
use super::feed::{Feed, LineSink};
use super::listing::{Counter, Lister};
use super::owners::Owners;
use super::{Distinct, Grep, TextLine};
use crate::error::{Error, Result};
use crate::grammar::{Id, Source};
use crate::{Archive, Sample, cancel};

/// What came of listing or tallying a sample's lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// How many selected lines were given.
    pub selected: u64,
    /// Some selected lines were not given, since the sample is binary.
    pub has_binary_match: bool,
}

enum Bytes<'h, 'a> {
    Stream(&'h mut dyn Read),
    /// A sample, with the summaries and the buffer that an archive's samples share.
    Sample(Sample<'a>, &'h mut Owners<'a>, &'h mut Vec<u8>),
}

/// A sample or a stream, about to be searched. Every error of its methods is an [`Error::File`] with its name,
/// around [`Error::Io`], [`Error::Damaged`], or [`Error::Limit`] for a line of over 256 MiB.
pub struct Haystack<'h, 'a> {
    grep: &'a Grep,
    bytes: Bytes<'h, 'a>,
    /// The name of the sample or stream, for labelling its lines.
    pub name: String,
    /// Whether this is the only sample or stream that is searched.
    pub is_alone: bool,
    /// Whether the stream may stay open, as a pipe does, so that no line may wait for a block to fill.
    pub(crate) is_live: bool,
}

impl std::fmt::Debug for Haystack<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Haystack").field(&self.name).finish()
    }
}

impl Grep {
    /// Gives `visit` each sample of an archive, as it would be decompressed. Lines that the samples share are
    /// matched once.
    ///
    /// ```
    /// # let mut builder = slpcpm::Builder::new();
    /// # builder.add("a.txt", &b"hay"[..])?.add("b.txt", &b"needle"[..])?;
    /// # let archive = builder.finish()?;
    /// let grep = slpcpm::grep::GrepOptions::new().build(["needle"])?;
    /// let stop = grep.each_sample(&archive, |sample| match (sample.name.clone(), sample.has_selected()) {
    ///     (_, Ok(false)) => Ok(()),
    ///     (name, found) => Err(found.map(|_| name)),
    /// });
    /// assert_eq!(stop.err().transpose()?.as_deref(), Some("b.txt"));
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first `Err` of `visit`, which ends the work. It may be of any type, such as an answer.
    pub fn each_sample<E>(
        &self,
        archive: &Archive,
        mut visit: impl FnMut(Haystack) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut owners = Owners::new(self, archive.grammar());
        let mut buffer = Vec::new();
        let is_alone = archive.samples().len() == 1;
        archive.samples().try_for_each(|sample| {
            let bytes = Bytes::Sample(sample, &mut owners, &mut buffer);
            visit(Haystack {
                grep: self,
                bytes,
                name: sample.name().into(),
                is_alone,
                is_live: false,
            })
        })
    }

    /// Makes a haystack of any stream of bytes, such as a file.
    pub fn stream<'h>(&self, name: impl Into<String>, bytes: &'h mut dyn Read) -> Haystack<'h, '_> {
        let bytes = Bytes::Stream(bytes);
        Haystack { grep: self, bytes, name: name.into(), is_alone: true, is_live: false }
    }
}

impl<'a> Haystack<'_, 'a> {
    /// The one symbol that spells the whole sample, if there is one. Equal files of a tree mostly share it.
    pub(crate) fn symbol(&self) -> Option<Id> {
        let Bytes::Sample(sample, ..) = self.bytes else { return None };
        if sample.format().has_headers() {
            return None;
        }
        let record = sample.archive.record_range(sample.index).start;
        let &[id] = sample.archive.grammar().top(record) else { return None };
        Some(id)
    }

    /// The sample with about `len` of its first bytes, unless the haystack is a stream.
    pub(crate) fn sample_and_head(&mut self, len: u64) -> Result<Option<(Sample<'a>, Vec<u8>)>> {
        let Bytes::Sample(sample, owners, _) = &mut self.bytes else { return Ok(None) };
        if sample.format().has_headers() {
            return Ok(Some((*sample, sample.head(&mut owners.reader, len)?)));
        }
        let mut head = Vec::new();
        let record = Source::Record(sample.archive.record_range(sample.index).start);
        owners.reader.try_read(record, 0..len.min(sample.size()), &mut head)?;
        Ok(Some((*sample, head)))
    }

    fn feed(&mut self, sink: &mut dyn LineSink) -> Result<()> {
        let finished = match &mut self.bytes {
            Bytes::Stream(stream) => {
                let mut feed = Feed::new(self.grep, sink, Vec::new());
                let written = match self.is_live {
                    true => feed.follow(stream),
                    false => io::copy(stream, &mut feed).map(drop).map_err(Error::from),
                };
                feed.finish(written).map(drop)
            }
            Bytes::Sample(sample, owners, buffer) => {
                let mut feed = Feed::new(self.grep, sink, std::mem::take(buffer));
                let record = sample.archive.record_range(sample.index).start;
                let written = if sample.format().has_headers() {
                    // The line ends of a sequence file are not in the grammar.
                    sample.decompress_with(&mut owners.reader, &mut feed)
                } else {
                    cancel::caught(|| owners.feed(record, &mut feed))
                };
                feed.finish(written).map(|emptied| **buffer = emptied)
            }
        };
        finished.map_err(|error| error.in_file(&self.name))
    }

    fn count_up_to(mut self, most: u64) -> Result<u64> {
        let enough = most.min(self.grep.options.max_count.unwrap_or(u64::MAX));
        let mut counter = Counter { grep: self.grep, count: 0, enough };
        self.feed(&mut counter)?;
        Ok(counter.count)
    }

    /// Counts the selected lines, without listing them.
    pub fn count(self) -> Result<u64> {
        self.count_up_to(u64::MAX)
    }

    /// Whether any line is selected.
    pub fn has_selected(self) -> Result<bool> {
        Ok(self.count_up_to(1)? > 0)
    }

    /// Gives `emit` the selected lines and their context, in order and as they are found. The first error of
    /// `emit` is returned within an [`Error::File`].
    pub fn lines(self, mut emit: impl FnMut(TextLine) -> Result<()>) -> Result<Listed> {
        let name = self.name.clone();
        match self.lines_until(|line| emit(line).map_or_else(Break, Continue))? {
            Break(error) => Err(error.in_file(name)),
            Continue(listed) => Ok(listed),
        }
    }

    /// Gives `emit` the lines that [`lines`](Self::lines) would, until it breaks. Nothing more is then read.
    ///
    /// ```
    /// use std::ops::ControlFlow::Break;
    ///
    /// let grep = slpcpm::grep::GrepOptions::new().build([""])?;
    /// let mut endless = std::io::repeat(b'\n');
    /// assert_eq!(grep.stream("endless", &mut endless).lines_until(|line| Break(line.number))?, Break(1));
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    pub fn lines_until<B>(
        mut self,
        emit: impl FnMut(TextLine) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B, Listed>> {
        // A seek in a sequence file walks the layout of every record before it.
        let seekable = match self.bytes {
            Bytes::Sample(sample, ..) if !sample.format().has_headers() => Some(sample),
            _ => None,
        };
        let mut lister = Lister::new(self.grep, seekable, emit);
        let fed = self.feed(&mut lister);
        lister.stop.map_or(fed.map(|()| Continue(lister.listed)), |stop| Ok(Break(stop)))
    }

    /// Adds all selected lines to `distinct`, unless the sample is binary.
    pub fn tally(mut self, distinct: &mut Distinct) -> Result<Listed> {
        let mut tally = LineTally::new(self.grep);
        self.feed(&mut tally)?;
        if let Bytes::Sample(sample, owners, _) = self.bytes
            && !sample.format().has_headers()
        {
            let symbols = std::mem::take(&mut tally.symbols);
            let tops =
                sample.archive.grammar().top(sample.archive.record_range(sample.index).start);
            let tallied = cancel::caught(|| {
                // The sample's NUL may have been among the lines that were skipped.
                for &id in tops {
                    tally.is_binary |= owners.first_nul(id)?.is_some();
                }
                owners.each_selected(symbols, |line, occurrences| tally.add(line, occurrences))
            });
            tallied.map_err(|error| error.in_file(&self.name))?;
        }
        let selected = tally.lines.values().map(|occurrences| occurrences.count).sum();
        if tally.is_binary || selected == 0 {
            return Ok(Listed { selected: 0, has_binary_match: selected > 0 });
        }
        distinct.add(self.name, tally.lines);
        Ok(Listed { selected, has_binary_match: false })
    }
}
