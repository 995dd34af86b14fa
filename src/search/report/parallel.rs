//! Aligns and formats tracks on all threads, in order and in bounded memory.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::hit::KnownHits;
use super::{Hit, Matches, Track};
use crate::Backend;
use crate::search::solver::Solver;

/// The rows that the first batch may hold. It is small so that rows come at once; later batches double.
const FIRST_HELD: u64 = 1 << 6;
/// The most rows that are held in memory for each thread. A track with more is streamed.
const HELD: u64 = 1 << 18;
/// The most full tracks that are held at once, so that memory does not grow with the threads.
const MOST_FULL_TRACKS: usize = 8;

impl<'a> Matches<'a> {
    /// Consecutive tracks that can be held together. `rows` bounds the rows of a track.
    fn batches(
        &self,
        threads: usize,
        rows: impl Fn(Track) -> u64,
    ) -> impl Iterator<Item = Vec<Track<'_, 'a>>> {
        let mut tracks = self.tracks().map(move |track| (track, rows(track))).peekable();
        let mut room = FIRST_HELD;
        std::iter::from_fn(move || {
            let (first, mut held) = tracks.next()?;
            let mut batch = vec![first];
            let alone = threads == 1 || held > room;
            let fits = |held: u64, len: usize, rows: u64| {
                rows <= room && (held + rows <= room || len < threads.min(MOST_FULL_TRACKS))
            };
            while let Some((track, rows)) =
                tracks.next_if(|&(_, rows)| !alone && fits(held, batch.len(), rows))
            {
                held += rows;
                batch.push(track);
            }
            room = room.max(held).saturating_mul(2).min(HELD);
            Some(batch)
        })
    }

    /// Calls `rows` for each track on some thread, and writes the results in order. To bound the memory,
    /// `rows` should write no more than one row for each start. Passes on any error of `rows` or of `out`.
    pub fn write_tracks(
        &self,
        out: &mut impl Write,
        rows: impl Fn(Track, &mut dyn Write) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        self.batches(rayon::current_num_threads(), |track| track.count()).try_for_each(|batch| {
            if let [only] = batch[..] {
                return rows(only, out);
            }
            let format = |track| {
                let mut text = Vec::new();
                rows(track, &mut text).map(|()| text)
            };
            let texts: Vec<_> = batch.into_par_iter().map(format).collect();
            texts.into_iter().try_for_each(|text| out.write_all(&text?))
        })
    }

    /// The best occurrence of each locus. Hits are aligned on all threads, a batch ahead of the iterator.
    pub fn hits(&self) -> impl Iterator<Item = Hit<'a>> {
        // The compressed backend gains more from one solver, which names each symbol once.
        let is_compressed = self.backend == Backend::Compressed;
        let threads = if is_compressed { 1 } else { rayon::current_num_threads() };
        let new_solver = || Arc::new(Mutex::new(Solver::new(self.archive.grammar(), self.backend)));
        let solver = new_solver();
        let known = Arc::new(KnownHits::new(self.searcher.without));
        let loci = move |track: Track| match track.count() {
            many if many > HELD && threads > 1 => {
                track.loci().take(HELD as usize + 1).count() as u64
            }
            few => few,
        };
        self.batches(threads, loci).flat_map(move |mut batch| {
            let streamed = (batch.len() == 1)
                .then(|| batch.remove(0).hits_with(solver.clone(), known.clone()));
            let hits = |track: Track<'_, 'a>| {
                track.hits_with(new_solver(), known.clone()).collect::<Vec<_>>()
            };
            let held: Vec<_> = batch.into_par_iter().map(hits).collect();
            streamed.into_iter().flatten().chain(held.into_iter().flatten())
        })
    }
}
