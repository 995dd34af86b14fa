//! Which records are rings.

use crate::archive::{Archive, Record};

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
    /// `[topology=circular]` in any case, GetOrganelle's `(circular)`, SPAdes's
    /// `_type_circular`, MEGAHIT's `flag=3`, Raven's `XO:i:1`, or a name such as `ptg000001c`.
    Tagged,
    /// Every record.
    All,
}

fn ends_with(text: &[u8], word: &[u8]) -> bool {
    text.len() >= word.len() && text[text.len() - word.len()..].eq_ignore_ascii_case(word)
}

/// What `key`, the text before a `=` or `-`, and `value`, the word after it, say of being a ring.
fn declared(key: &[u8], value: &[u8]) -> Option<bool> {
    let is_any = |words: &[&[u8]]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
    let negations: [&[u8]; 4] = [b"noncircular", b"non-circular", b"non_circular", b"not_circular"];
    let [yes, no]: [&[&[u8]]; 2] = match key {
        _ if negations.iter().any(|word| ends_with(key, word)) => return None,
        _ if ends_with(key, b"circular") => [&[b"true", b"yes", b"y"], &[b"false", b"no", b"n"]],
        _ if ends_with(key, b"topology") => [&[b"circular"], &[b"linear"]],
        _ => return None,
    };
    (is_any(yes) || is_any(no)).then(|| is_any(yes))
}

/// hifiasm, hifiasm-meta and miniasm name a contig `ptg000001l`, `h1tg000001l`, `s0.ctg000001l` or
/// `utg000001l`, with `c` for the `l` if it is circular.
fn by_name(name: &[u8]) -> Option<bool> {
    const FEWEST_DIGITS: usize = 6;

    let (&last @ (b'c' | b'l'), numbered) = name.split_last()? else { return None };
    let digits = numbered.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    (digits >= FEWEST_DIGITS && numbered[..numbered.len() - digits].ends_with(b"tg"))
        .then_some(last == b'c')
}

/// Whether a header marks its record as a ring, or as linear, if it does either.
pub(crate) fn marked_topology(header: &[u8]) -> Option<bool> {
    let words = || header.trim_ascii_start().split(u8::is_ascii_whitespace);
    let name = words().next().unwrap_or_default();
    let has_word = |wanted: &[u8]| words().skip(1).any(|word| word == wanted);
    let has = |part: &[u8]| header.windows(part.len()).any(|own| own == part);
    // Aligners count gaps in XO, and any program may have flags, so these count only on their own contigs.
    let from_raven = (name.starts_with(b"Utg") || name.starts_with(b"Ctg")) && has_word(b"XO:i:1");
    let from_megahit = name.starts_with(b"k") && has_word(b"flag=3") && has(b" multi=");
    let from_spades = name.starts_with(b"NODE_") && has(b"_type_circular");
    let from_getorganelle = header.contains(&b'(') && has(b"(circular)");
    let tags = memchr::memchr2_iter(b'=', b'-', header).filter_map(|at| {
        let value = header[at + 1..].split(|byte| !byte.is_ascii_alphabetic()).next();
        declared(&header[..at], value.unwrap_or_default())
    });
    let from_others =
        (from_raven || from_megahit || from_spades || from_getorganelle).then_some(true);
    tags.chain(by_name(name)).chain(from_others).max()
}

fn is_marked(record: Record) -> bool {
    marked_topology(record.header()) == Some(true)
}

impl CircularText {
    /// Whether this makes `record` a ring.
    pub fn applies_to(self, record: Record) -> bool {
        match self {
            Self::None => false,
            Self::Tagged => {
                let listed = record.archive.rings.as_deref().unwrap_or_default();
                listed.binary_search(&record.index).is_ok() || is_marked(record)
            }
            Self::All => true,
        }
    }

    /// The first record that this makes a ring. With an index file, that reads no header.
    pub fn first_in(self, archive: &Archive) -> Option<Record<'_>> {
        let first = match self {
            Self::None => None,
            Self::Tagged => {
                let marked = archive.first_tagged(|| archive.records().position(is_marked));
                let listed = archive.rings.as_deref().and_then(<[usize]>::first);
                marked.into_iter().chain(listed.copied()).min()
            }
            Self::All => Some(0),
        };
        archive.record(first?)
    }

    /// How far a record can be read.
    pub(super) fn text_len(self, record: Record) -> u64 {
        record.len() + if self.applies_to(record) { record.len().saturating_sub(1) } else { 0 }
    }
}
