//! The features that an event touches, and what it does to a protein.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::codons::residue;
use crate::files::features::{Annotation, Feature};
use crate::grammar::pool::complement;
use crate::search::strand::{Form, Reading};
use crate::{Change, Circle, Event, Strand};

/// A longer range is not spelt out.
const LONGEST_OLD: u64 = 50;

/// What a reference says of an [`Event`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// The letters of its range, if that has 1 to 50.
    pub old: Vec<u8>,
    /// The names of the features that it touches, each once. An inversion or a move touches those that
    /// its ends or its new place cut.
    pub features: Vec<String>,
    /// For the coding sequences that hold it: `synonymous`, changed residues such as `A12V`,
    /// `frameshift` or `in-frame`.
    pub effects: Vec<String>,
}

/// A reference's letters, as they are compared, and its features by their places.
pub(super) struct Map {
    pub(super) letters: Vec<u8>,
    pub(super) features: Vec<Feature>,
    /// Every part of a feature by its start, with the furthest end up to it and the feature's number.
    parts: Vec<(Range<u64>, u64, usize)>,
}

/// Where a position of the reference stands in a feature, as that is read.
fn offset_in(feature: &Feature, at: u64) -> Option<u64> {
    let mut before = 0;
    feature.location.parts().find_map(|part| {
        let Range { start, end } = part.range;
        before += end - start;
        part.range
            .contains(&at)
            .then(|| before - if part.is_reverse { at + 1 - start } else { end - at })
    })
}

/// The other way, and whether the letter is read on the other strand.
fn position_in(feature: &Feature, mut offset: u64) -> Option<(u64, bool)> {
    for part in feature.location.parts() {
        let Range { start, end } = part.range;
        if offset < end - start {
            return Some((
                if part.is_reverse { end - 1 - offset } else { start + offset },
                part.is_reverse,
            ));
        }
        offset -= end - start;
    }
    None
}

impl Map {
    pub(super) fn new(circle: &Circle, annotation: &Annotation, reading: Reading) -> Self {
        let letters = Form { reading, strand: Strand::Forward }.apply(circle.letters().into());
        let features: Vec<_> = annotation.named().cloned().collect();
        let mut parts = Vec::new();
        for (number, feature) in features.iter().enumerate() {
            parts.extend(feature.location.parts().map(|part| (part.range.clone(), 0, number)));
        }
        parts.sort_by_key(|(range, ..)| range.start);
        let mut furthest = 0;
        for (range, reach, _) in &mut parts {
            furthest = range.end.max(furthest);
            *reach = furthest;
        }
        Self { letters, features, parts }
    }

    pub(super) fn len(&self) -> u64 {
        self.letters.len() as u64
    }

    /// The numbers of the features that have a letter of a range, which may pass the origin.
    fn overlapping(&self, range: &Range<u64>) -> BTreeSet<usize> {
        let within = |range: Range<u64>| {
            let before =
                &self.parts[..self.parts.partition_point(|(part, ..)| part.start < range.end)];
            let reaching =
                before.iter().rev().take_while(move |(_, reach, _)| *reach > range.start);
            reaching.filter(move |(part, ..)| part.end > range.start).map(|&(.., number)| number)
        };
        within(range.clone()).chain(within(0..range.end.saturating_sub(self.len()))).collect()
    }

    /// Those that go on from the letter before a position to the one after it.
    fn cut_at(&self, at: u64) -> BTreeSet<usize> {
        let [before, after] = [at + self.len() - 1, at].map(|at| at % self.len());
        let mut cut =
            &self.overlapping(&(before..before + 1)) & &self.overlapping(&(after..after + 1));
        cut.retain(|&number| {
            let [before, after] = [before, after].map(|at| offset_in(&self.features[number], at));
            before.zip(after).is_some_and(|(before, after)| before.abs_diff(after) == 1)
        });
        cut
    }

