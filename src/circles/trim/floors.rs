//! Lower bounds on the edits of an overlap, from the blocks that it has and its record's beginning lacks.

use std::ops::RangeInclusive;

use ahash::AHashMap;

use crate::cancel;
use crate::gram_table::GramTable;
use crate::grammar::Coding;

/// The letters of a block: as many as a q-gram holds.
const BLOCK: usize = 16;
/// Of a block with more places than this, only the first is kept, and it is taken to be everywhere.
const MOST_PLACES: usize = 8;
/// Blocks whose variants are looked for in one reading of the record. That bounds the memory.
const WITH_VARIANTS: usize = 1 << 14;

/// Where a record has a block, or something within an edit of it.
#[derive(Clone, Copy, Default)]
struct Places {
    first: [u32; MOST_PLACES],
    count: u8,
}

impl Places {
    fn add(&mut self, at: usize) {
        let count = usize::from(self.count);
        if count < MOST_PLACES && self.first[..count].last() != Some(&(at as u32)) {
            self.first[count] = at as u32;
            self.count += 1;
        }
    }

    fn all(&self) -> impl Iterator<Item = usize> {
        self.first[..self.count.into()].iter().map(|&at| at as usize)
    }

    /// Whether a block at `at` may be some whole turns after one of them, give or take `k`.
    fn fit(&self, at: usize, lengths: &RangeInclusive<usize>, k: usize) -> bool {
        let (shortest, longest) = (*lengths.start(), *lengths.end());
        self.all().take_while(|place| place + BLOCK <= longest).any(|place| {
            let turns = (at - place).saturating_sub(k).div_ceil(longest).max(1);
            usize::from(self.count) == MOST_PLACES || turns * shortest <= at - place + k
        })
    }
}

pub(super) struct Floors {
    len: usize,
    /// From the record's end backwards, the number of each block's letters among the distinct ones.
    blocks: Vec<u32>,
    /// For no edit and perhaps for one, the places of each distinct block.
    places: Vec<Vec<Places>>,
    /// The most blocks that can be near a q-gram across the seam, where one turn meets the next.
    at_seam: usize,
}

fn places_of<I: Iterator<Item = u32>>(
    letters: &[u8],
    grams: &[u32],
    variants: impl Fn(u32) -> I,
) -> Vec<Places> {
    let entries = || {
        grams
            .iter()
            .zip(0..)
            .flat_map(|(&gram, number): (_, u32)| variants(gram).map(move |near| (near, number)))
    };
    let table = GramTable::new(entries().count(), entries);
    let screen = table.screening();
    let mut places = vec![Places::default(); grams.len()];
    cancel::check();
    for (at, gram) in Coding::longest(true).round(letters).enumerate() {
        if screen.passes(gram) {
            table.get(gram).for_each(|number| places[number as usize].add(at));
        }
    }
    places
}

impl Floors {
    /// With `has_variants` a block may cost two edits, which serves up to about 11% and not 6%.
    pub(super) fn new(letters: &[u8], has_variants: bool) -> Self {
        let coding = Coding::longest(true);
        let mut numbers = AHashMap::with_capacity(letters.len() / BLOCK);
        let mut grams = Vec::new();
        let mut counts = Vec::new();
        let mut number = |block: &[u8]| {
            let number = *numbers.entry(coding.of(block)).or_insert_with_key(|&gram| {
                grams.push(gram);
                counts.push(0);
                grams.len() as u32 - 1
            });
            counts[number as usize] += 1;
            number
        };
        let blocks = letters.rchunks_exact(BLOCK).map(&mut number).collect();
        let mut places = vec![places_of(letters, &grams, std::iter::once)];
        let mut near_seam = BLOCK;
        if has_variants {
            let near = |grams| places_of(letters, grams, |gram| coding.variants(gram));
            places.push(grams.chunks(WITH_VARIANTS).flat_map(near).collect());
            near_seam *= coding.variants(0).count();
        }
        counts.sort_unstable();
        let at_seam = counts.iter().rev().take(near_seam).sum();
        Self { len: letters.len(), blocks, places, at_seam }
    }

    /// The blocks from `from` on, the last first, each with where it stands.
    fn blocks(&self, from: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let within = self.blocks[..(self.len - from) / BLOCK].iter().enumerate();
        within.map(|(back, &number)| (self.len - BLOCK * (back + 1), number as usize))
    }

    /// What each block in the overlap of all these lengths costs, if there are at most `k` edits and it
    /// stands at no seam.
    pub(super) fn each(
        &self,
        lengths: RangeInclusive<usize>,
        k: usize,
    ) -> impl Iterator<Item = usize> {
        self.blocks(*lengths.end()).map(move |(at, number)| {
            self.places.iter().take_while(|places| !places[number].fit(at, &lengths, k)).count()
        })
    }

    /// Whether none of these lengths has an overlap within `k` edits. Each block read costs one `effort`.
    pub(super) fn rule_out(
        &self,
        lengths: RangeInclusive<usize>,
        k: usize,
        effort: &mut u64,
    ) -> bool {
        let seams = (self.len - lengths.start() + k) / lengths.start();
        let spared = self.places.len() * self.at_seam.min(self.places.len() * seams);
        let mut edits = 0;
        self.each(lengths, k).any(|more| {
            *effort += 1;
            edits += more;
            edits > k + spared
        })
    }

    /// Lengths that would put some block where the record's first few hundred letters have it.
    pub(super) fn guesses(&self) -> impl Iterator<Item = usize> {
        const BEGINNING: usize = 64 * BLOCK;
        self.blocks(0).rev().filter_map(|(at, number)| {
            self.places[0][number]
                .all()
                .next()
                .filter(|&first| first < BEGINNING.min(at))
                .map(|first| at - first)
        })
    }
}
