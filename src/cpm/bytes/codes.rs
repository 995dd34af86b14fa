//! IUPAC codes in a pattern: each matches its own letter, and the bases that it stands for.

use std::ops::Range;

use crate::cpm::Strings;
use crate::cpm::single::{Anchors, Single};
use crate::pillar::{Pillar, Plain, Progression};
use crate::seq::iupac::code_matches;

/// Compares a pattern that has codes, given first, with a text. Waves and alignments hold for any
/// rule of what matches. Periods do not, so this backend serves only those.
pub(super) struct WithCodes<'a>(Plain<'a>);

pub(super) static WITH_CODES: WithCodes = WithCodes(Plain::new());

impl<'a> WithCodes<'a> {
    /// The same strings under this rule.
    pub(super) fn of<B: Pillar<Str = &'a [u8]>>(strings: &Strings<B>) -> Strings<'a, Self> {
        Strings::new(&WITH_CODES, strings.unrolled, strings.m, strings.text, strings.rules)
    }
}

impl<'a> Pillar for WithCodes<'a> {
    type Str = &'a [u8];

    fn length(&self, s: &'a [u8]) -> u64 {
        self.0.length(s)
    }

    fn access(&self, s: &'a [u8], index: u64) -> u8 {
        self.0.access(s, index)
    }

    fn extract(&self, s: &'a [u8], range: Range<u64>) -> &'a [u8] {
        self.0.extract(s, range)
    }

    fn lcp(&self, pattern: &'a [u8], text: &'a [u8]) -> u64 {
        pattern.iter().zip(text).take_while(|&(&a, &b)| code_matches(a, b)).count() as u64
    }

    fn lcp_r(&self, pattern: &'a [u8], text: &'a [u8]) -> u64 {
        pattern
            .iter()
            .rev()
            .zip(text.iter().rev())
            .take_while(|&(&a, &b)| code_matches(a, b))
            .count() as u64
    }

    fn ipm(&self, _: &'a [u8], _: &'a [u8]) -> Option<Progression> {
        unreachable!("a pattern with codes is only scanned")
    }
}

impl<'a, 's> Anchors<'a, WithCodes<'s>> for Strings<'a, WithCodes<'s>> {
    fn anchor(&self, i: u64, j: u64) -> Single<'a, WithCodes<'s>> {
        Single::new(*self, i, j)
    }
}