    /// The residues that a substitution changes. `new` has all substituted letters of its copy, since a
    /// codon may have two.
    fn changed_residues(
        &self,
        gene: &Feature,
        offsets: &[u64],
        new: &dyn Fn(u64) -> Option<u8>,
    ) -> Option<Vec<String>> {
        let number =
            |key| gene.value(key).map_or(Some(1), |value| value.trim().parse::<u32>().ok());
        let skipped = u64::from(number("codon_start")?.checked_sub(1)?);
        let codons: BTreeSet<_> =
            offsets.iter().filter_map(|at| Some(at.checked_sub(skipped)? / 3)).collect();
        let translated = |codon: u64, new: &dyn Fn(u64) -> Option<u8>| {
            let letter = |place: u64| {
                let (at, is_reverse) = position_in(gene, skipped + 3 * codon + place)?;
                let letter = new(at).unwrap_or(self.letters[at as usize]);
                Some(if is_reverse { complement(letter) } else { letter })
            };
            residue([letter(0)?, letter(1)?, letter(2)?], number("transl_table")?).map(char::from)
        };
        let both =
            |codon| Some((translated(codon, &|_| None)?, codon + 1, translated(codon, new)?));
        let all: Vec<_> = codons.into_iter().filter_map(both).collect();
        let changed = all.iter().filter(|&&(old, _, new)| old != new || new == 'X');
        let changed: Vec<_> =
            changed.map(|(old, number, new)| format!("{old}{number}{new}")).collect();
        (!all.is_empty())
            .then(|| if changed.is_empty() { vec!["synonymous".into()] } else { changed })
    }

    /// For a coding sequence that the event touches, if it lies inside that. All events at its place add
    /// `growth` letters together.
    fn effects(
        &self,
        gene: &Feature,
        event: &Event,
        growth: i64,
        new: &dyn Fn(u64) -> Option<u8>,
    ) -> Option<Vec<String>> {
        let removed = match event.change {
            Change::Inversion | Change::Move => return None,
            Change::Duplication => 0..0,
            _ => event.range.clone(),
        };
        let offsets: Vec<_> =
            removed.map(|at| offset_in(gene, at % self.len())).collect::<Option<_>>()?;
        if matches!(event.change, Change::Substitution | Change::Fill) {
            return self.changed_residues(gene, &offsets, new);
        }
        let is_in_frame = growth % 3 == 0;
        Some(vec![if is_in_frame { "in-frame" } else { "frameshift" }.into()])
    }

    pub(super) fn describe(&self, events: &[Event]) -> Vec<Description> {
        let mut substituted = HashMap::new();
        let mut growths = HashMap::new();
        for event in events.iter().filter(|_| !self.features.is_empty()) {
            *growths.entry((event.copy, event.place())).or_default() += match event.change {
                Change::Inversion => 0,
                Change::Duplication | Change::Move => event.length() as i64,
                _ => event.letters.len() as i64 - (event.range.end - event.range.start) as i64,
            };
            if matches!(event.change, Change::Substitution | Change::Fill) {
                let places = event.range.clone().map(|at| (event.copy, at % self.len()));
                substituted.extend(places.zip(event.letters.iter().copied()));
            }
        }
        let describe = |event: &Event| {
            let Range { start, end } = event.range;
            let changed = match event.change {
                Change::Insertion | Change::Duplication => self.cut_at(event.place()),
                Change::Inversion | Change::Move => {
                    [start, end, event.place()].into_iter().flat_map(|at| self.cut_at(at)).collect()
                }
                _ => self.overlapping(&event.range),
            };
            let copied =
                (event.change == Change::Duplication).then(|| self.overlapping(&event.range));
            let touched = &changed | &copied.unwrap_or_default();
            let names = touched.into_iter().map(|number| self.features[number].name().to_owned());
            let genes = changed.into_iter().map(|number| &self.features[number]);
            let genes =
                genes.filter(|feature| feature.kind == "CDS" && feature.location.is_joined());
            let new = |at: u64| substituted.get(&(event.copy, at)).copied();
            let growth = growths.get(&(event.copy, event.place())).copied().unwrap_or(0);
            let effects =
                genes.filter_map(|gene| self.effects(gene, event, growth, &new)).flatten();
            let spelt = if end - start <= LONGEST_OLD { start..end } else { 0..0 };
            let old = spelt.map(|at| self.letters[(at % self.len()) as usize]).collect();
            Description { old, features: each_once(names), effects: each_once(effects) }
        };
        events.iter().map(describe).collect()
    }
}

fn each_once(all: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    all.filter(|text| seen.insert(text.clone())).collect()
}
