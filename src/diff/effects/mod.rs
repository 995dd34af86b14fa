//! The features that an event touches, and what it does to their proteins.

mod cds;
mod feature_index;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::OnceLock;

use cds::{Cds, Splice};
use feature_index::{FeatureIndex, Overlap};

use crate::formats::features::{Annotation, Feature};
use crate::seq::Reading;
use crate::seq::iupac::complement;
use crate::{Change, Circle, Event, Observer, Strand};

/// The most letters of [`Description::old`].
const LONGEST_OLD: u64 = 50;

/// The old letters, features and effects of an [`Event`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// The reference's letters in the event's range, if that has 1 to 50.
    pub old: Vec<u8>,
    /// The names of the features that the event touches, each once. An inversion or a move touches only the
    /// features that its ends or its new place cut.
    pub features: Vec<String>,
    /// What the event does to proteins, such as `A12V`, `synonymous`, `frameshift` or `start-lost`. If it
    /// affects several coding sequences, each effect has a name in front, as in `orfB:N31T`.
    pub effects: Vec<String>,
}

/// A reference's letters, as they are compared, and its features.
pub(crate) struct AnnotatedReference {
    pub(crate) letters: Vec<u8>,
    pub(crate) features: Vec<Feature>,
    index: FeatureIndex,
    observer: Observer,
    /// Each feature as a CDS, made on first use. Empty unless the reference is nucleotide.
    coding: Vec<OnceLock<Option<Cds>>>,
}

/// The letter that a diff's substitutions put at each copy, feature and offset.
type Substituted = HashMap<(u64, usize, u64), u8>;

fn of_feature(overlaps: &[Overlap], feature: usize) -> &[Overlap] {
    let first = overlaps.partition_point(|overlap| overlap.feature < feature);
    &overlaps[first..overlaps.partition_point(|overlap| overlap.feature <= feature)]
}

fn letter_count(overlaps: &[Overlap]) -> u64 {
    overlaps.iter().map(|overlap| overlap.offsets.end - overlap.offsets.start).sum()
}

/// `letters` on the strand of the overlap's feature.
fn as_read(letters: &[u8], overlap: &Overlap) -> Vec<u8> {
    match overlap.is_reverse {
        true => letters.iter().rev().map(|&letter| complement(letter)).collect(),
        false => letters.into(),
    }
}

/// Each offset of an overlap with its new letter. `letters` replace the event's whole range, one for one.
fn letter_by_letter(letters: &[u8], overlap: &Overlap) -> impl Iterator<Item = (u64, u8)> + use<> {
    let [before, after] = overlap.beyond.map(|count| count as usize);
    let [front, back] = if overlap.is_reverse { [after, before] } else { [before, after] };
    overlap.offsets.clone().zip(as_read(&letters[front..letters.len() - back], overlap))
}

/// One of the equivalent positions of an event that changes the length.
struct Placement {
    overlaps: Vec<Overlap>,
    removed: u64,
    letters: Vec<u8>,
}

impl AnnotatedReference {
    pub(crate) fn new(
        circle: &Circle,
        annotation: &Annotation,
        reading: Reading,
        observer: Observer,
    ) -> Self {
        let letters = circle.read_as(reading, Strand::Forward);
        let features: Vec<_> = annotation.named().cloned().collect();
        let index = FeatureIndex::new(&features, letters.len() as u64);
        let count = if reading == Reading::Nucleotide { features.len() } else { 0 };
        let coding = (0..count).map(|_| OnceLock::new()).collect();
        Self { letters, features, index, observer, coding }
    }

    pub(crate) fn len(&self) -> u64 {
        self.letters.len() as u64
    }

    fn letter(&self, at: u64) -> u8 {
        self.letters[(at % self.len()) as usize]
    }

    fn cds(&self, feature: usize) -> Option<&Cds> {
        let offset_of = |at: u64| {
            let overlaps = self.index.overlaps(&(at..at + 1));
            Some(of_feature(&overlaps, feature).first()?.offsets.start as usize)
        };
        let read = || Cds::new(&self.features[feature], &self.letters, offset_of, &self.observer);
        self.coding.get(feature)?.get_or_init(read).as_ref()
    }

    /// The event's own position, and the leftmost and rightmost positions that give the same sequence.
    fn placements(&self, event: &Event) -> Vec<Placement> {
        let removed = if event.to.is_some() { 0 } else { event.range.end - event.range.start };
        let m = self.len();
        let letters = &event.letters[..];
        let start = event.place() % m + m;
        let mut shifts = vec![0];
        if removed == 0 || letters.is_empty() {
            let unit = |at: u64| match removed {
                0 => letters[(at % letters.len() as u64) as usize],
                _ => self.letter(start + at % removed),
            };
            let period = removed + letters.len() as u64;
            let left =
                (1..m).take_while(|&by| self.letter(start - by) == unit(period - by % period));
            let right = (0..m).take_while(|&by| self.letter(start + removed + by) == unit(by));
            shifts.extend([-(left.count() as i64), right.count() as i64]);
        }
        let shifted = |shift: i64| {
            let start = start.wrapping_add_signed(shift) % m;
            let mut letters = letters.to_vec();
            let rotation = shift.rem_euclid(letters.len().max(1) as i64);
            letters.rotate_left(rotation as usize);
            let overlaps = match removed {
                0 => self.index.cuts(start),
                _ => self.index.overlaps(&(start..start + removed)),
            };
            Placement { overlaps, removed, letters }
        };
        shifts.into_iter().map(shifted).collect()
    }

