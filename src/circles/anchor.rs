//! Turns that begin at a gene.

use super::Turn;
use crate::archive::Archive;
use crate::error::Result;
use crate::search::{Pattern, Searcher};

impl Searcher {
    /// For each record, the turn that begins with the best occurrence of any anchor, and its edits.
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
    ) -> Result<Vec<Option<(Turn, u64)>>> {
        let searcher = self.clone().linear(true);
        let mut best = vec![None; archive.records().len()];
        for (number, matches) in searcher.search_many(anchors, archive).enumerate() {
            for hit in matches?.hits() {
                let stretch = (hit.end - hit.start).abs_diff(anchors[number].len());
                let found = (hit.edits, number, stretch, hit.turn());
                let best = &mut best[hit.record.index()];
                *best = Some(best.map_or(found, |best| found.min(best)));
            }
        }
        Ok(best.into_iter().map(|best| best.map(|(edits, _, _, turn)| (turn, edits))).collect())
    }
}
