//! What the writer and the reader of steps both know: the symbols so far, and what is likely to come next.
//!
//! A *diagonal* is a position in the pool less a position in the records. After a small change, the letters
//! go on along a recent one.

use std::hint::select_unpredictable as select;

use super::{OPENINGS, kind};
use crate::grammar::{Id, Rule, Symbol};
use crate::pillar::MAX_LEN;
use crate::table::Table;

/// Positions are counted modulo 2 to this power, which exceeds every position in a pool.
pub(super) const POSITION_BITS: u32 = 42;
const LEN_BITS: u32 = u64::BITS - POSITION_BITS - 1;
const LONG: u64 = (1 << LEN_BITS) - 1;
const HAS_NEXT: u64 = 1 << LEN_BITS;
const NEXT_SHIFT: u32 = LEN_BITS + 1;

/// The arrays that a [`Model`] fills.
pub(super) struct Tables {
    pub(super) symbols: Table<Symbol>,
    /// All that a step needs of an old symbol, in one word so that it costs one cache miss: the position in
    /// the pool that would come next, whether there is one, and the length up to `LONG`. 0 until it is defined.
    pub(super) traces: Table<u64>,
    /// Each symbol's first and last leaf, and for each leaf the symbol that followed it last. Both are empty
    /// unless steps may refer to an expected symbol.
    outer_leaves: Table<[Id; 2]>,
    followers: Table<Id>,
    leaves: usize,
}

impl Tables {
    pub(super) fn new(leaves: usize, rules: usize, expects: bool) -> Self {
        Self {
            symbols: Table::zeroed(leaves + rules),
            traces: Table::zeroed(leaves + rules),
            outer_leaves: Table::zeroed(if expects { leaves + rules } else { 0 }),
            followers: Table::zeroed(if expects { leaves } else { 0 }),
            leaves,
        }
    }
}

/// The length of a symbol that has this trace.
#[inline(always)]
pub(super) fn len_of(trace: u64, symbols: &[Symbol], id: Id) -> u64 {
    if trace & LONG < LONG { trace & LONG } else { symbols[id as usize].len }
}

/// A rule that has been opened and is not yet whole: a pair's first child and its trace, `NO_CHILD`, or `RUN`
/// and the number of copies.
type Open = (Id, u64);
const NO_CHILD: Id = Id::MAX;
const RUN: Id = Id::MAX - 1;

/// What came of adding a symbol to the open rules.
pub(super) enum Added {
    /// A rule is waiting for more.
    Child,
    Top(Id),
    /// There are more rules than the catalog says, or a rule is too long.
    Impossible,
}

pub(super) struct Model<'t> {
    pub(super) symbols: &'t mut [Symbol],
    pub(super) traces: &'t mut [u64],
    outer_leaves: &'t mut [[Id; 2]],
    followers: &'t mut [Id],
    /// The ids of the next leaf and the next rule. The rules come after all leaves.
    pub(super) next_leaf: usize,
    pub(super) next_rule: usize,
    pub(super) leaves: usize,
    pub(super) bases: u64,
    /// Where the bases, and the text, begin that no leaf has had yet.
    frontiers: [u64; 2],
    /// The letters that the steps have passed, and the last three diagonals. Both are shifted as in a trace.
    position: u64,
    diagonals: [u64; 3],
    /// The first `depth` of `open` are the open rules, the innermost last.
    open: Vec<Open>,
    pub(super) depth: usize,
    last_top: Option<Id>,
    /// The symbol that followed the last old symbol's last leaf before.
    pub(super) expected: Id,
}

impl<'t> Model<'t> {
    pub(super) fn new(tables: &'t mut Tables, bases: u64) -> Self {
        Self {
            symbols: &mut tables.symbols,
            traces: &mut tables.traces,
            outer_leaves: &mut tables.outer_leaves,
            followers: &mut tables.followers,
            next_leaf: 0,
            next_rule: tables.leaves,
            leaves: tables.leaves,
            bases,
            frontiers: [0, 2 * bases],
            position: 0,
            diagonals: [0; 3],
            open: Vec::new(),
            depth: 0,
            last_top: None,
            expected: 0,
        }
    }

    #[inline(always)]
    pub(super) fn expects(&self) -> bool {
        !self.followers.is_empty()
    }

    /// The start and the end of the slice with which the expected symbol begins.
    #[inline(always)]
    pub(super) fn expected_slice(&self) -> (u64, u64) {
        let Some(&[first, _]) = self.outer_leaves.get(self.expected as usize) else {
            return (0, 0);
        };
        let leaf = self.symbols[first as usize];
        let Rule::Leaf { start, .. } = leaf.rule() else { return (0, 0) };
        (start, start + leaf.slice_len())
    }

    /// The position from which a kind of step counts the start of its new leaf. The kind cannot be predicted,
    /// so this takes no branch but for an expected symbol.
    #[inline(always)]
    pub(super) fn origin(&self, kind: usize) -> u64 {
        if kind == kind::CUT {
            return self.expected_slice().0;
        }
        let [a, b, c] = self.diagonals;
        let is_second = (kind == kind::ON + 1) | (kind == kind::NEAR + 1);
        let diagonal = select(is_second, b, select(kind == kind::NEAR + 2, c, a));
        let frontier = select(
            kind == kind::NEW,
            self.frontiers[0],
            select(kind == kind::NEW + 1, self.frontiers[1], 0),
        );
        let is_diagonal = (kind::ON..kind::ANYWHERE).contains(&kind);
        select(is_diagonal, diagonal.wrapping_add(self.position) >> NEXT_SHIFT, frontier)
    }

