//! Gives the strings of a grammar their recompression names, lazily and once.

use std::ops::Range;

use ahash::AHashMap;

use crate::cancel;
use crate::grammar::{Grammar, Id, Reader, Rule, Source};
use crate::pillar::Pillar;
use crate::pillar::recompression::{Fragment, Name, Names};
use crate::search::pattern::CompressedRecord;
use crate::seq::{Orientation, Reading, Strand};

/// The pool is named in aligned blocks of `2^level` letters, and blocks of this level from their letters.
/// Smaller blocks would take more joins, and larger ones would read more letters that no window needs.
const SMALLEST_LEVEL: u32 = 10;

/// Names a grammar's strings as one orientation spells them.
pub(super) struct Namer<'a> {
    grammar: &'a Grammar,
    strand: Strand,
    /// What each stored letter becomes.
    letters: [u8; 256],
    symbols: AHashMap<Id, Name>,
    pool_blocks: AHashMap<(u32, u64), Option<Name>>,
    /// How many letters were read from the pool and from leaves.
    pub(super) letters_read: u64,
}

/// Names the first `len` letters of a record as `orientation` spells them, and counts the letters read.
///
/// The grammar holds upper case and T. If the orientation tells those from lower case or U, the record is cut
/// at each switch, and each part is named under the map of letters that holds there.
pub(crate) fn name_pattern(
    names: &mut Names,
    record: &CompressedRecord,
    len: u64,
    orientation: Orientation,
    letters_read: &mut u64,
) -> Option<Name> {
    let lower = if orientation.reading == Reading::Exact { &record.layout.lower[..] } else { &[] };
    let uracil =
        if orientation.reading == Reading::Nucleotide { &[] } else { &record.layout.uracil[..] };
    let mut cuts = [&[0, len], lower, uracil].concat();
    cuts.retain(|&cut| cut <= len);
    cuts.sort_unstable();
    cuts.dedup();

    let grammar = record.archive.grammar();
    let mut namers = AHashMap::new();
    let mut parts = Vec::new();
    for part in cuts.windows(2).map(|pair| pair[0]..pair[1]) {
        let is_on = |switches: &[u64]| switches.partition_point(|&at| at <= part.start) % 2 == 1;
        let is_lower = is_on(lower);
        let is_uracil = is_on(uracil);
        let namer = namers
            .entry((is_lower, is_uracil))
            .or_insert_with(|| Namer::new(grammar, orientation).respelt(is_lower, is_uracil));
        parts.push(namer.record(names, record.index, part));
    }
    *letters_read += namers.values().map(|namer| namer.letters_read).sum::<u64>();
    Namer::new(grammar, orientation).join_all(names, parts)
}

impl<'a> Namer<'a> {
    pub(super) fn new(grammar: &'a Grammar, orientation: Orientation) -> Self {
        Self {
            grammar,
            strand: orientation.strand,
            letters: orientation.letters(),
            symbols: AHashMap::new(),
            pool_blocks: AHashMap::new(),
            letters_read: 0,
        }
    }

    /// Reads the stored letters as lower case, or T as U, before the orientation maps them.
    fn respelt(self, is_lower: bool, is_uracil: bool) -> Self {
        let letters = std::array::from_fn(|stored| {
            let letter = if is_uracil && stored as u8 == b'T' { b'U' } else { stored as u8 };
            self.letters[usize::from(if is_lower { letter.to_ascii_lowercase() } else { letter })]
        });
        Self { letters, ..self }
    }

    pub(super) fn fragment(
        &mut self,
        names: &mut Names,
        source: Source,
        range: Range<u64>,
    ) -> Fragment {
        let name = match source {
            Source::Symbol(id) => {
                let whole = self.symbol(names, id);
                return self.within(names, whole, range);
            }
            Source::Pool => self.pool(names, range),
            Source::Record(record) => self.record(names, record, range),
        };
        name.map_or(Fragment::EMPTY, |name| names.whole(name))
    }

    fn record(&mut self, names: &mut Names, record: usize, range: Range<u64>) -> Option<Name> {
        let parts = self.grammar.record_parts(record, range);
        let parts = parts.map(|(id, range)| self.part(names, id, range)).collect();
        self.join_all(names, parts)
    }

