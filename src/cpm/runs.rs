//! The periodic runs of a pattern and a window, each measured once.

use std::collections::BTreeMap;
use std::ops::Range;

use super::strings::Strings;
use crate::pillar::Pillar;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Side {
    Pattern,
    Text,
}

/// The runs that have been measured in one window.
#[derive(Default)]
pub(crate) struct RunCache {
    /// The end of each maximal periodic run, by side, period and start.
    runs: BTreeMap<(Side, u64, i128), i128>,
}

const ENDLESS: i128 = 1 << 100;

impl RunCache {
    /// The maximal run with period `q` that holds `at..at + q`, which lies within its string.
    pub(crate) fn run<B: Pillar>(
        &mut self,
        strings: &Strings<B>,
        side: Side,
        q: u64,
        at: i128,
    ) -> Range<i128> {
        if let Some(run) = self.known_run(side, q, at) {
            return run;
        }
        let next = at + i128::from(q);
        let (back, ahead) = match side {
            Side::Text => {
                let at = at as u64;
                let next = next as u64;
                (strings.text_agree::<false>(at, next), strings.text_agree::<true>(at, next))
            }
            Side::Pattern => {
                (strings.self_agree::<false>(at, next), strings.self_agree::<true>(at, next))
            }
        };
        let run = match side == Side::Pattern && ahead == strings.m {
            true => -ENDLESS..ENDLESS,
            false => at - i128::from(back)..next + i128::from(ahead),
        };
        self.runs.insert((side, q, run.start), run.end);
        run
    }

    fn known_run(&self, side: Side, q: u64, at: i128) -> Option<Range<i128>> {
        let (&(_, _, start), &end) =
            self.runs.range((side, q, -ENDLESS)..=(side, q, at)).next_back()?;
        (at + i128::from(q) <= end).then_some(start..end)
    }
}
