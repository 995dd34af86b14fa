//! A cache of answers, keyed by the letters that decide them. Related genomes repeat most windows, but spell
//! them with other symbols.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;

use crate::tuning::{FastPath, Without};

/// The cache is emptied once it holds more than this many letters.
const MOST_LETTERS: usize = 1 << 25;

/// A cache of answers by their letters, shared by all threads. `K` is what else an answer depends on.
pub(crate) struct Known<K, V> {
    answers: Mutex<KnownAnswers<K, V>>,
    is_on: bool,
}

struct KnownAnswers<K, V> {
    /// Keyed by the checksum of the letters, which is several times faster than a hash of them.
    by_letters: AHashMap<u32, (Vec<u8>, K, V)>,
    letters: usize,
}

impl<K, V> KnownAnswers<K, V> {
    fn new() -> Self {
        Self { by_letters: AHashMap::new(), letters: 0 }
    }
}

impl<K: PartialEq, V: Clone> Known<K, V> {
    pub(crate) fn new(without: Without) -> Self {
        Self {
            answers: Mutex::new(KnownAnswers::new()),
            is_on: FastPath::KnownWindows.is_on(without),
        }
    }

    fn answers(&self) -> MutexGuard<'_, KnownAnswers<K, V>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get(&self, letters: &[u8], key: &K) -> Option<V> {
        let checksum = crc32fast::hash(letters);
        let answers = self.answers();
        let (cached_letters, cached_key, answer) = answers.by_letters.get(&checksum)?;
        (cached_key == key && cached_letters == letters).then(|| answer.clone())
    }

    /// Caches an answer. Empty `letters` stand for a window that was not expanded, which is not cached.
    pub(crate) fn insert(&self, letters: &[u8], key: K, answer: V) {
        /// Roughly the bytes that an entry takes besides its letters.
        const OVERHEAD: usize = 256;
        if letters.is_empty() || letters.len() > MOST_LETTERS / 8 || !self.is_on {
            return;
        }
        let checksum = crc32fast::hash(letters);
        let mut answers = self.answers();
        if answers.letters > MOST_LETTERS {
            *answers = KnownAnswers::new();
        }
        answers.letters += letters.len() + OVERHEAD;
        answers.by_letters.insert(checksum, (letters.into(), key, answer));
    }
}
