//! The pattern, the text and the rules of comparison: one instance of the problem.

use std::ops::Range;

use crate::align::Rules;
use crate::pillar::Pillar;
use crate::seq::iupac::code_matches;

/// A pattern, read round and round unless the search is linear, and a text.
pub(crate) struct Strings<'a, B: Pillar> {
    pub(crate) pillar: &'a B,
    /// One or more copies of the pattern. More copies mean fewer LCP calls cut short by its end.
    pub(crate) unrolled: B::Str,
    pub(crate) unrolled_len: u64,
    /// Where in `unrolled` the pattern begins. This is 0 unless the pattern is linear, and a substring of a
    /// longer circular one, which PILLAR cannot concatenate.
    origin: u64,
    pub(crate) m: u64,
    pub(crate) text: B::Str,
    pub(crate) n: u64,
    pub(crate) rules: Rules,
}

impl<B: Pillar> Clone for Strings<'_, B> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<B: Pillar> Copy for Strings<'_, B> {}

impl<'a, B: Pillar> Strings<'a, B> {
    pub(crate) fn new(pillar: &'a B, unrolled: B::Str, m: u64, text: B::Str, rules: Rules) -> Self {
        Self {
            pillar,
            unrolled,
            unrolled_len: pillar.length(unrolled),
            origin: 0,
            m,
            text,
            n: pillar.length(text),
            rules,
        }
    }

    /// The pattern against `range` of the text alone.
    pub(crate) fn narrowed(&self, range: Range<u64>) -> Self {
        Self { n: range.end - range.start, text: self.pillar.extract(self.text, range), ..*self }
    }

    /// A linear search for `len` letters of the endless pattern from `start`.
    pub(crate) fn of_stretch(&self, start: i128, len: u64) -> Self {
        Self {
            origin: self.in_unrolled(start),
            m: len,
            rules: Rules { linear: true, ..self.rules },
            ..*self
        }
    }

    pub(crate) fn with_k(&self, k: u64) -> Self {
        Self { rules: Rules { k, ..self.rules }, ..*self }
    }

    /// How many letters past a start decide whether it is one.
    pub(crate) fn span(&self) -> u64 {
        self.m + self.rules.k
    }

    /// The range of text that occurrences from `starts` may use.
    pub(crate) fn text_range(&self, starts: &Range<u64>) -> Range<u64> {
        starts.start..self.n.min(starts.end + self.span())
    }

    /// The place in the unrolled pattern that stands for position `x` of the endless pattern.
    #[inline(always)]
    pub(crate) fn in_unrolled(&self, x: i128) -> u64 {
        let x = x + i128::from(self.origin);
        match u64::try_from(x) {
            Ok(x) if x < self.unrolled_len => x,
            _ => x.rem_euclid(self.unrolled_len.into()) as u64,
        }
    }

    /// The position in the pattern that stands for a row of the endless one. A linear pattern's
    /// rows end with it.
    pub(crate) fn place_of(&self, row: i64) -> u64 {
        if self.rules.linear { row as u64 } else { row.rem_euclid(self.m as i64) as u64 }
    }

    /// How far the pattern goes on from `x`, if it ends at all.
    #[inline(always)]
    fn pattern_room<const FORWARD: bool>(&self, x: i128) -> u64 {
        match self.rules.linear {
            true if FORWARD => self.m - x as u64,
            true => x as u64,
            false => u64::MAX,
        }
    }

    /// The part of `s` that lies ahead of `at`, forwards or backwards.
    #[inline(always)]
    fn beyond<const FORWARD: bool>(&self, s: B::Str, len: u64, at: u64) -> B::Str {
        self.pillar.extract(s, if FORWARD { at..len } else { 0..at })
    }

    #[inline(always)]
    fn common<const FORWARD: bool>(&self, a: B::Str, b: B::Str) -> u64 {
        if FORWARD { self.pillar.lcp(a, b) } else { self.pillar.lcp_r(a, b) }
    }

