//! Streams one input file into the store.

use std::io::Read;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use super::fasta::Parser;
use super::sniff;
use super::store::{Batch, Route, Store};
use crate::archive::{Alphabet, Format, Metadata, SampleEntry};
use crate::error::Result;

/// Input is taken in pieces of exactly this size, so the archive does not depend on how reads fall.
const PIECE: u64 = 1 << 19;

#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub(super) raw: bool,
    pub(super) alphabet: Option<Alphabet>,
}

/// Adds a sample. Returns its true alphabet if its beginning suggested another, in which case it
/// decompresses correctly but must be read again before it is searched.
pub(super) fn ingest(
    name: String,
    mut input: impl Read,
    options: Options,
    store: &mut Store,
    metadata: &mut Metadata,
) -> Result<Option<Alphabet>> {
    let mut piece = Vec::with_capacity(PIECE as usize);
    let mut refill = |piece: &mut Vec<u8>| {
        piece.clear();
        input.by_ref().take(PIECE).read_to_end(piece)
    };
    refill(&mut piece)?;
    let (format, mut caveat) =
        if options.raw { (Format::Raw, None) } else { sniff::format(&piece) };
    let given = options.alphabet.map(|alphabet| alphabet == Alphabet::Nucleotide);
    let nucleotide =
        format.has_headers() && given.unwrap_or_else(|| sniff::looks_nucleotide(format, &piece));
    let route = if nucleotide { Route::Pool } else { Route::Phrases };

    let parallel = piece.len() as u64 == PIECE && rayon::current_num_threads() > 1;
    let mut parser = format.has_headers().then(|| Parser::new(format, nucleotide, metadata));
    let (mut size, mut checksum, mut findings) = (0, crc32fast::Hasher::new(), None);
    pipeline(store, route, parallel, |batch| {
        let more = !piece.is_empty();
        size += piece.len() as u64;
        checksum.update(&piece);
        match &mut parser {
            Some(parser) if more => parser.push(&piece, batch),
            Some(_) => findings = parser.take().map(|parser| parser.finish(batch)),
            None if more => batch.letters.extend_from_slice(&piece),
            None => batch.record_ends.push(0),
        }
        if piece.len() as u64 == PIECE {
            _ = refill(&mut piece)?
        } else {
            piece.clear()
        }
        Ok(more)
    })?;

    let (mut records, mut correction) = (1, None);
    if let Some(findings) = findings {
        if given.is_none() && findings.nucleotide() != nucleotide {
            correction = Some(if nucleotide { Alphabet::Other } else { Alphabet::Nucleotide });
        }
        (records, caveat) = (findings.records, findings.caveat);
    } else {
        metadata.headers.push(b'\n');
    }
    let checksum = checksum.finalize();
    metadata.samples.push(SampleEntry {
        name,
        format,
        nucleotide,
        records,
        size,
        checksum,
        caveat,
    });
    Ok(correction)
}

/// Stores batches until `fill` says that one was the last. With `parallel`, a second thread stores
/// each batch while the next is filled.
fn pipeline(
    store: &mut Store,
    route: Route,
    parallel: bool,
    mut fill: impl FnMut(&mut Batch) -> Result<bool>,
) -> Result<()> {
    let waiting = &AtomicUsize::new(0);
    let mut next = |mut batch: Batch| {
        batch.clear();
        let more = fill(&mut batch)?;
        // A thread that is ahead has time to spare.
        batch.prepare(route, waiting.load(Relaxed) > 2);
        Result::<_>::Ok((batch, more))
    };
    let (mut batch, mut more) = (Batch::default(), true);
    if !parallel {
        while more {
            (batch, more) = next(batch)?;
            store.push(&batch, route)?;
        }
        return Ok(());
    }
    std::thread::scope(|scope| {
        let ((full, take_full), (empty, take_empty)) =
            (mpsc::sync_channel::<Batch>(8), mpsc::channel());
        let storing = scope.spawn(move || {
            take_full.into_iter().try_for_each(|batch| {
                waiting.fetch_sub(1, Relaxed);
                store.push(&batch, route).map(|()| _ = empty.send(batch))
            })
        });
        while more {
            let (batch, others) = next(take_empty.try_recv().unwrap_or_default())?;
            waiting.fetch_add(1, Relaxed);
            // If the other thread has stopped, its error comes out below.
            more = full.send(batch).is_ok() && others;
        }
        drop(full);
        storing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