    /// The fragment of a name that stands for `range` of the string in the grammar.
    fn within(&self, names: &Names, name: Name, range: Range<u64>) -> Fragment {
        let len = names.len(name);
        let range =
            if self.strand == Strand::Reverse { len - range.end..len - range.start } else { range };
        names.extract(names.whole(name), range)
    }

    fn join(&self, names: &mut Names, left: Option<Name>, right: Option<Name>) -> Option<Name> {
        if self.strand == Strand::Reverse {
            names.append(right, left)
        } else {
            names.append(left, right)
        }
    }

    /// Joins neighbours first, since a concatenation costs the logarithm of its length.
    fn join_all(&self, names: &mut Names, mut parts: Vec<Option<Name>>) -> Option<Name> {
        while parts.len() > 1 {
            parts = parts
                .chunks(2)
                .map(|pair| self.join(names, pair[0], pair.get(1).copied().flatten()))
                .collect();
        }
        parts.pop().flatten()
    }

    fn part(&mut self, names: &mut Names, id: Id, range: Range<u64>) -> Option<Name> {
        let symbol = self.grammar.symbol(id);
        if let Rule::Leaf { start, last } = symbol.rule()
            && !self.symbols.contains_key(&id)
        {
            let slice_len = symbol.slice_len();
            let slice = self
                .pool(names, start + range.start.min(slice_len)..start + range.end.min(slice_len));
            let last = last.filter(|_| range.end > slice_len);
            self.letters_read += u64::from(last.is_some());
            let last = last.map(|letter| Names::letter(self.letters[usize::from(letter)]));
            return self.join(names, slice, last);
        }
        let whole = self.symbol(names, id);
        names.detach(self.within(names, whole, range))
    }

    fn symbol(&mut self, names: &mut Names, root: Id) -> Name {
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            cancel::check();
            let symbol = self.grammar.symbol(id);
            if let Some(child) = symbol.children().find(|child| !self.symbols.contains_key(child)) {
                stack.push(child);
                continue;
            }
            let known = |id: Id| self.symbols.get(&id).copied();
            let name = match symbol.rule() {
                _ if known(id).is_some() => None,
                Rule::Leaf { .. } => self.part(names, id, 0..symbol.len),
                Rule::Pair(left, right) => self.join(names, known(left), known(right)),
                Rule::Run(base) => {
                    names.repeat(self.symbols[&base], symbol.len / self.grammar.symbol(base).len)
                }
            };
            self.symbols.extend(name.map(|name| (id, name)));
            stack.pop();
        }
        self.symbols[&root]
    }

    fn pool(&mut self, names: &mut Names, range: Range<u64>) -> Option<Name> {
        let mut parts = Vec::new();
        let mut at = range.start;
        while at < range.end {
            let level = at.trailing_zeros().min((range.end - at).ilog2()).max(SMALLEST_LEVEL);
            let first = at >> level << level;
            let block = self.pool_block(names, level, at >> level)?;
            let end = range.end.min(first + (1 << level));
            parts.push(names.detach(self.within(names, block, at - first..end - first)));
            at = end;
        }
        self.join_all(names, parts)
    }

    fn pool_block(&mut self, names: &mut Names, level: u32, index: u64) -> Option<Name> {
        if let Some(&name) = self.pool_blocks.get(&(level, index)) {
            return name;
        }
        let name = if level == SMALLEST_LEVEL {
            cancel::check();
            let mut letters = Vec::new();
            let mut at = index << level;
            let end = self.grammar.pool_len().min((index + 1) << level);
            while at < end {
                let part = at..end.min(self.grammar.pool_part(at).end);
                at = part.end;
                Reader::new(self.grammar).read(Source::Pool, part, &mut letters);
            }
            self.letters_read += letters.len() as u64;
            if self.strand == Strand::Reverse {
                letters.reverse();
            }
            names.make(letters.into_iter().map(|letter| self.letters[usize::from(letter)]))
        } else {
            let [left, right] =
                [0, 1].map(|half| self.pool_block(names, level - 1, 2 * index + half));
            self.join(names, left, right)
        };
        self.pool_blocks.insert((level, index), name);
        name
    }
}
