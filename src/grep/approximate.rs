//! Edits of characters. Each character of the pattern gets a byte, so the search's engines serve.

use std::cmp::Reverse;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use super::characters::{Character, Codes, Offsets, may_begin_word, reach, stands_as_word};
use super::{Extent, GrepOptions};
use crate::align::Rules;
use crate::cancel;
use crate::cpm::Stats;
use crate::cpm::bytes::{Prepared, check_memory};
use crate::cpm::starts::StartSet;
use crate::error::{Result, refuse};
use crate::grammar::Source;
use crate::search::windows::Window;

/// The most characters in a piece. A longer piece filters no better.
const LONGEST_PIECE: usize = 24;

/// A stretch of a line that matches a pattern. The better of two sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Occurrence {
    edits: usize,
    /// By how many characters the stretch is longer or shorter than the pattern.
    length_difference: usize,
    /// Where the stretch begins in the line, in bytes, as `end` is too.
    pub(super) start: usize,
    pattern_len: Reverse<usize>,
    pub(super) end: usize,
}

pub(super) struct Approximate {
    codes: Codes,
    /// The pattern's codes, twice.
    doubled: Vec<u8>,
    pub(super) k: usize,
    is_circular: bool,
    extent: Extent,
    /// The pattern for the engines. `None` if it is no longer than `k`, so that every position is a start.
    prepared: Option<Prepared>,
}

impl Approximate {
    pub(super) fn new(pattern: &[u8], options: &GrepOptions) -> Result<Self> {
        let codes = Codes::new(Character::all(pattern), options.ignore_case);
        if codes.are_shared {
            refuse!(Limit, "a pattern with edits or rotations may have 255 different characters");
        }
        let letters = codes.encode(pattern);
        let m = letters.len() as u64;
        let k = options.k.map_or(Ok(0), |k| k.checked_for(m))?;
        check_memory(m)?;
        let rules = Rules { k, linear: !options.circular, ..Rules::default() };
        Ok(Self {
            codes,
            doubled: letters.repeat(2),
            k: k as usize,
            is_circular: options.circular,
            extent: options.extent(),
            prepared: (k < m).then(|| Prepared::new(&letters, rules, false, None)),
        })
    }

    fn len(&self) -> usize {
        self.doubled.len() / 2
    }

    /// The most characters in an occurrence.
    pub(super) fn span(&self) -> usize {
        self.len() + self.k
    }

    /// The number of pieces: one more than can be spoilt, by an edit each and by a rotation.
    fn piece_count(&self) -> usize {
        self.k + 1 + usize::from(self.is_circular)
    }

    /// Whether the pattern is long enough for none of its [`pieces`](Self::pieces) to be empty.
    pub(super) fn has_pieces(&self) -> bool {
        self.piece_count() <= self.len()
    }

