//! Screening by tiles: each part of a pattern is searched for within k edits.

use std::collections::VecDeque;
use std::sync::Arc;

use rayon::prelude::*;

use super::ambiguous;
use super::coverage::{Coverage, Tiles};
use super::screening::is_nucleotide;
use super::tile_totals::TileTotals;
use super::unknown::unknown_runs;
use crate::archive::{Archive, Record, Sample};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Result, refuse};
use crate::search::scope::Scope;
use crate::search::{CircularText, Pattern, Searcher};
use crate::seq::CodeRuns;
use crate::tuning::FastPath;

/// The most tiles in one batch. With `PAIRS_AT_ONCE`, the most pairs of a pattern and a sample, this bounds
/// the memory at about 100 MiB, and leaves the shared passes a small part of the time.
const TILES_AT_ONCE: u64 = 1 << 16;
const PAIRS_AT_ONCE: usize = 1 << 18;
/// The tiles whose matches are held at once, for each thread.
const TILES_FOR_THREAD: usize = 32;

pub(super) fn check_len(pattern: &Pattern) -> Result<()> {
    if pattern.len() > MAX_PATTERN {
        refuse!(Limit, "a pattern to screen for may have up to 2^28 letters");
    }
    Ok(())
}

/// The coverages of a list of patterns, found a batch at a time.
struct CoverageBatches<'p, 'a> {
    searcher: Searcher,
    archive: &'a Archive,
    tile_len: u64,
    /// The patterns that are still to be searched.
    patterns: &'p [Pattern],
    /// The letters of all patterns. `done` counts those of the patterns that have been searched.
    letters: f64,
    done: f64,
    /// For each searched pattern that has not been handed out, its unknown letters and each sample's totals.
    ready: VecDeque<(CodeRuns, Vec<TileTotals>)>,
}

impl<'a> CoverageBatches<'_, 'a> {
    fn tiles(&self, pattern: &Pattern) -> Tiles {
        Tiles::new(pattern.len(), self.tile_len)
    }

    /// Whether a tile has N and no more than k other letters, and so would be found in any nucleotides.
    fn is_no_evidence(&self, unknown: &CodeRuns, tile: u64) -> bool {
        let letters = Tiles::new(unknown.pattern_len(), self.tile_len).letters_of(tile..tile + 1);
        let k = self.searcher.rules(letters.end - letters.start).k;
        unknown.count_in(letters.clone()) > 0 && unknown.others_in(letters) <= k
    }

    fn check(&self, pattern: &Pattern) -> Result<()> {
        if self.tile_len == 0 {
            refuse!(Invalid, "a tile needs at least one letter");
        }
        check_len(pattern)?;
        self.searcher.check(pattern.len().div_ceil(self.tiles(pattern).count))
    }

    /// Searches the next pattern, and as many more as are valid and fit into the batch.
    fn search_batch(&mut self) -> Result<()> {
        let samples = self.archive.samples().len();
        let all = self.patterns;
        self.patterns = &all[1..];
        self.check(&all[0])?;
        let mut tiles = self.tiles(&all[0]).count;
        let fits = |pattern: &&Pattern| {
            self.check(pattern).is_ok() && {
                tiles += self.tiles(pattern).count;
                tiles <= TILES_AT_ONCE
            }
        };
        let more = all[1..].iter().take(PAIRS_AT_ONCE / samples.max(1)).take_while(fits).count();
        let batch = &all[..1 + more];

        let scope = Scope::new(&self.searcher, self.archive)?;
        let reads_ambiguous = FastPath::AmbiguousTiles.is_on(self.searcher.without);
        let mut by_letters = ahash::AHashMap::new();
        let mut searched_tiles = Vec::new();
        let mut places = Vec::new();
        for (number, pattern) in batch.iter().enumerate() {
            let tiles = self.tiles(pattern);
            let letters = pattern.read(0..pattern.len());
            for tile in 0..tiles.count {
                let range = tiles.letters_of(tile..tile + 1);
                let tile_pattern =
                    Pattern::new(&letters[range.start as usize..range.end as usize])?;
                if reads_ambiguous && ambiguous::is_ambiguous(&scope, &tile_pattern) {
                    // Most tiles of a run of N are equal, so each distinct one is looked for once.
                    let letters = tile_pattern.read(0..tile_pattern.len());
                    let found = by_letters
                        .entry(letters)
                        .or_insert_with(|| Arc::new(ambiguous::holders(&scope, &tile_pattern)));
                    places.push((number, tile, Some(found.clone())));
                } else {
                    searched_tiles.push(tile_pattern);
                    places.push((number, tile, None));
                }
            }
        }
        let mut searcher = self.searcher.clone();
        let before = self.done / self.letters;
        let letters: f64 = batch.iter().map(|pattern| pattern.len() as f64).sum();
        let share = letters / self.letters;
        if let Some(report) = searcher.progress.take() {
            searcher = searcher.progress(move |done| report.0(before + share * done));
        }

        let no_totals = || std::iter::repeat_with(TileTotals::default).take(samples).collect();
        let mut ready: Vec<(CodeRuns, Vec<TileTotals>)> = batch
            .iter()
            .map(|pattern| (unknown_runs(pattern, self.searcher.iupac), no_totals()))
            .collect();
        let mut results = searcher.search_many(&searched_tiles, self.archive);
        let sample_of =
            |&(index, _): &(usize, u64)| Record { archive: self.archive, index }.sample().index;
        for places in places.chunks(TILES_FOR_THREAD * rayon::current_num_threads()) {
            let searched = places.iter().filter(|(.., read)| read.is_none()).count();
            let matches: Vec<_> = results.by_ref().take(searched).collect::<Result<_>>()?;
            let found: Vec<_> =
                matches.into_par_iter().map(|matches| matches.fewest_edits()).collect();
            let mut found = found.iter();
            for &(number, tile, ref read) in places {
                let found =
                    read.as_deref().or_else(|| found.next()).expect("each tile has a result");
                let is_no_evidence = self.is_no_evidence(&ready[number].0, tile);
                let mut rest = &found[..];
                while let Some(sample) = rest.first().map(sample_of) {
                    let end = self.archive.record_range(sample).end;
                    let count = rest.iter().take_while(|&&(record, _)| record < end).count();
                    if !(is_no_evidence
                        && is_nucleotide(Sample { archive: self.archive, index: sample }))
                    {
                        ready[number].1[sample].add(tile, &rest[..count]);
                    }
                    rest = &rest[count..];
                }
            }
        }
        self.done += letters;
        self.patterns = &all[batch.len()..];
        self.ready = ready.into();
        Ok(())
    }

    fn next_pattern(&mut self) -> Result<Vec<Coverage<'a>>> {
        if self.ready.is_empty() {
            self.search_batch()?;
        }
        let (unknown, totals) = self.ready.pop_front().expect("a batch has a pattern");
        let tiles = Tiles::new(unknown.pattern_len(), self.tile_len);
        let none = CodeRuns::none(tiles.letters);
        let unknown_in = |sample| if is_nucleotide(sample) { &unknown } else { &none };
        let samples = self.archive.samples().zip(totals);
        let chosen = samples.filter(|&(sample, _)| self.searcher.includes(sample));
        Ok(chosen
            .map(|(sample, totals)| totals.finish(sample, tiles, unknown_in(sample)))
            .collect())
    }
}

