//! A coding sequence, and what new letters do to its protein.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::formats::features::{Feature, positions_in};
use crate::observer::{Observer, warning};
use crate::seq::codons::{GeneticCode, residue_named};
use crate::seq::iupac::complement;

/// New letters that replace a range of a CDS.
pub(super) struct Splice {
    pub(super) offsets: Range<usize>,
    pub(super) letters: Vec<u8>,
}

pub(super) struct Cds {
    letters: Vec<u8>,
    /// The CDS's length, without the As of a stop codon that polyadenylation completes.
    pub(super) len: usize,
    /// The number of letters before the first whole codon.
    skipped: usize,
    code: GeneticCode,
    /// The residues that `transl_except` gives, by their codon's number.
    exceptions: BTreeMap<usize, u8>,
    pub(super) has_start: bool,
}

impl Cds {
    /// `None` if the feature is no CDS, or makes no protein. `offset_of` maps a position of the reference to an
    /// offset in the CDS.
    pub(super) fn new(
        feature: &Feature,
        reference: &[u8],
        offset_of: impl Fn(u64) -> Option<usize>,
        observer: &Observer,
    ) -> Option<Self> {
        let is_pseudo = ["pseudo", "pseudogene"].into_iter().any(|key| feature.has(key));
        (feature.kind == "CDS" && feature.location.is_joined() && !is_pseudo).then_some(())?;
        let mut letters = Vec::new();
        for part in feature.location.parts() {
            let bases = reference[part.range.start as usize..part.range.end as usize].iter();
            match part.is_reverse {
                true => letters.extend(bases.rev().map(|&letter| complement(letter))),
                false => letters.extend(bases),
            }
        }
        let first = feature.location.parts().next()?;
        let is_open = first.open[usize::from(first.is_reverse)];
        // Many files name no table, and only the bacterial one has GTG as a start.
        let usual = if letters.starts_with(b"GTG") { 11 } else { 1 };
        let number =
            |key, usual| feature.value(key).map_or(Some(usual), |value| value.trim().parse().ok());
        let frame = number("codon_start", 1).filter(|frame| (1..=3).contains(frame));
        let Some((frame, code)) =
            frame.zip(number("transl_table", usual).and_then(GeneticCode::new))
        else {
            warning!(
                observer,
                Annotation,
                "CDS {} has no effects: its codon_start or transl_table is unknown",
                feature.name()
            );
            return None;
        };
        let skipped = frame as usize - 1;
        let exception = |(place, name): (&str, &str)| {
            let position = crate::formats::Location::parse(place)?.parts().next()?.range.start;
            Some((offset_of(position)?.checked_sub(skipped)? / 3, residue_named(name)))
        };
        let exceptions: BTreeMap<_, _> =
            feature.values("transl_except").flat_map(positions_in).filter_map(exception).collect();
        let len = letters.len();
        if let Some((last, b'*')) = exceptions.last_key_value() {
            letters.resize(len.max(skipped + 3 * last + 3), b'A');
        }
        let has_start_codon = letters.first_chunk().is_some_and(|&codon| code.is_start(codon));
        let has_start =
            !is_open && skipped == 0 && (has_start_codon || exceptions.get(&0) == Some(&b'M'));
        Some(Self { letters, len, skipped, code, exceptions, has_start })
    }

    fn codon(&self, number: usize) -> Option<[u8; 3]> {
        self.letters.get(self.skipped + 3 * number..)?.first_chunk().copied()
    }

    /// The effect of a new first codon, if the start is certain to change.
    fn start_effect(&self, new: Option<[u8; 3]>) -> Option<&'static str> {
        match new {
            _ if !self.has_start || new == self.codon(0) => None,
            Some(codon) if self.code.is_start(codon) => Some("start-changed"),
            Some(codon) if !codon.iter().all(|letter| b"ACGT".contains(letter)) => None,
            _ => Some("start-lost"),
        }
    }

    /// The effects of substitutions at `offsets`. `new` gives the new letter at an offset, also for other
    /// events in the same codons.
    pub(super) fn substituted(
        &self,
        offsets: impl Iterator<Item = usize>,
        new: impl Fn(usize) -> Option<u8>,
    ) -> Vec<String> {
        let numbers: BTreeSet<_> =
            offsets.filter_map(|at| Some(at.checked_sub(self.skipped)? / 3)).collect();
        let mut changed = Vec::new();
        let mut is_in_codon = false;
        for (number, old) in
            numbers.into_iter().filter_map(|number| Some((number, self.codon(number)?)))
        {
            is_in_codon = true;
            let codon =
                std::array::from_fn(|at| new(self.skipped + 3 * number + at).unwrap_or(old[at]));
            if let Some(effect) = self.start_effect(Some(codon)).filter(|_| number == 0) {
                return vec![effect.into()];
            }
            let before = match self.exceptions.get(&number) {
                _ if number == 0 && self.has_start => b'M',
                Some(&residue) => residue,
                None => self.code.residue(old),
            };
            let after = if number == 0 && self.has_start { b'X' } else { self.code.residue(codon) };
            if codon != old && (before != after || after == b'X') {
                changed.push(format!("{}{}{}", char::from(before), number + 1, char::from(after)));
            }
        }
        if changed.is_empty() && is_in_codon { vec!["synonymous".into()] } else { changed }
    }

    /// The effect of a change of the CDS's length. The splices are in order, and there is at least one.
    pub(super) fn spliced(&self, splices: &[Splice]) -> &'static str {
        // Only the codons from one before the first splice to one after the last can differ.
        let codons_before = |at: usize| at.saturating_sub(self.skipped) / 3;
        let [start, skipped] = match codons_before(splices[0].offsets.start) {
            0 => [0, self.skipped],
            count => [self.skipped + 3 * (count - 1), 0],
        };
        let last = splices[splices.len() - 1].offsets.end;
        let end = self.letters.len().min(self.skipped + 3 * (codons_before(last) + 2));
        let mut new = Vec::new();
        let mut done = start;
        for splice in splices {
            new.extend(&self.letters[done..splice.offsets.start]);
            new.extend(&splice.letters);
            done = splice.offsets.end;
        }
        new.extend(&self.letters[done..end]);
        let old = &self.letters[start..end];

        let start_effect = (start == 0).then(|| self.start_effect(new.first_chunk().copied()));
        if start_effect == Some(Some("start-lost")) {
            return "start-lost";
        }
        if old.len() % 3 != new.len() % 3 {
            return "frameshift";
        }
        let [mut old, mut new] = [old, &new].map(|letters| -> Vec<_> {
            let codons = letters.get(skipped..).unwrap_or_default().as_chunks().0;
            codons.iter().map(|&codon| self.code.residue(codon) == b'*').collect()
        });
        let has_end = self.letters.len() - end < 3 && old.pop_if(|is_stop| *is_stop).is_some();
        let keeps_end = !has_end || new.pop_if(|is_stop| *is_stop).is_some();
        let stops = |codons: &[bool]| codons.iter().filter(|&&is_stop| is_stop).count();
        match keeps_end {
            _ if stops(&new) > stops(&old) => "stop-gained",
            false => "stop-lost",
            true => "in-frame",
        }
    }
}
