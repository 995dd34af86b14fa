//! Takes an archive apart and puts it together with sound checksums, as docs/format.md describes.
//! The tests and the fuzzer use it to get damage past the checksums.

use std::ops::Range;

/// The number of sections of format 3, where the others have ten.
const SECTIONS: usize = 6;

/// The sections that are stored packed, in a format with this many.
fn packed(sections: usize) -> Range<usize> {
    if sections == SECTIONS { 1..4 } else { 0..3 }
}

pub fn split(file: &[u8]) -> Vec<Vec<u8>> {
    let count = if file[8] == 3 { SECTIONS } else { 10 };
    let mut rest = &file[16 + 12 * count..];
    let section = |index: usize| {
        let len = u64::from_le_bytes(file[12 + 12 * index..][..8].try_into().unwrap());
        let bytes = rest.split_off(..len as usize).unwrap();
        match count {
            _ if !packed(count).contains(&index) => bytes.to_vec(),
            SECTIONS => zstd::decode_all(bytes).unwrap(),
            _ => miniz_oxide::inflate::decompress_to_vec(bytes).unwrap(),
        }
    };
    (0..count).map(section).collect()
}

/// Ten sections give format 2, which can hold all that format 1 does.
pub fn join(sections: &[Vec<u8>]) -> Vec<u8> {
    let count = sections.len();
    let mut head =
        [&b"\x89SLP\r\n\x1A\n"[..], &[2 + u8::from(count == SECTIONS), 0, 0, 0]].concat();
    let mut body = Vec::new();
    for (index, section) in sections.iter().enumerate() {
        let bytes = match count {
            _ if !packed(count).contains(&index) => section.clone(),
            SECTIONS => zstd::bulk::compress(section, 1).unwrap(),
            _ => miniz_oxide::deflate::compress_to_vec(section, 0),
        };
        let is_text = count == SECTIONS && index == 0;
        head.extend((bytes.len() as u64).to_le_bytes());
        head.extend(if is_text { 0 } else { crc32fast::hash(&bytes) }.to_le_bytes());
        body.extend(bytes);
    }
    head.extend(crc32fast::hash(&head).to_le_bytes());
    [head, body].concat()
}
