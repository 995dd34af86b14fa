//! A sample of a frame's content, by which an append tells which old frames it needs to unpack.
//!
//! A *landmark* is the checksum of the bytes before a rare anchor. A frame's landmarks stand before its packed
//! bytes, in a skippable frame of zstd. A wrong landmark costs time or space, and never a byte of the text.

use super::anchors::rare_anchors;

/// The bytes of a landmark. Text that has one of a frame's landmarks has a match of this length there.
pub(super) const LANDMARK_LEN: usize = 512;
/// The magic number of a skippable frame, which is followed by its length (RFC 8878, section 3.1.2).
const SKIPPABLE: u32 = 0x184D_2A50;

/// The landmarks of some bytes, about one for every 4 KiB. They do not overlap.
pub(super) fn landmarks(bytes: &[u8]) -> impl Iterator<Item = u32> {
    let mut free = 0;
    rare_anchors(bytes).filter_map(move |end| {
        let start = end.checked_sub(LANDMARK_LEN).filter(|&start| start >= free)?;
        free = end;
        Some(crc32fast::hash(&bytes[start..end]))
    })
}

/// The landmarks of a frame, as they are stored.
pub(super) fn stored(frame: &[u8]) -> Vec<u8> {
    let landmarks = Vec::from_iter(landmarks(frame));
    let head = [SKIPPABLE, 4 * landmarks.len() as u32];
    head.into_iter().chain(landmarks).flat_map(u32::to_le_bytes).collect()
}

/// The landmarks that a frame's packed bytes begin with, if they begin with any.
pub(super) fn in_packed(packed: &[u8]) -> Option<impl Iterator<Item = u32>> {
    let mut words = packed.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    words.next().filter(|&magic| magic == SKIPPABLE)?;
    let count = words.next()? as usize / 4;
    Some(words.take(count))
}
