//! Tells quickly whether a circle ends with an overlap that nothing but an assembler explains.

use super::lengths::best_of;
use super::{Circle, Trimmer};
use crate::align::Threshold;
use crate::cpm::bytes::edits_from_start;
use crate::seq::gram_table::BloomFilter;
use crate::seq::{Coding, Reading, Strand};

/// The letters of a block. Overlaps are sought where blocks of one end recur at the other.
const BLOCK: usize = 16;
/// The blocks that are tried at each end, since an error may spoil some.
const BLOCKS: usize = 3;
/// The edits of an overlap between ends that the assembler did not polish.
const NOISY: Threshold = Threshold::percent(15);
/// The fewest letters of a noisy overlap. A shorter one may be the edge of a microsatellite.
const SHORTEST_NOISY: usize = 100;
/// The blocks that are tried for a noisy overlap: one for this many letters of the circle, and at most
/// [`MOST_BLOCKS`].
const LETTERS_PER_BLOCK: usize = 128;
const MOST_BLOCKS: usize = 32;
/// The letters that are aligned to tell a diverged tandem repeat, and their most edits.
const COPY_LETTERS: usize = 200;
const COPY_EDITS: Threshold = Threshold::percent(30);
/// The most places of one block that are tried, and the most lengths that are then aligned.
const MOST_PLACES: usize = 16;
const MOST_ALIGNED: usize = 4;
/// How far a gap in the first blocks may move the circle's length from where a later block puts it.
const LEEWAY: usize = 8;

/// For each block, given by its start, the other places where the letters have it, in order.
fn recurrences(letters: &[u8], starts: &[usize]) -> Vec<Vec<usize>> {
    const BITS_PER_BLOCK: usize = 512;

    let coding = Coding::longest(true);
    let block = |start: usize| &letters[start..][..BLOCK];
    let grams: Vec<_> = starts.iter().map(|&start| coding.of(block(start))).collect();
    let mut bloom = BloomFilter::new(BITS_PER_BLOCK * grams.len());
    bloom.insert(grams.iter().copied());
    let bloom = bloom.bloom_view();
    let mut places = vec![Vec::new(); starts.len()];
    let mut gram = 0;
    for (end, &letter) in (1usize..).zip(letters) {
        gram = coding.rolled(gram, letter);
        if bloom.passes(gram)
            && let Some(at) = end.checked_sub(BLOCK)
        {
            for ((&start, &wanted), places) in starts.iter().zip(&grams).zip(&mut places) {
                if gram == wanted && at != start && block(at) == block(start) {
                    places.push(at);
                }
            }
        }
    }
    places
}

/// The circle's lengths, longest first, at which some of the outermost `blocks` of both ends recur.
fn likely_lengths(letters: &[u8], blocks: usize, k: Threshold) -> Vec<usize> {
    let all = letters.len();
    let has_evidence = |&start: &usize| !letters[start..][..BLOCK].contains(&b'N');
    let starts = (0..all / BLOCK).map(|number| BLOCK * number);
    let heads: Vec<_> = starts.clone().filter(has_evidence).take(blocks).collect();
    let mut lengths = Vec::new();
    for (&start, places) in heads.iter().zip(recurrences(letters, &heads)) {
        lengths
            .extend(places.iter().rev().take(MOST_PLACES).filter_map(|at| at.checked_sub(start)));
    }
    if lengths.is_empty() {
        return lengths;
    }
    let tails: Vec<_> =
        starts.map(|back| all - BLOCK - back).filter(has_evidence).take(blocks).collect();
    let mut by_tails = Vec::new();
    for (&start, places) in tails.iter().zip(recurrences(letters, &tails)) {
        by_tails.extend(places.iter().take(MOST_PLACES).filter_map(|&at| start.checked_sub(at)));
    }
    lengths.retain(|&len: &usize| {
        let most_edits = k.edits_for((all - len) as u64) as usize;
        (all - len) as u64 >= Trimmer::MIN_OVERLAP
            && by_tails.iter().any(|other| len.abs_diff(*other) <= most_edits)
    });
    lengths.sort_unstable_by(|a, b| b.cmp(a));
    lengths.dedup();
    lengths
}

