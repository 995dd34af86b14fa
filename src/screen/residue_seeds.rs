//! Indexes the seeds of proteins: every five residues, with five more on each side. Those fifteen codons fit
//! in a window of bases, so the pass over the grammar finds them as it finds any seed.

use ahash::AHashMap;

use super::member::{Kind, Member};
use super::seeds::{CODING, Flanked, FlankedSeed, MOST_PLACES, PatternPlace, SeedIndex, distinct};
use crate::align::local::blosum::{CODE_BITS, NO_RESIDUE, code_score, is_standard, residue_code};
use crate::cancel;
use crate::lists::Lists;
use crate::seq::codons::RESIDUE_OF_CODES;
use crate::seq::gram_table::{BloomView, GramTable};

pub(super) const SEED_RESIDUES: usize = 5;
/// A seed counts if it scores this much with its flanks, and no gap. By chance about 1 in 2,000 does.
const LEAST_SCORE: i16 = 42;

/// The codes of a seed's left flank, of the seed, and of its right flank.
type Window = [u8; 3 * SEED_RESIDUES];

/// A seed in its window, as a pattern has it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Entry {
    window: Window,
    /// The least score of a record's window.
    least: u8,
}

impl Entry {
    fn new(window: Window, kind: Kind) -> Self {
        let identical = score(&window, &window);
        let least = if kind == Kind::Peptide { identical } else { identical.min(LEAST_SCORE) };
        Self { window, least: least as u8 }
    }

    #[inline(always)]
    fn agrees_with(&self, window: &Window) -> bool {
        score(&self.window, window) >= self.least.into()
    }
}

#[inline(always)]
fn score(window: &Window, other: &Window) -> i16 {
    window.iter().zip(other).map(|(&code, &other)| code_score(code, other)).sum()
}

/// The codes of a window's seed, with the first lowest.
fn seed_of(window: &Window) -> u32 {
    let codes = window[SEED_RESIDUES..][..SEED_RESIDUES].iter();
    codes.rev().fold(0, |seed, &code| seed << CODE_BITS | u32::from(code))
}

/// The codes of the residues of every two codons, with the first lowest.
static CODON_PAIRS: [u16; 1 << 12] = {
    let mut pairs = [0; 1 << 12];
    let mut bases = 0;
    while bases < pairs.len() {
        let first = residue_code(RESIDUE_OF_CODES[bases % 64]) as u16;
        pairs[bases] = first | (residue_code(RESIDUE_OF_CODES[bases / 64]) as u16) << CODE_BITS;
        bases += 1;
    }
    pairs
};

/// The codes of the five residues that a q-gram of bases begins with, with the first lowest.
#[inline(always)]
fn translated_seed(gram: u32) -> u32 {
    let pair = |codon: u32| {
        u32::from(CODON_PAIRS[(gram >> (6 * codon)) as usize % CODON_PAIRS.len()])
            << (CODE_BITS * codon)
    };
    pair(0) | pair(2) | pair(3)
}

#[inline(always)]
fn translated_window(Flanked { left, gram, right }: Flanked) -> Window {
    let mut window = Window::default();
    let parts = window.as_chunks_mut::<SEED_RESIDUES>().0;
    for (part, bases) in parts.iter_mut().zip([left >> 2, gram, gram >> 30 | right << 2]) {
        let codes = translated_seed(bases);
        for (at, code) in (0..).zip(part) {
            *code = (codes >> (CODE_BITS * at)) as u8 % (1 << CODE_BITS);
        }
    }
    window
}

/// The window around each seed of a protein, with the seed's position. A seed has only standard residues.
fn windows(residues: &[u8]) -> impl Iterator<Item = (usize, Window)> {
    let padding = [NO_RESIDUE; SEED_RESIDUES];
    let codes: Vec<_> = padding
        .into_iter()
        .chain(residues.iter().map(|&letter| residue_code(letter)))
        .chain(padding)
        .collect();
    let seeds = residues.windows(SEED_RESIDUES).enumerate();
    let standard = seeds.filter(|(_, seed)| seed.iter().all(|&letter| is_standard(letter)));
    standard.map(move |(at, _)| (at, *codes[at..].first_chunk().expect("it is padded")))
}

