//! Recognises and decodes UTF-16.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The order of text that begins with a byte-order mark, or with two ASCII characters.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        match head {
            // This is the mark of UTF-32.
            [0xFF, 0xFE, 0, 0, ..] => None,
            [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Self::Little),
            [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Self::Big),
            _ => None,
        }
    }

    /// The text, with any byte-order mark kept. `None` if it is malformed, so that encoding it
    /// again always gives `bytes`.
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<String> {
        let (pairs, []) = bytes.as_chunks() else { return None };
        let units = pairs.iter().map(|&pair| match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        });
        char::decode_utf16(units).map(Result::ok).collect()
    }
}
