//! The scan for substitutions only: a sliding count of mismatches on every diagonal.

use super::results::ScanResults;
use crate::cancel;
use crate::simd::vectorized;

/// Mismatches are counted in blocks of this many letters, so that a count fits in a byte, the narrowest SIMD
/// lane. A linear search checks its total after each block.
const BLOCK: usize = 128;

pub(super) struct Mismatches<'a> {
    /// The pattern, twice or more unless the search is linear.
    pub(super) unrolled: &'a [u8],
    pub(super) m: usize,
    /// The number of the pattern's distinct rotations.
    pub(super) root: usize,
    pub(super) linear: bool,
    pub(super) text: &'a [u8],
    pub(super) results: &'a mut ScanResults,
}

#[inline(always)]
fn count(pattern: &[u8], text: &[u8], differ: impl Fn(u8, u8) -> bool) -> u32 {
    let mut mismatches = 0;
    for (pattern, text) in pattern.chunks(BLOCK).zip(text.chunks(BLOCK)) {
        let mut in_block = 0u8;
        for (&a, &b) in pattern.iter().zip(text) {
            in_block += u8::from(differ(a, b));
        }
        mismatches += u32::from(in_block);
    }
    mismatches
}

impl Mismatches<'_> {
    /// Runs the scan. `differ` says whether a letter of the pattern and a letter of the text mismatch.
    pub(super) fn run(self, differ: impl Fn(u8, u8) -> bool + Copy) {
        let Self { unrolled, m, root, linear, text, results } = self;
        vectorized!({
            let first = results.starts.start;
            let starts = first..results.starts.end.min((text.len() + 1).saturating_sub(m));
            if linear {
                for start in starts {
                    if start.is_multiple_of(BLOCK) {
                        cancel::check();
                    }
                    // Most starts fail early, so count in blocks.
                    let mut done = 0;
                    let mut edits = 0;
                    while done < m && edits <= results.bound() {
                        let len = (m - done).min(BLOCK);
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
                for (start, phase) in starts.zip((0..root).cycle()) {
                    if phase.is_multiple_of(BLOCK) {
                        cancel::check();
                    }
                    results.record_all(start, &counts, |diagonal| (diagonal + phase) % root);
                    let Some(&entering) = text.get(start + m) else { break };
                    let leaving = text[start];
                    for (count, &letter) in counts.iter_mut().zip(&unrolled[phase..]) {
                        *count = *count + u32::from(differ(letter, entering))
                            - u32::from(differ(letter, leaving));
                    }
                }
            }
        })
    }
}
