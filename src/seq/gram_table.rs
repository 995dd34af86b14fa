//! The one table of q-grams. A q-gram is any 32 bits: its letters packed, or a hash of them.

use crate::lists::Lists;
use crate::table::Table;

const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
/// A table of up to this many entries gets four times the lists and Bloom filter, which still fit in the cache.
const ROOMY_UP_TO: usize = 1 << 16;

/// A Bloom filter of q-grams, with about 1% false positives at 16 bits for each member.
pub(crate) struct BloomFilter(Table<u64>);

/// A Bloom filter by value, so that loops keep it in registers.
#[derive(Clone, Copy)]
pub(crate) struct BloomView<'a>(&'a [u64]);

/// The word that a q-gram hashes to, and its two bits there. `words` is a power of two.
#[inline(always)]
fn place(gram: u32, words: usize) -> (usize, u64) {
    let hash = u64::from(gram).wrapping_mul(FACTOR);
    ((hash >> 32) as usize & (words - 1), 1 << (hash >> 58) | 1 << ((hash >> 26) % 64))
}

impl BloomFilter {
    /// An empty filter of at least `bits` bits.
    pub(crate) fn new(bits: usize) -> Self {
        Self(Table::zeroed(bits.div_ceil(64).next_power_of_two()))
    }

    /// Adds q-grams in a loop that does nothing else, so that its cache misses overlap.
    pub(crate) fn insert(&mut self, grams: impl IntoIterator<Item = u32>) {
        let words = &mut self.0[..];
        for gram in grams {
            let (word, bits) = place(gram, words.len());
            words[word] |= bits;
        }
    }

    #[inline(always)]
    pub(crate) fn bloom_view(&self) -> BloomView<'_> {
        BloomView(&self.0)
    }
}

impl BloomView<'_> {
    /// Whether a q-gram may be a member. The test takes no branch, so the cache misses of many probes overlap.
    #[inline(always)]
    pub(crate) fn passes(self, gram: u32) -> bool {
        let (word, bits) = place(gram, self.0.len());
        self.0.get(word).is_some_and(|word| word & bits == bits)
    }
}

/// Values by their q-gram. Besides its value, an entry takes 10 to 16 bytes.
pub(crate) struct GramTable<V> {
    bloom: BloomFilter,
    lists: Lists<(u32, V)>,
}

#[inline(always)]
fn list_of(gram: u32, lists: usize) -> usize {
    (((u64::from(gram).wrapping_mul(FACTOR) >> 32) * lists as u64) >> 32) as usize
}

impl<V: Copy + Default> GramTable<V> {
    /// `entries` gives `len` q-grams with their values, each time that it is called.
    pub(crate) fn new<I: Iterator<Item = (u32, V)>>(len: usize, entries: impl Fn() -> I) -> Self {
        let count = if len <= ROOMY_UP_TO { 2 * len + 1 } else { len / 2 };
        let mut bloom = BloomFilter::new(32 * count);
        bloom.insert(entries().map(|(gram, _)| gram));
        let lists = Lists::new(count, |lists| {
            entries().for_each(|(gram, value)| lists.add(list_of(gram, count), (gram, value)));
        });
        Self { bloom, lists }
    }

    #[inline(always)]
    pub(crate) fn bloom_view(&self) -> BloomView<'_> {
        self.bloom.bloom_view()
    }

    /// The q-gram's hash bucket, with its latest entry first.
    #[inline(always)]
    pub(crate) fn list(&self, gram: u32) -> &[(u32, V)] {
        self.lists.get(list_of(gram, self.lists.count()))
    }

    /// All the buckets.
    pub(crate) fn lists(&self) -> impl Iterator<Item = &[(u32, V)]> {
        (0..self.lists.count()).map(|list| self.lists.get(list))
    }

    #[inline(always)]
    pub(crate) fn get(&self, gram: u32) -> impl Iterator<Item = V> + use<'_, V> {
        self.list(gram).iter().filter(move |(key, _)| *key == gram).map(|&(_, value)| value)
    }
}
