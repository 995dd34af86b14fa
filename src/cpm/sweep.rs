//! The periodic case: one run of the waves serves a whole range of evenly spaced anchors.
//!
//! Every value is linear in the anchor's index. A reach stops either at a fixed place of the
//! pattern or at a fixed place of the text, so in each comparison exactly one side moves, by the
//! step, and the answer follows from where that side's period breaks. Where an answer would change,
//! the range is cut; the rest of it gets a run of its own.

use std::ops::{Add, Sub};

use super::goal::Visitor;
use super::runs::{RunCache, Side};
use super::single::SingleAnchor;
use super::strings::Strings;
use crate::align::Rules;
use crate::align::waves::Extender;
use crate::pillar::{Pillar, Progression};

/// `base + slope * step * t` at the range's anchor number `t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Affine {
    base: i128,
    slope: i64,
}

impl From<i64> for Affine {
    fn from(base: i64) -> Self {
        Self { base: base.into(), slope: 0 }
    }
}

impl Add for Affine {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { base: self.base + other.base, slope: self.slope + other.slope }
    }
}

impl Sub for Affine {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { base: self.base - other.base, slope: self.slope - other.slope }
    }
}

/// Has `goal` visit the anchors that put pattern position `j` at each text position of `anchors`.
pub(crate) fn visit_all<B: Pillar>(
    strings: &Strings<B>,
    cache: &mut RunCache,
    anchors: Progression,
    j: u64,
    goal: &mut impl Visitor,
) {
    let mut done = 0;
    while done < anchors.count {
        let first = anchors.first + done * anchors.step;
        let left = anchors.count - done;
        if left == 1 && SingleAnchor::suits(strings) {
            return goal.visit(&mut SingleAnchor::new(*strings, first, j));
        }
        let mut sweep =
            Sweep::new(*strings, cache, Progression { first, count: left, ..anchors }, j);
        goal.visit(&mut sweep);
        done += sweep.anchors().1;
    }
}

/// The extender for the anchors `first + t * step`, for `t` from 0 to `last`. `last` only ever falls.
pub(crate) struct Sweep<'a, 'm, B: Pillar> {
    strings: Strings<'a, B>,
    cache: &'m mut RunCache,
    first: i128,
    step: i128,
    last: i128,
    j: i128,
}

impl<'a, 'm, B: Pillar> Sweep<'a, 'm, B> {
    pub(crate) fn new(
        strings: Strings<'a, B>,
        cache: &'m mut RunCache,
        anchors: Progression,
        j: u64,
    ) -> Self {
        let first = anchors.first.into();
        let step = anchors.step.max(1).into();
        Self { strings, cache, first, step, last: (anchors.count - 1).into(), j: j.into() }
    }

    /// Keeps the anchors at most `distance` letters from the first.
    fn keep_within(&mut self, distance: i128) {
        if distance < self.last * self.step {
            self.last = distance / self.step;
        }
    }

    /// How far the pattern from `x` and the text from `t` agree.
    fn agree<const FORWARD: bool>(&self, x: i128, t: i128) -> i128 {
        self.strings.agree::<FORWARD>(x, t as u64).into()
    }

    /// The match from pattern position `x` and text position `t`, of which one moves.
    ///
    /// The moving side lies in a periodic run, so from anchor to anchor it reads the same letters,
    /// with one period more or less of the run `ahead`. `here` is the match at the first anchor.
    ///
    /// ```text
    /// fixed side    ABABABx...           it leaves the period after 6 letters
    /// moving side   ABABABABABy...       ahead = 10: the match is 6, the same for the next anchor
    ///                 ABABABABy...       ahead = 8: still 6
    ///                   ABABABy...       ahead = 6: both leave it at once, and anything may follow
    ///                     ABABy...       ahead = 4: the match ends with the run, and shrinks with it
    /// ```
    ///
    /// So a match is constant while it ends before the run does, and moves with the run's end while
    /// the fixed side goes on in the period. The range is cut where one case turns into the other.
    fn common<const FORWARD: bool>(&mut self, x: Affine, t: Affine) -> Affine {
        let fixed = |base| Affine { base, slope: 0 };
        if self.last == 0 {
            return fixed(self.agree::<FORWARD>(x.base, t.base));
        }
        let (side, moving) = if x.slope == 0 { (Side::Text, t) } else { (Side::Pattern, x) };
        let q = self.step;
        let lower = if moving.slope > 0 { moving.base } else { moving.base - q };
        let run = self.cache.run(&self.strings, side, q as u64, lower);
        let ahead = run.end - moving.base;
        let behind = moving.base - run.start;
        let (ahead, behind) = if FORWARD { (ahead, behind) } else { (behind, ahead) };
        let here = self.agree::<FORWARD>(x.base, t.base);

        if (moving.slope > 0) == FORWARD {
            // Later anchors leave less and less of the run ahead.
            if here < ahead {
                self.keep_within(ahead - here - 1);
                return fixed(here);
            }
            self.keep_within(if here == ahead { ahead } else { 0 });
            return Affine { base: here, slope: -1 };
        }
        // Later anchors have more of the run ahead, as long as they stay in it.
        self.keep_within(behind);
        if here < ahead {
            return fixed(here);
        }
        let moved = self.last * q;
        let at_last = |line: Affine| line.base + i128::from(line.slope) * moved;
        let there = self.agree::<FORWARD>(at_last(x), at_last(t));
        if there != ahead + moved {
            self.keep_within((there.min(ahead + moved) - ahead - 1).max(0));
        }
        if here > ahead {
            self.last = 0;
        }
        Affine { base: here, slope: 1 }
    }
}

