//! The pool of text: bytes seen for the first time, packed by zstd in frames.
//!
//! A search holds the whole pool. Everything else reads through a cache of a few frames, in flat memory.

mod frames;
mod reused;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) use frames::{FrameEntry, Frames, MAX_FRAME};
use reused::Reused;

use super::Grammar;
use crate::cancel;
use crate::error::{Result, refuse};
use crate::table::Table;

/// The frames that are cached besides those that are unpacked ahead.
const CACHED_FRAMES: usize = 4;
/// More threads than this would unpack frames faster than one reader can take them.
const MOST_AHEAD: usize = 8;

/// A frame in the cache, which the first thread to come to it unpacks.
#[derive(Default)]
struct CachedFrame {
    is_begun: AtomicBool,
    /// `None` if the frame is damaged.
    bytes: OnceLock<Option<Table<u8>>>,
}

impl CachedFrame {
    /// Unpacks the frame with this number, unless some thread has begun to.
    fn unpack_if_free(&self, frames: &Frames, frame: usize) {
        if !self.is_begun.swap(true, Relaxed) {
            self.bytes.get_or_init(|| frames.unpacked(frame));
        }
    }

    /// The frame's bytes, if it has been unpacked and is sound.
    fn get(&self) -> Option<&[u8]> {
        self.bytes.get()?.as_deref()
    }
}

#[derive(Default)]
pub(crate) struct TextPool {
    pub(crate) frames: Arc<Frames>,
    /// All frames side by side, or the number of one that is damaged.
    whole: OnceLock<Result<Table<u8>, usize>>,
    cache: Mutex<FrameCache>,
}

#[derive(Default)]
struct FrameCache {
    /// Frames by their numbers, with the one that was used last at the back.
    frames: VecDeque<(usize, Arc<CachedFrame>)>,
    /// The frame that a reader who goes through the pool in order will ask for next.
    onward: Option<usize>,
    /// Made when the first frame leaves the cache.
    reused: Option<Reused>,
}

/// Some bytes of the pool of text, which stay in memory as long as this does.
pub(crate) struct TextBytes<'a> {
    positions: Range<u64>,
    holder: Holder<'a>,
}

enum Holder<'a> {
    Pool(&'a [u8]),
    Frame(Arc<CachedFrame>),
    Copy(Vec<u8>),
}

impl TextBytes<'_> {
    #[inline]
    pub(crate) fn holds(&self, range: &Range<u64>) -> bool {
        self.positions.start <= range.start && range.end <= self.positions.end
    }

    /// The bytes at some positions of the pool, which are among those that are held.
    #[inline]
    pub(crate) fn get(&self, range: Range<u64>) -> &[u8] {
        let bytes: &[u8] = match &self.holder {
            Holder::Pool(bytes) => bytes,
            Holder::Frame(frame) => frame.get().expect("it was checked"),
            Holder::Copy(bytes) => bytes,
        };
        let first = self.positions.start;
        &bytes[(range.start - first) as usize..(range.end - first) as usize]
    }
}

fn frames_ahead() -> usize {
    Some(rayon::current_num_threads().min(MOST_AHEAD)).filter(|&threads| threads > 1).unwrap_or(0)
}

impl TextPool {
    pub(crate) fn new(frames: Frames) -> Self {
        Self { frames: frames.into(), ..Self::default() }
    }

    pub(crate) fn len(&self) -> u64 {
        self.frames.positions().end - self.frames.positions().start
    }

    /// Unpacks all frames, and keeps them for as long as the archive is open.
    pub(crate) fn hold(&self) -> Result<&[u8]> {
        let len = self.len();
        let fits = |len| Vec::<u8>::new().try_reserve_exact(len).is_ok();
        if self.whole.get().is_none() && !usize::try_from(len).is_ok_and(fits) {
            refuse!(
                Limit,
                "a search holds all {len} bytes of distinct text, which do not fit in memory"
            );
        }
        match self.whole.get_or_init(|| self.frames.unpack_all()) {
            Ok(bytes) => Ok(bytes),
            &Err(frame) => Err(Frames::damaged(frame)),
        }
    }

    fn cache(&self) -> MutexGuard<'_, FrameCache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FrameCache {
    fn has(&self, frame: usize) -> bool {
        self.frames.iter().any(|&(number, _)| number == frame)
    }

    /// A frame's place in the cache, which another frame may have to give up.
    fn entry(&mut self, grammar: &Grammar, frame: usize) -> Arc<CachedFrame> {
        let place = self.frames.iter().position(|&(number, _)| number == frame);
        let entry = place.and_then(|place| self.frames.remove(place)).unwrap_or_default().1;
        self.frames.push_back((frame, entry.clone()));
        if self.frames.len() > CACHED_FRAMES + frames_ahead()
            && let Some((oldest, bytes)) = self.frames.pop_front()
            && let Some(bytes) = bytes.get()
        {
            let reused = self.reused.get_or_insert_with(|| Reused::new(grammar));
            reused.save(grammar.text.frames.positions_of(oldest), bytes);
        }
        entry
    }

    /// Has other threads unpack the frames after `frame`.
    fn unpack_ahead(&mut self, grammar: &Grammar, frame: usize) {
        for later in (frame + 1..grammar.text.frames.count()).take(frames_ahead()) {
            if !self.has(later) {
                let entry = self.entry(grammar, later);
                let frames = grammar.text.frames.clone();
                rayon::spawn(move || entry.unpack_if_free(&frames, later));
            }
        }
    }

    /// A frame that is to be unpacked ahead, and that no thread has begun.
    fn waiting(&self) -> Option<(usize, Arc<CachedFrame>)> {
        self.frames.iter().find(|(_, entry)| !entry.is_begun.load(Relaxed)).cloned()
    }
}

impl Grammar {
    /// Bytes that include `range` of the pool, which lies within one frame of text. A damaged frame ends the
    /// work with an error that [`cancel::caught`] returns.
    pub(crate) fn text_around(&self, range: Range<u64>) -> TextBytes<'_> {
        let frames = &self.text.frames;
        if let Some(Ok(whole)) = self.text.whole.get() {
            return TextBytes { positions: frames.positions(), holder: Holder::Pool(whole) };
        }
        let frame = frames.containing(range.start);
        let positions = frames.positions_of(frame);
        let mut cache = self.text.cache();
        let is_cached = cache.has(frame);
        if !is_cached
            && let Some(copy) = cache.reused.as_mut().and_then(|reused| reused.read(&range))
        {
            return TextBytes { positions: range, holder: Holder::Copy(copy) };
        }
        let entry = cache.entry(self, frame);
        if cache.onward == Some(frame) || range == positions {
            cache.unpack_ahead(self, frame);
        }
        if cache.onward == Some(frame) || !is_cached {
            cache.onward = Some(frame + 1);
        }
        drop(cache);
        entry.unpack_if_free(frames, frame);
        // While another thread unpacks this frame, this thread unpacks a later one.
        let later = entry.bytes.get().is_none().then(|| self.text.cache().waiting());
        if let Some((number, later)) = later.flatten() {
            later.unpack_if_free(frames, number);
        }
        if entry.bytes.get_or_init(|| frames.unpacked(frame)).is_none() {
            cancel::unwind(Frames::damaged(frame));
        }
        TextBytes { positions, holder: Holder::Frame(entry) }
    }
}
