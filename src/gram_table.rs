//! The one table of q-grams. A q-gram is any 32 bits: its letters packed, or a hash of them.

use crate::table::Table;

const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
/// Ends a list.
const NONE: u32 = u32::MAX;
/// A table of up to so many entries is given four times the lists and screen, which still fit in the
/// cache.
const ROOMY_UP_TO: usize = 1 << 16;

/// A set of q-grams that has about one stranger in a hundred too, at 16 bits for each member.
pub(crate) struct Screen(Table<u64>);

/// A screen by value, so that loops keep it in registers.
#[derive(Clone, Copy)]
pub(crate) struct Screening<'a>(&'a [u64]);

/// One of `words`, a power of two, and two of its bits.
#[inline(always)]
fn place(gram: u32, words: usize) -> (usize, u64) {
    let hash = u64::from(gram).wrapping_mul(FACTOR);
    ((hash >> 32) as usize & (words - 1), 1 << (hash >> 58) | 1 << ((hash >> 26) % 64))
}

impl Screen {
    /// With at least so many bits.
    pub(crate) fn new(bits: usize) -> Self {
        Self(Table::zeroed(bits.div_ceil(64).next_power_of_two()))
    }

    #[inline]
    pub(crate) fn insert(&mut self, gram: u32) {
        let words = &mut self.0[..];
        let (word, bits) = place(gram, words.len());
        words[word] |= bits;
    }

    #[inline(always)]
    pub(crate) fn screening(&self) -> Screening<'_> {
        Screening(&self.0)
    }
}

impl Screening<'_> {
    /// Takes no branch, so the cache misses of a group of probes overlap.
    #[inline(always)]
    pub(crate) fn passes(self, gram: u32) -> bool {
        let (word, bits) = place(gram, self.0.len());
        self.0.get(word).is_some_and(|word| word & bits == bits)
    }
}

struct Entry<V> {
    gram: u32,
    /// The entry before it in its list.
    earlier: u32,
    value: V,
}

/// Entries, each of a q-gram and a value, numbered as they are added. Besides its value, one takes
/// 12 to 16 bytes.
pub(crate) struct GramTable<V> {
    screen: Screen,
    /// The last entry of each list.
    lists: Vec<u32>,
    entries: Vec<Entry<V>>,
}

impl<V> GramTable<V> {
    /// It grows if more are added.
    pub(crate) fn with_capacity(entries: usize) -> Self {
        let lists = if entries <= ROOMY_UP_TO { 2 * entries } else { entries / 2 };
        let lists = lists.next_power_of_two();
        Self {
            screen: Screen::new(32 * lists),
            lists: vec![NONE; lists],
            entries: Vec::with_capacity(entries),
        }
    }

    #[inline(always)]
    fn list_of(&self, gram: u32) -> usize {
        (((u64::from(gram).wrapping_mul(FACTOR) >> 32) * self.lists.len() as u64) >> 32) as usize
    }

    #[inline]
    pub(crate) fn add(&mut self, gram: u32, value: V) {
        if self.entries.len() > 2 * self.lists.len() {
            self.grow();
        }
        self.screen.insert(gram);
        let list = self.list_of(gram);
        let earlier = std::mem::replace(&mut self.lists[list], self.entries.len() as u32);
        self.entries.push(Entry { gram, earlier, value });
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(self, Self::with_capacity(2 * self.entries.len()));
        old.entries.into_iter().for_each(|entry| self.add(entry.gram, entry.value));
    }

    #[inline(always)]
    pub(crate) fn screening(&self) -> Screening<'_> {
        self.screen.screening()
    }

    /// Reads what adding some q-grams will need in a tight loop, so that the cache misses overlap.
    pub(crate) fn warm_up(&self, grams: impl Iterator<Item = u32>) {
        let last = |gram: u32| self.entries.get(self.lists[self.list_of(gram)] as usize);
        let read = |gram| {
            u32::from(self.screening().passes(gram)) ^ last(gram).map_or(0, |last| last.gram)
        };
        std::hint::black_box(grams.fold(0, |bits, gram| bits ^ read(gram)));
    }

    /// The number and value of each entry of a q-gram, from the last.
    #[inline(always)]
    pub(crate) fn get(&self, gram: u32) -> impl Iterator<Item = (u32, &V)> + use<'_, V> {
        let mut next = self.lists[self.list_of(gram)];
        std::iter::from_fn(move || {
            loop {
                let entry = self.entries.get(next as usize)?;
                let number = std::mem::replace(&mut next, entry.earlier);
                if entry.gram == gram {
                    return Some((number, &entry.value));
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_growing_table_gives_each_q_grams_entries_and_screens_out_most_others() {
        let mut rng = fastrand::Rng::with_seed(0);
        let grams: Vec<u32> = (0..200_000).map(|_| 2 * rng.u32(..100_000)).collect();
        let mut table = GramTable::with_capacity(0);
        grams.iter().for_each(|&gram| table.add(gram, gram + 1));
        for &gram in &grams[..100] {
            let expected = (0..200_000).rev().filter(|&number| grams[number as usize] == gram);
            assert!(table.get(gram).eq(expected.zip(std::iter::repeat(&(gram + 1)))));
            assert!(table.screening().passes(gram) && table.get(gram + 1).next().is_none());
        }
        assert!((0..10_000).filter(|n| table.screening().passes(2 * n + 1)).count() < 300);
    }
}
