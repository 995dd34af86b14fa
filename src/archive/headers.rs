//! The records' headers, and the records by name.

use std::io;
use std::ops::Range;

use super::{Archive, Record};
use crate::lists::Lists;
use crate::paged::{Array, ArrayLists, Contents, Sparse, Writer};

pub(super) struct Headers {
    /// Every record's header and a line feed.
    bytes: Array<u8>,
    ends: Array<usize>,
    /// By record, the headers that were copied out of an index file's pages.
    copies: Sparse,
}

impl Headers {
    /// `None` unless `bytes` hold exactly one line for each record.
    pub(super) fn new(bytes: Vec<u8>, records: usize) -> Option<Self> {
        let ends = memchr::memchr_iter(b'\n', &bytes).take(records + 1);
        let ends: Vec<usize> = ends.map(|at| at + 1).collect();
        let fit = ends.len() == records && ends.last().unwrap_or(&0) == &bytes.len();
        fit.then(|| Self { bytes: bytes.into(), ends: ends.into(), copies: Sparse::new(0) })
    }

    pub(super) fn write(&self, file: &mut Writer) -> io::Result<()> {
        self.bytes.write(file)?;
        self.ends.write(file)
    }

    pub(super) fn read(contents: &mut Contents) -> Option<Self> {
        let bytes = Array::read(contents)?;
        let ends = Array::read(contents)?;
        Some(Self { bytes, copies: Sparse::new(ends.len()), ends })
    }

    #[inline]
    fn range(&self, records: Range<usize>) -> Range<usize> {
        let ends = self.ends.view();
        let start = |record: usize| record.checked_sub(1).map_or(0, |before| ends.get(before));
        start(records.start)..start(records.end)
    }

    /// The headers of some records, each with its line feed.
    pub(super) fn lines(&self, records: Range<usize>) -> &[u8] {
        &self.bytes.whole()[self.range(records)]
    }

    #[inline]
    pub(super) fn get(&self, record: usize) -> &[u8] {
        let line = self.range(record..record + 1);
        let header = line.start..line.end - 1;
        let copy = || self.bytes.slice(header.clone()).into_owned();
        self.bytes.held(header.clone()).unwrap_or_else(|| self.copies.get_or_make(record, copy))
    }
}

/// Each record's number with a hash of its name, listed by that hash.
pub(super) type NameTable = ArrayLists<[u64; 2]>;

/// The bits of a name's hash that are stored: enough that a look-up reads few other headers.
const HASH_BITS: u32 = 8;

/// The list that holds a name, and the name's stored hash.
fn place(name: &[u8], lists: usize) -> (usize, u64) {
    let hash = u64::from(crc32fast::hash(name)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (((u128::from(hash) * lists as u128) >> u64::BITS) as usize, (hash >> 24) % (1 << HASH_BITS))
}

impl Archive {
    pub(super) fn names(&self) -> &NameTable {
        self.content.names.get_or_init(|| {
            let count = self.records().len() / 2 + 1;
            let places: Vec<_> = self.records().map(|record| place(record.name(), count)).collect();
            let lists = Lists::new(count, |lists| {
                // A list is filled from its end.
                for (record, &(list, hash)) in places.iter().enumerate().rev() {
                    lists.add(list, [record as u64, hash]);
                }
            });
            lists.into()
        })
    }

    /// Whether another record of the archive has the same name as `record`.
    pub fn shares_name(&self, record: Record) -> bool {
        !self.content.has_distinct_names && self.records_named(record.name()).nth(1).is_some()
    }

    /// The records that have this name, in order.
    pub fn records_named<'a>(&'a self, name: &[u8]) -> impl Iterator<Item = Record<'a>> {
        let names = self.names();
        let (list, hash) = place(name, names.count());
        let alike = names.get(list).filter(move |&[_, stored]| stored == hash);
        let records = alike.map(|[index, _]| Record { archive: self, index: index as usize });
        records.filter(move |record| record.name() == name)
    }
}
