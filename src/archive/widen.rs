//! Turns a sample that is stored as UTF-8 back into the UTF-16 that it came as.

use super::utf16::ByteOrder;

pub(super) struct Widener {
    order: ByteOrder,
    /// The beginning of a character that the last chunk cut.
    pending: Vec<u8>,
    wide: Vec<u8>,
}

impl Widener {
    pub(super) fn new(order: ByteOrder) -> Self {
        Self { order, pending: Vec::new(), wide: Vec::new() }
    }

    /// The UTF-16 of the next chunk. Only a damaged archive has bytes that are not UTF-8: they are
    /// dropped, and its checksum then fails.
    pub(super) fn widen(&mut self, chunk: &[u8]) -> &[u8] {
        self.pending.extend_from_slice(chunk);
        self.wide.clear();
        let mut cut = 0;
        for part in self.pending.utf8_chunks() {
            self.wide.extend(part.valid().encode_utf16().flat_map(|unit| match self.order {
                ByteOrder::Little => unit.to_le_bytes(),
                ByteOrder::Big => unit.to_be_bytes(),
            }));
            cut = part.invalid().len();
        }
        self.pending.drain(..self.pending.len() - cut);
        &self.wide
    }
}
