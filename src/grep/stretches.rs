//! Chooses the matches of a line among occurrences that overlap, and holds few of those at a time.

use std::ops::Range;

use super::approximate::Occurrence;
use super::dictionary::Dictionary;

/// What the better occurrences have made of a byte.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Free,
    Taken,
    /// It depends on occurrences that start in a later chunk.
    Undecided,
}

/// The byte ranges of a line that match, chosen as [`Grep::stretches`](super::Grep::stretches) describes.
///
/// An occurrence is undecided if it passes the end of its chunk, or overlaps a better one that is undecided.
/// Of two that are otherwise equal the left is better, so doubt spreads leftwards only by a span for each
/// number of edits and length.
pub(super) fn choose(dictionary: &Dictionary, line: &[u8]) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let mut open = Vec::new();
    for chunk in dictionary.chunks(line) {
        dictionary.find(line, chunk.clone(), &mut open);
        open.sort_unstable();
        let first = open.iter().map(|occurrence| occurrence.start).min().unwrap_or(0);
        let last = open.iter().map(|occurrence| occurrence.end).max().unwrap_or(0);
        let mut claims = vec![Claim::Free; last - first];
        open.retain(|&Occurrence { start, end, .. }| {
            let claims = &mut claims[start - first..end - first];
            if claims.contains(&Claim::Taken) {
                return false;
            }
            let is_undecided = end > chunk.end || claims.contains(&Claim::Undecided);
            claims.fill(if is_undecided { Claim::Undecided } else { Claim::Taken });
            stretches.extend((!is_undecided).then_some(start..end));
            is_undecided
        });
    }
    stretches.sort_unstable_by_key(|stretch| stretch.start);
    stretches
}
