//! The layout of an index file: pages with a checksum each, and then the numbers that describe them.
//!
//! ```text
//! magic | page crc | page crc | ... | numbers | their count | crc
//! ```

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock};

use super::Item;
use super::item::{FIELDS, PADDING, Widths};
use crate::cancel;
use crate::error::Error;
use crate::table::Table;

const MAGIC: [u8; 8] = *b"\x89SLPIDX\n";
const CHECKSUM: usize = size_of::<u32>();
/// The bytes that a page's items take in memory. Reading a page costs little more than the system call.
const PAGE_BYTES: usize = 1 << 9;
/// The pages that one system call reads, when all are wanted.
const PAGES_AT_ONCE: usize = 256;
/// A limit on the numbers at a file's end, which is far more than any index has.
const MOST_NUMBERS: u64 = 1 << 10;

pub(super) const fn items_in_page<T>() -> usize {
    PAGE_BYTES / size_of::<T>()
}

/// A page's checksum. It covers the page's offset and the file's `key`, so that no page can stand for
/// another.
fn checksum(key: u32, offset: u64, bytes: &[u8]) -> [u8; CHECKSUM] {
    let mut hasher = crc32fast::Hasher::new_with_initial(key ^ (offset ^ offset >> 32) as u32);
    hasher.update(bytes);
    hasher.finalize().to_le_bytes()
}

fn is_sound(key: u32, offset: u64, page: &[u8]) -> bool {
    page.split_last_chunk().is_some_and(|(bytes, sum)| *sum == checksum(key, offset, bytes))
}

fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset);
    #[cfg(not(unix))]
    {
        static CURSOR: Mutex<()> = Mutex::new(());
        let _alone = CURSOR.lock();
        io::Seek::seek(&mut &*file, io::SeekFrom::Start(offset))?;
        io::Read::read_exact(&mut &*file, bytes)
    }
}

/// Whether a file begins with the magic number of an index file.
pub(crate) fn has_magic(file: &File) -> bool {
    let mut head = [0; MAGIC.len()];
    read_at(file, 0, &mut head).is_ok() && head == MAGIC
}

/// Whether a file without the magic number is a damaged index file: it is cut short within the magic number,
/// or it still ends as an index file does.
pub(crate) fn is_remnant(file: &File) -> bool {
    let Ok(size) = file.metadata().map(|found| found.len()) else { return false };
    let mut head = vec![0; size.min(MAGIC.len() as u64) as usize];
    read_at(file, 0, &mut head).is_ok() && MAGIC.starts_with(&head) || trailer(file).is_some()
}

/// The numbers at a file's end, and where they begin.
fn trailer(file: &File) -> Option<(Vec<u64>, u64)> {
    let size = file.metadata().ok()?.len();
    let mut count = [0; size_of::<u64>()];
    read_at(file, size.checked_sub((count.len() + CHECKSUM) as u64)?, &mut count).ok()?;
    let count = Some(u64::from_le_bytes(count)).filter(|&count| count < MOST_NUMBERS)? as usize;
    let mut end = vec![0; (count + 1) * size_of::<u64>() + CHECKSUM];
    let offset = size.checked_sub(end.len() as u64)?;
    read_at(file, offset, &mut end).ok().filter(|()| is_sound(0, offset, &end))?;
    Some((end.as_chunks().0[..count].iter().copied().map(u64::from_le_bytes).collect(), offset))
}

pub(crate) struct Writer<'a> {
    out: &'a mut dyn Write,
    key: u32,
    offset: u64,
    numbers: Vec<u64>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(out: &'a mut dyn Write, key: u32) -> io::Result<Self> {
        out.write_all(&MAGIC)?;
        Ok(Self { out, key, offset: MAGIC.len() as u64, numbers: Vec::new() })
    }

    pub(crate) fn numbers(&mut self, numbers: impl IntoIterator<Item = u64>) {
        self.numbers.extend(numbers);
    }

    pub(crate) fn array<T: Item>(&mut self, items: &[T]) -> io::Result<()> {
        let widths = Widths::of(items);
        let [a, b, c] = widths.0;
        self.numbers([items.len() as u64, u32::from_le_bytes([a, b, c, 0]).into()]);
        let mut page = Vec::new();
        for items in items.chunks(items_in_page::<T>()) {
            cancel::check();
            page.clear();
            widths.pack(items, &mut page);
            page.extend(checksum(self.key, self.offset, &page));
            self.out.write_all(&page)?;
            self.offset += page.len() as u64;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.numbers([self.numbers.len() as u64]);
        let mut end: Vec<u8> = self.numbers.into_iter().flat_map(u64::to_le_bytes).collect();
        end.extend(checksum(0, self.offset, &end));
        self.out.write_all(&end)?;
        self.out.flush()
    }
}

/// Where an array lies in the file, and how its items are packed.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    offset: u64,
    pub(super) len: usize,
    items_in_page: usize,
    pub(super) widths: Widths,
}

impl Extent {
    pub(super) fn pages(&self) -> usize {
        self.len.div_ceil(self.items_in_page)
    }

    /// The bytes of any page but the last.
    #[inline(always)]
    pub(super) fn page_len(&self) -> usize {
        self.items_in_page / 8 * self.widths.bits() + CHECKSUM
    }

    fn page_start(&self, page: usize) -> u64 {
        let items = self.len.min(page * self.items_in_page) as u64;
        self.offset + (items * self.widths.bits() as u64).div_ceil(8) + (page * CHECKSUM) as u64
    }

    fn bytes(&self, pages: Range<usize>) -> Range<u64> {
        self.page_start(pages.start)..self.page_start(pages.end)
    }

