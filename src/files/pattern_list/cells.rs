//! What a cell of a pattern list holds: a sequence, a column's title, or neither.

use crate::builder::spaces;
use crate::files::bases::{is_dna, without_layout};

/// A shorter cell, such as `A` or `tag`, does not show that its column holds DNA.
const SHORTEST_DNA: usize = 4;

pub(super) fn trimmed(cell: &[u8]) -> Vec<u8> {
    let cell = spaces::trim_start(cell).trim_ascii_end();
    str::from_utf8(cell).map_or(cell, |text| text.trim_end().as_bytes()).into()
}

/// A cell's letters, without spaces and the `5'-` and `-3'` of an order form.
pub(super) fn sequence(cell: &[u8]) -> Vec<u8> {
    let mut cell = cell;
    for prime in ["'", "′", "’"] {
        if let Some(rest) = cell.strip_prefix(format!("5{prime}").as_bytes()) {
            cell = rest.trim_ascii_start().strip_prefix(b"-").unwrap_or(rest);
        }
        if let Some(rest) = cell.strip_suffix(format!("3{prime}").as_bytes()) {
            cell = rest.trim_ascii_end().strip_suffix(b"-").unwrap_or(rest);
        }
    }
    without_layout(cell)
}

pub(super) fn holds_dna(cell: &[u8]) -> bool {
    let letters = sequence(cell);
    letters.len() >= SHORTEST_DNA && is_dna(&letters)
}

/// What a cell of a header would say of its column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Title {
    None,
    Name,
    /// Such as `primer`, which may head the sequences or their names.
    Kind,
    Sequence,
}

pub(super) fn title(cell: &[u8]) -> Title {
    const KINDS: [&str; 9] =
        ["pattern", "primer", "oligo", "probe", "motif", "spacer", "peptide", "dna", "base"];
    const SEQUENCES: [&str; 5] = ["sequence", "seq", "séquence", "sequenz", "secuencia"];

    let text = String::from_utf8_lossy(cell).to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut words: Vec<_> = words.map(|word| word.strip_suffix('s').unwrap_or(word)).collect();
    if words.contains(&"5") && words.contains(&"3") {
        words.retain(|word| !["5", "3", "to"].contains(word));
    }
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    match words[..] {
        _ if has(&["name", "id", "label"]) => Title::Name,
        [.., last] if SEQUENCES.contains(&last) => Title::Sequence,
        [only] if KINDS.contains(&only) => Title::Kind,
        _ => Title::None,
    }
}
