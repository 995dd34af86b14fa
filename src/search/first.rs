//! Looks for the first start near the beginning of an archive, before any search of all of it.

use super::pattern::{Pattern, Reading, Strand};
use super::plan::longest_window;
use super::scope::{SCANNED_LETTER, Scope};
use crate::archive::Record;
use crate::cpm::Stats;
use crate::grammar::{Reader, Source};

/// It gives up after this part of what a whole search would cost.
const SHARE: f64 = 0.25;

/// The first start, if reading the records in order comes to one soon.
pub(super) fn early_start<'a>(
    scope: &Scope<'_, 'a>,
    pattern: &Pattern,
) -> Option<(Record<'a>, Strand, u64)> {
    if !scope.is_ordinary(pattern) {
        return None;
    }
    let queries = scope.queries(pattern, scope.letters_of(pattern));
    let k = scope.searcher.rules(pattern.len()).k;
    let span = pattern.len() + k;
    let mut credit = SHARE * queries.len() as f64 * scope.cost_alone(pattern) / SCANNED_LETTER;
    let mut reader = Reader::new(scope.archive.grammar());
    let mut letters = Vec::new();
    for record in scope.archive.records() {
        if record.len() < pattern.len() - k || !scope.includes(record.index()) {
            continue;
        }
        for query in
            queries.iter().filter(|query| query.form.reading == Reading::of(record.sample()))
        {
            for first in (0..record.len()).step_by(longest_window(span) as usize) {
                if credit < 0.0 {
                    return None;
                }
                let owned = longest_window(span).min(record.len() - first);
                let end = scope.text_len(record.index()).min(first + owned + span);
                letters.clear();
                reader.read(Source::Record(record.index()), first..end, &mut letters);
                credit -= letters.len() as f64;
                let starts = query.prepared.as_ref()?.starts(
                    &letters,
                    owned,
                    scope.searcher.algorithm,
                    &mut Stats::default(),
                );
                if let Some(block) = starts.into_blocks().first() {
                    return Some((record, query.form.strand, first + block.start));
                }
            }
        }
    }
    None
}
