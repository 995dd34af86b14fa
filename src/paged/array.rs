//! An array whose readers need not know where it is held.

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::file::{Contents, Extent, Pages, Writer, items_in_page};
use super::{Item, Sparse};
use crate::lists::Lists;
use crate::table::Table;

/// One random read of a page costs about as much as this many pages of a sequential read.
const PAGES_FOR_ONE: usize = 12; // 2.3 µs alone, in a search of a real collection

pub(crate) struct Array<T> {
    whole: OnceLock<Table<T>>,
    len: usize,
    paged: Option<Box<Paged>>,
}

struct Paged {
    file: Arc<Pages>,
    extent: Extent,
    touched: Sparse,
    touched_count: AtomicUsize,
    /// All pages, still packed, once many have been touched.
    all: OnceLock<Table<u8>>,
}

impl<T: Item> From<Table<T>> for Array<T> {
    fn from(table: Table<T>) -> Self {
        Self { len: table.len(), whole: table.into(), paged: None }
    }
}

impl<T: Item> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Self {
        Table::Heap(items).into()
    }
}

impl<T: Item> Array<T> {
    /// Takes the next array of an index file, without reading its pages.
    pub(crate) fn read(contents: &mut Contents) -> Option<Self> {
        let (file, extent) = contents.extent(items_in_page::<T>())?;
        let touched = Sparse::new(extent.pages());
        let paged = Paged {
            file,
            extent,
            touched,
            touched_count: AtomicUsize::new(0),
            all: OnceLock::new(),
        };
        Some(Self { whole: OnceLock::new(), len: extent.len, paged: Some(paged.into()) })
    }

    pub(crate) fn write(&self, file: &mut Writer) -> io::Result<()> {
        file.array(self.whole())
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    fn paged(&self) -> &Paged {
        self.paged.as_ref().expect("an index into an array is below its length")
    }

    /// All the items, for a sequential pass. The first call reads and unpacks every page.
    pub(crate) fn whole(&self) -> &[T] {
        self.whole.get_or_init(|| {
            let Paged { file, extent, .. } = self.paged();
            let mut table = Table::zeroed(self.len);
            let mut parts = table.chunks_mut(items_in_page::<T>());
            file.each_page(extent, |page| {
                extent.widths.unpack_all(page, 0, parts.next().unwrap_or_default());
            });
            table
        })
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_, T> {
        View { held: self.whole.get().map_or(&[], |table| table), array: self }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> T {
        self.view().get(index)
    }

    /// The packed page that holds the item at `index`.
    #[inline(always)]
    fn page_of(&self, index: usize) -> &[u8] {
        let Paged { file, extent, touched, touched_count, all } = self.paged();
        assert!(index < self.len, "{index} is past an array of {}", self.len);
        let number = index / items_in_page::<T>();
        if PAGES_FOR_ONE * touched_count.load(Relaxed) > self.len / items_in_page::<T>() {
            return &all.get_or_init(|| file.all_pages(extent))[number * extent.page_len()..];
        }
        touched.get_or_make(number, || {
            touched_count.fetch_add(1, Relaxed);
            file.page(extent, number)
        })
    }

    #[inline(never)]
    fn get_from_page(&self, index: usize) -> T {
        self.paged().extent.widths.unpack(self.page_of(index), index % items_in_page::<T>())
    }

    fn copy_from_pages(&self, range: Range<usize>) -> Vec<T> {
        let mut items = vec![T::new_zeroed(); range.len()];
        let mut rest = &mut items[..];
        while !rest.is_empty() {
            let index = range.end - rest.len();
            let first = index % items_in_page::<T>();
            let part;
            (part, rest) = rest.split_at_mut(rest.len().min(items_in_page::<T>() - first));
            self.paged().extent.widths.unpack_all(self.page_of(index), first, part);
        }
        items
    }

    /// The items of `range`, if the whole array is in memory.
    #[inline(always)]
    pub(crate) fn held(&self, range: Range<usize>) -> Option<&[T]> {
        Some(&self.whole.get()?[range])
    }

    #[inline(always)]
    pub(crate) fn slice(&self, range: Range<usize>) -> Cow<'_, [T]> {
        self.held(range.clone()).map_or_else(|| self.copy_from_pages(range).into(), Cow::Borrowed)
    }

    #[inline(always)]
    pub(crate) fn iter(&self, range: Range<usize>) -> impl ExactSizeIterator<Item = T> + Clone {
        let view = self.view();
        range.map(move |index| view.get(index))
    }

    /// The first index in `range` whose item is not `is_before`. Few pages are touched if that is
    /// near the `guess`.
    pub(crate) fn partition_point(
        &self,
        mut range: Range<usize>,
        guess: usize,
        is_before: impl Fn(T) -> bool,
    ) -> usize {
        let view = self.view();
        let mut probe = guess;
        let mut step = 1;
        while !range.is_empty() {
            if !range.contains(&probe) {
                probe = range.start.midpoint(range.end);
                step = range.len();
            }
            if is_before(view.get(probe)) {
                range.start = probe + 1;
                probe += step;
            } else {
                range.end = probe;
                probe = probe.wrapping_sub(step);
            }
            step *= 2;
        }
        range.start
    }
}

/// A handle to an [`Array`], which is as fast as a slice if the array is in memory.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, T> {
    held: &'a [T],
    array: &'a Array<T>,
}

impl<T: Item> View<'_, T> {
    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> T {
        self.held.get(index).copied().unwrap_or_else(|| self.array.get_from_page(index))
    }
}

/// [`Lists`] held in [`Array`]s, so that they can be read from an index file.
pub(crate) struct ArrayLists<T> {
    firsts: Array<usize>,
    items: Array<T>,
}

impl<T: Item> From<Lists<T>> for ArrayLists<T> {
    fn from(lists: Lists<T>) -> Self {
        Self { firsts: lists.firsts.into(), items: lists.items.into() }
    }
}

impl<T: Item> ArrayLists<T> {
    pub(crate) fn read(contents: &mut Contents) -> Option<Self> {
        let firsts = Array::read(contents).filter(|firsts| firsts.len() > 0)?;
        Some(Self { firsts, items: Array::read(contents)? })
    }

    pub(crate) fn write(&self, file: &mut Writer) -> io::Result<()> {
        self.firsts.write(file)?;
        self.items.write(file)
    }

    pub(crate) fn count(&self) -> usize {
        self.firsts.len() - 1
    }

    #[inline(always)]
    pub(crate) fn get(&self, list: usize) -> impl ExactSizeIterator<Item = T> + Clone {
        let firsts = self.firsts.view();
        self.items.iter(firsts.get(list)..firsts.get(list + 1))
    }
}
