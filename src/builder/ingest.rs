//! Reads one input file into the store.

use std::io::{self, Read};

use super::annotated::Feeder;
use super::blocks::{BLOCK, Blocks};
use super::fasta::{self, FastaParser};
use super::pipeline::pipeline;
use super::sniff;
use super::splitter::{Findings, SequenceRules, Splitter};
use super::store::{Parsing, Store};
use crate::archive::utf16::ByteOrder;
use crate::archive::{Alphabet, Caveat, Format, Metadata, RAW_BY_REQUEST, SampleEntry};
use crate::error::Result;
use crate::formats::document::Document;
use crate::seq::census::Census;

#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub(super) raw: bool,
    pub(super) alphabet: Option<Alphabet>,
    pub(super) expects_sequences: bool,
}

/// A sample's true alphabet, if its beginning suggested the other. The sample then decompresses correctly, but
/// must be read again before it is searched.
type Correction = Option<Alphabet>;

/// Where a sample goes, and how it is to be read.
pub(super) struct Ingest<'a> {
    /// The sample's entry so far. Its format is `Raw` until a sequence file has been stored.
    pub(super) entry: SampleEntry,
    pub(super) options: Options,
    pub(super) store: &'a mut Store,
    pub(super) metadata: &'a mut Metadata,
}