    /// The effects on one CDS of a deletion, an insertion, a duplication or a replacement.
    fn length_effects(cds: &Cds, feature: usize, placements: &[Placement]) -> Vec<String> {
        let in_cds = |placement: &Placement| of_feature(&placement.overlaps, feature).to_vec();
        if placements.iter().any(|placement| in_cds(placement).is_empty()) {
            return Vec::new();
        }
        let is_inside =
            |placement: &&Placement| letter_count(&in_cds(placement)) >= placement.removed;
        let inside = placements.iter().find(is_inside);
        let placement @ Placement { removed, letters, .. } = inside.unwrap_or(&placements[0]);
        let overlaps = in_cds(placement);
        let [first, last] = [&overlaps[0], &overlaps[overlaps.len() - 1]];
        let takes_start = first.offsets.start < 3;
        let passes_start = first.offsets.start == 0 && first.beyond[0] > 0 && inside.is_none();
        let passes_end =
            last.offsets.end == cds.len as u64 && last.beyond[1] > 0 && inside.is_none();
        let effect = if letter_count(&overlaps) == cds.len as u64 {
            "deleted"
        } else if passes_end && !takes_start {
            "disrupted"
        } else if passes_start && cds.has_start {
            "start-lost"
        } else if letters.len() as u64 == *removed {
            let new: HashMap<_, _> =
                overlaps.iter().flat_map(|overlap| letter_by_letter(letters, overlap)).collect();
            return cds.substituted(new.keys().map(|&at| at as usize), |at| {
                new.get(&(at as u64)).copied()
            });
        } else {
            // Letters that replace more than the CDS have no certain place in it.
            let mut new = inside.map(|_| as_read(letters, first));
            let splice = |Overlap { offsets, .. }: &Overlap| Splice {
                offsets: offsets.start as usize..offsets.end as usize,
                letters: new.take().unwrap_or_default(),
            };
            cds.spliced(&overlaps.iter().map(splice).collect::<Vec<_>>())
        };
        vec![effect.into()]
    }

    fn effects(
        &self,
        event: &Event,
        in_range: &[Overlap],
        substituted: &Substituted,
    ) -> Vec<String> {
        if event.is_at_ends {
            return Vec::new();
        }
        let landing = event.to.map_or(Vec::new(), |(to, _)| self.index.cuts(to));
        let placements = match event.change {
            Change::Substitution | Change::Fill | Change::Inversion | Change::Move => Vec::new(),
            _ => self.placements(event),
        };
        let touched =
            placements.first().map_or(in_range, |first| &first.overlaps).iter().chain(&landing);
        let touched: BTreeSet<_> = touched.map(|overlap| overlap.feature).collect();
        let on_protein = |feature: usize| {
            let cds = self.cds(feature)?;
            let overlaps = of_feature(in_range, feature);
            let effects = match event.change {
                Change::Substitution | Change::Fill => cds.substituted(
                    overlaps
                        .iter()
                        .flat_map(|overlap| overlap.offsets.clone())
                        .map(|at| at as usize),
                    |at| substituted.get(&(event.copy, feature, at as u64)).copied(),
                ),
                Change::Inversion | Change::Move => {
                    let is_split = (1..cds.len as u64).contains(&letter_count(overlaps));
                    let is_cut = is_split || !of_feature(&landing, feature).is_empty();
                    Vec::from_iter(is_cut.then(|| "disrupted".into()))
                }
                _ => Self::length_effects(cds, feature, &placements),
            };
            (!effects.is_empty()).then_some((self.features[feature].name(), effects))
        };
        match &touched.into_iter().filter_map(on_protein).collect::<Vec<_>>()[..] {
            [(_, only)] => only.clone(),
            all => each_once(all.iter().flat_map(|(name, effects)| {
                effects.iter().map(move |effect| format!("{name}:{effect}"))
            })),
        }
    }

    pub(crate) fn describe(&self, events: &[Event]) -> Vec<Description> {
        let mut substituted = Substituted::new();
        let is_letter_by_letter =
            |event: &&Event| matches!(event.change, Change::Substitution | Change::Fill);
        for event in events.iter().filter(is_letter_by_letter) {
            for overlap in self.index.overlaps(&event.range) {
                let new = letter_by_letter(&event.letters, &overlap);
                substituted
                    .extend(new.map(|(at, letter)| ((event.copy, overlap.feature, at), letter)));
            }
        }
        let describe = |event: &Event| {
            let Range { start, end } = event.range;
            let in_range = self.index.overlaps(&event.range);
            let (cuts, is_range_touched) = match event.change {
                Change::Insertion | Change::Duplication => (vec![event.place()], true),
                Change::Inversion | Change::Move => (vec![start, end, event.place()], false),
                _ => (Vec::new(), true),
            };
            let cut = cuts.into_iter().flat_map(|at| self.index.cuts(at));
            let held = in_range.iter().filter(|_| is_range_touched).cloned();
            let touched: BTreeSet<_> = cut.chain(held).map(|overlap| overlap.feature).collect();
            let shown = if end - start <= LONGEST_OLD { start..end } else { 0..0 };
            Description {
                old: shown.map(|at| self.letter(at)).collect(),
                features: each_once(touched.into_iter().map(|at| self.features[at].name().into())),
                effects: self.effects(event, &in_range, &substituted),
            }
        };
        events.iter().map(describe).collect()
    }
}

fn each_once(all: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    all.filter(|text| seen.insert(text.clone())).collect()
}
