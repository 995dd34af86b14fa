//! The extender for one anchor.

use super::cut_off::CutOff;
use super::strings::Strings;
use crate::align::Rules;
use crate::align::spread::{self, Front};
use crate::align::waves::{Extender, UNREACHED};
use crate::pillar::recompression::Names;
use crate::pillar::{Calls, Counting, Pillar, Plain};

/// The pattern's and the text's letters on the left of an anchor, and on its right.
type LettersAround<'a> = [(&'a [u8], &'a [u8]); 2];

/// One anchor: text position `i` faces pattern position `j`.
pub(crate) struct SingleAnchor<'a, B: Pillar> {
    strings: Strings<'a, B>,
    /// The text's and the pattern's position, for the left and for the right side. They differ only if the
    /// anchor stands for a whole path.
    i: [i64; 2],
    j: [i64; 2],
    /// The letters around the anchor, where they are at hand.
    /// Nearly every comparison ends within a word, which is several times faster to compare here.
    letters: LettersAround<'a>,
    /// The number of comparisons made on `letters` and not by the backend, leftwards and rightwards.
    direct_calls: [u64; 2],
    /// The cut-offs on the left and on the right, if the anchor is a gate of a guide.
    cut_offs: Option<[CutOff; 2]>,
}

/// A backend that knows which letters it has at hand.
pub(crate) trait Anchors: Pillar + Sized {
    fn letters_around<'a>(_strings: &Strings<'a, Self>, _i: u64, _j: u64) -> LettersAround<'a> {
        LettersAround::default()
    }
}

impl Anchors for Counting<'_, Names> {}

impl Anchors for Counting<'_, Plain<'_>> {
    fn letters_around<'a>(strings: &Strings<'a, Self>, i: u64, j: u64) -> LettersAround<'a> {
        let Strings { unrolled, m, .. } = *strings;
        let pattern = if strings.rules.linear {
            // A stretch may pass the unrolled pattern's end, beyond which the backend reads it.
            let first = strings.in_unrolled(0) as usize;
            let x = first + j as usize;
            let end = unrolled.len().min(first + m as usize);
            (unrolled.get(first..x).unwrap_or_default(), unrolled.get(x..end).unwrap_or_default())
        } else {
            (&unrolled[..unrolled.len() - (m - j) as usize], &unrolled[j as usize..])
        };
        let text = strings.text.split_at(i as usize);
        [(pattern.0, text.0), (pattern.1, text.1)]
    }
}

impl<'a, B: Anchors> Strings<'a, B> {
    /// The fastest extender for text position `i`, which faces pattern position `j`.
    pub(crate) fn anchor(&self, i: u64, j: u64) -> SingleAnchor<'a, B> {
        SingleAnchor { letters: B::letters_around(self, i, j), ..SingleAnchor::new(*self, i, j) }
    }
}

impl<'a, B: Pillar> SingleAnchor<'a, B> {
    /// Whether the strings are so short that sums of a few lengths fit in 64 bits.
    pub(crate) fn suits(strings: &Strings<B>) -> bool {
        strings.n.max(strings.unrolled_len) < 1 << 60
    }

    pub(crate) fn new(strings: Strings<'a, B>, i: u64, j: u64) -> Self {
        Self {
            strings,
            i: [i as i64; 2],
            j: [j as i64; 2],
            letters: Default::default(),
            direct_calls: [0; 2],
            cut_offs: None,
        }
    }

    /// The anchor with the left side of `self`, and the right side of `other`.
    pub(crate) fn up_to(mut self, other: Self) -> Self {
        self.i[1] = other.i[1];
        self.j[1] = other.j[1];
        self.letters[1] = other.letters[1];
        self
    }

    /// Makes the waves drop the cells that exceed the left or the right cut-off.
    pub(crate) fn below(self, cut_offs: [CutOff; 2]) -> Self {
        Self { cut_offs: Some(cut_offs), ..self }
    }

    /// Adds to `calls` the comparisons that did not go through the backend.
    pub(crate) fn report(&self, calls: &mut Calls) {
        calls.lcp_r += self.direct_calls[0];
        calls.lcp += self.direct_calls[1];
    }

    /// The most rows that the pattern has on one side.
    fn pattern_room<const FORWARD: bool>(&self) -> i64 {
        match self.strings.rules.linear {
            true if FORWARD => self.strings.m as i64 - self.j[1],
            true => self.j[0],
            false => i64::MAX,
        }
    }

