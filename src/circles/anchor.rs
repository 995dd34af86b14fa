//! Turns that begin at a gene.

use crate::archive::Archive;
use crate::error::Result;
use crate::search::{Pattern, Searcher};
use crate::seq::Turn;

/// The best occurrence of an anchor in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Anchored {
    /// The turn that begins with it.
    pub turn: Turn,
    /// Its edits.
    pub edits: u64,
    /// Whether the same anchor has another locus with as few.
    pub is_tied: bool,
}

impl Searcher {
    /// For each record, the best occurrence of any anchor.
    ///
    /// Anchors are searched as given, without their rotations. Of equal edits the first anchor wins,
    /// then the length nearest its own, then the first turn.
    ///
    /// # Errors
    ///
    /// As for [`search`](Self::search).
    pub fn anchored_turns(
        &self,
        anchors: &[Pattern],
        archive: &Archive,
    ) -> Result<Vec<Option<Anchored>>> {
        let searcher = self.clone().linear(true);
        let mut best = vec![None; archive.records().len()];
        for (number, matches) in searcher.search_many(anchors, archive).enumerate() {
            for hit in matches?.hits() {
                let stretch = (hit.end - hit.start).abs_diff(anchors[number].len());
                let rank = (hit.edits, number);
                let place = (stretch, hit.turn());
                match &mut best[hit.record.index()] {
                    Some((least, _, _)) if *least < rank => {}
                    Some((least, first, is_tied)) if *least == rank => {
                        *first = place.min(*first);
                        *is_tied = true;
                    }
                    other => *other = Some((rank, place, false)),
                }
            }
        }
        let anchored = |((edits, _), (_, turn), is_tied)| Anchored { turn, edits, is_tied };
        Ok(best.into_iter().map(|best| best.map(anchored)).collect())
    }
}
