//! The scan for substitutions only: a sliding count of mismatches on every diagonal.

use super::results::ScanResults;
use crate::cancel;
use crate::simd::vectorized;

/// So many mismatches fit in a byte, and so in the narrowest lanes. A linear search looks at its count
/// after each stretch.
const STRETCH: usize = 128;

pub(super) struct Mismatches<'a> {
    /// The pattern, twice or more unless the search is linear.
    pub(super) unrolled: &'a [u8],
    pub(super) m: usize,
    /// The pattern's distinct rotations.
    pub(super) root: usize,
    pub(super) linear: bool,
    pub(super) text: &'a [u8],
    pub(super) results: &'a mut ScanResults,
}

#[inline(always)]
fn count(pattern: &[u8], text: &[u8], differ: impl Fn(u8, u8) -> bool) -> u32 {
    let mut mismatches = 0;
    for (pattern, text) in pattern.chunks(STRETCH).zip(text.chunks(STRETCH)) {
        let mut own = 0u8;
        for (&a, &b) in pattern.iter().zip(text) {
            own += u8::from(differ(a, b));
        }
        mismatches += u32::from(own);
    }
    mismatches
}

impl Mismatches<'_> {
    /// `differ` is given a letter of the pattern and one of the text.
    pub(super) fn with(self, differ: impl Fn(u8, u8) -> bool + Copy) {
        let Self { unrolled, m, root, linear, text, results } = self;
        vectorized!({
            let first = results.starts.start;
            let starts = first..results.starts.end.min((text.len() + 1).saturating_sub(m));
            if linear {
                for start in starts {
                    if start.is_multiple_of(STRETCH) {
                        cancel::check();
                    }
                    // Most starts fail early, so count in stretches.
                    let mut done = 0;
                    let mut edits = 0;
                    while done < m && edits <= results.bound() {
                        let len = (m - done).min(STRETCH);
                        edits += u64::from(count(
                            &unrolled[done..][..len],
                            &text[start + done..],
                            differ,
                        ));
                        done += len;
                    }
                    results.record(start, 0, edits);
                }
            } else if !starts.is_empty() {
                let mut counts: Vec<u32> = Vec::with_capacity(root);
                for x in 0..root {
                    cancel::check();
                    counts.push(count(&unrolled[x..][..m], &text[first..], differ));
                }
                for (start, turn) in starts.zip((0..root).cycle()) {
                    if turn.is_multiple_of(STRETCH) {
                        cancel::check();
                    }
                    results.record_all(start, &counts, |diagonal| (diagonal + turn) % root);
                    let Some(&entering) = text.get(start + m) else { break };
                    let leaving = text[start];
                    for (count, &letter) in counts.iter_mut().zip(&unrolled[turn..]) {
                        *count = *count + u32::from(differ(letter, entering))
                            - u32::from(differ(letter, leaving));
                    }
                }
            }
        })
    }
}
