//! Items as a few numbers, packed in as many bits as the largest of each needs.

use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The most numbers in an item.
pub(super) const FIELDS: usize = 3;
/// Unpacking reads up to this many bytes past an item.
pub(super) const PADDING: usize = size_of::<u128>();

/// What an array can hold.
pub(crate) trait Item: Copy + FromBytes + IntoBytes + Immutable {
    /// How many numbers an item of this type has.
    const FIELDS: usize;

    fn fields(self) -> [u64; FIELDS];

    fn from_fields(fields: [u64; FIELDS]) -> Self;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Item for $number {
            const FIELDS: usize = 1;

            fn fields(self) -> [u64; FIELDS] {
                [self as u64, 0, 0]
            }

            #[inline(always)]
            fn from_fields(fields: [u64; FIELDS]) -> Self {
                fields[0] as Self
            }
        }

        impl Item for [$number; 2] {
            const FIELDS: usize = 2;

            fn fields(self) -> [u64; FIELDS] {
                [self[0] as u64, self[1] as u64, 0]
            }

            #[inline(always)]
            fn from_fields(fields: [u64; FIELDS]) -> Self {
                [fields[0] as $number, fields[1] as $number]
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize);

/// The number of bits in which each field is packed.
#[derive(Clone, Copy)]
pub(super) struct Widths(pub(super) [u8; FIELDS]);

impl Widths {
    pub(super) fn of<T: Item>(items: &[T]) -> Self {
        // An item has at least one bit, so that a file's size bounds the number of items. Bytes stay bytes.
        let mut seen = [if size_of::<T>() == 1 { u8::MAX.into() } else { 1 }, 0, 0];
        for item in items {
            seen.iter_mut().zip(item.fields()).for_each(|(seen, field)| *seen |= field);
        }
        Self(seen.map(|bits: u64| (u64::BITS - bits.leading_zeros()) as u8))
    }

    #[inline(always)]
    pub(super) fn bits(self) -> usize {
        self.0.iter().map(|&width| usize::from(width)).sum()
    }

    pub(super) fn pack<T: Item>(self, items: &[T], out: &mut Vec<u8>) {
        if size_of::<T>() == 1 {
            return out.extend_from_slice(items.as_bytes());
        }
        let mut held = 0u128;
        let mut bits = 0;
        for item in items {
            for (field, width) in item.fields().into_iter().zip(self.0).take(T::FIELDS) {
                held |= u128::from(field) << bits;
                bits += width;
                if bits >= 64 {
                    out.extend((held as u64).to_le_bytes());
                    held >>= 64;
                    bits -= 64;
                }
            }
        }
        out.extend(&held.to_le_bytes()[..bits.div_ceil(8).into()]);
    }

    /// Fills `items` with the items of `page`, from number `first` on.
    pub(super) fn unpack_all<T: Item>(self, page: &[u8], first: usize, items: &mut [T]) {
        if size_of::<T>() == 1 && self.bits() == 8 {
            let len = items.len();
            return items.as_mut_bytes().copy_from_slice(&page[first..][..len]);
        }
        for (index, item) in (first..).zip(items) {
            *item = self.unpack(page, index);
        }
    }

    /// The item at `index` of `page`, which must be followed by [`PADDING`].
    #[inline(always)]
    pub(super) fn unpack<T: Item>(self, page: &[u8], index: usize) -> T {
        let mut bit = index * self.bits();
        let mut fields = [0; FIELDS];
        for (field, width) in fields.iter_mut().zip(self.0).take(T::FIELDS) {
            let bytes = *page[bit / 8..].first_chunk().expect("a page is padded");
            let mask = u64::MAX.unbounded_shr(u64::BITS - u32::from(width));
            *field = (u128::from_le_bytes(bytes) >> (bit % 8)) as u64 & mask;
            bit += usize::from(width);
        }
        T::from_fields(fields)
    }
}
