//! Aligns a panel with a region: on both strands, and for proteins in the three frames of each.

use std::ops::Range;

use super::aligner::{Aligner, Panel, PartAlignment, RecordBounds, Shortage};
use super::residue_seeds::{ResidueSeeds, SEED_RESIDUES};
use super::seeds::{FlankedSeeds, GRAM, PADDING, SeedIndex, codes};
use crate::align::local::CyclicLetters;
use crate::cancel;
use crate::seq::Strand;
use crate::seq::codons::translated;

impl RecordBounds {
    /// The bounds along the other strand of a region of `len` letters.
    fn mirrored(&self, len: i64) -> Self {
        Self { record: len - self.record.end..len - self.record.start, ..*self }
    }

    /// The bounds in whole codons, which begin `offset` letters into a region of `len` letters.
    fn in_frame(&self, offset: i64, len: i64) -> Self {
        let Range { start, end } = self.record;
        let outside = (len - offset) / 3 + 1;
        let start = if start < 0 { -1 } else { (start - offset + 2).div_euclid(3) };
        let end = if end > len { outside } else { (end - offset).div_euclid(3) };
        let longest = if self.longest > len { outside } else { self.longest / 3 };
        Self { record: start..end, longest }
    }
}

/// The alignments of the seeds that a nucleotide record has in a region's `letters`. The seeds all lie well within
/// `sites`, which are ranges of the region, in order and apart.
///
/// They do not depend on letters outside the region, as long as no seed there lies within one of them.
pub(super) fn in_bases<S: SeedIndex>(
    panel: Panel,
    index: &S,
    letters: &[u8],
    bounds: &RecordBounds,
    sites: &[Range<i64>],
) -> Result<Vec<PartAlignment>, Shortage> {
    let len = letters.len() as i64;
    let step = S::STEP as i64;
    let both = CyclicLetters::both(letters.into(), true);
    let mut found = Vec::new();
    for strand in [Strand::Forward, Strand::Reverse] {
        let is_forward = strand == Strand::Forward;
        let bounds = if is_forward { bounds.clone() } else { bounds.mirrored(len) };
        let [bases, mirror] = [strand, strand.other()].map(|strand| &both[strand as usize]);
        let translation =
            |offset: usize| CyclicLetters::both(translated(&bases.0[offset..]), false);
        let translations = (step == 3).then(|| [0, 1, 2].map(translation));
        let mut frames = match &translations {
            None => vec![Aligner::new(panel, [bases, mirror], S::SEED_BASES, Some(bounds.clone()))],
            Some(translations) => {
                Vec::from_iter((0..).zip(translations).map(|(offset, residues)| {
                    let bounds = bounds.in_frame(offset, len);
                    Aligner::new(panel, residues.each_ref(), SEED_RESIDUES, Some(bounds))
                        .translating(&bases.0[offset as usize..])
                }))
            }
        };
        // A seed needs its flanks.
        let first = bounds.record.start.max(GRAM as i64);
        let end = bounds.record.end.min(len - (PADDING - S::SEED_BASES) as i64);
        let mut sites = sites.to_vec();
        if !is_forward {
            sites.reverse();
            sites.iter_mut().for_each(|site| *site = len - site.end..len - site.start);
        }
        let codes = codes(letters, strand);
        let seeds = sites.iter().map(|site| {
            let within = site.start.max(first) as usize..site.end.min(end) as usize;
            FlankedSeeds::new(&codes, S::SEED_BASES, within)
        });
        let in_region = |Shortage { before, after }| {
            let shortage = Shortage { before: step * before, after: step * after };
            if is_forward { shortage } else { shortage.mirrored() }
        };
        let mut align = |x: usize, place| {
            cancel::check();
            let offset = x % S::STEP;
            let aligned = frames[offset].align((x / S::STEP) as i64, place).map_err(in_region)?;
            found.extend(aligned.map(|alignment| {
                let Range { start, end } = alignment.in_letters;
                let [start, end] = [start, end].map(|at| step * at + offset as i64);
                let in_letters = if is_forward { start..end } else { len - end..len - start };
                PartAlignment { strand, in_letters, ..alignment }
            }));
            Ok(())
        };
        for seeds in seeds {
            index.each_place(seeds, &mut align)?;
        }
    }
    found.sort_by_key(|alignment| alignment.pattern);
    Ok(found)
}

/// The alignments in a whole record of a protein sample.
pub(super) fn in_protein(
    panel: Panel,
    index: &ResidueSeeds,
    residues: &[u8],
) -> Vec<PartAlignment> {
    let both = CyclicLetters::both(residues.into(), false);
    let mut aligner = Aligner::new(panel, both.each_ref(), SEED_RESIDUES, None);
    let mut found = Vec::new();
    index.each_in_protein(residues, |x, place| {
        cancel::check();
        found.extend(aligner.align(x as i64, place).expect("a whole record lacks no letters"));
    });
    found
}