impl Ingest<'_> {
    pub(super) fn run(mut self, input: impl Read) -> Result<Correction> {
        let mut blocks = Blocks::new(input)?;
        self.options.expects_sequences |=
            self.options.alphabet.is_some() || sniff::has_sequence_ending(self.entry.name.as_ref());
        let mut correction = None;
        if !self.options.raw {
            let utf16 = decoded_sequence_file(&mut blocks, self.options.expects_sequences)?;
            correction = match &utf16 {
                Some((_, text)) => self.sequence_file(&mut Blocks::new(text.as_bytes())?)?,
                None => self.sequence_file(&mut blocks)?,
            };
            self.entry.file_type.utf16 = utf16.map(|(order, _)| order);
        }
        if self.entry.file_type.format == Format::Raw {
            self.entry.file_type.utf16 = None;
            self.raw(&mut blocks)?;
        }
        let checksum = blocks.checksum.finalize();
        self.metadata.samples.push(SampleEntry { size: blocks.size, checksum, ..self.entry });
        Ok(correction)
    }

    /// Notes in the entry how a sequence file was stored.
    fn describe(&mut self, format: Format, rules: SequenceRules, found: Findings) -> Correction {
        self.entry.file_type.format = format;
        self.entry.file_type.has_dots = found.has_dots;
        self.entry.nucleotide = rules.nucleotide;
        self.entry.records = found.records;
        self.entry.caveat = found.caveat;
        let other = if rules.nucleotide { Alphabet::Other } else { Alphabet::Nucleotide };
        (found.census.is_nucleotide() != rules.nucleotide).then_some(other)
    }

    /// Adds a sample of headers and letters, laid out as FASTA with a line for each.
    pub(super) fn records(mut self, records: &[(&[u8], &[u8])]) -> Result<()> {
        let mut census = Census::default();
        let mut checksum = crc32fast::Hasher::new();
        let mut size = 0;
        for &(header, letters) in records {
            census.add(letters);
            for part in [b">", header, b"\n", letters, b"\n"] {
                checksum.update(part);
                size += part.len() as u64;
            }
        }
        let known = self.options.alphabet;
        let nucleotide =
            known.map_or(census.is_nucleotide(), |known| known == Alphabet::Nucleotide);
        let rules = SequenceRules { nucleotide, numbered: false, dot_is_n: false };
        let mut splitter = Splitter::new(rules, self.metadata);
        let mut found = Findings::default();
        let mut rest = records.iter();
        pipeline(
            self.store,
            Parsing::of_sequences(rules.nucleotide),
            size >= BLOCK as u64,
            |batch| {
                while batch.letters.len() < BLOCK {
                    let Some((header, letters)) = rest.next() else {
                        found = splitter.finish(batch);
                        return Ok(false);
                    };
                    splitter.begin_record(batch);
                    splitter.push_header(header);
                    splitter.push_line_end(b'\n');
                    for (index, run) in letters.split(|&byte| byte == b'-').enumerate() {
                        if index > 0 {
                            splitter.push_gap(b"-");
                        }
                        if !run.is_empty() {
                            splitter.push_letters(run, batch);
                        }
                    }
                    splitter.push_line_end(b'\n');
                }
                splitter.fold(batch);
                Ok(true)
            },
        )?;
        self.describe(Format::Fasta, rules, found);
        let checksum = checksum.finalize();
        self.metadata.samples.push(SampleEntry { size, checksum, ..self.entry });
        Ok(())
    }

    /// Stores a sound sequence file. Of any other file it stores nothing, and only notes the caveat.
    fn sequence_file(&mut self, blocks: &mut Blocks<impl Read>) -> Result<Correction> {
        let is_expected = self.options.expects_sequences;
        let format = sniff::format(&blocks.current, is_expected);
        if format == Format::Raw {
            self.entry.caveat = sniff::raw_caveat(&blocks.current, is_expected);
            return Ok(None);
        }
        if format.marker().is_some() {
            return self.fasta(format, blocks);
        }
        blocks.read_whole()?;
        self.entry.caveat = match Document::read(format, &blocks.current, &self.entry.name) {
            Err(message) => Some(Caveat { message, refuses_search: true }),
            Ok(document) if document.is_empty() => {
                let message = "it holds annotation but no sequence, so it is raw bytes".into();
                Some(Caveat { message, refuses_search: false })
            }
            Ok(document) => return self.annotated(format, document, &blocks.current),
        };
        Ok(None)
    }

    fn raw(&mut self, blocks: &mut Blocks<impl Read>) -> Result<()> {
        let mut done = 0;
        pipeline(self.store, Parsing::BYTES, blocks.may_go_on(), |batch| {
            if blocks.current.is_empty() {
                batch.record_ends.push(0);
                return Ok(false);
            }
            // A file that was read whole is one block of any size.
            let end = blocks.current.len().min(done + BLOCK);
            batch.letters.extend_from_slice(&blocks.current[done..end]);
            done = end;
            if done == blocks.current.len() {
                done = 0;
                blocks.advance()?;
            }
            Ok(true)
        })?;
        if self.options.raw {
            self.metadata.headers.extend_from_slice(RAW_BY_REQUEST);
        }
        self.metadata.headers.push(b'\n');
        Ok(())
    }

    fn fasta(&mut self, format: Format, blocks: &mut Blocks<impl Read>) -> Result<Correction> {
        let known = self.options.alphabet;
        let census = fasta::first_census(format, &blocks.current);
        let nucleotide =
            known.map_or(census.is_nucleotide(), |known| known == Alphabet::Nucleotide);
        let rules = SequenceRules {
            nucleotide,
            dot_is_n: format == Format::Fastq && nucleotide,
            numbered: format == Format::Fasta && !census.is_only_digits(),
        };
        let mut parser = FastaParser::new(format, Splitter::new(rules, self.metadata));
        let mut found = Findings::default();
        pipeline(
            self.store,
            Parsing::of_sequences(rules.nucleotide),
            blocks.may_go_on(),
            |batch| {
                if blocks.current.is_empty() {
                    found = parser.finish(batch);
                    return Ok(false);
                }
                parser.push(&blocks.current, batch);
                blocks.advance()?;
                Ok(true)
            },
        )?;
        Ok(self.describe(format, rules, found).filter(|_| known.is_none()))
    }

    fn annotated(&mut self, format: Format, document: Document, file: &[u8]) -> Result<Correction> {
        let known = self.options.alphabet.or(document.alphabet);
        let nucleotide = match known {
            Some(alphabet) => alphabet == Alphabet::Nucleotide,
            None => document.census(file).is_nucleotide(),
        };
        let rules = SequenceRules { nucleotide, numbered: true, dot_is_n: false };
        let mut splitter = Splitter::new(rules, self.metadata);
        let mut feeder = Feeder::new(&document, file);
        let mut found = Findings::default();
        pipeline(
            self.store,
            Parsing::of_sequences(rules.nucleotide),
            file.len() >= BLOCK,
            |batch| {
                let more = feeder.feed(BLOCK, &mut splitter, batch);
                if !more {
                    found = splitter.finish(batch);
                }
                Ok(more)
            },
        )?;
        if let Some(message) = document.fault {
            found.caveat = Some(Caveat { message, refuses_search: true });
        } else if let Some(warning) = document.warning {
            let refuses_search = found.caveat.as_ref().is_some_and(|caveat| caveat.refuses_search);
            let others = found.caveat.map(|caveat| format!("; {}", caveat.message));
            let message = warning + &others.unwrap_or_default();
            found.caveat = Some(Caveat { message, refuses_search });
        }
        Ok(self.describe(format, rules, found).filter(|_| known.is_none()))
    }
}

/// The byte order and the text of a sound UTF-16 file that begins as a sequence file does.
fn decoded_sequence_file(
    blocks: &mut Blocks<impl Read>,
    is_expected: bool,
) -> io::Result<Option<(ByteOrder, String)>> {
    let Some(order) = sniff::utf16_order(&blocks.current, is_expected) else { return Ok(None) };
    blocks.read_whole()?;
    Ok(order.decode(&blocks.current).map(|text| (order, text)))
}
