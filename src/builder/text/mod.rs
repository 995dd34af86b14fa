//! The long-repeat step for text, protein and all other bytes.
//!
//! The records are one stream, so that a match runs on through the unchanged files of a tree. A match copies
//! the symbols of the earlier text, and all other bytes go into the pool, where zstd codes their short repeats.

mod anchors;
mod history;
mod landmarks;
mod matches;
mod old;
mod pool;

use std::collections::VecDeque;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use anchors::{Anchors, MAX_TEXT, STRIDE};
use history::{FEWEST_COPIES, History};
use matches::{Match, Matches, Window};
use old::OldFrames;
use pool::PoolWriter;

use super::repair::{self, END, Ties};
use crate::archive::PackedText;
use crate::error::{Result, refuse};
use crate::grammar::draft::Draft;
use crate::grammar::text::{Frames, MAX_FRAME};
use crate::grammar::{Id, Symbol};

/// The places of the pool's text in a draft, until the number of bases before it is known.
pub(super) const TEXT_PLACES: Range<u64> = 1 << 42..1 << 43;
/// With up to this share of a frame in all, RePair sees the text letter by letter.
const SMALL_SHARE: u64 = 128;
/// What is left of a match within a record goes into the pool if it is shorter than this.
const SHORTEST_COPY: u64 = 24;

#[derive(Clone)]
pub(super) struct TextSettings {
    /// zstd's level for all frames.
    pub(super) level: Option<i32>,
    /// The bytes of a frame. Matches are sought in blocks of half that.
    pub(super) frame_len: u64,
    pub(super) scratch_folder: PathBuf,
}

impl Default for TextSettings {
    fn default() -> Self {
        Self { level: None, frame_len: MAX_FRAME, scratch_folder: std::env::temp_dir() }
    }
}

#[derive(Default)]
pub(super) struct TextStore {
    pub(super) settings: TextSettings,
    /// The frames of the archive that is being extended.
    old: OldFrames,
    history: History,
    /// The bytes that follow the history. The first `scanned` of them have had their matches found.
    window: Vec<u8>,
    scanned: usize,
    /// Where the records end that the history does not yet have whole.
    record_ends: VecDeque<u64>,
    /// The shortest match that the last bytes asked for.
    shortest: u64,
    matches: Matches,
    /// Made for the first block, since many builders get no text or little.
    tools: Option<(Anchors, PoolWriter)>,
}

impl TextStore {
    pub(super) fn extending(old: Arc<Frames>) -> Self {
        Self { old: OldFrames::new(old), ..Self::default() }
    }

    /// Takes in a leaf of text of the archive that is being extended.
    pub(super) fn adopt(&mut self, leaf: Symbol, draft: &mut Draft) -> Result<Id> {
        draft.push(leaf).inspect(|&id| _ = self.history.leaves.insert(leaf, id))
    }

    /// Adds a record of the archive that is being extended, whose `len` bytes are all in the pool of text.
    /// Returns false if it is too late for that.
    pub(super) fn keep(&mut self, tops: impl Iterator<Item = Id>, len: u64, draft: &Draft) -> bool {
        let is_in_time =
            self.tools.is_none() && self.window.is_empty() && self.record_ends.is_empty();
        if !is_in_time || self.history.len() + len > MAX_TEXT / 2 {
            return false;
        }
        tops.chain([END]).for_each(|id| self.history.push(id, draft));
        self.history.keep_as_paired();
        true
    }

    fn end(&self) -> u64 {
        self.history.len() + self.window.len() as u64
    }

    /// Adds bytes of a record, in which a match must have `shortest` bytes.
    pub(super) fn push(
        &mut self,
        mut bytes: &[u8],
        shortest: u64,
        draft: &mut Draft,
    ) -> Result<()> {
        if self.end() + bytes.len() as u64 >= MAX_TEXT {
            refuse!(Limit, "the input has more than 2^44 bytes of text");
        }
        let block = self.settings.frame_len as usize / 2;
        while !bytes.is_empty() {
            self.shortest = shortest.min(block.div_ceil(4) as u64);
            let room = self.scanned + block - self.window.len();
            self.window
                .extend_from_slice(bytes.split_off(..room.min(bytes.len())).unwrap_or_default());
            if self.window.len() == self.scanned + block {
                self.scan(draft)?;
                // The block stays in the window, where the next block's matches can reach back into it.
                self.spell_up_to(self.end() - block as u64, draft)?;
            }
        }
        Ok(())
    }