    #[inline(always)]
    pub(super) fn open_pairs(&mut self, count: usize) {
        // A few pairs are opened without a loop, whose length would be mispredicted.
        match self.open.get_mut(self.depth..self.depth + OPENINGS).filter(|_| count < OPENINGS) {
            Some(few) => few.iter_mut().for_each(|open| open.0 = NO_CHILD),
            None => {
                self.open.truncate(self.depth);
                self.open.resize(self.depth + count + 2 * OPENINGS, (NO_CHILD, 0));
            }
        }
        self.depth += count;
    }

    /// Opens a run, within the pairs that its step has opened.
    pub(super) fn open_run(&mut self, copies: u64) {
        self.open[self.depth] = (RUN, copies);
        self.depth += 1;
    }

    #[inline(always)]
    fn pass(&mut self, trace: u64, len: u64) {
        self.position = self.position.wrapping_add(len << NEXT_SHIFT);
        let [a, b, c] = self.diagonals;
        let diagonal = (trace >> NEXT_SHIFT << NEXT_SHIFT).wrapping_sub(self.position);
        let is_same = (diagonal == a) | (trace & HAS_NEXT == 0);
        self.diagonals = [
            select(is_same, a, diagonal),
            select(is_same, b, a),
            select(is_same | (diagonal == b), c, b),
        ];
    }

    /// Passes a symbol that is defined, and has this trace.
    #[inline(always)]
    pub(super) fn pass_old(&mut self, id: Id, trace: u64) {
        self.pass(trace, len_of(trace, self.symbols, id));
        if self.expects() {
            self.expected = self.followers[self.outer_leaves[id as usize][1] as usize];
        }
    }

    /// Defines the next leaf, whose slice begins at `start`, and passes it. Returns its id and its trace.
    #[inline(always)]
    pub(super) fn pass_new(&mut self, leaf: Symbol, start: u64) -> (Id, u64) {
        let id = self.next_leaf;
        let end = start + leaf.slice_len();
        let trace = ((start + leaf.len) << NEXT_SHIFT)
            | (HAS_NEXT * u64::from(start < end))
            | leaf.len.min(LONG);
        if self.expects() {
            // A leaf that ends as the expected one does is followed as that one was.
            if start < end && end == self.expected_slice().1 {
                self.expected =
                    self.followers[self.outer_leaves[self.expected as usize][0] as usize];
            }
            self.outer_leaves[id] = [id as Id; 2];
        }
        self.symbols[id] = leaf;
        self.traces[id] = trace;
        self.next_leaf += 1;
        let [bases, text] = self.frontiers;
        self.frontiers = [select(start < self.bases, bases.max(end), bases), text.max(end)];
        self.pass(trace, leaf.len);
        (id as Id, trace)
    }

    #[inline(always)]
    fn note_follower(&mut self, before: Id, after: Id) {
        self.followers[self.outer_leaves[before as usize][1] as usize] = after;
    }

    /// Gives a symbol that has been passed to the open rules, and defines those that it completes.
    #[inline(always)]
    pub(super) fn add(&mut self, mut id: Id, mut trace: u64) -> Added {
        loop {
            let len = len_of(trace, self.symbols, id);
            let (first, symbol, next) =
                match self.depth.checked_sub(1).map(|top| &mut self.open[top]) {
                    None => {
                        if let Some(last) = self.last_top.replace(id).filter(|_| self.expects()) {
                            self.note_follower(last, id);
                        }
                        return Added::Top(id);
                    }
                    Some(open @ (NO_CHILD, _)) => {
                        *open = (id, trace);
                        return Added::Child;
                    }
                    Some(&mut (RUN, copies)) => {
                        let later = len.wrapping_mul(copies - 1);
                        self.position = self.position.wrapping_add(later << NEXT_SHIFT);
                        (id, Symbol::new(len.saturating_mul(copies), Rule::Run(id)), 0)
                    }
                    Some(&mut (first, first_trace)) => {
                        let through = first_trace.wrapping_add(len << NEXT_SHIFT);
                        let next = select(trace & HAS_NEXT != 0, trace, through) & !LONG;
                        if self.expects() {
                            self.note_follower(first, id);
                        }
                        (
                            first,
                            Symbol::new(
                                len_of(first_trace, self.symbols, first) + len,
                                Rule::Pair(first, id),
                            ),
                            next,
                        )
                    }
                };
            let rule = self.next_rule;
            if symbol.len > MAX_LEN || rule >= self.symbols.len() {
                return Added::Impossible;
            }
            self.depth -= 1;
            trace = next | symbol.len.min(LONG);
            self.symbols[rule] = symbol;
            self.traces[rule] = trace;
            if self.expects() {
                let outer = |id: Id, side: usize| self.outer_leaves[id as usize][side];
                self.outer_leaves[rule] = [outer(first, 0), outer(id, 1)];
            }
            self.next_rule += 1;
            id = rule as Id;
        }
    }

    /// The expected symbol, its first child, that one's first child, and so on.
    #[inline(always)]
    pub(super) fn expected_beginnings(&self) -> impl Iterator<Item = Id> {
        let first_child = |&id: &Id| self.symbols[id as usize].children().next();
        std::iter::successors(self.expects().then_some(self.expected), first_child)
    }
}