    /// The unrolled pattern ahead of pattern position `x`, and its length.
    #[inline(always)]
    fn unrolled_beyond<const FORWARD: bool>(&self, x: i128) -> (B::Str, u64) {
        let at = if FORWARD { self.in_unrolled(x) } else { self.in_unrolled(x - 1) + 1 };
        (
            self.beyond::<FORWARD>(self.unrolled, self.unrolled_len, at),
            if FORWARD { self.unrolled_len - at } else { at },
        )
    }

    /// How far the pattern from `x` and the text from `t` agree, forwards or backwards.
    #[inline(always)]
    pub(crate) fn agree<const FORWARD: bool>(&self, x: i128, t: u64) -> u64 {
        match self.rules.has_codes {
            true => self.agree_through_codes::<FORWARD>(x, t),
            false => self.equal::<FORWARD>(x, t),
        }
    }

    /// Follows equal letters, and the pattern's IUPAC codes that match, in turn.
    #[inline(never)]
    fn agree_through_codes<const FORWARD: bool>(&self, x: i128, t: u64) -> u64 {
        let most = self.pattern_room::<FORWARD>(x).min(if FORWARD { self.n - t } else { t });
        let after = |len: u64| match FORWARD {
            true => (x + i128::from(len), t + len),
            false => (x - i128::from(len), t - len),
        };
        let letters = |len: u64| {
            let (x, t) = after(len + u64::from(!FORWARD));
            (
                self.pillar.access(self.unrolled, self.in_unrolled(x)),
                self.pillar.access(self.text, t),
            )
        };
        let mut total = 0;
        while total < most {
            match letters(total) {
                (pattern, text) if pattern == text => {
                    let (x, t) = after(total);
                    total += self.equal::<FORWARD>(x, t);
                }
                (pattern, text) if code_matches(pattern, text) => total += 1,
                _ => break,
            }
        }
        total
    }

    /// How many letters of the pattern from `x` equal those of the text from `t`, forwards or backwards.
    #[inline(always)]
    fn equal<const FORWARD: bool>(&self, x: i128, t: u64) -> u64 {
        let limit = self.pattern_room::<FORWARD>(x);
        let mut total = 0;
        loop {
            let (x, t) = if FORWARD {
                (x + i128::from(total), t + total)
            } else {
                (x - i128::from(total), t - total)
            };
            let (unrolled, room) = self.unrolled_beyond::<FORWARD>(x);
            let common =
                self.common::<FORWARD>(unrolled, self.beyond::<FORWARD>(self.text, self.n, t));
            total += common;
            if common < room || total >= limit {
                return total.min(limit);
            }
        }
    }

    /// How far the text agrees with itself from `a` and from `b`.
    pub(crate) fn text_agree<const FORWARD: bool>(&self, a: u64, b: u64) -> u64 {
        let [a, b] = [a, b].map(|at| self.beyond::<FORWARD>(self.text, self.n, at));
        self.common::<FORWARD>(a, b)
    }

    /// How far the pattern agrees with itself from `a` and from `b`, up to `m` letters.
    pub(crate) fn self_agree<const FORWARD: bool>(&self, a: i128, b: i128) -> u64 {
        let limit =
            self.m.min(self.pattern_room::<FORWARD>(a)).min(self.pattern_room::<FORWARD>(b));
        let mut total = 0;
        while total < limit {
            let done = if FORWARD { i128::from(total) } else { -i128::from(total) };
            let [(a, a_room), (b, b_room)] =
                [a, b].map(|x| self.unrolled_beyond::<FORWARD>(x + done));
            let common = self.common::<FORWARD>(a, b);
            total += common;
            if common < a_room.min(b_room) {
                break;
            }
        }
        total.min(limit)
    }

    /// The part of `piece` that IPM can take, with its position: the whole piece, or its longer part if it
    /// passes the end of `unrolled`.
    pub(crate) fn needle(&self, piece: Range<u64>) -> (u64, B::Str) {
        let start = self.in_unrolled(piece.start.into());
        let len = piece.end - piece.start;
        let first = len.min(self.unrolled_len - start);
        match 2 * first >= len {
            true => (piece.start, self.pillar.extract(self.unrolled, start..start + first)),
            false => (piece.start + first, self.pillar.extract(self.unrolled, 0..len - first)),
        }
    }
}
