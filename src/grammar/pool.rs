//! The pool of bases: sequence seen for the first time, at two bits a base.
//!
//! A position in the pool is one of `n` bases, or of their reverse complement, or from `2n` on a byte of text.

use std::borrow::Cow;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use super::Storage;
use crate::paged::Array;
use crate::seq::bases::reverse_complement;
use crate::simd::vectorized;

/// `n` packed bases, read as `2n` letters: the bases, then their reverse complement.
#[derive(Clone)]
pub(crate) struct Pool {
    storage: Arc<Storage>,
    bytes: Range<usize>,
    bases: u64,
    indexed: Option<Arc<Indexed>>,
}

/// An index file's copy of the pool, with a checksum for each page. The archive has one checksum for its whole
/// pool, so that pool is checked and used only once a pass needs all of it.
struct Indexed {
    copy: Array<u8>,
    check_archive: Box<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>,
    is_archive_sound: OnceLock<bool>,
}

/// A whole pool, as a pass reads it.
#[derive(Clone, Copy)]
pub(crate) struct PoolView<'a> {
    pub(crate) packed: &'a [u8],
    pub(crate) bases: u64,
    /// The text, or nothing if the pass is for no sample that has any.
    pub(crate) text: &'a [u8],
}

impl Pool {
    pub(crate) fn new(storage: Arc<Storage>, bytes: Range<usize>, bases: u64) -> Self {
        Self { storage, bytes, bases, indexed: None }
    }

    /// Reads from an index file's `copy` until `check` has found the archive's pool sound.
    pub(crate) fn with_copy(
        self,
        copy: Array<u8>,
        check: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        let indexed =
            Indexed { copy, check_archive: Box::new(check), is_archive_sound: OnceLock::new() };
        Self { indexed: Some(indexed.into()), ..self }
    }

    pub(crate) fn owned(packed: Vec<u8>, bases: u64) -> Self {
        let bytes = 0..packed.len();
        Self::new(Arc::new(Storage::Owned(packed)), bytes, bases)
    }

    pub(crate) fn bases(&self) -> u64 {
        self.bases
    }

    /// All the packed bases, for a pass over the pool.
    pub(crate) fn packed(&self) -> &[u8] {
        match self.indexed.as_deref() {
            Some(index) if !index.is_archive_sound.get_or_init(&index.check_archive) => {
                index.copy.whole()
            }
            _ => &self.storage[self.bytes.clone()],
        }
    }

    pub(crate) fn view<'a>(&'a self, text: &'a [u8]) -> PoolView<'a> {
        PoolView { packed: self.packed(), bases: self.bases, text }
    }

    /// Bytes that hold some bases of the forward strand, and the position at which they begin.
    #[inline(always)]
    fn around(&self, bases: Range<u64>) -> (Cow<'_, [u8]>, u64) {
        match self.indexed.as_deref() {
            Some(index) if index.is_archive_sound.get() != Some(&true) => {
                let bytes = (bases.start / 4) as usize..bases.end.div_ceil(4) as usize;
                (index.copy.slice(bytes), bases.start / 4 * 4)
            }
            _ => (self.storage[self.bytes.clone()].into(), 0),
        }
    }

    /// The codes of up to 28 bases from `at`, which lie within one strand, the first lowest.
    #[inline(always)]
    pub(crate) fn codes(&self, at: u64, count: u64) -> u64 {
        let forward = if at < self.bases { at } else { 2 * self.bases - at - count };
        let (packed, first) = self.around(forward..forward + count);
        let word = word_at(&packed, forward - first);
        if at < self.bases {
            return word % (1 << (2 * count));
        }
        reverse_complement(word) >> (64 - 2 * count)
    }

    /// Appends the letters of `range`, which lies within one strand.
    pub(crate) fn read(&self, range: Range<u64>, out: &mut Vec<u8>) {
        let reverse = range.start >= self.bases;
        let Range { start, end } =
            if reverse { 2 * self.bases - range.end..2 * self.bases - range.start } else { range };
        let len = (end - start) as usize;
        let (packed, first) = self.around(start..end);
        let Range { start, end } = start - first..end - first;
        let at = out.len();
        let flip = if reverse { 0xAA } else { 0 };
        // Whole bytes are unpacked in bulk, so the letters before the first whole byte are unpacked apart.
        let lead = (start.wrapping_neg() % 4) as usize;
        let first = unpack_byte(load_word(&packed, start as usize / 4) as u8 ^ flip);
        out.extend_from_slice(&first[4 - lead..]);
        let bytes = &packed[start.div_ceil(4) as usize..end.div_ceil(4) as usize];
        out.resize(at + lead + 4 * bytes.len(), 0);
        unpack(bytes, flip, &mut out[at + lead..]);
        out.truncate(at + len);
        if reverse {
            out[at..].reverse();
        }
    }
}

/// Eight bytes from `at`, first byte lowest, with zeros past the end.
#[inline(always)]
pub(crate) fn load_word(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..at + 8).and_then(<[u8]>::first_chunk) {
        Some(word) => u64::from_le_bytes(*word),
        None => padded(bytes, at),
    }
}

/// At least 29 packed bases from `position`, first base lowest.
#[inline(always)]
pub(crate) fn word_at(packed: &[u8], position: u64) -> u64 {
    load_word(packed, (position / 4) as usize) >> (position % 4 * 2)
}

#[cold]
#[inline(never)]
fn padded(bytes: &[u8], at: usize) -> u64 {
    bytes.iter().skip(at).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[inline(always)]
fn unpack_byte(byte: u8) -> [u8; 4] {
    let nibbles = (u32::from(byte) | u32::from(byte) << 12) & 0x000F_000F;
    let codes = (nibbles | nibbles << 6) & 0x0303_0303;
    // A, C and G are 'A' plus twice their code; T is 15 further.
    let is_t = codes >> 1 & !codes & 0x0101_0101;
    (0x4141_4141 + 2 * codes + (is_t << 4) - is_t).to_le_bytes()
}

fn unpack(bytes: &[u8], flip: u8, out: &mut [u8]) {
    vectorized!({
        for (letters, &byte) in out.as_chunks_mut().0.iter_mut().zip(bytes) {
            *letters = unpack_byte(byte ^ flip);
        }
    })
}
