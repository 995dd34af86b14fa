//! The spaces beyond ASCII that web pages and word processors put among letters.

/// The length of the non-ASCII space or byte-order mark that `bytes` begin with, or 0.
pub(crate) fn odd_space_len(bytes: &[u8]) -> usize {
    match bytes {
        // A no-break space in the Windows and ISO code pages.
        [0xA0, ..] => 1,
        // U+0085 next line, U+00A0 no-break space, U+00AD soft hyphen.
        [0xC2, 0x85 | 0xA0 | 0xAD, ..] => 2,
        // U+2000 to U+200F: spaces of set widths and invisible marks. U+2028, U+2029: line ends.
        // U+202F: narrow no-break space.
        [0xE2, 0x80, 0x80..=0x8F | 0xA8 | 0xA9 | 0xAF, ..] => 3,
        // U+205F mathematical space, U+2060 word joiner, U+3000 ideographic space, U+FEFF.
        [0xE2, 0x81, 0x9F | 0xA0, ..] | [0xE3, 0x80, 0x80, ..] | [0xEF, 0xBB, 0xBF, ..] => 3,
        _ => 0,
    }
}

/// `bytes` without the spaces of any kind that they begin with.
pub(crate) fn trim_start(mut bytes: &[u8]) -> &[u8] {
    loop {
        bytes = bytes.trim_ascii_start();
        match odd_space_len(bytes) {
            0 => return bytes,
            len => bytes = &bytes[len..],
        }
    }
}

/// `bytes` with an ASCII space in place of each non-ASCII space.
pub(crate) fn made_plain(mut bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    while let Some(&byte) = bytes.first() {
        let len = odd_space_len(bytes);
        plain.push(if len > 0 { b' ' } else { byte });
        bytes = &bytes[len.max(1)..];
    }
    plain
}
