//! The primitive root of a string.

/// The length of the shortest string of which `letters` are a whole number of copies.
pub(crate) fn root_len(letters: &[u8]) -> usize {
    let mut root = letters.len();
    let mut unfactored = root;
    let mut factor = 2;
    while unfactored > 1 {
        if factor * factor > unfactored {
            factor = unfactored;
        }
        if !unfactored.is_multiple_of(factor) {
            factor += 1;
            continue;
        }
        unfactored /= factor;
        if letters[..root - root / factor] == letters[root / factor..root] {
            root /= factor;
        }
    }
    root
}
