//! A table of a pattern's q-grams.

use hashbrown::HashTable;

/// The longest q-gram: one that fits in 128 bits.
pub(super) const MAX_GRAM: usize = 16;
/// A gram with more places in the pattern is periodic or too common to follow up.
const MAX_PLACES: u32 = 24;
/// The bits of the screen for each place. One probe in this many passes it by chance.
const SCREEN_BITS: usize = 32;

/// How many letters a text is taken to choose from, judging by the pattern. Never fewer than a
/// genome has: a pattern of one letter is selective in any ordinary text.
pub(super) fn alphabet_size(pattern: &[u8]) -> f64 {
    /// Less than four, since the bases of real genomes are neither even nor independent.
    const GENOME: f64 = 3.7;
    /// Enough letters to judge by.
    const INSPECTED: usize = 1 << 16;

    let pattern = &pattern[..pattern.len().min(INSPECTED)];
    let mut counts = [0u64; 256];
    pattern.iter().for_each(|&letter| counts[usize::from(letter)] += 1);
    let collisions: u64 = counts.iter().map(|count| count * count).sum();
    ((pattern.len() as f64).powi(2) / collisions as f64).max(GENOME)
}

/// The q-grams at some numbered places of a pattern. Only their hashes are kept, so on rare occasions
/// a gram is found where it does not stand. It is never missed.
pub(super) struct Grams {
    pub(super) q: usize,
    /// The bytes of two words that a gram fills.
    masks: [u64; 2],
    /// One bit for each gram's hash, which spares most probes the table.
    screen: Vec<u64>,
    table: HashTable<Gram>,
    /// For each place, the next one with the same gram.
    next_place: Vec<u32>,
}

/// Where one q-gram stands.
#[derive(Clone, Copy)]
pub(super) struct Gram {
    hash: u32,
    first_place: u32,
    pub(super) places: u32,
}

impl Gram {
    pub(super) fn is_common(self) -> bool {
        self.places > MAX_PLACES
    }
}

/// Spreads a gram's hash over the bits that the table reads.
#[inline(always)]
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(16)
}

impl Grams {
    /// Place `p` of `places` is at `position(p)` in `unrolled`.
    pub(super) fn new(
        unrolled: &[u8],
        q: usize,
        places: usize,
        position: impl Fn(usize) -> usize,
    ) -> Self {
        let mask = u128::MAX >> (8 * (MAX_GRAM - q));
        let mut grams = Self {
            q,
            masks: [mask as u64, (mask >> 64) as u64],
            screen: vec![0; (SCREEN_BITS * places).div_ceil(64).next_power_of_two()],
            table: HashTable::with_capacity(places),
            next_place: vec![0; places],
        };
        for place in (0..places).rev() {
            let hash = grams.hash_at(unrolled, position(place));
            let word = grams.screen_word(hash);
            grams.screen[word] |= 1 << (hash % 64);
            let entry = grams.table.entry(
                widened(hash),
                |gram| gram.hash == hash,
                |gram| widened(gram.hash),
            );
            let gram = entry.or_insert(Gram { hash, first_place: 0, places: 0 }).into_mut();
            grams.next_place[place] = std::mem::replace(&mut gram.first_place, place as u32);
            gram.places += 1;
        }
        grams
    }

    #[inline(always)]
    fn hash(&self, letters: &[u8; MAX_GRAM]) -> u32 {
        let letters = u128::from_le_bytes(*letters);
        let first = (letters as u64 & self.masks[0]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let second = (letters >> 64) as u64 & self.masks[1];
        ((first.rotate_left(29) ^ second).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
    }

    #[inline(always)]
    fn hash_at(&self, letters: &[u8], at: usize) -> u32 {
        if let Some(whole) = letters[at..].first_chunk() {
            return self.hash(whole);
        }
        let mut padded = [0; MAX_GRAM];
        padded[..letters.len() - at].copy_from_slice(&letters[at..]);
        self.hash(&padded)
    }

    #[inline(always)]
    fn screen_word(&self, hash: u32) -> usize {
        (hash as usize / 64) & (self.screen.len() - 1)
    }

    #[inline(always)]
    fn passes_screen(&self, hash: u32) -> bool {
        self.screen[self.screen_word(hash)] >> (hash % 64) & 1 == 1
    }

    #[inline(always)]
    fn get(&self, hash: u32) -> Option<Gram> {
        self.table.find(widened(hash), |gram| gram.hash == hash).copied()
    }

    /// The gram at `text[at..at + q]`, if the pattern has it.
    #[inline(always)]
    pub(super) fn find(&self, text: &[u8], at: usize) -> Option<Gram> {
        let hash = self.hash_at(text, at);
        if self.passes_screen(hash) { self.get(hash) } else { None }
    }

    /// Shows `found` each of the pattern's grams in `text`, from left to right, while it returns true.
    pub(super) fn find_all(&self, text: &[u8], mut found: impl FnMut(usize, Gram) -> bool) -> bool {
        /// A group is screened without a branch, so that its cache misses overlap.
        const GROUP: usize = 64;
        let mut first = 0;
        while let Some(letters) = text[first..].first_chunk::<{ GROUP + MAX_GRAM }>() {
            let mut hashes = [0; GROUP];
            let mut passed = 0u64;
            for (at, hash) in hashes.iter_mut().enumerate() {
                *hash = self.hash_at(letters, at);
                passed |= u64::from(self.passes_screen(*hash)) << at;
            }
            while passed != 0 {
                let at = passed.trailing_zeros() as usize;
                passed &= passed - 1;
                if self.get(hashes[at]).is_some_and(|gram| !found(first + at, gram)) {
                    return false;
                }
            }
            first += GROUP;
        }
        let mut rest = first..(text.len() + 1).saturating_sub(self.q);
        rest.all(|at| self.find(text, at).is_none_or(|gram| found(at, gram)))
    }

    /// A gram's places, from the lowest.
    pub(super) fn places(&self, gram: Gram) -> impl Iterator<Item = u32> {
        let mut place = gram.first_place;
        (0..gram.places).map(move |number| {
            if number > 0 {
                place = self.next_place[place as usize];
            }
            place
        })
    }

    /// The places of all common grams.
    pub(super) fn common_places(&self) -> impl Iterator<Item = u32> {
        self.table.iter().filter(|gram| gram.is_common()).flat_map(|&gram| self.places(gram))
    }
}