    /// Spreads `cells`, and returns the furthest reach. `CODES` says whether the pattern has IUPAC codes.
    fn spread_all<const FORWARD: bool, const CODES: bool>(
        &mut self,
        cells: &mut [i64],
        low: i64,
    ) -> Option<i64> {
        let mut front = Front { index: 0, below: UNREACHED, furthest: UNREACHED };
        self.direct_calls[usize::from(FORWARD)] += cells.len() as u64 - 1;
        let letters = self.letters[usize::from(FORWARD)];
        while let Some(y) = spread::by_words::<FORWARD, CODES>(letters, cells, low, &mut front) {
            let reach = self.slide::<FORWARD>(y, low + front.index as i64);
            front.below = std::mem::replace(&mut cells[front.index], reach);
            front.furthest = front.furthest.max(reach);
            front.index += 1;
            self.direct_calls[usize::from(FORWARD)] -= 1;
            if reach == self.pattern_room::<FORWARD>() {
                // Most cells of a linear pattern's last waves stand at its end, and stay there.
                let within_text = (self.text_room::<FORWARD>() - reach - low + 1).max(0) as usize;
                let ahead = cells[..within_text.min(cells.len() - 1)].iter().skip(front.index);
                let ended = ahead.take_while(|&&cell| cell == reach).count();
                if ended > 0 {
                    front.below = reach;
                    front.index += ended;
                }
            }
        }
        Some(front.furthest)
    }

    /// Follows a match that is long, or near an end, or not at hand.
    #[inline(never)]
    fn slide_far<const FORWARD: bool>(&self, y: i64, d: i64) -> i64 {
        let strings = &self.strings;
        let [i, j] = [self.i, self.j].map(|sides| sides[usize::from(FORWARD)]);
        // Going left from the unrolled pattern's last copy wraps least often.
        let last_copy =
            if strings.rules.linear { 0 } else { (strings.unrolled_len - strings.m) as i64 };
        let x = if FORWARD { j + y } else { last_copy + j - y };
        let t = if FORWARD { i + y + d } else { i - y - d };
        y + strings.agree::<FORWARD>(x.into(), t as u64) as i64
    }
}

impl<B: Pillar> Extender for SingleAnchor<'_, B> {
    type Value = i64;

    fn rules(&self) -> Rules {
        self.strings.rules
    }

    fn pattern_len(&self) -> i64 {
        self.strings.m as i64
    }

    fn text_position(&self) -> i64 {
        self.i[0]
    }

    fn pattern_position(&self) -> i64 {
        self.j[0]
    }

    fn text_room<const FORWARD: bool>(&self) -> i64 {
        if FORWARD { self.strings.n as i64 - self.i[1] } else { self.i[0] }
    }

    fn at_most(&mut self, a: i64, b: i64) -> bool {
        a <= b
    }

    fn max(&mut self, a: i64, b: i64) -> i64 {
        a.max(b)
    }

    #[inline]
    fn slide<const FORWARD: bool>(&mut self, y: i64, d: i64) -> i64 {
        let limit = self.pattern_room::<FORWARD>().min(self.text_room::<FORWARD>() - d);
        if y >= limit { limit } else { self.slide_far::<FORWARD>(y, d) }
    }

    /// Does what the trait's default does, with the usual short comparison in a tight loop.
    fn spread<const FORWARD: bool>(&mut self, cells: &mut [i64], low: i64) -> Option<i64> {
        match self.strings.rules.has_codes {
            true => self.spread_all::<FORWARD, true>(cells, low),
            false => self.spread_all::<FORWARD, false>(cells, low),
        }
    }

    fn least_reach<const FORWARD: bool>(&self, edits: u64) -> Option<i64> {
        Some(self.cut_offs.as_ref()?[usize::from(FORWARD)].least_reach(edits))
    }

    fn note_right_reaches(&mut self, reaches: &[i64], k: u64) {
        if let Some([left, _]) = &mut self.cut_offs {
            left.set_for(reaches, self.strings.m, k);
        }
    }

    fn ends(&self, value: i64) -> [i128; 2] {
        [value.into(); 2]
    }

    fn anchors(&self) -> (u64, u64) {
        (0, 1)
    }
}
