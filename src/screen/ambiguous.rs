//! Tiles that are nearly all N. They occur almost everywhere, so a search would list every position,
//! while the first few letters of each record answer for it.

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

/// Chance gives so many letters exactly in any genome, within some tens of thousands of positions.
const MOST_LETTERS: u64 = 8;
/// It gives so many more than k within k edits in the first hundreds.
const LETTERS_PAST_K: u64 = 3;
/// The starts in a record's first window. Each further one has as many as all before.
const FIRST_STARTS: u64 = 16;

pub(super) fn is_vague(scope: &Scope, tile: &Pattern) -> bool {
    let has_codes =
        scope.searcher.iupac && scope.forms.iter().all(|form| form.reading == Reading::Nucleotide);
    has_codes && scope.is_ordinary(tile) && {
        let letters = tile.read(0..tile.len());
        let informative = letters.iter().filter(|letter| !letter.eq_ignore_ascii_case(&b'N'));
        let k = scope.searcher.rules(tile.len()).k;
        informative.count() as u64 <= MOST_LETTERS.min(k + LETTERS_PAST_K)
    }
}

/// Reads a record until it has an occurrence with `enough` edits or fewer.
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

/// The records that have a tile, in order, each with the edits of an occurrence. The fewest of each
/// sample are among those.
pub(super) fn holders(scope: &Scope, tile: &Pattern) -> Vec<(usize, u64)> {
    let queries = scope.queries(tile, true);
    let k = scope.searcher.rules(tile.len()).k;
    let in_sample = |sample: Sample| {
        let mut found = Vec::new();
        let mut enough = 0;
        for record in sample.records().filter(|own| scope.is_searched(own.index(), tile.len() - k))
        {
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