pub(super) struct ResidueSeeds {
    /// Each distinct entry stands once, with the number of its `places`.
    entries: GramTable<(Entry, u32)>,
    places: Lists<PatternPlace>,
}

impl ResidueSeeds {
    /// Indexes some members, each of which comes with its number.
    pub(super) fn new(members: &[(u32, &Member)]) -> Self {
        let (entries, places) = distinct(|add| {
            for &(member, pattern) in members {
                cancel::check();
                let mut counts = AHashMap::<u32, u32>::new();
                for (at, window) in windows(pattern.letters()) {
                    let count = counts.entry(seed_of(&window)).or_default();
                    *count += 1;
                    if *count <= MOST_PLACES.into() {
                        add(
                            Entry::new(window, pattern.kind),
                            PatternPlace { member, at: at as u32 },
                        );
                    }
                }
            }
        });
        let keyed = || {
            entries
                .iter()
                .zip(0..)
                .map(|(&entry, number)| (seed_of(&entry.window), (entry, number)))
        };
        Self { entries: GramTable::new(entries.len(), keyed), places }
    }

    /// The places of each entry that has a seed, and agrees with the window around it.
    #[inline(always)]
    fn agreeing(&self, seed: u32, window: Window) -> impl Iterator<Item = &[PatternPlace]> {
        let entries = self.entries.get(seed).filter(move |(entry, _)| entry.agrees_with(&window));
        entries.map(|(_, number)| self.places.get(number as usize))
    }

    /// Calls `found` with each seed of a protein sample's record: its position, and its place in a pattern.
    pub(super) fn each_in_protein(
        &self,
        residues: &[u8],
        mut found: impl FnMut(usize, PatternPlace),
    ) {
        let mut places = Vec::new();
        for (at, window) in windows(residues) {
            places.extend(self.agreeing(seed_of(&window), window).flatten());
            places.sort();
            places.drain(..).for_each(|place| found(at, place));
        }
    }
}

impl SeedIndex for ResidueSeeds {
    const SEED_BASES: usize = 3 * SEED_RESIDUES;
    const STEP: usize = 3;

    #[inline(always)]
    fn bloom_view(&self) -> BloomView<'_> {
        self.entries.bloom_view()
    }

    #[inline(always)]
    fn passes(bloom: BloomView, gram: u32) -> bool {
        bloom.passes(translated_seed(gram)) | bloom.passes(translated_seed(CODING.mirrored(gram)))
    }

    #[inline(always)]
    fn has_seed(&self, gram: u32) -> bool {
        let has =
            |seed: u32| self.bloom_view().passes(seed) && self.entries.get(seed).next().is_some();
        has(translated_seed(gram)) || has(translated_seed(CODING.mirrored(gram)))
    }

    fn has_flanked(&self, flanked: Flanked) -> bool {
        let has = |query: Flanked| {
            let seed = translated_seed(query.gram);
            self.bloom_view().passes(seed)
                && self.agreeing(seed, translated_window(query)).next().is_some()
        };
        has(flanked) || has(flanked.mirrored())
    }

    fn extension_filter(&self) -> BloomView<'_> {
        self.bloom_view()
    }

    #[inline(always)]
    fn may_extend(filter: BloomView, seed: FlankedSeed) -> bool {
        filter.passes(translated_seed(seed.flanked.gram))
    }

    fn add_places(&self, FlankedSeed { flanked, .. }: FlankedSeed, places: &mut Vec<PatternPlace>) {
        places.extend(
            self.agreeing(translated_seed(flanked.gram), translated_window(flanked)).flatten(),
        );
    }
}
