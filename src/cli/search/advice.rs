//! Points out the usual slips in a search.

use std::collections::HashSet;

use super::args::{SearchArgs, SearchFormat};
use super::inputs::{NamedArchive, has_nucleotides};
use crate::cli::messages::note;
use crate::files::{Patterns, names};
use crate::{Alphabet, Archive, CircularText, Hit, Matches, Pattern, Record, Strands};

/// With this many edits for each hundred bases, unrelated DNA begins to match.
const CHANCE_PERCENT: u128 = 40;

pub fn give(args: &SearchArgs, patterns: &Patterns, texts: &[NamedArchive]) {
    on_lengths(args, patterns, texts);
    on_circles(args, texts);
    on_options(args, texts);
}

fn on_lengths(args: &SearchArgs, patterns: &Patterns, texts: &[NamedArchive]) {
    let lengths = patterns.as_slice().iter().map(Pattern::len);
    let (shortest, m) = lengths.clone().enumerate().min_by_key(|&(_, m)| m).unwrap_or_default();
    let k = args.k.edits_for(m);
    let longest = texts.iter().map(|(_, archive)| archive.info().longest).max().unwrap_or(0);

    // An empty text has had its own warning.
    if longest > 0
        && lengths.max().is_some_and(|m| m > longest + args.k.edits_for(m))
        && (m > longest + k || texts[0].1.records().len() < patterns.names().len())
    {
        let has_pattern_file = args.inputs.pattern.is_empty() && args.inputs.pattern_list.is_none();
        let swapped = if has_pattern_file { "; are PATTERN and TEXT swapped?" } else { "" };
        log::warn!(
            "a pattern is longer than every record of the text, so it cannot occur{swapped}"
        );
    }
    on_chance(k, m, &patterns.shown_name(shortest), texts);
}

/// For the shortest string that is searched for, which has `m` letters.
pub fn on_chance(k: u64, m: u64, name: &str, texts: &[NamedArchive]) {
    if k >= m {
        log::warn!("k = {k} is not below the {m} letters of {name}, so every position matches");
    } else if has_nucleotides(texts) && 100 * u128::from(k) >= CHANCE_PERCENT * u128::from(m) {
        log::warn!(
            "k = {k} is so large for the {m} bases of {name} that unrelated DNA matches too"
        );
    }
}

fn on_circles(args: &SearchArgs, texts: &[NamedArchive]) {
    let first_circle =
        || texts.iter().find_map(|(_, archive)| CircularText::Tagged.first_in(archive));
    match args.asked_circular_text() {
        Some(CircularText::Tagged) if first_circle().is_none() => log::warn!(
            "no header says that its record is circular; --circular-text all takes every record as circular",
        ),
        Some(_) => {}
        None => {
            if let Some(circle) = first_circle() {
                log::warn!(
                    "records such as {} are marked circular, but are searched as linear; \
                     --circular-text tagged lets a match pass their origin",
                    String::from_utf8_lossy(circle.name())
                );
            }
        }
    }
}

/// Says so if the hit could be taken for a comparison of whole circles, which it is not.
pub fn suggests_compare(args: &SearchArgs, hit: &Hit) -> bool {
    let len = hit.end - hit.start;
    let circle_len = hit.record.len();
    if 2 * len <= circle_len || len == circle_len || !args.circular_text().applies_to(hit.record) {
        return false;
    }
    let name = String::from_utf8_lossy(hit.record.name());
    let cure = "`slpcpm compare` accounts for every letter";
    note(
        "note",
        format!("a hit spans {len} letters of the circle {name}, which has {circle_len}; {cure}"),
    );
    true
}

/// The pattern's length, if it may be a gene whose rotations are searched for by mistake.
pub fn gene_len(args: &SearchArgs, pattern: &Pattern, record: Option<Record>) -> Option<u64> {
    const SHORTEST_GENE: u64 = 50;
    let is_ring = record.is_some_and(|record| CircularText::Tagged.applies_to(record));
    Some(pattern.len()).filter(|&m| m >= SHORTEST_GENE && !args.linear && !is_ring)
}

/// Says so if a pattern of `m` letters lies within a record as a gene does: once, and hardly turned.
pub fn suggests_linear(name: &[u8], m: u64, hit: &Hit) -> bool {
    let is_unturned = hit.rotation.min(m - hit.rotation) <= (m / 20).min(10);
    let is_within = hit.start > 0 && hit.end < hit.record.len();
    let is_gene = is_unturned
        && is_within
        && hit.locus.copies < 1.5
        && hit.record.sample().alphabet() == Alphabet::Nucleotide;
    if is_gene {
        let name = String::from_utf8_lossy(name);
        let cause = "any rotation of a pattern counts as a match; genes want --linear";
        note("note", format!("{name} lies within a record as it is written, but {cause}"));
    }
    is_gene
}

/// A note if a draft lacks a long circle, which its assembly may only have broken.
pub fn suggests_screen(
    args: &SearchArgs,
    m: u64,
    archive: &Archive,
    matches: &Matches,
) -> Option<String> {
    const LONG_PATTERN: u64 = 1000;
    const MANY_RECORDS: usize = 20;
    // A search that stopped at its first start knows nothing of the other samples.
    if args.linear || m < LONG_PATTERN || args.wants_one_start() && matches.first().is_some() {
        return None;
    }
    let holders: HashSet<_> =
        matches.tracks().map(|track| track.record().sample().name()).collect();
    let mut drafts = archive.samples().filter(|sample| sample.records().len() >= MANY_RECORDS);
    let draft =
        drafts.find(|&sample| args.inputs.includes(sample) && !holders.contains(sample.name()))?;
    Some(format!(
        "none of the {} records of {} holds the whole pattern; `slpcpm screen` finds patterns that are split over records",
        draft.records().len(),
        draft.name()
    ))
}

fn on_options(args: &SearchArgs, texts: &[NamedArchive]) {
    if args.inputs.reading.alphabet.is_some()
        && texts.iter().all(|(path, _)| names::has_extension(path, &["slp"]))
    {
        log::warn!("--alphabet has no effect on an archive, whose alphabet was set by compress");
    }
    match args.format {
        SearchFormat::Chains | SearchFormat::Positions => {}
        _ if args.wants_one_start() => {
            let flag = if args.any { "--any" } else { "--first" };
            log::warn!("{flag} prints a row of positions, whatever the --format");
        }
        format if args.count && format != SearchFormat::Json => {
            log::warn!("--count prints its own table, or JSON")
        }
        _ => {}
    }
    if args.strand == Strands::Reverse && !has_nucleotides(texts) {
        log::warn!("only nucleotide samples have a reverse strand, so nothing is searched");
    }
}
