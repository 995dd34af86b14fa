//! Lower bounds on the edits of an overlap, by counting its blocks that do not recur at the
//! record's beginning.

use std::ops::RangeInclusive;

use ahash::AHashMap;

use crate::cancel;
use crate::seq::Coding;
use crate::seq::gram_table::GramTable;

/// The letters of a block: as many as a q-gram holds.
const BLOCK: usize = 16;
/// A block with this many places is taken to be everywhere from its first place on.
const MOST_PLACES: usize = 4;
/// Only this many blocks at a record's end are also looked for with an edit, in twice as many letters at the
/// record's beginning.
const WITH_VARIANTS: usize = 1 << 14;

/// Where a record has a block, or something within an edit of it.
#[derive(Clone, Copy, Default)]
struct BlockPlaces {
    first: [u32; MOST_PLACES],
    count: u8,
}

impl BlockPlaces {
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

    /// Whether a block at `at` may be some whole turns after one of these places, give or take `k` letters.
    fn fit(&self, at: usize, lengths: &RangeInclusive<usize>, k: usize) -> bool {
        let shortest = *lengths.start();
        let longest = *lengths.end();
        self.all().take_while(|place| place + BLOCK <= longest).any(|place| {
            let turns = (at - place).saturating_sub(k).div_ceil(longest).max(1);
            usize::from(self.count) == MOST_PLACES || turns * shortest <= at - place + k
        })
    }
}

pub(super) struct OverlapBounds {
    len: usize,
    /// From the record's end backwards, the number of each block's letters among the distinct ones.
    blocks: Vec<u32>,
    /// For each distinct block, where the record has it exactly.
    exact: Vec<BlockPlaces>,
    /// For the first [`WITH_VARIANTS`] distinct blocks, where the record has them within an edit.
    edited: Vec<BlockPlaces>,
    /// The most blocks that can be near a q-gram across the junction, where one turn meets the next.
    at_junction: usize,
}

/// For each of `grams`, the first places where `letters` has one of its `variants`.
fn places_of<I: Iterator<Item = u32>>(
    letters: &[u8],
    grams: &[u32],
    variants: impl Fn(u32) -> I,
) -> Vec<BlockPlaces> {
    let numbered = |(&gram, number): (_, u32)| variants(gram).map(move |near| (near, number));
    let entries = || grams.iter().zip(0..).flat_map(numbered);
    let table = GramTable::new(entries().count(), entries);
    let bloom = table.bloom_view();
    let coding = Coding::longest(true);
    let mut places = vec![BlockPlaces::default(); grams.len()];
    let mut gram = 0;
    let mut passed = [(0, 0); 1 << 10];
    for (first, strip) in (0..).step_by(passed.len()).zip(letters.chunks(passed.len())) {
        cancel::check();
        // A strip passes the Bloom filter without a branch, so that its cache misses overlap.
        let mut count = 0;
        for (last, &letter) in (first..).zip(strip) {
            gram = coding.rolled(gram, letter);
            passed[count] = (gram, last);
            count += usize::from(bloom.passes(gram) & (last >= BLOCK - 1));
        }
        for &(gram, last) in &passed[..count] {
            table.get(gram).for_each(|number| places[number as usize].add(last + 1 - BLOCK));
        }
    }
    places
}

impl OverlapBounds {
    /// With `has_variants`, a block near the end may cost two edits, so that the bounds serve up to 11% edits
    /// and not 6%.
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
        let exact = places_of(letters, &grams, std::iter::once);
        let mut edited = Vec::new();
        let mut near_junction = BLOCK;
        if has_variants {
            let beginning = &letters[..letters.len().min(2 * BLOCK * WITH_VARIANTS)];
            edited = places_of(beginning, &grams[..grams.len().min(WITH_VARIANTS)], |gram| {
                coding.variants(gram)
            });
            near_junction *= coding.variants(0).count();
        }
        counts.sort_unstable();
        let at_junction = counts.iter().rev().take(near_junction).sum();
        Self { len: letters.len(), blocks, exact, edited, at_junction }
    }

    /// The position and the number of each block from position `from` on, the last block first.
    fn blocks(&self, from: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let within = self.blocks[..(self.len - from) / BLOCK].iter().enumerate();
        within.map(|(back, &number)| (self.len - BLOCK * (back + 1), number as usize))
    }

    /// The least edits of each block that lies in the overlap of all `lengths`, if the overlap has at most
    /// `k` edits and the block stands at no junction.
    pub(super) fn block_edits(
        &self,
        lengths: RangeInclusive<usize>,
        k: usize,
    ) -> impl Iterator<Item = usize> {
        let reach = (self.len - lengths.start() + k + BLOCK).min(*lengths.end());
        let edited = if reach <= 2 * BLOCK * WITH_VARIANTS { &self.edited[..] } else { &[] };
        self.blocks(*lengths.end()).map(move |(at, number)| {
            let both = [&self.exact[number]].into_iter().chain(edited.get(number));
            both.take_while(|places| !places.fit(at, &lengths, k)).count()
        })
    }

    /// Whether none of `lengths` has an overlap within `k` edits. Adds the number of blocks read to `read`.
    pub(super) fn rule_out(
        &self,
        lengths: RangeInclusive<usize>,
        k: usize,
        read: &mut u64,
    ) -> bool {
        let junctions = (self.len - lengths.start() + k) / lengths.start();
        let per_block = 1 + usize::from(!self.edited.is_empty());
        let spared = per_block * self.at_junction.min(per_block * junctions);
        // Reading more would cost more than aligning.
        let most = (lengths.end() - lengths.start() + k + 1).saturating_mul(k + 4);
        let mut edits = 0;
        self.block_edits(lengths, k).take(most).any(|more| {
            *read += 1;
            edits += more;
            edits > k + spared
        })
    }

    /// Lengths that would put some block where the record's first thousand letters have it.
    pub(super) fn guesses(&self) -> impl Iterator<Item = usize> {
        const BEGINNING: usize = 64 * BLOCK;
        self.blocks(0).rev().filter_map(|(at, number)| {
            let first =
                self.exact[number].all().next().filter(|&first| first < BEGINNING.min(at))?;
            Some(at - first)
        })
    }
}
