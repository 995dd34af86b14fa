//! Refuses a search whose result would not be the one that was meant.

use super::{Options, is_linear};
use crate::cpm::bytes::MAX_PATTERN;
use crate::error::{Result, refuse};
use crate::tasks::input::SearchInputs;
use crate::tasks::input::names::place;
use crate::{Alphabet, CircularText, Pattern, Sample, Strands};

pub(super) fn check(inputs: &SearchInputs, options: &Options) -> Result<()> {
    check_options(inputs, options)?;
    check_patterns(inputs, options)?;
    let is_nucleotide = |sample: Sample| sample.alphabet() == Alphabet::Nucleotide;
    let patterns = inputs.patterns.as_slice();
    if !patterns.is_empty()
        && patterns.iter().all(Pattern::is_far_from_dna)
        && inputs.has_nucleotides()
        && inputs.samples().all(is_nucleotide)
    {
        let name = inputs.patterns.shown_name(0);
        refuse!(NotBases, "pattern {name} is not DNA, and nothing is translated");
    }
    Ok(())
}

/// Refuses an option that would be ignored.
fn check_options(inputs: &SearchInputs, options: &Options) -> Result<()> {
    for (path, archive) in &inputs.texts {
        let is_otherwise = |sample: &Sample| {
            inputs.searcher.includes(*sample)
                && sample.format().has_headers()
                && options.input.alphabet.is_some_and(|alphabet| alphabet != sample.alphabet())
        };
        if let Some(sample) = archive.samples().find(is_otherwise) {
            refuse!(
                Invalid,
                "{}: has another alphabet, which was set when it was compressed; compress it anew",
                place(sample, path)
            );
        }
    }
    if options.strands == Strands::Reverse && !inputs.has_nucleotides() {
        refuse!(Invalid, "only nucleotide samples have a reverse strand, and there is none");
    }
    if !options.topology.assembly_info.is_empty()
        && inputs.searcher.circular != CircularText::Tagged
    {
        refuse!(
            Invalid,
            "Flye's table tags circles, which counts only if tagged records are circular"
        );
    }
    Ok(())
}

fn check_patterns(inputs: &SearchInputs, options: &Options) -> Result<()> {
    let SearchInputs { patterns, searcher, .. } = inputs;
    let has_wildcards = searcher.iupac && inputs.has_nucleotides();
    for (index, pattern) in patterns.as_slice().iter().enumerate() {
        let k = searcher.rules(pattern.len()).k;
        let is_exact = k == 0 && is_linear(index, patterns, options);
        if !patterns.is_ascii(index) && !is_exact && !options.input.raw {
            refuse!(
                NotAscii,
                "pattern {} is not ASCII, and edits and rotations would split its characters into bytes",
                patterns.shown_name(index).escape_debug()
            );
        }
        if has_wildcards
            && let Some(others) = few_letters_beside_n(pattern, k)
            && pattern.has_codes()
        {
            refuse!(
                MostlyN,
                "pattern {} would match everywhere: N matches any base, and its {others} other letters are no more than k = {k}",
                patterns.shown_name(index)
            );
        }
    }
    Ok(())
}

/// The number of letters other than N and inosine, if the pattern has those two and at most `k` others.
fn few_letters_beside_n(pattern: &Pattern, k: u64) -> Option<u64> {
    /// Nearly every pattern is cleared by its first letters.
    const CHUNK: u64 = 1 << 10;

    // A longer pattern is never expanded, and so cannot be searched with codes at all.
    let m = Some(pattern.len()).filter(|&m| m <= MAX_PATTERN)?;
    let others = (0..m).step_by(CHUNK as usize).try_fold(0, |others, start| {
        let letters = pattern.read(start..m.min(start + CHUNK));
        let more = letters.iter().filter(|letter| !b"NnIi".contains(letter)).count() as u64;
        Some(others + more).filter(|&others| others <= k)
    })?;
    (others < m).then_some(others)
}