    fn in_batches(&self) -> impl Iterator<Item = Range<usize>> {
        let batch = |first: usize| first..self.pages().min(first + PAGES_AT_ONCE);
        (0..self.pages()).step_by(PAGES_AT_ONCE).map(batch)
    }
}

/// Rebuilds the bytes that a damaged index file should have.
type Remake = Box<dyn Fn() -> Vec<u8> + Send + Sync + RefUnwindSafe>;

/// An open index file.
pub(crate) struct Pages {
    file: File,
    key: u32,
    extents: Mutex<Vec<Extent>>,
    remake: Remake,
    /// The rebuilt bytes, which stand in for any page that fails its checksum.
    remade: OnceLock<Vec<u8>>,
}

impl Pages {
    fn are_sound(&self, extent: &Extent, pages: Range<usize>, bytes: &[u8]) -> bool {
        let offsets = (extent.page_start(pages.start)..).step_by(extent.page_len());
        offsets
            .zip(bytes.chunks(extent.page_len()))
            .all(|(offset, page)| is_sound(self.key, offset, page))
    }

    /// Fills `bytes` with some pages from the file, and returns whether they are sound.
    fn read(&self, extent: &Extent, pages: Range<usize>, bytes: &mut [u8]) -> bool {
        read_at(&self.file, extent.page_start(pages.start), bytes).is_ok()
            && self.are_sound(extent, pages, bytes)
    }

    /// Puts some pages at the beginning of `room`, from the file or, if they are damaged, from the rebuilt
    /// bytes.
    fn read_or_remake(&self, extent: &Extent, pages: Range<usize>, room: &mut [u8]) {
        let Range { start, end } = extent.bytes(pages.clone());
        let bytes = &mut room[..(end - start) as usize];
        if !self.read(extent, pages.clone(), bytes) {
            let remade = self.remade.get_or_init(&self.remake).get(start as usize..end as usize);
            let remade = remade.filter(|bytes| self.are_sound(extent, pages, bytes));
            let cause =
                "an index file is damaged, and was not made as this release makes it; remove it";
            bytes.copy_from_slice(
                remade.unwrap_or_else(|| cancel::fail(Error::DamagedIndex(cause.into()))),
            );
        }
    }

    /// One page's bytes, followed by at least [`PADDING`].
    pub(super) fn page(&self, extent: &Extent, number: usize) -> Vec<u8> {
        let mut bytes = vec![0; extent.page_len() + PADDING];
        self.read_or_remake(extent, number..number + 1, &mut bytes);
        bytes
    }

    /// The bytes of all of an array's pages, followed by at least [`PADDING`].
    pub(super) fn all_pages(&self, extent: &Extent) -> Table<u8> {
        let mut bytes = Table::zeroed(extent.pages() * extent.page_len() + PADDING);
        for pages in extent.in_batches() {
            cancel::check();
            self.read_or_remake(
                extent,
                pages.clone(),
                &mut bytes[pages.start * extent.page_len()..],
            );
        }
        bytes
    }

    /// Calls `visit` with each page's bytes, followed by at least [`PADDING`].
    pub(super) fn each_page(&self, extent: &Extent, mut visit: impl FnMut(&[u8])) {
        let mut bytes = vec![0; PAGES_AT_ONCE * extent.page_len() + PADDING];
        for pages in extent.in_batches() {
            cancel::check();
            self.read_or_remake(extent, pages.clone(), &mut bytes);
            (0..pages.len()).for_each(|page| visit(&bytes[page * extent.page_len()..]));
        }
    }

    /// Whether every page of the file passes its checksum.
    pub(crate) fn is_whole(&self) -> bool {
        let extents = self.extents.lock().map(|all| all.clone()).unwrap_or_default();
        extents.iter().all(|extent| {
            cancel::check();
            extent.in_batches().all(|pages| {
                let Range { start, end } = extent.bytes(pages.clone());
                self.read(extent, pages, &mut vec![0; (end - start) as usize])
            })
        })
    }
}

/// A file's numbers and arrays, to be taken in the order in which they were written.
pub(crate) struct Contents {
    pages: Arc<Pages>,
    numbers: std::vec::IntoIter<u64>,
    /// The bytes of the arrays that have not been taken.
    rest: Range<u64>,
}

impl Contents {
    /// Reads the numbers at the file's end. Returns `None` if the file's beginning or end is damaged.
    pub(crate) fn open(file: File, key: u32, remake: Remake) -> Option<Self> {
        let (numbers, offset) = trailer(&file).filter(|_| has_magic(&file))?;
        let pages = Pages { file, key, extents: Mutex::default(), remake, remade: OnceLock::new() };
        let rest = MAGIC.len() as u64..offset;
        Some(Self { pages: pages.into(), numbers: numbers.into_iter(), rest })
    }

    pub(crate) fn number(&mut self) -> Option<u64> {
        self.numbers.next()
    }

    pub(super) fn extent(&mut self, items_in_page: usize) -> Option<(Arc<Pages>, Extent)> {
        let len = self.number().filter(|len| len / 8 <= self.rest.end)?.try_into().ok()?;
        let widths: [u8; FIELDS] = *self.number()?.to_le_bytes().first_chunk()?;
        widths.iter().all(|&width| width <= 64).then_some(())?;
        let extent = Extent { offset: self.rest.start, len, items_in_page, widths: Widths(widths) };
        self.rest.start =
            Some(extent.page_start(extent.pages())).filter(|&end| end <= self.rest.end)?;
        self.pages.extents.lock().ok()?.push(extent);
        Some((self.pages.clone(), extent))
    }

    /// The open file, if all its numbers and arrays have been taken.
    pub(crate) fn finish(self) -> Option<Arc<Pages>> {
        (self.numbers.len() == 0 && self.rest.is_empty()).then_some(self.pages)
    }
}
