//! Oligos as vendors write them, with marks for their chemistry.

use super::bases::{is_dna, without_layout};

/// Fewer letters among signs may as well be a formula.
const SHORTEST: usize = 4;
/// Modifications that stand in place of a base, by how their names end in lower case. All others
/// add none.
const BASES: [(&str, u8); 16] = [
    ("deoxyi", b'I'),
    ("inosine", b'I'),
    ("di", b'I'),
    ("deoxyu", b'U'),
    ("du", b'U'),
    ("da", b'A'),
    ("dc", b'C'),
    ("dg", b'G'),
    ("dt", b'T'),
    ("fluort", b'T'),
    ("ammc6t", b'T'),
    ("2fa", b'A'),
    ("2fc", b'C'),
    ("2fg", b'G'),
    ("2fu", b'U'),
    ("2ampr", b'A'),
];

/// The base that a modification such as `iMe-dC` or `+A` stands for, if it stands for one.
fn base_of(name: &str) -> Option<u8> {
    let lower = name.to_ascii_lowercase();
    let sugar =
        ["2moer", "+"].iter().find_map(|sugar| lower.rsplit_once(sugar)).map(|(_, base)| base);
    match sugar.unwrap_or(lower.strip_prefix(['m', 'r']).unwrap_or(&lower)).as_bytes() {
        &[base] if b"acgtui".contains(&base) => Some(base.to_ascii_uppercase()),
        // An inverted base is a cap, and pairs with nothing.
        _ if lower.contains("inv") => None,
        _ => BASES.iter().find(|(ending, _)| lower.ends_with(ending)).map(|&(_, base)| base),
    }
}

/// Without `5'-` and `-3'`, as an order form has them.
fn without_primes(mut text: &str) -> &str {
    for prime in ["'", "′", "’"] {
        text = text
            .strip_prefix(&format!("5{prime}"))
            .map_or(text, |rest| rest.trim_start_matches([' ', '-']));
        text = text
            .strip_suffix(&format!("3{prime}"))
            .map_or(text, |rest| rest.trim_end_matches([' ', '-']));
    }
    text
}

/// Without marks between slashes or brackets. `None` if one is not closed, or is a choice such as
/// `[A/G]`.
fn without_enclosed(mut text: &str) -> Option<String> {
    let mut letters = String::new();
    while let Some(at) = text.find(['/', '[', '(']) {
        let closing = match text.as_bytes()[at] {
            b'[' => ']',
            b'(' => ')',
            _ => '/',
        };
        let (name, rest) = text[at + 1..].split_once(closing)?;
        let is_letters = name.bytes().all(|byte| b"ACGTUN/,".contains(&byte));
        (!is_letters).then_some(())?;
        letters += &text[..at];
        letters.extend(base_of(name).map(char::from));
        text = rest;
    }
    Some(letters + text)
}

/// Without a dye or a quencher that a hyphen joins to either end, as in `FAM-ACGT-BHQ1`.
fn without_labels(text: &str) -> &str {
    const LABELS: [&str; 16] = [
        "fam", "hex", "vic", "tet", "joe", "rox", "cy3", "cy5", "bhq", "bbq", "tamra", "mgb",
        "nfq", "biotin", "phos", "dabcyl",
    ];
    let is_label = |word: &str| {
        let word = word
            .trim()
            .trim_start_matches(|letter: char| letter.is_ascii_digit())
            .to_ascii_lowercase();
        word.len() <= 9 && (word.is_empty() || LABELS.iter().any(|label| word.starts_with(label)))
    };
    let mut bare = text;
    while let Some((_, rest)) = bare.split_once('-').filter(|(word, _)| is_label(word)) {
        bare = rest;
    }
    while let Some((rest, _)) = bare.rsplit_once('-').filter(|(_, word)| is_label(word)) {
        bare = rest;
    }
    // Hyphens alone are the gaps of an alignment.
    if text.trim_matches('-') == bare { text } else { bare }
}

/// Without `*` for a bond, and the `+`, `m` or `r` that gives a base another sugar.
fn without_signs(letters: &[u8]) -> Vec<u8> {
    let is_sugar = |at: usize| {
        b"mr".contains(&letters[at])
            && letters.get(at + 1).is_some_and(|next| b"ACGTU".contains(next))
    };
    // In lower case, m and r may be IUPAC codes.
    let lower: Vec<_> = (0..letters.len()).filter(|&at| letters[at].is_ascii_lowercase()).collect();
    let has_sugars = lower.len() > 2 && lower.into_iter().all(is_sugar);
    let is_sign = |letter: u8| b"*+".contains(&letter) || has_sugars && letter.is_ascii_lowercase();
    letters.iter().copied().filter(|&letter| !is_sign(letter)).collect()
}

/// A text's letters, without spaces and primes.
pub fn letters(text: &[u8]) -> Vec<u8> {
    without_layout(str::from_utf8(text).map_or(text, |text| without_primes(text.trim()).as_bytes()))
}

/// The bases of an oligo, if it has any marks besides.
pub fn without_marks(text: &[u8]) -> Option<Vec<u8>> {
    let enclosed = without_enclosed(without_primes(str::from_utf8(text).ok()?.trim()))?;
    let is_marked = enclosed.len() < text.len() && text.iter().any(|byte| b"/[(".contains(byte));
    let bare = without_labels(if is_marked { enclosed.trim_matches('-') } else { &enclosed });
    let bases = without_signs(&without_layout(bare.as_bytes()));
    (bases.len() >= SHORTEST
        && bases != letters(text)
        && is_dna(&bases)
        && bases.iter().all(u8::is_ascii_alphabetic))
    .then_some(bases)
}

/// What to say of the first pattern that lost its marks, and of so many others.
pub fn warn(name: &[u8], bases: &[u8], others: usize) {
    let (name, bases) = (String::from_utf8_lossy(name), String::from_utf8_lossy(bases));
    let more = super::names::and_more(others);
    log::warn!("a vendor's marks are dropped, so that pattern {name} is searched as {bases}{more}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_go_and_modified_bases_stay() {
        for (text, bases) in [
            ("/5Phos/ACGTACGT/3BHQ_1/", Some("ACGTACGT")),
            ("5'-/56-FAM/ACG T/ZEN/AC GT/3IABkFQ/-3'", Some("ACGTACGT")),
            ("A*C*GTAC*G*T", Some("ACGTACGT")),
            ("AC/iMe-dC/G/ideoxyI/T/ideoxyU/AC/3InvdT/", Some("ACCGITUAC")),
            ("[6FAM]ACGT[+A]CGT[BHQ1]", Some("ACGTACGT")),
            ("FAM-ACGTACGT-BHQ-1", Some("ACGTACGT")),
            ("AC+GT+ACGT", Some("ACGTACGT")),
            ("mA*mC*rGrUrArC", Some("ACGUAC")),
            ("ACGTrACGT", None),
            ("5'-ACGTACGT-3'", None),
            ("ACGT[A/G]ACGT", None),
            ("--ACGTACGT--", None),
            ("a * b + c", None),
        ] {
            assert_eq!(
                without_marks(text.as_bytes()).as_deref(),
                bases.map(str::as_bytes),
                "{text}"
            );
        }
    }
}
