//! Matches the lines of a frame of text once, on all threads, however many leaves have them.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr_iter};
use rayon::prelude::*;

use super::Grep;
use super::owners::LineSummary;
use crate::cancel;

/// The bytes of one parallel task, which stay in the cache while they are matched and counted.
const TASK: usize = 1 << 17;
/// Line ends and NULs are counted in blocks of this many bytes.
const COUNTED: usize = 1 << 12;
/// The bytes for each bit of [`Marks`].
const MARKED: usize = 1 << 8;

/// What is known of a frame while its bytes are at hand.
pub(super) struct FrameScan<'f> {
    grep: &'f Grep,
    bytes: &'f [u8],
    /// Where the selected lines begin, but for the frame's first and last line.
    selected: Vec<u32>,
    /// The line feeds and the NULs before each block.
    before: Vec<[u32; 2]>,
}

/// A bit for every few bytes of a frame, which is set if a selected line begins there.
#[derive(Clone, Default)]
pub(super) struct Marks(Vec<u64>);

fn feeds_and_nuls(bytes: &[u8], may_have_nul: bool) -> [u32; 2] {
    let nuls = if may_have_nul { memchr_iter(0, bytes).count() } else { 0 };
    [memchr_iter(b'\n', bytes).count() as u32, nuls as u32]
}

impl<'f> FrameScan<'f> {
    pub(super) fn new(grep: &'f Grep, bytes: &'f [u8]) -> Self {
        let whole_lines_end = grep.line_ends(bytes).next_back().map_or(0, |at| at + 1);
        let scan = |(task, own): (usize, &[u8])| {
            cancel::check();
            let first = task * TASK;
            let has_nul = !grep.options.text && memchr(0, own).is_some();
            let counts =
                Vec::from_iter(own.chunks(COUNTED).map(|block| feeds_and_nuls(block, has_nul)));
            // A task has the lines that begin after a line end of its own.
            let Some(start) = grep.line_ends(own).next().map(|at| first + at + 1) else {
                return (counts, Vec::new());
            };
            let next = first + own.len();
            let end =
                grep.line_ends(&bytes[next..]).next().map_or(whole_lines_end, |at| next + at + 1);
            let mut lines = Cow::Borrowed(&bytes[start..end]);
            if has_nul || lines.last() == Some(&0) {
                grep.end_lines_at_nul(lines.to_mut());
            }
            (counts, Vec::from_iter(grep.selected(&lines).map(|line| (start + line.start) as u32)))
        };
        let (counts, selected): (Vec<_>, Vec<_>) =
            bytes.par_chunks(TASK).enumerate().map(scan).unzip();
        let mut before = vec![[0; 2]];
        for [feeds, nuls] in counts.into_iter().flatten() {
            let [all_feeds, all_nuls] = before[before.len() - 1];
            before.push([all_feeds + feeds, all_nuls + nuls]);
        }
        Self { grep, bytes, selected: selected.concat(), before }
    }

    fn counts(&self, range: Range<usize>) -> [u32; 2] {
        let has_nul = self.before[self.before.len() - 1][1] > 0;
        let [first, last] = [range.start.div_ceil(COUNTED), range.end / COUNTED];
        if first >= last {
            return feeds_and_nuls(&self.bytes[range], has_nul);
        }
        let [head, tail] = [range.start..first * COUNTED, last * COUNTED..range.end]
            .map(|part| feeds_and_nuls(&self.bytes[part], has_nul));
        [0, 1].map(|kind| {
            head[kind] + (self.before[last][kind] - self.before[first][kind]) + tail[kind]
        })
    }

    /// The summary of a leaf that has this range of the frame, and whether it has a NUL that ends a line.
    pub(super) fn summary(&self, range: Range<usize>) -> (LineSummary, bool) {
        let [feeds, nuls] = self.counts(range.clone());
        let len = range.len() as u32;
        let mut summary =
            LineSummary { ends: (feeds + nuls).into(), selected: 0, head: len, tail: len };
        let mut ends = self.grep.line_ends(&self.bytes[range.clone()]);
        if summary.ends > 0
            && let Some(first) = ends.next()
        {
            let last = ends.next_back().unwrap_or(first);
            let up_to = |at: usize| {
                self.selected.partition_point(|&line| line as usize <= range.start + at)
            };
            summary.selected = (up_to(last) - up_to(first)) as u64;
            summary.head = first as u32;
            summary.tail = len - 1 - last as u32;
        }
        (summary, nuls > 0)
    }

    pub(super) fn marks(&self) -> Marks {
        let blocks = self.selected.iter().map(|&line| line as usize / MARKED);
        let mut words = vec![0; blocks.clone().next_back().map_or(0, |last| last / 64 + 1)];
        blocks.for_each(|block| words[block / 64] |= 1 << (block % 64));
        Marks(words)
    }
}

impl Marks {
    /// Long parts of a range of the frame in which no selected line begins.
    pub(super) fn gaps(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let is_marked = |&block: &usize| {
            self.0.get(block / 64).is_some_and(|word| word >> (block % 64) & 1 == 1)
        };
        let marked = (range.start / MARKED..range.end.div_ceil(MARKED)).filter(is_marked);
        let mut start = range.start;
        let ends = marked.map(|block| block * MARKED).chain([range.end]);
        let gaps = ends.map(|end| std::mem::replace(&mut start, end + MARKED)..end);
        Vec::from_iter(gaps.filter(|gap| gap.len() >= 2 * MARKED)).into_iter()
    }
}