impl<B: Pillar> Extender for Sweep<'_, '_, B> {
    type Value = Affine;

    fn rules(&self) -> Rules {
        self.strings.rules
    }

    fn pattern_len(&self) -> i64 {
        self.strings.m as i64
    }

    fn text_position(&self) -> Affine {
        Affine { base: self.first, slope: 1 }
    }

    fn pattern_position(&self) -> i64 {
        self.j as i64
    }

    fn text_room<const FORWARD: bool>(&self) -> i64 {
        let room = match FORWARD {
            true => i128::from(self.strings.n) - self.first,
            false => self.first + self.last * self.step,
        };
        room.min(i64::MAX.into()) as i64
    }

    fn at_most(&mut self, a: Affine, b: Affine) -> bool {
        let Affine { base, slope } = b - a;
        if base >= 0 && slope < 0 {
            self.keep_within(base / i128::from(-slope));
        } else if base < 0 && slope > 0 {
            self.keep_within((-base - 1) / i128::from(slope));
        }
        base >= 0
    }

    fn max(&mut self, a: Affine, b: Affine) -> Affine {
        self.cut_at(a.min(b), a.max(b));
        a.max(b)
    }

    fn slide<const FORWARD: bool>(&mut self, y: Affine, d: i64) -> Affine {
        let fixed = |base| Affine { base, slope: 0 };
        let anchor = self.text_position();
        let j = fixed(self.j);
        let room = if FORWARD { fixed(self.strings.n.into()) - anchor } else { anchor };
        let mut limit = room - d.into();
        if self.strings.rules.linear {
            let in_pattern = if FORWARD { fixed(self.strings.m.into()) - j } else { j };
            if self.at_most(in_pattern, limit) {
                limit = in_pattern;
            }
        }
        if self.at_most(limit, y) {
            return limit;
        }
        let (x, t) = match FORWARD {
            true => (j + y, anchor + y + d.into()),
            false => (j - y, anchor - y - d.into()),
        };
        y + self.common::<FORWARD>(x, t)
    }

    fn ends(&self, value: Affine) -> [i128; 2] {
        [value.base, value.base + i128::from(value.slope) * self.step * self.last]
    }

    fn anchors(&self) -> (u64, u64) {
        (self.step as u64, self.last as u64 + 1)
    }
}

#[cfg(test)]
mod tests {
    use testkit::inputs::{self, seeds};

    use super::*;
    use crate::pillar::Plain;

    /// Follows one diagonal for two edits, so that the pattern's side comes to move too.
    fn reaches<R: Extender, const FORWARD: bool>(extender: &mut R, d: i64) -> [R::Value; 3] {
        let mut y = R::Value::from((-d).max(0));
        [(); 3].map(|()| {
            let reach = extender.slide::<FORWARD>(y, d);
            y = reach + 1.into();
            reach
        })
    }

    fn check<const FORWARD: bool>(
        strings: Strings<Plain>,
        anchors: Progression,
        j: u64,
        d: i64,
    ) -> [bool; 2] {
        let mut cache = RunCache::default();
        let mut sweep = Sweep::new(strings, &mut cache, anchors, j);
        let lines = reaches::<_, FORWARD>(&mut sweep, d);
        let (step, count) = sweep.anchors();
        for t in 0..count {
            let expected = reaches::<_, FORWARD>(
                &mut SingleAnchor::new(strings, anchors.first + t * step, j),
                d,
            );
            let at = |line: Affine| line.base as i64 + line.slope * (t * step) as i64;
            assert_eq!(lines.map(at), expected, "anchor {t}");
        }
        [
            count > 1 && lines.iter().any(|line| line.slope == 0),
            count > 1 && lines.iter().any(|line| line.slope != 0),
        ]
    }

    #[test]
    fn a_line_gives_the_match_of_each_anchor_that_remains() {
        let mut constant = 0;
        let mut moving = 0;
        for (_, mut rng) in seeds(3000) {
            let q = rng.usize(1..4);
            let unit = &b"ACG"[..q];
            let [before, after] = [(); 2].map(|()| inputs::random(&mut rng, b"ACGT", 5));
            let text = [&before[..], &unit.repeat(20), &after].concat();
            let pattern =
                [&after[..2], &unit.repeat(rng.usize(4..30)), &before[..rng.usize(..5)]].concat();
            let plain = Plain::new();
            let strings = Strings::new(
                &plain,
                &pattern[..],
                pattern.len() as u64,
                &text[..],
                Rules::default(),
            );
            let first = rng.usize(..8);
            let anchors = Progression {
                first: (5 + q * first) as u64,
                step: q as u64,
                count: rng.u64(2..12),
            };
            let j = (2 + q * rng.usize(..3)) as u64;
            let d = rng.i64(-2..=2);
            for [is_constant, is_moving] in
                [check::<true>(strings, anchors, j, d), check::<false>(strings, anchors, j, d)]
            {
                constant += usize::from(is_constant);
                moving += usize::from(is_moving);
            }
        }
        assert!(constant > 500 && moving > 500, "{constant} {moving}");
    }
}
