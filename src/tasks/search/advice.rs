//! Warns of common mistakes in a search.

use std::collections::HashSet;

use bstr::ByteSlice;

use super::{Found, Options, Task};
use crate::observer::warning;
use crate::tasks::input::SearchInputs;
use crate::{Alphabet, CircularText, Hit, Pattern};

/// Warns of what can be seen before searching.
pub(super) fn warn(inputs: &SearchInputs, options: &Options) {
    let SearchInputs { patterns, texts, .. } = inputs;
    let observer = &options.input.observer;
    let lengths = patterns.as_slice().iter().map(Pattern::len);
    let (shortest, m) = lengths.clone().enumerate().min_by_key(|&(_, m)| m).unwrap_or_default();
    let longest = texts.iter().map(|(_, archive)| archive.info().longest).max().unwrap_or(0);
    let cannot_occur = |m: u64| m > longest + options.k.edits_for(m);
    // An empty text has had its own warning.
    if longest > 0
        && lengths.max().is_some_and(cannot_occur)
        && (cannot_occur(m) || texts[0].1.records().len() < patterns.names().len())
    {
        let swapped = if inputs.pattern_file.is_some() {
            "; are the pattern and the text swapped?"
        } else {
            ""
        };
        warning!(
            observer,
            PatternTooLong,
            "a pattern is longer than every record of the text, so it cannot occur{swapped}"
        );
    }
    if m > 0 {
        inputs.warn_of_chance(m, &patterns.shown_name(shortest), observer);
    }

    let has_circle = |(_, archive): &(_, _)| CircularText::Tagged.first_in(archive).is_some();
    if options.topology.chosen() == Some(CircularText::Tagged) && !texts.iter().any(has_circle) {
        warning!(observer, NotMarkedCircular, "no header says that its record is circular");
    }
}

impl Task {
    /// Gives a hint if a hit could be taken for a comparison of whole circles, or its pattern looks like a
    /// gene.
    pub(super) fn hint_at_hit(&self, pattern: usize, hit: &Hit) {
        const SHORTEST_GENE: u64 = 50;
        let [part_of_circle, like_gene, _] = &self.hints;
        let observer = &self.options.input.observer;
        let len = hit.end - hit.start;
        let n = hit.record.len();
        if 2 * len > n && len != n && self.inputs.searcher.circular.applies_to(hit.record) {
            let name = hit.record.name().as_bstr();
            part_of_circle.call_once(|| {
                warning!(
                    observer,
                    PartOfCircle,
                    "a hit spans {len} letters of the circle {name}, which has {n}"
                )
            });
        }
        let m = hit.pattern_len;
        let is_gene = !self.is_linear(pattern)
            && m >= SHORTEST_GENE
            && hit.rotation.min(m - hit.rotation) <= (m / 20).min(10)
            && hit.start > 0
            && hit.end < n
            && hit.locus.copies < 1.5
            && hit.record.sample().alphabet() == Alphabet::Nucleotide
            && self.patterns().marked_circular.binary_search(&pattern).is_err();
        if is_gene {
            let name = self.patterns().names()[pattern].as_bstr();
            let cause = "any rotation of a pattern counts as a match";
            like_gene.call_once(|| {
                warning!(
                    observer,
                    LikeGene,
                    "{name} lies within a record as it is written, but {cause}"
                )
            });
        }
    }

    /// Gives a hint if a draft assembly lacks a long circle, which may only be split over contigs. The check
    /// takes time, so it is done only while somebody watches the progress.
    pub(super) fn hint_at_drafts(&self, found: &Found) {
        const LONG_PATTERN: u64 = 1000;
        const MANY_RECORDS: usize = 20;
        let [.., perhaps_split] = &self.hints;
        let is_long = self.patterns().as_slice()[found.pattern].len() >= LONG_PATTERN;
        if !self.aligning.is_watched()
            || self.is_linear(found.pattern)
            || !is_long
            || perhaps_split.is_completed()
        {
            return;
        }
        let holders: HashSet<_> =
            found.matches.tracks().map(|track| track.record().sample().name()).collect();
        let mut drafts = self.texts()[found.text]
            .1
            .samples()
            .filter(|sample| sample.records().len() >= MANY_RECORDS);
        if let Some(draft) = drafts.find(|&sample| {
            self.inputs.searcher.includes(sample) && !holders.contains(sample.name())
        }) {
            let records = draft.records().len();
            let name = draft.name();
            let observer = &self.options.input.observer;
            perhaps_split.call_once(|| {
                warning!(
                    observer,
                    PerhapsSplit,
                    "none of the {records} records of {name} holds the whole pattern"
                )
            });
        }
    }
}
