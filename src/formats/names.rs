//! Names in outputs: escaped so that they stay text, and numbered so that they stay distinct.

use std::collections::{HashMap, HashSet};

pub use crate::archive::views::qualified;

/// Whether a spreadsheet would take a name for a formula, or for an open quote.
pub(crate) fn is_formula(name: &[u8]) -> bool {
    let is_plain = |letter: char| letter.is_alphanumeric() || "._-".contains(letter);
    match name {
        [b'=' | b'@' | b'"', ..] => true,
        [b'+' | b'-', rest @ ..] => !String::from_utf8_lossy(rest).chars().all(is_plain),
        _ => false,
    }
}

/// A name as one word of a header, with its control characters escaped.
pub fn word(name: &[u8]) -> Vec<u8> {
    if name.is_empty() {
        return b".".to_vec();
    }
    if !name.iter().any(u8::is_ascii_control) {
        return name.to_vec();
    }
    let mut word = Vec::with_capacity(name.len());
    for &byte in name {
        if byte.is_ascii_control() { word.extend(byte.escape_ascii()) } else { word.push(byte) }
    }
    word
}

/// A name as one cell of a tab-separated row, which stays text in a spreadsheet.
pub fn cell(name: &[u8]) -> Vec<u8> {
    let mut cell = word(name);
    if is_formula(name) {
        cell.splice(..1, format!("\\x{:02x}", name[0]).bytes());
    }
    cell
}

/// For the records of one name, given by their samples, what follows each name to tell them apart within a
/// sample: `#1`, `#2` and so on, or nothing for a record that is alone there.
pub fn numbers_in_samples<'a>(
    samples: impl Iterator<Item = &'a str> + Clone,
) -> impl Iterator<Item = String> {
    let mut counts = HashMap::<&str, [usize; 2]>::new();
    samples.clone().for_each(|sample| counts.entry(sample).or_default()[0] += 1);
    samples.map(move |sample| {
        let [all, seen] = counts.entry(sample).or_default();
        *seen += 1;
        if *all > 1 { format!("#{seen}") } else { String::new() }
    })
}

/// One cell with commas between its items, whose own commas are escaped.
pub(super) fn list(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let escaped =
        |item: Vec<u8>| item.split(|&byte| byte == b',').collect::<Vec<_>>().join(&b"\\x2c"[..]);
    let items: Vec<_> = items.into_iter().map(|item| escaped(cell(item.as_ref()))).collect();
    cell(&items.join(&b','))
}

/// Gives the second and later uses of a name `.2`, `.3` and so on.
pub(crate) fn number_repeats(names: &mut [Vec<u8>]) {
    let mut taken: HashSet<_> = names.iter().cloned().collect();
    let mut uses = HashMap::<Vec<u8>, u64>::new();
    for name in names {
        let uses = uses.entry(name.clone()).or_default();
        *uses += 1;
        while *uses > 1 {
            let numbered = [&name[..], format!(".{uses}").as_bytes()].concat();
            if taken.insert(numbered.clone()) {
                *name = numbered;
                break;
            }
            *uses += 1;
        }
    }
}
