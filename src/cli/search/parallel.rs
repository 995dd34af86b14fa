//! Formats and aligns on all threads, in order and in bounded memory.

use std::io::{self, Write};
use std::sync::Arc;

use rayon::prelude::*;

use crate::search::KnownHits;
use crate::{Backend, Hit, Matches, Track};

/// The most rows that are held in memory for each thread. A track with more is streamed.
const HELD: u64 = 1 << 18;
/// The most full tracks that are held at once, so that memory does not grow with the threads.
const MOST_FULL_TRACKS: usize = 8;

/// Consecutive tracks that can be held together. `rows` bounds the rows of a track.
fn batches<'m, 'a>(
    matches: &'m Matches<'a>,
    rows: impl Fn(Track) -> u64,
) -> impl Iterator<Item = Vec<Track<'m, 'a>>> {
    let threads = rayon::current_num_threads();
    let mut tracks = matches.tracks().map(move |track| (track, rows(track))).peekable();
    std::iter::from_fn(move || {
        let (first, mut held) = tracks.next()?;
        let mut batch = vec![first];
        let alone = threads == 1 || held > HELD;
        let fits = |held: u64, len: usize, rows: u64| {
            rows <= HELD && (held + rows <= HELD || len < threads.min(MOST_FULL_TRACKS))
        };
        while let Some((track, rows)) =
            tracks.next_if(|&(_, rows)| !alone && fits(held, batch.len(), rows))
        {
            held += rows;
            batch.push(track);
        }
        Some(batch)
    })
}

/// Writes what `rows` writes for each track. It writes no more than one row for each start.
pub fn write_tracks(
    out: &mut impl Write,
    matches: &Matches,
    rows: impl Fn(Track, &mut dyn Write) -> io::Result<()> + Sync,
) -> io::Result<()> {
    batches(matches, |track| track.count()).try_for_each(|batch| {
        if let [only] = batch[..] {
            return rows(only, out);
        }
        let format = |track| {
            let mut text = Vec::new();
            rows(track, &mut text).map(|()| text)
        };
        batch
            .into_par_iter()
            .map(format)
            .collect::<Vec<_>>()
            .into_iter()
            .try_for_each(|text| out.write_all(&text?))
    })
}

pub fn hits<'m, 'a>(matches: &'m Matches<'a>) -> Box<dyn Iterator<Item = Hit<'a>> + 'm> {
    // The compressed backend gains more from keeping its names than from threads.
    if matches.backend() == Backend::Compressed {
        return Box::new(matches.hits());
    }
    let loci = |track: Track| match track.count() {
        few @ ..=HELD => few,
        _ => track.loci().take(HELD as usize + 1).count() as u64,
    };
    let known = Arc::new(KnownHits::default());
    Box::new(batches(matches, loci).flat_map(move |batch| -> Box<dyn Iterator<Item = Hit<'a>>> {
        let hits = |track: Track<'m, 'a>| track.hits_knowing(known.clone());
        match batch[..] {
            [only] => Box::new(hits(only)),
            _ => {
                Box::new(batch.into_par_iter().flat_map_iter(hits).collect::<Vec<_>>().into_iter())
            }
        }
    }))
}
