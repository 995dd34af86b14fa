//! Bases at two bits each.

/// The bases in the order of their codes. Flipping a code's high bit complements it.
pub(crate) const BASES: [u8; 4] = *b"ACTG";

/// A base's code. Other letters get some code too, which is all that a filter needs.
#[inline(always)]
pub(crate) fn base_code(letter: u8) -> u8 {
    letter >> 1 & 3
}

/// The reverse complement of 32 packed bases.
#[inline(always)]
pub(crate) fn reverse_complement(word: u64) -> u64 {
    let swap = |word: u64, by: u32, mask: u64| (word & mask) << by | (word >> by) & mask;
    swap(swap(word.swap_bytes(), 4, 0x0F0F_0F0F_0F0F_0F0F), 2, 0x3333_3333_3333_3333)
        ^ 0xAAAA_AAAA_AAAA_AAAA
}
