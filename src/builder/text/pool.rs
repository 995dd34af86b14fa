//! The pool of text while it grows: full frames are packed on other threads, and can be read again.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;
use std::thread::JoinHandle;

use zstd::zstd_safe::CParameter;

use super::{TextSettings, landmarks};
use crate::archive::{PackedText, in_scratch};
use crate::error::{Result, refuse};
use crate::grammar::MAX_POOL;
use crate::grammar::text::{Frames, MAX_FRAME};

/// zstd's level for a frame, and for one that stands for `WORTHWHILE` times its size in text. The higher level
/// takes about that many times longer.
const LEVEL: i32 = 9;
const HIGH_LEVEL: i32 = 19;
const WORTHWHILE: u64 = 20;
/// An archive's last frame is filled further by an append if it has less than this share of a frame's size.
const REOPENED_SHARE: u64 = 8;
/// A shorter frame gets no landmarks, and neither does the first. They are soon unpacked, and small archives stay small.
const SHORTEST_WITH_LANDMARKS: usize = (MAX_FRAME / REOPENED_SHARE) as usize;
/// The frames that stay in memory once they are full, and those that stay in the scratch file.
const FRAMES_IN_MEMORY: usize = 4;
const FRAMES_IN_SCRATCH: usize = 512;
/// Finding matches cannot keep more threads than this busy.
const MOST_PACKERS: usize = 8;

/// Where the bytes of a full frame can be read.
#[derive(Clone)]
enum Location {
    Memory(Arc<Vec<u8>>),
    /// In this slot of the scratch file.
    Scratch(usize),
    Packed,
}

pub(super) struct PoolWriter {
    settings: TextSettings,
    /// The frame that is being filled, and how much text there was when it was begun.
    open: Vec<u8>,
    text_before: u64,
    /// Where each full frame begins, and then the open one.
    starts: Vec<u64>,
    locations: Vec<Location>,
    /// The frames that are in memory, the oldest first.
    in_memory: VecDeque<usize>,
    scratch: Option<File>,
    /// For each slot of the scratch file, its frame and the number of frames when it was last read.
    slots: Vec<(usize, usize)>,
    /// The frames that are being packed, each with its length.
    packers: VecDeque<(u64, JoinHandle<io::Result<Vec<u8>>>)>,
    packed: PackedText,
}

fn pack(frame: usize, bytes: &[u8], level: i32) -> io::Result<Vec<u8>> {
    let mut packer = zstd::bulk::Compressor::new(level)?;
    packer.set_parameter(CParameter::WindowLog(MAX_FRAME.ilog2()))?;
    let mut packed = packer.compress(bytes)?;
    if frame > 0 && bytes.len() >= SHORTEST_WITH_LANDMARKS {
        packed.splice(..0, landmarks::stored(bytes));
    }
    Ok(packed)
}

impl PoolWriter {
    /// Begins with the `old` frames of an archive. If the pool `will_grow`, a small last frame is opened again.
    pub(super) fn new(settings: TextSettings, old: &Frames, will_grow: bool) -> Result<Self> {
        let mut pool = Self {
            open: Vec::new(),
            text_before: 0,
            starts: vec![0],
            locations: Vec::new(),
            in_memory: VecDeque::new(),
            scratch: None,
            slots: Vec::new(),
            packers: VecDeque::new(),
            packed: PackedText::new(&settings.scratch_folder),
            settings,
        };
        for frame in 0..old.count() {
            old.with_packed(frame, |entry, packed| {
                if will_grow
                    && frame + 1 == old.count()
                    && entry.len < pool.settings.frame_len / REOPENED_SHARE
                {
                    pool.open = vec![0; entry.len as usize];
                    return entry
                        .unpack(packed, &mut pool.open)
                        .ok_or_else(|| Frames::damaged(frame));
                }
                entry.is_sound(packed).then_some(()).ok_or_else(|| Frames::damaged(frame))?;
                pool.starts.push(pool.len() + entry.len);
                pool.locations.push(Location::Packed);
                pool.packed.push(entry.len, packed)
            })?;
        }
        Ok(pool)
    }

    fn open_start(&self) -> u64 {
        self.starts[self.locations.len()]
    }

    pub(super) fn len(&self) -> u64 {
        self.open_start() + self.open.len() as u64
    }

    /// Whether the next byte will begin a frame.
    pub(super) fn is_at_border(&self) -> bool {
        self.open.is_empty()
    }

    /// Notes that there is this much text already, of which the open frame stands for its share.
    pub(super) fn set_text_before(&mut self, text_len: u64) {
        let share = self.open.len() as u128 * u128::from(text_len) / u128::from(self.len().max(1));
        self.text_before = text_len - share as u64;
    }

