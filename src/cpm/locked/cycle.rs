//! An approximate period `Q`, and `EditGenerator` (Lemma 15) against `Q` repeated without end.

use crate::cpm::runs::Side;
use crate::cpm::strings::Strings;
use crate::pillar::Pillar;

/// Theorem 10: a half with many occurrences is at least this many times `k` periods long.
const LEAST_PERIODS: i128 = 256;

/// `Q^∞`. The pattern holds `QQ` at `at`, so every rotation of `Q` is a fragment of it.
pub(super) struct Cycle<'a, B: Pillar> {
    pub(super) strings: Strings<'a, B>,
    pub(super) at: u64,
    pub(super) q: i128,
}

/// A range of the text, or of the endless pattern.
#[derive(Clone, Copy, Debug)]
pub(super) struct Substring {
    pub(super) side: Side,
    pub(super) start: i128,
    pub(super) end: i128,
}

impl Substring {
    pub(super) fn len(&self) -> i128 {
        self.end - self.start
    }
}

impl<'a, B: Pillar> Cycle<'a, B> {
    /// A primitive `Q` with `|Q| <= |half| / 256k` such that `half` is fewer than `2k` edits from a
    /// prefix of `Q^∞`, and that prefix's length.
    ///
    /// One of `2k` chunks of such a half has no edit, and then `Q` is a rotation of its period.
    pub(super) fn of_half(strings: &Strings<'a, B>, half: Substring) -> Option<(Self, i128)> {
        let pillar = strings.pillar;
        let k = i128::from(strings.rules.k);
        let longest = half.len() / (LEAST_PERIODS * k);
        let chunk_len = half.len() / (2 * k);
        if longest == 0 {
            return None;
        }
        (0..2 * k).find_map(|chunk| {
            let start = half.start + chunk * chunk_len;
            let part = |from: i128, to: i128| {
                pillar.extract(strings.unrolled, (start + from) as u64..(start + to) as u64)
            };
            let q = 1 + i128::from(pillar.ipm(part(0, chunk_len / 2), part(1, chunk_len))?.first);
            if q > longest {
                return None;
            }
            let cycle = Self { strings: *strings, at: start as u64, q };
            let mut left =
                Generator::<B, false>::new(&cycle, Substring { end: start, ..half }, 0, 0);
            let mut right = Generator::<B, true>::new(&cycle, Substring { start, ..half }, 0, 0);
            let before = left.run(2 * k - 1);
            let after = right.run(2 * k - 1);
            let fits = left.is_done() && right.is_done() && left.edits() + right.edits() < 2 * k;
            let at = (start + before.phase.rem_euclid(q)) as u64;
            fits.then_some((Self { at, ..cycle }, after.phase - before.phase))
        })
    }

    /// How far one side from `position` agrees with `Q^∞` from `phase`.
    fn agree<const FORWARD: bool>(&self, side: Side, position: i128, phase: i128) -> i128 {
        let strings = &self.strings;
        let q = self.q;
        let in_q = i128::from(self.at) + phase.rem_euclid(q) + if FORWARD { 0 } else { q };
        let next = if FORWARD { position + q } else { position - q };
        let first_period = match side {
            Side::Text => strings.agree::<FORWARD>(in_q, position as u64),
            Side::Pattern => strings.self_agree::<FORWARD>(in_q, position),
        };
        if i128::from(first_period) < q {
            return first_period.into();
        }
        q + match side {
            Side::Text => strings.text_agree::<FORWARD>(position as u64, next as u64).into(),
            Side::Pattern => match strings.self_agree::<FORWARD>(position, next) {
                endless if endless == strings.m => 2 * i128::from(endless),
                common => common.into(),
            },
        }
    }
}

/// How far an alignment has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reached {
    /// The letters of the substring that have been aligned.
    pub(super) len: i128,
    /// The place in `Q^∞`.
    pub(super) phase: i128,
}

