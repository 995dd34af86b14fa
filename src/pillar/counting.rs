//! A backend that counts the calls made to another.

use std::cell::Cell;
use std::ops::{AddAssign, Range};

use super::{Pillar, Progression};

/// How often each PILLAR operation was called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calls {
    /// Calls of [`Pillar::length`].
    pub length: u64,
    /// Calls of [`Pillar::access`].
    pub access: u64,
    /// Calls of [`Pillar::extract`].
    pub extract: u64,
    /// Calls of [`Pillar::lcp`].
    pub lcp: u64,
    /// Calls of [`Pillar::lcp_r`].
    pub lcp_r: u64,
    /// Calls of [`Pillar::ipm`].
    pub ipm: u64,
}

impl Calls {
    /// The calls of all kinds.
    pub fn total(&self) -> u64 {
        self.length + self.access + self.extract + self.lcp + self.lcp_r + self.ipm
    }
}

impl AddAssign for Calls {
    fn add_assign(&mut self, other: Self) {
        self.length += other.length;
        self.access += other.access;
        self.extract += other.extract;
        self.lcp += other.lcp;
        self.lcp_r += other.lcp_r;
        self.ipm += other.ipm;
    }
}

/// Passes every operation on to a backend, and counts it.
///
/// ```
/// use slpcpm::Searcher;
/// use slpcpm::pillar::{Counting, Plain};
///
/// let plain = Plain::new();
/// let counting = Counting::new(&plain);
/// Searcher::new(1).find_with(&counting, b"abcd", b"ccddababc")?;
/// assert!(counting.calls().lcp > 0);
/// # Ok::<(), slpcpm::Error>(())
/// ```
#[derive(Debug)]
pub struct Counting<'a, B> {
    inner: &'a B,
    length: Cell<u64>,
    access: Cell<u64>,
    extract: Cell<u64>,
    lcp: Cell<u64>,
    lcp_r: Cell<u64>,
    ipm: Cell<u64>,
}

impl<'a, B> Counting<'a, B> {
    /// Wraps `inner`, with every count at zero.
    pub fn new(inner: &'a B) -> Self {
        let [length, access, extract, lcp, lcp_r, ipm] = Default::default();
        Self { inner, length, access, extract, lcp, lcp_r, ipm }
    }

    /// The calls so far.
    pub fn calls(&self) -> Calls {
        Calls {
            length: self.length.get(),
            access: self.access.get(),
            extract: self.extract.get(),
            lcp: self.lcp.get(),
            lcp_r: self.lcp_r.get(),
            ipm: self.ipm.get(),
        }
    }

    #[inline(always)]
    fn tick(&self, counter: &Cell<u64>) -> &'a B {
        counter.set(counter.get() + 1);
        self.inner
    }
}

impl<B: Pillar> Pillar for Counting<'_, B> {
    type Str = B::Str;

    fn length(&self, s: B::Str) -> u64 {
        self.tick(&self.length).length(s)
    }

    fn access(&self, s: B::Str, index: u64) -> u8 {
        self.tick(&self.access).access(s, index)
    }

    #[inline(always)]
    fn extract(&self, s: B::Str, range: Range<u64>) -> B::Str {
        self.tick(&self.extract).extract(s, range)
    }

    #[inline(always)]
    fn lcp(&self, a: B::Str, b: B::Str) -> u64 {
        self.tick(&self.lcp).lcp(a, b)
    }

    #[inline(always)]
    fn lcp_r(&self, a: B::Str, b: B::Str) -> u64 {
        self.tick(&self.lcp_r).lcp_r(a, b)
    }

    fn ipm(&self, needle: B::Str, haystack: B::Str) -> Option<Progression> {
        self.tick(&self.ipm).ipm(needle, haystack)
    }
}