impl Searcher {
    /// For each pattern in order, how much of it each chosen sample holds, even in several records.
    /// Screening by tiles is exact, but strict: [`Screener::align`](crate::Screener::align) finds more
    /// diverged copies.
    ///
    /// A pattern of `m` letters is cut into `m / tile_len` *tiles*, or into one. A tile is found in a
    /// sample if a [`linear`](Self::linear) search finds it there, with every record as circular. A
    /// percentage of edits is of the tile. With [`iupac`](Self::iupac), N is neither covered nor missing, and a
    /// tile with N and no more than k other letters is not found.
    ///
    /// ```
    /// use slpcpm::{Builder, Pattern, Searcher};
    ///
    /// let mut builder = Builder::new();
    /// builder.add("draft.fa", &b">one\nTTGATTACAGGCTT\n>two\nCCATCGTTAGCCAA\n"[..])?;
    /// let archive = builder.finish()?;
    ///
    /// let plasmid = Pattern::new("GATTACAGGCATCGTTAGCCTGTGTGACAC")?;
    /// let samples = Searcher::new(0).screen(&[plasmid], &archive, 10).next().unwrap()?;
    /// assert_eq!((samples[0].percent(), samples[0].records.len()), (66.66, 2));
    /// assert_eq!(samples[0].missing, [20..30]);
    /// # Ok::<(), slpcpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Each result fails as [`search`](Self::search) would for a tile, and also if `tile_len` is 0 or
    /// the pattern has more than 2^28 letters.
    pub fn screen<'p, 'a>(
        &self,
        patterns: &'p [Pattern],
        archive: &'a Archive,
        tile_len: u64,
    ) -> impl Iterator<Item = Result<Vec<Coverage<'a>>>> + use<'p, 'a> {
        let mut screening = CoverageBatches {
            searcher: self.clone().linear(true).circular_text(CircularText::All),
            archive,
            tile_len,
            patterns,
            letters: patterns.iter().map(|pattern| pattern.len() as f64).sum(),
            done: 0.0,
            ready: VecDeque::new(),
        };
        patterns.iter().map(move |pattern| {
            let mut found = screening.next_pattern()?;
            let is_text = |sample: Sample| !is_nucleotide(sample);
            let mut in_text = found.iter_mut().filter(|found| is_text(found.sample)).peekable();
            if let Some(typed) = pattern.as_typed.as_deref().filter(|_| in_text.peek().is_some()) {
                let searcher = screening.searcher.narrowed(archive, is_text);
                let mut results = searcher.screen(std::slice::from_ref(typed), archive, tile_len);
                let again = results.next().expect("one result for each pattern")?;
                in_text.zip(again).for_each(|(found, again)| *found = again);
            }
            Ok(found)
        })
    }
}
