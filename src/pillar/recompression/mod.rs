//! The backend that never expands a string.
//!
//! A string is parsed in rounds. Odd rounds collapse runs; even rounds pair a *left* symbol with a
//! following *right* one, by a hashed bit. Symbols are hash-consed, so equal strings get the same
//! name and equal fragments share all but O(1) symbols a round. The hash decides only how fast a
//! parse shrinks, never an answer.

mod cursor;
mod ipm;
mod splice;

use std::ops::Range;

use ahash::AHashMap;
use cursor::Cursor;

use super::{Pillar, Progression};

/// A non-empty string, known by the root of its parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

/// What a name is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Parts {
    Letter(u8),
    Pair(Name, Name),
    Run(Name, u64),
}

#[derive(Clone, Copy, Debug)]
struct NameNode {
    parts: Parts,
    len: u64,
    /// The round that makes this symbol; 0 for a letter.
    round: u32,
}

/// Consecutive copies of one symbol.
#[derive(Clone, Copy, Debug)]
struct Copies {
    name: Name,
    count: u64,
}

impl Copies {
    fn one(name: Name) -> Self {
        Self { name, count: 1 }
    }
}

/// A range of a named string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    root: Name,
    start: u64,
    end: u64,
}

impl Fragment {
    pub(crate) const EMPTY: Self = Self { root: Name(0), start: 0, end: 0 };

    pub(crate) fn len(&self) -> u64 {
        self.end - self.start
    }
}

/// A growing table of names.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    nodes: Vec<NameNode>,
    known: AHashMap<Parts, Name>,
}

impl Default for Names {
    fn default() -> Self {
        let letter = |letter| NameNode { parts: Parts::Letter(letter), len: 1, round: 0 };
        Self { nodes: (0..=u8::MAX).map(letter).collect(), known: AHashMap::new() }
    }
}

impl Names {
    pub(crate) fn letter(letter: u8) -> Name {
        Name(letter.into())
    }

    pub(crate) fn len(&self, name: Name) -> u64 {
        self.node(name).len
    }

    pub(crate) fn parts(&self, name: Name) -> Parts {
        self.node(name).parts
    }

    pub(crate) fn whole(&self, root: Name) -> Fragment {
        Fragment { root, start: 0, end: self.len(root) }
    }

    /// Symbols, each with a number of copies, that spell a fragment.
    pub(crate) fn cover(&self, fragment: Fragment) -> Vec<(Name, u64)> {
        let mut cursor = Cursor::<true>::new(self, fragment.root, fragment.start);
        let mut cover = Vec::new();
        let mut left = fragment.len();
        while let Some(next) = cursor.peek().filter(|_| left > 0) {
            match next.count.min(left / self.len(next.name)) {
                0 => cursor.open_next(self),
                count => {
                    cover.push((next.name, count));
                    left -= count * self.len(next.name);
                    cursor.skip(count);
                }
            }
        }
        cover
    }

    fn node(&self, name: Name) -> &NameNode {
        &self.nodes[name.0 as usize]
    }

    fn intern(&mut self, parts: Parts, round: u32) -> Name {
        let nodes = &mut self.nodes;
        *self.known.entry(parts).or_insert_with(|| {
            let len_of = |name: Name| nodes[name.0 as usize].len;
            let len = match parts {
                Parts::Letter(_) => 1,
                Parts::Pair(left, right) => len_of(left) + len_of(right),
                Parts::Run(base, count) => len_of(base) * count,
            };
            let name = u32::try_from(nodes.len()).expect("2^32 names do not fit in memory");
            nodes.push(NameNode { parts, len, round });
            Name(name)
        })
    }

    /// Walks two parses in step, skipping the symbols that they share.
    fn common<const FORWARD: bool>(&self, a: Fragment, b: Fragment) -> u64 {
        let limit = a.len().min(b.len());
        if limit == 0 {
            return 0;
        }
        let open = |s: Fragment| {
            Cursor::<FORWARD>::new(self, s.root, if FORWARD { s.start } else { s.end })
        };
        let mut a = open(a);
        let mut b = open(b);
        let mut matched = 0;
        while matched < limit {
            let (Some(x), Some(y)) = (a.peek(), b.peek()) else { break };
            let x_node = self.node(x.name);
            let y_node = self.node(y.name);
            if x.name == y.name {
                let count = x.count.min(y.count);
                matched += count * x_node.len;
                a.skip(count);
                b.skip(count);
            } else if x_node.round.max(y_node.round) == 0 {
                break;
            } else if x_node.round >= y_node.round {
                a.open_next(self);
            } else {
                b.open_next(self);
            }
        }
        matched.min(limit)
    }
}

impl Pillar for Names {
    type Str = Fragment;

    fn length(&self, s: Fragment) -> u64 {
        s.len()
    }

    fn access(&self, s: Fragment, index: u64) -> u8 {
        assert!(index < s.len(), "index {index} is outside a string of {} letters", s.len());
        let mut name = s.root;
        let mut at = s.start + index;
        loop {
            (name, at) = match self.parts(name) {
                Parts::Letter(letter) => return letter,
                Parts::Pair(left, _) if at < self.len(left) => (left, at),
                Parts::Pair(left, right) => (right, at - self.len(left)),
                Parts::Run(base, _) => (base, at % self.len(base)),
            };
        }
    }

    fn extract(&self, s: Fragment, range: Range<u64>) -> Fragment {
        assert!(
            range.start <= range.end && range.end <= s.len(),
            "range {range:?} is outside a string of {} letters",
            s.len()
        );
        Fragment { root: s.root, start: s.start + range.start, end: s.start + range.end }
    }

    fn lcp(&self, a: Fragment, b: Fragment) -> u64 {
        self.common::<true>(a, b)
    }

    fn lcp_r(&self, a: Fragment, b: Fragment) -> u64 {
        self.common::<false>(a, b)
    }

    fn ipm(&self, needle: Fragment, haystack: Fragment) -> Option<Progression> {
        ipm::occurrences(self, needle, haystack)
    }
}
