//! IUPAC codes in a pattern: each matches its own letter, and the bases that it stands for.

use std::ops::Range;

use crate::cpm::Strings;
use crate::cpm::single::{Anchors, SingleAnchor};
use crate::pillar::{Pillar, Plain, Progression};
use crate::seq::iupac::code_matches;

/// A backend whose first argument is a pattern with IUPAC codes. It serves only waves and alignments, which
/// hold for any rule of what matches. Reasoning about periods needs true equality.
pub(super) struct WithCodes<'a>(Plain<'a>);

pub(super) static WITH_CODES: WithCodes = WithCodes(Plain::new());

impl<'a> WithCodes<'a> {
    /// `strings`, compared so that the pattern's codes match their bases.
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
    fn anchor(&self, i: u64, j: u64) -> SingleAnchor<'a, WithCodes<'s>> {
        SingleAnchor::new(*self, i, j)
    }
}