/// Aligns a substring with `Q^∞` from its start (or its end, when not `FORWARD`), one edit at a time.
pub(super) struct Generator<'c, 'a, B: Pillar, const FORWARD: bool> {
    cycle: &'c Cycle<'a, B>,
    substring: Substring,
    phase: i128,
    /// For each number of edits, the furthest reach on each diagonal, centred on diagonal 0.
    waves: Vec<Vec<i128>>,
}

impl<'c, 'a, B: Pillar, const FORWARD: bool> Generator<'c, 'a, B, FORWARD> {
    const SIGN: i128 = if FORWARD { 1 } else { -1 };

    /// A generator whose alignment may begin at any phase within `spread` of `phase`.
    pub(super) fn new(
        cycle: &'c Cycle<'a, B>,
        substring: Substring,
        phase: i128,
        spread: i128,
    ) -> Self {
        let mut generator = Self { cycle, substring, phase, waves: Vec::new() };
        let spread = spread.min(cycle.q / 2);
        generator.waves.push((-spread..=spread).map(|d| generator.slide(0, d)).collect());
        generator
    }

    fn place(&self, len: i128, d: i128) -> Reached {
        Reached { len, phase: self.phase + Self::SIGN * (len + d) }
    }

    fn slide(&self, y: i128, d: i128) -> i128 {
        let Substring { side, start, end } = self.substring;
        if y >= end - start {
            return end - start;
        }
        let position = if FORWARD { start + y } else { end - y };
        (y + self.cycle.agree::<FORWARD>(side, position, self.place(y, d).phase)).min(end - start)
    }

    pub(super) fn edits(&self) -> i128 {
        self.waves.len() as i128 - 1
    }

    /// The best way into diagonal `d` after `wave`: the letters reached, and the diagonal left.
    fn landing(wave: &[i128], d: i128) -> (i128, i128) {
        let reach = |d: i128| wave.get(usize::try_from(d + wave.len() as i128 / 2).ok()?);
        let ways = [(d - 1, 0), (d + 1, 1), (d, 1)].into_iter();
        ways.filter_map(|(from, letters)| Some((reach(from)? + letters, from)))
            .max_by_key(|way| way.0)
            .unwrap_or_default()
    }

    /// Spends one more edit.
    pub(super) fn next(&mut self) -> Reached {
        let wave = &self.waves[self.waves.len() - 1];
        let radius = wave.len() as i128 / 2 + 1;
        let next = (-radius..=radius).map(|d| self.slide(Self::landing(wave, d).0, d)).collect();
        self.waves.push(next);
        self.furthest()
    }

    fn furthest_cell(&self) -> (i128, i128) {
        let wave = &self.waves[self.waves.len() - 1];
        let cells = wave.iter().copied().zip(-(wave.len() as i128 / 2)..);
        cells.max_by_key(|&(y, d)| (y, -d.abs())).unwrap_or_default()
    }

    pub(super) fn furthest(&self) -> Reached {
        let (y, d) = self.furthest_cell();
        self.place(y, d)
    }

    pub(super) fn is_done(&self) -> bool {
        self.furthest().len == self.substring.len()
    }

    /// Goes on to the substring's end, or until `edits` are spent.
    pub(super) fn run(&mut self, edits: i128) -> Reached {
        while !self.is_done() && self.edits() < edits {
            self.next();
        }
        self.furthest()
    }

    /// The furthest alignment: where it begins, and then where each edit begins and ends.
    pub(super) fn alignment(&self) -> (Reached, Vec<[Reached; 2]>) {
        let mut d = self.furthest_cell().1;
        let mut edits = Vec::new();
        for wave in self.waves.iter().rev().skip(1) {
            let (landing, from) = Self::landing(wave, d);
            edits.push([self.place(landing - i128::from(from >= d), from), self.place(landing, d)]);
            d = from;
        }
        edits.reverse();
        (self.place(0, d), edits)
    }
}
