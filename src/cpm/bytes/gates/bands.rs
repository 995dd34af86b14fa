//! The starts at a gate, by Myers' algorithm.
//!
//! With a generous k, most of a gate's work is in the unrelated text beside the copy. Waves take k²
//! cells there, and a bit-parallel band does 64 in a step. Here its bits stand for the text's
//! letters, and it moves along the pattern's.

use std::ops::Range;

use crate::align::Rules;
use crate::align::myers::band::{Band, BandRows, STRIP, TopRow};
use crate::cost;
use crate::cpm::bytes::ByteStrings;
use crate::cpm::cut_off::CutOff;
use crate::cpm::starts::merged;
use crate::simd::vectorized;

/// The nanoseconds that a banded gate costs, if cut-offs leave `share` of the cells within k edits.
pub(in crate::cpm::bytes) fn cost(m: u64, k: u64, share: f64) -> f64 {
    /// The overhead of a band, in words: its edges and its set-up.
    const SPARE_WORDS: f64 = 6.0;
    cost::BAND_WORD * m as f64 * (share * 2.0 * k as f64 / 64.0 + SPARE_WORDS)
}

/// Calls `note` with each run of set bits in `words[range]`.
#[inline(always)]
fn ones(words: &[u64], range: Range<usize>, mut note: impl FnMut(Range<usize>)) {
    for index in range {
        let mut bits = words[index];
        while bits != 0 {
            let first = bits.trailing_zeros();
            let end = first + (bits >> first).trailing_ones();
            note(64 * index + first as usize..64 * index + end as usize);
            bits &= (!0u64).unbounded_shl(end);
        }
    }
}

/// For each number of edits up to `k`, the longest prefix of `pattern` that aligns with a prefix of `text`.
fn reaches(pattern: &[u8], text: &[u8], cut_off: &CutOff, rules: Rules) -> Vec<i64> {
    let k = rules.k;
    let rows = BandRows::of_text(text.iter().copied(), rules.has_codes);
    vectorized!({
        let mut band = Band::new(&rows);
        let mut marks = vec![0; text.len() / 64 + 1];
        let mut reaches = Vec::new();
        // The lengths of text that have the fewest edits so far.
        let mut leaders = vec![0];
        for (row, &letter) in pattern.iter().enumerate() {
            let limit = || cut_off.height(row + STRIP).min(k as i64);
            let is_alive = row % STRIP != 0 || band.narrow(limit(), TopRow::Charged, |_| 0);
            leaders.retain_mut(|len| {
                *len += 1;
                text.get(*len - 1).is_some_and(|&next| rules.matches(letter, next))
            });
            band.advance(letter, TopRow::Charged);
            while leaders.is_empty() || !is_alive {
                reaches.push(row as i64);
                if reaches.len() as u64 > k || !is_alive {
                    return reaches;
                }
                marks[band.active()].fill(0);
                band.mark_within(reaches.len() as i64, &mut marks);
                leaders.extend((reaches.len() > row).then_some(0));
                ones(&marks, band.active(), |bits| leaders.extend(bits.start + 1..bits.end + 1));
            }
        }
        reaches.push(pattern.len() as i64);
        reaches
    })
}

/// A bit for each length of a suffix of `text`, from 1 up. It is set if that suffix aligns with a suffix of
/// `pattern`, and leaves enough of `k` edits for the `right` reaches to complete `m` letters.
fn lengths(
    (pattern, text): (&[u8], &[u8]),
    cut_off: &CutOff,
    right: &[i64],
    m: u64,
    Rules { k, has_codes, .. }: Rules,
) -> Vec<u64> {
    let rows = BandRows::of_text(text.iter().rev().copied(), has_codes);
    vectorized!({
        let mut band = Band::new(&rows);
        let mut marks = vec![0; text.len() / 64 + 1];
        let mut spent = right.len();
        let mut letters = pattern.iter().rev();
        for row in 0..=pattern.len() {
            let limit = || cut_off.height(row + STRIP).min(k as i64);
            if row % STRIP == 0 && !band.narrow(limit(), TopRow::Charged, |_| 0) {
                break;
            }
            while spent > 0 && right[spent - 1] + row as i64 >= m as i64 {
                spent -= 1;
            }
            if spent < right.len() {
                band.mark_within(k as i64 - spent as i64, &mut marks);
            }
            let Some(&letter) = letters.next() else { break };
            band.advance(letter, TopRow::Charged);
        }
        marks
    })
}

/// The starts of the occurrences in which text position `i` faces pattern position `j`.
pub(in crate::cpm::bytes) fn starts(
    strings: &ByteStrings,
    (i, j): (usize, usize),
    [mut left, right]: [CutOff; 2],
) -> Vec<Range<u64>> {
    let ByteStrings { unrolled, text, m, rules, .. } = *strings;
    let k = rules.k;
    let span = strings.span() as usize;
    let rotation = &unrolled[j..][..m as usize];
    let (before, after) =
        if rules.linear { unrolled[..rotation.len()].split_at(j) } else { (rotation, rotation) };
    let reaches = reaches(after, &text[i..text.len().min(i + span)], &right, rules);
    left.set_for(&reaches, m, k);
    let text = &text[i.saturating_sub(span)..i];
    let marks = lengths((before, text), &left, &reaches, m, rules);
    let mut starts = Vec::new();
    ones(&marks, 0..marks.len(), |bits| {
        starts.push((i - bits.end.min(text.len())) as u64..(i - bits.start.min(text.len())) as u64);
    });
    // A start at the gate itself leaves out the letters before it.
    let is_start = |(edits, &reach): (u64, &i64)| {
        let rest = m.saturating_sub(reach as u64);
        edits + rest <= k && rest as usize <= before.len()
    };
    starts.reverse();
    starts.extend((0..).zip(&reaches).any(is_start).then_some(i as u64..i as u64 + 1));
    merged(starts).collect()
}