/// Whether the first `overlap` letters of a circle lie in a tandem repeat: a further copy of them begins
/// beside them, or half of their q-grams recur nearby. If the overlap `is_noisy`, a diverged copy will do.
fn is_in_tandem_repeat(turn: &[u8], overlap: usize, reading: Reading, is_noisy: bool) -> bool {
    let len = turn.len();
    let read = |from: usize, count: usize| (from..from + count).map(|at| turn[at % len]);
    let repeats = |from: usize| read(from, BLOCK).eq(read(from + overlap, BLOCK));
    if repeats(0) || repeats(len - BLOCK) {
        return true;
    }
    let compared = overlap.min(COPY_LETTERS);
    let has_diverged_copy = |from: usize| {
        let [copy, next] = [from, from + overlap].map(|from| Vec::from_iter(read(from, compared)));
        let most = COPY_EDITS.edits_for(compared as u64);
        edits_from_start(&copy, &next, most, &mut { u64::MAX }) <= Some(most)
    };
    if is_noisy && (has_diverged_copy(0) || has_diverged_copy(len - compared)) {
        return true;
    }
    let margin = overlap.min((len - overlap) / 2);
    let window: Vec<_> = read(len - margin, overlap + 2 * margin).collect();
    // Chance then repeats about one q-gram in a hundred, or fewer.
    let q = u64::from(overlap.ilog2()) + 2;
    let coding = Coding::longest(reading == Reading::Nucleotide).at_most(q);
    let mut grams: Vec<_> = coding.round(&window).zip(0..).collect();
    grams.sort_unstable();
    let inside = margin..=margin + overlap - coding.q as usize;
    let is_known = |at: usize| !window[at..][..coding.q as usize].contains(&b'N');
    let mut known = 0;
    let mut recurring = 0;
    for equal in grams.chunk_by(|a, b| a.0 == b.0) {
        let count = equal.iter().filter(|(_, at)| inside.contains(at) && is_known(*at)).count();
        known += count;
        recurring += if equal.len() > 1 { count } else { 0 };
    }
    2 * recurring >= known
}

/// The length of a circle that has an overlap, and that overlap's edits. This is a heuristic: it needs a block
/// with no edit near each end of the overlap.
pub(super) fn one_turn(letters: &[u8], reading: Reading) -> Option<(usize, usize)> {
    let all = letters.len();
    let more_blocks = (all / LETTERS_PER_BLOCK).min(MOST_BLOCKS);
    let noisy = (more_blocks > BLOCKS).then_some((more_blocks, NOISY));
    for (blocks, k) in [(BLOCKS, Trimmer::EDITS)].into_iter().chain(noisy) {
        let lengths = likely_lengths(letters, blocks, k).into_iter();
        for len in
            lengths.filter(|len| k != NOISY || all - len >= SHORTEST_NOISY).take(MOST_ALIGNED)
        {
            if (len as u64) < Trimmer::MIN_LENGTH
                || all >= 2 * len
                || is_in_tandem_repeat(&letters[..len], all - len, reading, k == NOISY)
            {
                return None;
            }
            let leeway = LEEWAY.max(blocks).min(all - len);
            if let Some((len, edits)) = best_of(letters, k, len - leeway..=len + leeway).ok()?
                && Trimmer::within(k).is_evident(reading, letters, len, edits)
            {
                // Edits move the end of a dimer by no more than their number.
                return (all + edits < 2 * len).then_some((len, edits));
            }
        }
    }
    None
}

impl Circle {
    /// The length of the overlap with which the circle ends, by the defaults of a [`Trimmer`]. A whole
    /// multimer has none, and nor has a circle that was cut open inside a tandem repeat.
    pub(crate) fn overlap(&self) -> Option<u64> {
        let letters = self.read_as(self.reading, Strand::Forward);
        let (len, _) = one_turn(&letters, self.reading)?;
        Some((letters.len() - len) as u64)
    }
}
