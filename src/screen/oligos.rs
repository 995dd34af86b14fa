//! Finds the patterns that are too short or too ambiguous for seeds. Each is searched for whole, which misses
//! nothing.

use std::sync::Arc;

use ahash::AHashMap;

use super::aligner::{Panel, PartAlignment};
use super::member::{LETTERS_PER_EDIT, Member};
use super::regions::Region;
use crate::align::identity;
use crate::align::local::{MATCH, MISMATCH};
use crate::archive::Archive;
use crate::error::Result;
use crate::search::{CircularText, Hit, Pattern, Searcher};

/// The most edits of a member's occurrence.
fn most_edits(member: &Member, least_identity: f64) -> u64 {
    let mut allowed = (0..=member.known / LETTERS_PER_EDIT).rev();
    allowed.find(|&edits| identity(member.known, edits) >= least_identity).unwrap_or(0)
}

/// An occurrence as an alignment in a region that begins with it. Its edits all count for the first letter.
fn alignment(number: u32, member: &Member, hit: &Hit) -> PartAlignment {
    let in_pattern = member.aligned.start as u32..member.aligned.end as u32;
    let edits = hit.edits as i64;
    PartAlignment {
        pattern: number,
        strand: hit.strand,
        in_letters: 0..(hit.end - hit.start) as i64,
        score: (i64::from(MATCH) * (member.known as i64 - edits) + i64::from(MISMATCH) * edits)
            as u32,
        leaves_frame: false,
        edits: vec![in_pattern.start; edits as usize].into(),
        in_pattern,
    }
}

/// A region for each place of some members, each of which comes with its number. `searcher` has the samples.
pub(super) fn regions(
    panel: Panel,
    members: &[(u32, &Member)],
    searcher: &Searcher,
    archive: &Archive,
) -> Result<Vec<Region>> {
    let k = |&(_, member): &(u32, &Member)| most_edits(member, panel.least_identity);
    let mut members = members.to_vec();
    members.sort_by_key(k);
    let mut regions = Vec::new();
    for alike in members.chunk_by(|a, b| k(a) == k(b)) {
        let mut searcher = searcher.clone().linear(true).circular_text(CircularText::All);
        searcher.threshold = (k(&alike[0]) as u32).into();
        let pattern = |(_, member): &(u32, &Member)| {
            Pattern::new(
                &member.letters()[member.aligned.start as usize..member.aligned.end as usize],
            )
        };
        let patterns = alike.iter().map(pattern).collect::<Result<Vec<_>>>()?;
        for (&(number, member), matches) in
            alike.iter().zip(searcher.search_many(&patterns, archive))
        {
            // A short pattern may have millions of places, but has few distinct alignments.
            let mut shared = AHashMap::<_, Arc<[_]>>::new();
            for hit in matches?.hits() {
                let key = (hit.strand, hit.end - hit.start, hit.edits);
                let alignments =
                    shared.entry(key).or_insert_with(|| [alignment(number, member, &hit)].into());
                regions.push(Region {
                    record: hit.record.index(),
                    start: hit.start as i64,
                    alignments: alignments.clone(),
                });
            }
        }
    }
    Ok(regions)
}
