//! Warns of the new samples that may not be what their owner takes them for.

use std::collections::HashSet;

use crate::Archive;
use crate::builder::sniff::has_sequence_ending;
use crate::error::{Result, refuse};
use crate::observer::{Observer, warning};
use crate::tasks::input::{
    broken_promise, is_other_kind, is_unpacked_for_search, warn_of_duplicates,
};
use crate::warning::{and_more, first_of};

const DAMAGED: &str =
    "Its bytes are stored, but a search of this archive must take it as raw bytes";

/// Warns of doubtful new samples. Refuses a named, damaged file that would keep `before` from being searched.
pub(super) fn vet(
    archive: &Archive,
    before: Option<&Archive>,
    named: &HashSet<String>,
    observer: &Observer,
) -> Result<()> {
    let mut empty = Vec::new();
    let mut damaged = Vec::new();
    let mut other_kinds = Vec::new();
    for sample in archive.samples().skip(before.map_or(0, |old| old.samples().len())) {
        warn_of_duplicates(sample, observer);
        let name = sample.name();
        let is_in_tree = !named.contains(name);
        match sample.warning() {
            Some(_) if is_unpacked_for_search(sample) => {}
            Some(doubt) if sample.is_searchable() => warning!(observer, Misread, "{name}: {doubt}"),
            Some(doubt) if is_other_kind(sample) => other_kinds.push((name, doubt)),
            Some(doubt) if is_in_tree => damaged.push((name, doubt)),
            Some(doubt) if before.is_some() => {
                refuse!(Unsearchable, "{name}: {doubt}. Nothing was appended")
            }
            Some(doubt) => warning!(observer, Unsearchable, "{name}: {doubt}. {DAMAGED}"),
            // Source trees are full of empty files.
            None if sample.size() == 0 && is_in_tree && !has_sequence_ending(name.as_ref()) => {}
            None if sample.size() == 0 => empty.push(name),
            None => damaged.extend(broken_promise(sample).map(|cause| (name, cause))),
        }
    }
    if let [(name, doubt), others @ ..] = &damaged[..] {
        warning!(observer, Unsearchable, "{name}{}: {doubt}. {DAMAGED}", and_more(others.len()));
    }
    if let [(name, doubt), others @ ..] = &other_kinds[..] {
        let outcome = "Its bytes are stored, and a search passes over it";
        warning!(observer, Skipped, "{name}{}: {doubt}. {outcome}", and_more(others.len()));
    }
    first_of(empty).inspect(|names| warning!(observer, Empty, "{names}: it is empty"));
    Ok(())
}
