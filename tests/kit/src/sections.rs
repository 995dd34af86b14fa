//! Takes an archive apart and puts it together with sound checksums, as docs/format.md describes.
//! The tests and the fuzzer use it to get damage past the checksums.

const SECTIONS: usize = 10;
const DEFLATED: usize = 3;

pub fn split(file: &[u8]) -> Vec<Vec<u8>> {
    let mut rest = &file[16 + 12 * SECTIONS..];
    let section = |index: usize| {
        let len = u64::from_le_bytes(file[12 + 12 * index..][..8].try_into().unwrap());
        let bytes = rest.split_off(..len as usize).unwrap();
        if index < DEFLATED {
            miniz_oxide::inflate::decompress_to_vec(bytes).unwrap()
        } else {
            bytes.to_vec()
        }
    };
    (0..SECTIONS).map(section).collect()
}

/// The result is in format 2, which can hold all that format 1 does.
pub fn join(sections: &[Vec<u8>]) -> Vec<u8> {
    let mut head = b"\x89SLP\r\n\x1A\n\x02\0\0\0".to_vec();
    let mut body = Vec::new();
    for (index, section) in sections.iter().enumerate() {
        let bytes = if index < DEFLATED {
            miniz_oxide::deflate::compress_to_vec(section, 0)
        } else {
            section.clone()
        };
        head.extend((bytes.len() as u64).to_le_bytes());
        head.extend(crc32fast::hash(&bytes).to_le_bytes());
        body.extend(bytes);
    }
    head.extend(crc32fast::hash(&head).to_le_bytes());
    [head, body].concat()
}
