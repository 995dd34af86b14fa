//! Numbered strings of bytes, each made when it is first asked for.

use std::sync::OnceLock;

/// Slots are allocated this many at a time.
const GROUP: usize = 16;

type PageGroup = [OnceLock<Box<[u8]>>; GROUP];

pub(crate) struct Sparse(Box<[OnceLock<Box<PageGroup>>]>);

impl Sparse {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count.div_ceil(GROUP)).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub(crate) fn get_or_make(&self, number: usize, make: impl FnOnce() -> Vec<u8>) -> &[u8] {
        let new_group = || Box::new([const { OnceLock::new() }; GROUP]);
        self.0[number / GROUP].get_or_init(new_group)[number % GROUP].get_or_init(|| make().into())
    }
}
