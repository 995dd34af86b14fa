//! Which records are rings.

use crate::archive::Record;

/// Which records are rings, so that an occurrence may pass their origin.
///
/// A circular record of `n` letters is followed by its first `min(n - 1, m + k - 1)` letters.
/// Starts stay below `n`, and a record shorter than `m - k` has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircularText {
    /// No record.
    #[default]
    None,
    /// Those that their file calls circular, or whose header has an assembler's mark:
    /// `circular=true`, `circular=yes`, `circular=Y`, `circular-yes`, `suggestCircular=yes` or
    /// `[topology=circular]` in any case, Raven's `XO:i:1`, or a name such as `ptg000001c`.
    Tagged,
    /// Every record.
    All,
}

fn ends_with(text: &[u8], word: &[u8]) -> bool {
    text.len() >= word.len() && text[text.len() - word.len()..].eq_ignore_ascii_case(word)
}

/// Whether `key`, the text before a `=` or `-`, and `value`, the word after it, declare a ring.
fn declares_ring(key: &[u8], value: &[u8]) -> bool {
    let is = |word: &[u8]| value.eq_ignore_ascii_case(word);
    let negations: [&[u8]; 4] = [b"noncircular", b"non-circular", b"non_circular", b"not_circular"];
    if ends_with(key, b"circular") {
        let negated = negations.iter().any(|word| ends_with(key, word));
        return !negated && (is(b"true") || is(b"yes") || is(b"y"));
    }
    ends_with(key, b"topology") && is(b"circular")
}

fn has_tag(header: &[u8]) -> bool {
    memchr::memchr2_iter(b'=', b'-', header).any(|at| {
        let value = header[at + 1..].split(|byte| !byte.is_ascii_alphabetic()).next();
        declares_ring(&header[..at], value.unwrap_or_default())
    })
}

/// hifiasm, hifiasm-meta and miniasm name a contig `ptg000001l`, `h1tg000001l`, `s0.ctg000001l` or
/// `utg000001l`, with `c` for the `l` if it is circular.
fn has_circular_name(name: &[u8]) -> bool {
    const FEWEST_DIGITS: usize = 6;

    let Some(numbered) = name.strip_suffix(b"c") else { return false };
    let digits = numbered.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    digits >= FEWEST_DIGITS && numbered[..numbered.len() - digits].ends_with(b"tg")
}

fn is_tagged(header: &[u8]) -> bool {
    let mut words = header.trim_ascii_start().split(u8::is_ascii_whitespace);
    let name = words.next().unwrap_or_default();
    // Aligners count gaps in XO, so the tag means a ring only on one of Raven's contigs.
    let from_raven = name.starts_with(b"Utg") || name.starts_with(b"Ctg");
    has_tag(header) || has_circular_name(name) || from_raven && words.any(|word| word == b"XO:i:1")
}

impl CircularText {
    /// Whether this makes `record` a ring.
    pub fn applies_to(self, record: Record) -> bool {
        match self {
            Self::None => false,
            Self::Tagged => is_tagged(record.header()),
            Self::All => true,
        }
    }

    /// How far a record can be read.
    pub(super) fn text_len(self, record: Record) -> u64 {
        record.len() + if self.applies_to(record) { record.len().saturating_sub(1) } else { 0 }
    }
}
