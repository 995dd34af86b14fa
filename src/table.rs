//! A zeroed array for the large tables that every search fills once.
//!
//! Faulting in fresh 4 kB pages would cost more than filling them, so large tables are mapped on
//! their own and ask for huge pages.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;
use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The size of a transparent huge page on x86-64.
const HUGE_PAGE: usize = 2 << 20;
/// The bytes from which a table is mapped. A smaller one would leave most of its huge page unused, yet pay
/// for clearing it.
const SMALLEST_MAPPED: usize = HUGE_PAGE / 4;

pub(crate) enum Table<T> {
    Heap(Vec<T>),
    Mapped { map: MmapMut, offset: usize, len: usize, item: PhantomData<T> },
}

impl<T: FromBytes + IntoBytes + Immutable + Clone> Table<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        let mapped = (bytes >= SMALLEST_MAPPED)
            .then(|| MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE));
        let Some(Ok(map)) = mapped else { return Self::Heap(vec![T::new_zeroed(); len]) };
        // Only a hint: without huge pages the table works as well, more slowly.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let offset = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        Self::Mapped { map, offset, len, item: PhantomData }
    }
}

impl<T: FromBytes + Immutable> Deref for Table<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped { map, offset, len, .. } => {
                <[T]>::ref_from_prefix_with_elems(&map[*offset..], *len)
                    .unwrap_or_else(|_| unreachable!("the map is aligned and long enough"))
                    .0
            }
        }
    }
}

impl<T: FromBytes + IntoBytes + Immutable> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped { map, offset, len, .. } => {
                <[T]>::mut_from_prefix_with_elems(&mut map[*offset..], *len)
                    .unwrap_or_else(|_| unreachable!("the map is aligned and long enough"))
                    .0
            }
        }
    }
}
