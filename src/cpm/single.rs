//! The ruler for one anchor.

use super::strings::{Rules, Strings};
use super::waves::Ruler;
use crate::pillar::{Calls, Pillar};

/// One anchor: text position `i` faces pattern position `j`.
pub(crate) struct Single<'a, B: Pillar> {
    strings: Strings<'a, B>,
    i: i64,
    j: i64,
    /// The pattern's and the text's letters on the left and on the right, where they are at hand.
    /// Nearly every comparison ends within a word, which is several times faster to compare here.
    letters: [(&'a [u8], &'a [u8]); 2],
    /// The comparisons that were made here, leftwards and rightwards.
    own_calls: [u64; 2],
}

/// The eight letters from `distance` out, the nearest lowest.
#[inline(always)]
fn word<const FORWARD: bool>(letters: &[u8], distance: i64) -> Option<u64> {
    let last = letters.len().checked_sub(8)?;
    let distance = Some(distance as usize).filter(|&distance| distance <= last)?;
    let bytes = *letters[if FORWARD { distance } else { last - distance }..].first_chunk()?;
    Some(if FORWARD { u64::from_le_bytes(bytes) } else { u64::from_be_bytes(bytes) })
}

impl<'a, 's: 'a, B: Pillar<Str = &'s [u8]>> Single<'a, B> {
    pub(crate) fn in_bytes(strings: Strings<'a, B>, i: u64, j: u64) -> Self {
        let (ring, m, x) = (strings.ring, strings.m as usize, j as usize);
        let pattern = if strings.rules.linear {
            ring[..m].split_at(x)
        } else {
            (&ring[..ring.len() - m + x], &ring[x..])
        };
        let text = strings.text.split_at(i as usize);
        Self { letters: [(pattern.0, text.0), (pattern.1, text.1)], ..Self::new(strings, i, j) }
    }

    /// Adds the comparisons that did not go through the backend.
    pub(crate) fn report(&self, calls: &mut Calls) {
        calls.lcp_r += self.own_calls[0];
        calls.lcp += self.own_calls[1];
    }
}

impl<'a, B: Pillar> Single<'a, B> {
    /// Sums of a few lengths must fit in 64 bits.
    pub(crate) fn suits(strings: &Strings<B>) -> bool {
        strings.n.max(strings.ring_len) < 1 << 60
    }

    pub(crate) fn new(strings: Strings<'a, B>, i: u64, j: u64) -> Self {
        Self { strings, i: i as i64, j: j as i64, letters: Default::default(), own_calls: [0; 2] }
    }

    #[inline(never)]
    fn slide_far<const FORWARD: bool>(&self, y: i64, d: i64) -> i64 {
        let Self { ref strings, i, j, .. } = *self;
        let mut limit = self.text_room::<FORWARD>() - d;
        if strings.rules.linear {
            limit = limit.min(if FORWARD { strings.m as i64 - j } else { j });
        }
        if y >= limit {
            return limit;
        }
        // Going left from the ring's last copy wraps least often.
        let last_copy =
            if strings.rules.linear { 0 } else { (strings.ring_len - strings.m) as i64 };
        let (x, t) = if FORWARD { (j + y, i + y + d) } else { (last_copy + j - y, i - y - d) };
        y + strings.agree::<FORWARD>(x.into(), t as u64) as i64
    }
}

impl<B: Pillar> Ruler for Single<'_, B> {
    type Value = i64;

    fn rules(&self) -> Rules {
        self.strings.rules
    }

    fn pattern_len(&self) -> i64 {
        self.strings.m as i64
    }

    fn text_position(&self) -> i64 {
        self.i
    }

    fn pattern_position(&self) -> i64 {
        self.j
    }

    fn text_room<const FORWARD: bool>(&self) -> i64 {
        if FORWARD { self.strings.n as i64 - self.i } else { self.i }
    }

    fn at_most(&mut self, a: i64, b: i64) -> bool {
        a <= b
    }

    fn max(&mut self, a: i64, b: i64) -> i64 {
        a.max(b)
    }

    #[inline(always)]
    fn slide<const FORWARD: bool>(&mut self, y: i64, d: i64) -> i64 {
        let (pattern, text) = self.letters[usize::from(FORWARD)];
        match (word::<FORWARD>(pattern, y), word::<FORWARD>(text, y + d)) {
            (Some(a), Some(b)) if a != b => {
                self.own_calls[usize::from(FORWARD)] += 1;
                y + i64::from((a ^ b).trailing_zeros() / 8)
            }
            _ => self.slide_far::<FORWARD>(y, d),
        }
    }

    fn ends(&self, value: i64) -> [i128; 2] {
        [value.into(); 2]
    }

    fn anchors(&self) -> (u64, u64) {
        (0, 1)
    }
}
