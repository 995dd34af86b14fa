//! Ambiguous tiles, which are nearly all N. They occur almost everywhere, so a search would list every
//! position, while reading the first few letters of each record is enough.

use std::sync::Arc;

use rayon::prelude::*;

use crate::archive::{Record, Sample};
use crate::cancel;
use crate::grammar::Source;
use crate::search::scope::Scope;
use crate::search::solver::{Query, Solver};
use crate::search::windows::Window;
use crate::search::{Backend, Pattern};
use crate::seq::Reading;

/// The most letters besides N in an ambiguous tile. Chance matches as many within some tens of kilobases.
const MOST_LETTERS: u64 = 8;
/// How far the letters besides N may exceed k. Chance then gives an occurrence within hundreds of bases.
const LETTERS_PAST_K: u64 = 3;
/// The starts in a record's first window. Each further one has as many as all before.
const FIRST_STARTS: u64 = 16;

pub(super) fn is_ambiguous(scope: &Scope, tile: &Pattern) -> bool {
    let has_codes = scope.searcher.iupac
        && scope.orientations.iter().all(|orientation| orientation.reading == Reading::Nucleotide);
    has_codes && scope.is_ordinary(tile) && {
        let letters = tile.read(0..tile.len());
        let informative = letters.iter().filter(|letter| !letter.eq_ignore_ascii_case(&b'N'));
        let k = scope.searcher.rules(tile.len()).k;
        informative.count() as u64 <= MOST_LETTERS.min(k + LETTERS_PAST_K)
    }
}

/// The fewest edits of a tile in a record, which is read only until an occurrence has at most `enough`.
fn fewest_in_record(
    scope: &Scope,
    queries: &[Arc<Query>],
    record: Record,
    enough: u64,
) -> Option<u64> {
    let mut solver = Solver::new(scope.archive.grammar(), Backend::Window);
    let span = queries[0].span();
    let mut fewest = None;
    let mut at = 0;
    while at < record.len() && fewest.is_none_or(|edits| edits > enough) {
        cancel::check();
        let end = record.len().min(at + at.clamp(FIRST_STARTS, Window::most_starts(span)));
        let window = Window { source: Source::Record(record.index()), starts: at..end };
        solver.look_at(window.source, window.letters(span, scope.text_len(record.index())));
        let found = queries.iter().filter_map(|query| solver.fewest_edits(query, end - at));
        fewest = found.chain(fewest).min();
        at = end;
    }
    fewest
}

/// The records that have a tile, in order, each with the edits of an occurrence. For each sample, the least
/// of these is the fewest edits of any occurrence in it.
pub(super) fn holders(scope: &Scope, tile: &Pattern) -> Vec<(usize, u64)> {
    let queries = scope.queries(tile, true);
    let k = scope.searcher.rules(tile.len()).k;
    let in_sample = |sample: Sample| {
        let mut found = Vec::new();
        let mut enough = 0;
        let is_searched = |record: &Record| scope.is_searched(record.index(), tile.len() - k);
        for record in sample.records().filter(is_searched) {
            let edits = fewest_in_record(scope, &queries, record, enough);
            found.extend(edits.map(|edits| (record.index(), edits)));
            if edits == Some(0) {
                enough = k;
            }
        }
        found
    };
    let samples: Vec<_> = scope.archive.samples().collect();
    samples.into_par_iter().flat_map_iter(in_sample).collect()
}
