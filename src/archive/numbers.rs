//! Numbers and strings as the archive's sections of bytes hold them.

/// Appends a number in LEB128.
pub(super) fn put_number(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes a number below 2^63 from the front of `bytes`.
#[inline]
pub(super) fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// Appends a string's length, and then its bytes.
pub(super) fn put_string(out: &mut Vec<u8>, string: &[u8]) {
    put_number(out, string.len() as u64);
    out.extend_from_slice(string);
}

#[inline]
pub(super) fn take_string<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = usize::try_from(take_number(bytes)?).ok()?;
    bytes.split_off(..len)
}

/// Takes a number of `N` bytes, the lowest first.
#[inline]
pub(super) fn take_fixed<const N: usize>(bytes: &mut &[u8]) -> Option<u64> {
    let mut word = [0; 8];
    word[..N].copy_from_slice(bytes.split_off(..N)?);
    Some(u64::from_le_bytes(word))
}

/// Numbers the differences 0, -1, 1, -2 and so on from 0.
#[inline(always)]
pub(super) fn zigzag(difference: i64) -> u64 {
    (difference << 1 ^ difference >> 63) as u64
}

#[inline(always)]
pub(super) fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}