    /// Adds as many of `bytes` as fit in one frame, and returns how many those are. They follow `text_len` bytes
    /// of text.
    pub(super) fn push(&mut self, bytes: &[u8], text_len: u64) -> Result<usize> {
        let len = bytes.len().min(self.settings.frame_len as usize - self.open.len());
        if self.len() + len as u64 > MAX_POOL {
            refuse!(Limit, "the input has more than 2^40 bytes of distinct text");
        }
        self.open.extend_from_slice(&bytes[..len]);
        if self.open.len() as u64 == self.settings.frame_len {
            self.close_frame(text_len + len as u64)?;
            self.open.reserve(self.settings.frame_len as usize);
        }
        Ok(len)
    }

    fn close_frame(&mut self, text_len: u64) -> Result<()> {
        let len = self.open.len() as u64;
        let stands_for = text_len - std::mem::replace(&mut self.text_before, text_len);
        let by_default = if stands_for / WORTHWHILE >= len { HIGH_LEVEL } else { LEVEL };
        let level = self.settings.level.unwrap_or(by_default);
        let frame = self.locations.len();
        self.starts.push(self.len());
        let bytes = Arc::new(std::mem::take(&mut self.open));
        match rayon::current_num_threads().min(MOST_PACKERS) {
            1 => {
                self.wait_for_packers(0)?;
                self.packed.push(len, &pack(frame, &bytes, level)?)?;
            }
            threads => {
                self.wait_for_packers(threads - 1)?;
                let bytes = bytes.clone();
                let packer =
                    std::thread::Builder::new().spawn(move || pack(frame, &bytes, level))?;
                self.packers.push_back((len, packer));
            }
        }
        self.locations.push(Location::Packed);
        self.keep_in_memory(frame, bytes)
    }

    fn wait_for_packers(&mut self, most: usize) -> Result<()> {
        while self.packers.len() > most
            && let Some((len, packer)) = self.packers.pop_front()
        {
            self.packed.push(len, &packer.join().expect("zstd does not panic")?)?;
        }
        Ok(())
    }

    /// Keeps a frame in memory, and moves the oldest that is there to the scratch file.
    fn keep_in_memory(&mut self, frame: usize, bytes: Arc<Vec<u8>>) -> Result<()> {
        self.locations[frame] = Location::Memory(bytes);
        self.in_memory.push_back(frame);
        let is_full = self.in_memory.len() > FRAMES_IN_MEMORY;
        let Some(oldest) = self.in_memory.pop_front_if(|_| is_full) else { return Ok(()) };
        let user = (oldest, self.locations.len());
        let slot = match (0..self.slots.len()).min_by_key(|&slot| self.slots[slot].1) {
            Some(stalest) if self.slots.len() == FRAMES_IN_SCRATCH => {
                self.locations[std::mem::replace(&mut self.slots[stalest], user).0] =
                    Location::Packed;
                stalest
            }
            _ => {
                self.slots.push(user);
                self.slots.len() - 1
            }
        };
        match std::mem::replace(&mut self.locations[oldest], Location::Scratch(slot)) {
            Location::Memory(bytes) => self.in_slot(slot, 0, |file| file.write_all(&bytes)),
            _ => unreachable!("the frame is listed as in memory"),
        }
    }

    /// Reads or writes the scratch file, from an offset within a slot.
    fn in_slot(
        &mut self,
        slot: usize,
        offset: u64,
        access: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<()> {
        let folder = &self.settings.scratch_folder;
        let file = self.scratch.take().map_or_else(|| tempfile::tempfile_in(folder), Ok);
        let file = self.scratch.insert(file.map_err(in_scratch(folder))?);
        let start = SeekFrom::Start(slot as u64 * MAX_FRAME + offset);
        file.seek(start).and_then(|_| access(file)).map_err(in_scratch(folder))
    }

    /// Appends a range of the pool that lies within one frame.
    pub(super) fn read(&mut self, range: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let frame = self.starts.partition_point(|&start| start <= range.start) - 1;
        let offset = range.start - self.starts[frame];
        let within = offset as usize..(range.end - self.starts[frame]) as usize;
        match self.locations.get(frame) {
            None => out.extend_from_slice(&self.open[within]),
            Some(Location::Memory(bytes)) => out.extend_from_slice(&bytes[within]),
            Some(&Location::Scratch(slot)) => {
                self.slots[slot].1 = self.locations.len();
                let before = out.len();
                out.resize(before + within.len(), 0);
                self.in_slot(slot, offset, |file| file.read_exact(&mut out[before..]))?;
            }
            Some(Location::Packed) => {
                self.wait_for_packers(self.locations.len() - 1 - frame)?;
                let bytes = self.packed.unpacked(frame)?;
                out.extend_from_slice(&bytes[within]);
                self.keep_in_memory(frame, bytes.into())?;
            }
        }
        Ok(())
    }

    /// Packs what is left of a text of `text_len` bytes.
    pub(super) fn finish(mut self, text_len: u64) -> Result<PackedText> {
        self.in_memory.clear();
        self.locations.fill(Location::Packed);
        self.scratch = None;
        if !self.open.is_empty() {
            self.close_frame(text_len)?;
        }
        self.wait_for_packers(0).map(|()| self.packed)
    }
}
