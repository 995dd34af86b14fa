//! What a cell of a pattern list holds: a sequence, a column's title, or neither.

use crate::formats::bases::is_dna;
use crate::formats::{oligo, spaces};

/// A shorter cell, such as `A` or `tag`, does not show that its column holds DNA.
const SHORTEST_DNA: usize = 4;
/// A shorter cell with a hyphen, such as `GAG-R`, is a name and no alignment.
const SHORTEST_WITH_GAPS: usize = 10;

pub(super) fn trimmed(cell: &[u8]) -> Vec<u8> {
    let cell = spaces::trim_start(cell).trim_ascii_end();
    str::from_utf8(cell).map_or(cell, |text| text.trim_end().as_bytes()).into()
}

/// A cell's letters, without spaces, primes and a vendor's marks.
pub(super) fn sequence(cell: &[u8]) -> Vec<u8> {
    oligo::without_marks(cell).unwrap_or_else(|| oligo::letters(cell))
}

/// Whether a cell names a well of a plate, such as `A1` or `P24`.
pub(super) fn is_well(cell: &[u8]) -> bool {
    matches!(
        cell.to_ascii_uppercase()[..],
        [b'A'..=b'P', b'0'..=b'9'] | [b'A'..=b'P', b'0'..=b'2', b'0'..=b'9']
    )
}

pub(super) fn holds_dna(cell: &[u8]) -> bool {
    let letters = sequence(cell);
    let may_be_name = cell.contains(&b'-')
        && letters.len() < SHORTEST_WITH_GAPS
        && letters.len() + 2 >= cell.len();
    letters.len() >= SHORTEST_DNA && is_dna(&letters) && !may_be_name
}

/// What a cell of a header would say of its column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Title {
    None,
    /// A title such as `Well` or `Plate name`.
    Place,
    Name,
    /// A title such as `primer`, which may head the sequences or their names.
    Kind,
    Sequence,
    /// A title such as `Forward` or `Reverse primer`, for one of a row's several sequences.
    Role,
}

/// A title's words, in lower case.
fn words(cell: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(cell).to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(|word| word.strip_suffix('s').unwrap_or(word).into()).collect()
}

/// Whether a column's title, such as `Primer name` or `Sequence (5'-3')`, says that the rows are oligos.
pub(super) fn names_oligos(cell: &[u8]) -> bool {
    const OLIGOS: [&str; 3] = ["primer", "oligo", "probe"];
    let words = words(cell);
    let has = |wanted: &str| words.iter().any(|word| word.starts_with(wanted));
    title(cell) == Title::Role || OLIGOS.into_iter().any(has) || has("5") && has("3")
}

pub(super) fn title(cell: &[u8]) -> Title {
    const KINDS: [&str; 9] =
        ["pattern", "primer", "oligo", "probe", "motif", "spacer", "peptide", "dna", "base"];
    const SEQUENCES: [&str; 5] = ["sequence", "seq", "séquence", "sequenz", "secuencia"];

    const ROLES: [&str; 14] = [
        "forward",
        "reverse",
        "fwd",
        "fw",
        "for",
        "rev",
        "rv",
        "f",
        "r",
        "left",
        "right",
        "sense",
        "antisense",
        "probe",
    ];

    let words = words(cell);
    let mut words: Vec<_> = words.iter().map(String::as_str).collect();
    if words.contains(&"5") && words.contains(&"3") {
        words.retain(|word| !["5", "3", "to"].contains(word));
    }
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    let is_about_oligos =
        |word: &&str| [&ROLES[..], &KINDS, &SEQUENCES].iter().any(|all| all.contains(word));
    match words[..] {
        _ if has(&["well", "plate", "position", "order"]) => Title::Place,
        _ if has(&["name", "id", "label"]) => Title::Name,
        _ if has(&["complement", "compl", "rc"]) => Title::None,
        _ if has(&ROLES) && words.iter().all(is_about_oligos) => Title::Role,
        [.., last] if SEQUENCES.contains(&last) => Title::Sequence,
        [only] if KINDS.contains(&only) => Title::Kind,
        _ => Title::None,
    }
}
