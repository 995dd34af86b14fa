//! Gives the strings of a grammar their recompression names, lazily and once.

use std::ops::Range;

use ahash::AHashMap;

use crate::grammar::{Grammar, Id, Rule, Source};
use crate::pillar::Pillar;
use crate::pillar::recompression::{Fragment, Name, Names};
use crate::search::pattern::{Form, Strand};

/// The pool is named in aligned blocks of `2^level` letters, the smallest from its letters.
const SMALLEST_LEVEL: u32 = 10;

/// Names each string as `form` writes it.
pub(super) struct Namer<'a> {
    grammar: &'a Grammar,
    form: Form,
    letters: [u8; 256],
    symbols: AHashMap<Id, Name>,
    pool_blocks: AHashMap<(u32, u64), Option<Name>>,
}

impl<'a> Namer<'a> {
    pub(super) fn new(grammar: &'a Grammar, form: Form) -> Self {
        Self {
            grammar,
            form,
            letters: form.letters(),
            symbols: AHashMap::new(),
            pool_blocks: AHashMap::new(),
        }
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
            Source::Record(record) => {
                let parts = self.grammar.record_parts(record, range);
                let parts = parts.map(|(id, range)| self.part(names, id, range)).collect();
                self.join_all(names, parts)
            }
        };
        name.map_or(Fragment::EMPTY, |name| names.whole(name))
    }

    /// The fragment of a name that stands for `range` of the string in the grammar.
    fn within(&self, names: &Names, name: Name, range: Range<u64>) -> Fragment {
        let len = names.len(name);
        let range = if self.form.strand == Strand::Reverse {
            len - range.end..len - range.start
        } else {
            range
        };
        names.extract(names.whole(name), range)
    }

    fn join(&self, names: &mut Names, left: Option<Name>, right: Option<Name>) -> Option<Name> {
        if self.form.strand == Strand::Reverse {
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
        if let (Rule::Leaf { start, last }, false) = (symbol.rule(), self.symbols.contains_key(&id))
        {
            let slice_len = symbol.slice_len();
            let slice = self
                .pool(names, start + range.start.min(slice_len)..start + range.end.min(slice_len));
            let last = last.filter(|_| range.end > slice_len);
            return self.join(
                names,
                slice,
                last.map(|letter| Names::letter(self.letters[usize::from(letter)])),
            );
        }
        let whole = self.symbol(names, id);
        names.detach(self.within(names, whole, range))
    }

    fn symbol(&mut self, names: &mut Names, root: Id) -> Name {
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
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
        let (mut parts, mut at) = (Vec::new(), range.start);
        while at < range.end {
            let level = at.trailing_zeros().min((range.end - at).ilog2()).max(SMALLEST_LEVEL);
            let (first, block) =
                (at >> level << level, self.pool_block(names, level, at >> level)?);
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
            let (pool, mut letters) = (&self.grammar.pool, Vec::new());
            let (start, end, bases) = (index << level, (index + 1) << level, pool.bases());
            let strands = [start..end.min(bases), start.max(bases)..end.min(2 * bases)];
            strands
                .into_iter()
                .filter(|part| !part.is_empty())
                .for_each(|part| pool.read(part, &mut letters));
            names.make(self.form.apply(letters))
        } else {
            let [left, right] =
                [0, 1].map(|half| self.pool_block(names, level - 1, 2 * index + half));
            self.join(names, left, right)
        };
        self.pool_blocks.insert((level, index), name);
        name
    }
}
