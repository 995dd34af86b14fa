//! What headers say of their records being circular.

use super::{Archive, Record};

fn ends_with(text: &[u8], word: &[u8]) -> bool {
    text.len() >= word.len() && text[text.len() - word.len()..].eq_ignore_ascii_case(word)
}

/// Whether a tag says circular (`true`) or linear. `key` is the text before a `=` or `-`, and `value` the word
/// after.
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

/// Whether a header marks its record as circular, or as linear, if it does either.
pub(crate) fn marked_topology(header: &[u8]) -> Option<bool> {
    let words = || header.trim_ascii_start().split(u8::is_ascii_whitespace);
    let name = words().next().unwrap_or_default();
    let has_word = |wanted: &[u8]| words().skip(1).any(|word| word == wanted);
    // A header is so short that setting up a substring search would cost more than this.
    let has = |part: &[u8]| header.windows(part.len()).any(|window| window == part);
    // Aligners count gaps in XO, and any program may have flags, so a tag counts only on its assembler's
    // contigs.
    let from_raven = (name.starts_with(b"Utg") || name.starts_with(b"Ctg")) && has_word(b"XO:i:1");
    let from_megahit = name.starts_with(b"k") && has_word(b"flag=3") && has(b" multi=");
    let from_spades = name.starts_with(b"NODE_") && has(b"_type_circular");
    // Shovill keeps SKESA's name in a tag.
    let from_skesa = words().any(|word| {
        let name = word.strip_prefix(b"origname=").unwrap_or(word);
        name.starts_with(b"Contig_") && name.split(|&byte| byte == b'_').any(|part| part == b"Circ")
    });
    let from_getorganelle = header.contains(&b'(') && has(b"(circular)");
    let tags = memchr::memchr2_iter(b'=', b'-', header).filter_map(|at| {
        let value = header[at + 1..].split(|byte| !byte.is_ascii_alphabetic()).next();
        declared(&header[..at], value.unwrap_or_default())
    });
    let from_others =
        (from_raven || from_megahit || from_spades || from_skesa || from_getorganelle)
            .then_some(true);
    tags.chain(by_name(name)).chain(from_others).max()
}

impl Record<'_> {
    pub(crate) fn is_marked_circular(&self) -> bool {
        marked_topology(self.header()) == Some(true)
    }
}

impl Archive {
    /// The first record whose header marks it as circular.
    pub(crate) fn first_marked(&self) -> Option<usize> {
        let find = || self.records().position(|record| record.is_marked_circular());
        *self.content.first_marked.get_or_init(find)
    }
}
