//! Where the frames of text lie in the pool and in the file, and unpacking them.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use crate::error::{Error, Result};
use crate::grammar::{MAX_POOL, Storage};
use crate::table::Table;

/// The most bytes in a frame. It takes about 5 ms to unpack, and larger frames are hardly packed better.
pub(crate) const MAX_FRAME: u64 = 1 << 23;
/// zstd spends at least 4 bytes on 128 KiB.
const BEST_RATIO: u64 = 1 << 15;

/// What the catalog says of a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameEntry {
    pub(crate) len: u64,
    pub(crate) packed_len: u64,
    /// The CRC-32 of the packed bytes.
    pub(crate) checksum: u32,
}

impl FrameEntry {
    pub(crate) fn is_sound(&self, packed: &[u8]) -> bool {
        crc32fast::hash(packed) == self.checksum
    }

    /// Fills `out`, which has the frame's length, from the `packed` bytes. `None` if those are damaged.
    pub(crate) fn unpack(&self, packed: &[u8], out: &mut [u8]) -> Option<()> {
        self.is_sound(packed).then_some(())?;
        (zstd::bulk::decompress_to_buffer(packed, out).ok()? == out.len()).then_some(())
    }
}

pub(crate) struct Frames {
    file: Arc<Storage>,
    entries: Vec<FrameEntry>,
    /// Where each frame begins in the pool and in the file, and then where the last one ends.
    starts: Vec<(u64, usize)>,
}

impl Default for Frames {
    fn default() -> Self {
        Self { file: Storage::Owned(Vec::new()).into(), entries: Vec::new(), starts: vec![(0, 0)] }
    }
}

impl Frames {
    /// The frames that fill the `section` of a file. The first begins at the pool's position `first`.
    pub(crate) fn new(
        file: Arc<Storage>,
        section: Range<usize>,
        entries: &[FrameEntry],
        first: u64,
    ) -> Result<Self> {
        let misfit = || Error::damaged("the frames of text do not fit their section");
        let mut starts = vec![(first, section.start)];
        for &FrameEntry { len, packed_len, .. } in entries {
            let (position, offset) = starts[starts.len() - 1];
            let fits = packed_len <= (section.end - offset) as u64
                && (1..=MAX_FRAME.min(packed_len.saturating_mul(BEST_RATIO))).contains(&len)
                && position - first + len <= MAX_POOL;
            fits.then_some(()).ok_or_else(misfit)?;
            starts.push((position + len, offset + packed_len as usize));
        }
        let fill = starts[entries.len()].1 == section.end;
        fill.then(|| Self { file, entries: entries.into(), starts }).ok_or_else(misfit)
    }

    pub(crate) fn count(&self) -> usize {
        self.entries.len()
    }

    /// The positions of all the text in the pool.
    pub(crate) fn positions(&self) -> Range<u64> {
        self.starts[0].0..self.starts[self.count()].0
    }

    pub(crate) fn positions_of(&self, frame: usize) -> Range<u64> {
        self.starts[frame].0..self.starts[frame + 1].0
    }

    /// The frame that has a position of the text.
    pub(crate) fn containing(&self, position: u64) -> usize {
        self.starts.partition_point(|&(start, _)| start <= position) - 1
    }

    /// Whether one frame has all of these positions, which do not begin before the text.
    pub(crate) fn have_in_one(&self, positions: Range<u64>) -> bool {
        let next = self.starts.get(self.containing(positions.start) + 1);
        next.is_some_and(|&(end, _)| positions.end <= end)
    }

    /// Gives `read` a frame's entry and its packed bytes, which have not been checked.
    pub(crate) fn with_packed<T>(
        &self,
        frame: usize,
        read: impl FnOnce(FrameEntry, &[u8]) -> T,
    ) -> T {
        let packed = &self.file[self.starts[frame].1..self.starts[frame + 1].1];
        let result = read(self.entries[frame], packed);
        self.file.release_pages();
        result
    }

    pub(crate) fn damaged(frame: usize) -> Error {
        Error::damaged(format!("frame {frame} of the text fails its checksum, or does not unpack"))
    }

    /// A frame's bytes, unless the frame is damaged.
    pub(crate) fn unpacked(&self, frame: usize) -> Option<Table<u8>> {
        let mut bytes = Table::zeroed(self.entries[frame].len as usize);
        self.with_packed(frame, |entry, packed| entry.unpack(packed, &mut bytes))?;
        Some(bytes)
    }

    /// All the text, or the number of a damaged frame.
    pub(super) fn unpack_all(&self) -> Result<Table<u8>, usize> {
        let mut all = Table::zeroed((self.positions().end - self.positions().start) as usize);
        let mut rest = &mut all[..];
        let parts = self.entries.iter().map(|entry| rest.split_off_mut(..entry.len as usize));
        let parts = Mutex::new(Vec::from_iter(parts.flatten()).into_iter().enumerate());
        let work = || {
            let mut untaken = std::iter::from_fn(|| parts.lock().ok()?.next());
            untaken.try_for_each(|(frame, part)| {
                self.with_packed(frame, |entry, packed| entry.unpack(packed, part)).ok_or(frame)
            })
        };
        // A thread of rayon's could take up other work meanwhile, which might wait for this very pool.
        std::thread::scope(|scope| {
            let threads = rayon::current_num_threads().min(self.count());
            let others: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
            let own = work();
            let others = others.into_iter().map(|other| other.join().expect("zstd does not panic"));
            others.fold(own, Result::and)
        })?;
        drop(parts);
        Ok(all)
    }
}
