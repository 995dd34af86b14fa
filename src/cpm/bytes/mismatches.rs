//! The scan for substitutions only: a sliding count of mismatches on every diagonal.

use super::verdicts::Verdicts;
use crate::cancel;
use crate::simd::vectorized;

/// A linear search looks at its count after this many letters: a few vectors.
const STRETCH: usize = 256; // tuned

pub(super) struct Mismatches<'a> {
    /// The pattern, twice or more unless the search is linear.
    pub(super) unrolled: &'a [u8],
    pub(super) m: usize,
    /// The pattern's distinct rotations.
    pub(super) root: usize,
    pub(super) linear: bool,
    pub(super) text: &'a [u8],
    pub(super) verdicts: &'a mut Verdicts,
}

impl Mismatches<'_> {
    /// `differ` is given a letter of the pattern and one of the text.
    pub(super) fn with(self, differ: impl Fn(u8, u8) -> bool) {
        let Self { unrolled, m, root, linear, text, verdicts } = self;
        vectorized!({
            let first = verdicts.starts.start;
            let starts = first..verdicts.starts.end.min((text.len() + 1).saturating_sub(m));
            let mismatches = |x: usize, start: usize, len: usize| -> u32 {
                unrolled[x..x + len]
                    .iter()
                    .zip(&text[start..])
                    .map(|(&a, &b)| u32::from(differ(a, b)))
                    .sum()
            };
            if linear {
                for start in starts {
                    if start.is_multiple_of(STRETCH) {
                        cancel::check();
                    }
                    // Most starts fail early, so count in stretches.
                    let mut done = 0;
                    let mut edits = 0;
                    while done < m && edits <= verdicts.bound() {
                        let len = (m - done).min(STRETCH);
                        edits += u64::from(mismatches(done, start + done, len));
                        done += len;
                    }
                    verdicts.record(start, 0, edits);
                }
            } else if !starts.is_empty() {
                let mut counts: Vec<u32> = Vec::with_capacity(root);
                for x in 0..root {
                    cancel::check();
                    counts.push(mismatches(x, first, m));
                }
                for (start, turn) in starts.zip((0..root).cycle()) {
                    if turn.is_multiple_of(STRETCH) {
                        cancel::check();
                    }
                    verdicts.record_all(start, &counts, |diagonal| (diagonal + turn) % root);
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
