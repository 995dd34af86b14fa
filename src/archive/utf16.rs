//! Recognises UTF-16, decodes it to be stored as UTF-8, and encodes it again.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The byte order of text that begins with a byte-order mark, or with two ASCII characters.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        match head {
            // This is the mark of UTF-32.
            [0xFF, 0xFE, 0, 0, ..] => None,
            [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Self::Little),
            [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Self::Big),
            _ => None,
        }
    }

    /// The text, with any byte-order mark kept. Malformed text gives `None`, so encoding again always gives
    /// `bytes`.
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<String> {
        let (pairs, []) = bytes.as_chunks() else { return None };
        let units = pairs.iter().map(|&pair| match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        });
        char::decode_utf16(units).map(Result::ok).collect()
    }
}

/// Turns a sample that is stored as UTF-8 back into the UTF-16 that it came as.
pub(super) struct Widener {
    order: ByteOrder,
    /// The beginning of a character that the last chunk cut.
    pending: Vec<u8>,
}

impl Widener {
    pub(super) fn new(order: ByteOrder) -> Self {
        Self { order, pending: Vec::new() }
    }

    /// Replaces the next chunk by its UTF-16. Only a damaged archive has bytes that are not UTF-8: they are
    /// dropped, and its checksum then fails.
    pub(super) fn widen(&mut self, chunk: &mut Vec<u8>) {
        self.pending.append(chunk);
        let mut cut = 0;
        for part in self.pending.utf8_chunks() {
            chunk.extend(part.valid().encode_utf16().flat_map(|unit| match self.order {
                ByteOrder::Little => unit.to_le_bytes(),
                ByteOrder::Big => unit.to_be_bytes(),
            }));
            cut = part.invalid().len();
        }
        self.pending.drain(..self.pending.len() - cut);
    }
}