    /// Parts of the pattern, of which every match holds one.
    pub(super) fn pieces<'p>(&self, pattern: &'p [u8]) -> impl Iterator<Item = &'p [u8]> {
        let m = self.len();
        let offsets = Offsets::new(pattern, m);
        let count = self.piece_count();
        (0..count).map(move |piece| {
            let start = piece * m / count;
            let end = ((piece + 1) * m / count).min(start + LONGEST_PIECE);
            &pattern[offsets.of(start)..offsets.of(end)]
        })
    }

    /// The bytes that decide a range of starts in a line, their codes, and how many of the codes' positions
    /// are such starts. A range that reaches the line's end includes it, since an empty stretch may match there.
    fn window<'l>(&self, line: &'l [u8], starts: Range<usize>) -> (&'l [u8], Vec<u8>, usize) {
        let bytes = &line[starts.start..reach(line, starts.end, self.span())];
        let text = self.codes.encode(bytes);
        let later = Character::all(&bytes[starts.len()..]).count();
        let owned = text.len() - later + usize::from(starts.end == line.len());
        (bytes, text, owned)
    }

    /// The first `owned` positions from which some stretch matches, whether or not the stretch is a word.
    fn starts(&self, text: &[u8], owned: usize) -> impl Iterator<Item = usize> {
        let n = text.len() as u64;
        let found = self.prepared.iter().flat_map(move |prepared| {
            let span = prepared.span();
            Window::cut(Source::Record(0), 0..n.min(owned as u64), span).flat_map(move |window| {
                cancel::check();
                let Range { start, end } = window.letters(span, n);
                let letters = &text[start as usize..end as usize];
                let stats = &mut Stats::default();
                let sets = prepared.starts(letters, window.owned(), stats);
                let starts = sets.into_sets().into_iter().flat_map(StartSet::intervals).flatten();
                starts.map(move |offset| (start + offset) as usize)
            })
        });
        found.chain(if self.prepared.is_none() { 0..owned } else { 0..0 })
    }

    /// The lengths of the prefixes of `text` that match, each with its fewest edits.
    fn ends(&self, text: &[u8]) -> impl Iterator<Item = (usize, usize)> + use<> {
        let m = self.len();
        let k = self.k;
        let text = &text[..text.len().min(m + k)];
        let mut fewest = vec![k + 1; text.len() + 1];
        let mut column = Vec::new();
        for rotation in 0..if self.is_circular { m.max(1) } else { 1 } {
            let pattern = &self.doubled[rotation..][..m];
            column.clear();
            column.extend(0..=m);
            fewest[0] = fewest[0].min(m);
            for (len, &letter) in (1usize..).zip(text) {
                // Rows further than k from the diagonal are past k, and keep scores that are too.
                let above = len.saturating_sub(k + 1);
                let mut diagonal = std::mem::replace(&mut column[above], len.min(k + 1));
                let band = above..=m.min(len + k);
                for row in band.clone().skip(1) {
                    let across = diagonal + usize::from(pattern[row - 1] != letter);
                    diagonal = column[row];
                    column[row] = across.min(diagonal + 1).min(column[row - 1] + 1);
                }
                if column[band].iter().all(|&edits| edits > k) {
                    break;
                }
                if len + k >= m {
                    fewest[len] = fewest[len].min(column[m]);
                }
            }
        }
        fewest.into_iter().enumerate().filter(move |&(_, edits)| edits <= k)
    }

    /// Gives `visit` each stretch that matches and begins within `starts`, which are whole characters of the line.
    pub(super) fn each_occurrence(
        &self,
        line: &[u8],
        starts: Range<usize>,
        mut visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (bytes, text, owned) = self.window(line, starts.clone());
        let offsets = Offsets::new(bytes, text.len());
        let m = self.len();
        for at in self.starts(&text, owned) {
            let start = starts.start + offsets.of(at);
            let may_begin = match self.extent {
                Extent::Any => true,
                Extent::Word => may_begin_word(line, start),
                Extent::Line => start == 0,
            };
            for (len, edits) in may_begin.then(|| self.ends(&text[at..])).into_iter().flatten() {
                let end = starts.start + offsets.of(at + len);
                let may_end = match self.extent {
                    Extent::Any => true,
                    Extent::Word => stands_as_word(line, &(start..end)),
                    Extent::Line => end == line.len(),
                };
                if may_end {
                    let length_difference = len.abs_diff(m);
                    let pattern_len = Reverse(m);
                    visit(Occurrence { edits, length_difference, start, pattern_len, end })?;
                }
            }
        }
        Continue(())
    }

    /// Whether a stretch that matches begins within `starts`, which are whole characters of the line.
    pub(super) fn occurs(&self, line: &[u8], starts: Range<usize>) -> bool {
        if self.extent != Extent::Any {
            return self.each_occurrence(line, starts, |_| Break(())).is_break();
        }
        let (_, text, owned) = self.window(line, starts);
        self.starts(&text, owned).next().is_some()
    }
}