    pub(super) fn end_record(&mut self) {
        self.record_ends.push_back(self.end());
    }

    fn begin(&mut self, draft: &Draft) -> Result<(Anchors, PoolWriter)> {
        let mut pool = PoolWriter::new(self.settings.clone(), &self.old.frames, true)?;
        pool.set_text_before(self.history.len());
        let mut anchors = Anchors::new();
        self.old.begin(&self.history, draft, &mut anchors)?;
        Ok((anchors, pool))
    }

    /// Finds the matches of the window's new bytes.
    fn scan(&mut self, draft: &Draft) -> Result<()> {
        let tools = self.tools.take().map_or_else(|| self.begin(draft), Ok)?;
        let (anchors, pool) = self.tools.insert(tools);
        self.old.note_for(&self.window[self.scanned..], self.shortest, anchors)?;
        let start = self.history.len();
        let read_older = &mut |range, out: &mut _| self.history.read(draft, pool, range, out);
        let mut window = Window { bytes: &self.window, start, read_older, scratch: Vec::new() };
        let first = start + self.scanned as u64;
        self.matches.resume(&mut window, first)?;
        let mut found = Vec::new();
        for (position, stride) in
            (first..).step_by(STRIDE).zip(self.window[self.scanned..].chunks(STRIDE))
        {
            anchors.note(stride, position, &mut found);
            found.iter().try_for_each(|&candidate| {
                self.matches.consider(&mut window, candidate, self.shortest)
            })?;
        }
        self.scanned = self.window.len();
        Ok(())
    }

    /// Moves the window's bytes up to the position `limit` into the history.
    fn spell_up_to(&mut self, limit: u64, draft: &mut Draft) -> Result<()> {
        let Self { history, window, record_ends, matches: Matches { waiting, .. }, .. } = self;
        let (_, pool) = self.tools.as_mut().expect("the bytes have been scanned");
        let first = history.len();
        loop {
            let done = history.len();
            while record_ends.pop_front_if(|end| *end == done).is_some() {
                history.push(END, draft);
            }
            while waiting.pop_front_if(|next| next.range.end <= done).is_some() {}
            if done >= limit {
                break;
            }
            let mut stop = record_ends.front().map_or(limit, |&end| end.min(limit));
            if let Some(&Match { ref range, distance }) = waiting.front() {
                let is_inside = range.start <= done;
                stop = stop.min(if is_inside { range.end } else { range.start });
                let len = stop - done;
                if is_inside
                    && stop == limit
                    && limit < range.end
                    && len / distance >= FEWEST_COPIES
                {
                    // The rest of the period waits, so that the run can go on.
                    history.push_copy(draft, distance, len - len % distance)?;
                    break;
                }
                let is_whole_record =
                    record_ends.front() == Some(&stop) && history.is_between_records();
                if is_inside && (len >= SHORTEST_COPY || is_whole_record) {
                    history.push_copy(draft, distance, len)?;
                    continue;
                }
            }
            history.push_new(
                draft,
                pool,
                &window[(done - first) as usize..(stop - first) as usize],
            )?;
        }
        let spelt = (history.len() - first) as usize;
        window.drain(..spelt);
        self.scanned -= spelt;
        Ok(())
    }

    /// The records' top symbols, each record followed by `END`, and the frames.
    pub(super) fn finish(mut self, draft: &mut Draft) -> Result<(Vec<Id>, PackedText)> {
        let is_small =
            self.old.frames.count() == 0 && self.end() <= self.settings.frame_len / SMALL_SHARE;
        if self.tools.is_none() && (is_small || self.window.is_empty()) {
            let first = self.history.len();
            let mut letters = Vec::new();
            let mut bytes = self.window.iter().map(|&byte| Id::from(byte));
            let mut done = first;
            for &end in &self.record_ends {
                let len = end - std::mem::replace(&mut done, end);
                letters.extend(bytes.by_ref().take(len as usize).chain([END]));
            }
            let mut tops = self.history.finish(draft)?;
            tops.extend(repair::compress(letters, draft, Ties::Newest)?);
            return Ok((
                tops,
                PoolWriter::new(self.settings, &self.old.frames, false)?.finish(first)?,
            ));
        }
        self.scan(draft)?;
        self.spell_up_to(self.end(), draft)?;
        let (_, pool) = self.tools.expect("the bytes have been scanned");
        drop(self.window);
        let len = self.history.len();
        let (packed, tops) = rayon::join(|| pool.finish(len), || self.history.finish(draft));
        Ok((tops?, packed?))
    }
}
