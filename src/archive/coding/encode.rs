//! Numbers a grammar's symbols and writes its streams.

use super::huffman::{self, StreamSink};
use super::*;
use crate::archive::catalog::Counts;
use crate::grammar::{Grammar, Id, Rule, Symbol};

/// The number of a symbol that no record uses.
const UNUSED: Id = Id::MAX;
/// A child at least this many rules back costs no less by its distance, and by its id it keeps its frequency.
const NEAR_CHILD: Id = 256;

/// A reference to a symbol as its class and number; for `SPECIAL`, a run's count or 0.
type Field = (u8, u64);

fn write(fields: &[Field]) -> Vec<u8> {
    let put = |sink: &mut dyn StreamSink, &(class, number): &Field| {
        if class != SPECIAL {
            return sink.number(first_token(class), number);
        }
        sink.token(first_token(SPECIAL));
        if let Some(width) = number.checked_ilog2() {
            sink.bits(width.into(), 6);
            (0..width).for_each(|bit| sink.bits(number >> bit & 1, 1));
        }
    };
    huffman::encode(REFERENCES, |sink| fields.iter().for_each(|field| put(sink, field)))
}

/// All that the encoder must know of a symbol. A table of kinds stays in the cache, where the symbols would
/// not.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SymbolKind {
    Letter,
    Slice,
    Rule,
}

fn kind(symbol: &Symbol) -> SymbolKind {
    match symbol.rule() {
        Rule::Leaf { .. } if symbol.slice_len() == 0 => SymbolKind::Letter,
        Rule::Leaf { .. } => SymbolKind::Slice,
        _ => SymbolKind::Rule,
    }
}

/// The symbols that the records use: the leaves by id, and the rules in post-order.
fn used_symbols(grammar: &Grammar, kinds: &[SymbolKind]) -> (Vec<Id>, Vec<Id>) {
    let mut rules = Vec::new();
    let mut seen = vec![false; kinds.len()];
    let mut stack = Vec::new();
    for &root in (0..grammar.record_count()).flat_map(|record| grammar.top(record)) {
        stack.push((root, false));
        while let Some((id, children_done)) = stack.pop() {
            if children_done {
                rules.push(id);
                continue;
            }
            let is_new = !std::mem::replace(&mut seen[id as usize], true);
            if is_new && kinds[id as usize] == SymbolKind::Rule {
                stack.push((id, true));
                stack.extend(grammar.symbol(id).children().rev().map(|child| (child, false)));
            }
        }
    }
    let is_used_leaf = |&id: &Id| seen[id as usize] && kinds[id as usize] != SymbolKind::Rule;
    ((0..kinds.len() as Id).filter(is_used_leaf).collect(), rules)
}

struct Numbering {
    kinds: Vec<SymbolKind>,
    numbers: Vec<Id>,
    leaves: Id,
    near: Id,
}

impl Numbering {
    /// The reference to a symbol. `fresh` turns a rule's number into its distance, if it may be written as one.
    fn field(&mut self, id: Id, fresh: impl FnOnce(Id) -> Option<Id>) -> Field {
        let number = self.numbers[id as usize];
        let (class, value) = if number >= self.leaves {
            fresh(number).map_or((ANY, number), |distance| (FRESH, distance))
        } else if self.kinds[id as usize] == SymbolKind::Letter {
            (ANY, number)
        } else {
            let near = std::mem::replace(&mut self.near, number);
            (if number >= near { LEAF_AHEAD } else { LEAF_BEHIND }, number.abs_diff(near))
        };
        (class, value.into())
    }
}

/// Writes a grammar's streams, without the symbols that no record uses.
pub(in crate::archive) fn encode(grammar: &Grammar) -> (Counts, Streams<Vec<u8>>) {
    let kinds: Vec<SymbolKind> = grammar.symbols().iter().map(kind).collect();
    let (leaves, rules) = used_symbols(grammar, &kinds);
    let describe =
        |id: Id| grammar.symbol(id).leaf_order().map(|(start, len, last)| (start, len, last, id));
    let mut leaves: Vec<_> = leaves.into_iter().filter_map(describe).collect();
    // After an append most are in order already, which this sort makes use of.
    leaves.sort();
    let mut numbers = vec![UNUSED; grammar.symbols().len()];
    let in_order = leaves.iter().map(|&(.., id)| id).chain(rules.iter().copied());
    (0..).zip(in_order).for_each(|(number, id)| numbers[id as usize] = number);

    let mut references = Numbering { kinds, numbers, leaves: leaves.len() as Id, near: 0 };
    let mut firsts = Vec::new();
    let mut seconds = Vec::new();
    let mut tops = Vec::new();
    for (rule, &id) in (references.leaves..).zip(&rules) {
        let symbol = grammar.symbol(id);
        let distance = |child: Id| Some(rule - 1 - child).filter(|&distance| distance < NEAR_CHILD);
        let mut child = |id: Id| references.field(id, distance);
        let (first, second) = match symbol.rule() {
            Rule::Pair(left, right) => (child(left), child(right)),
            Rule::Run(base) => (child(base), (SPECIAL, symbol.len / grammar.symbol(base).len)),
            Rule::Leaf { .. } => unreachable!("leaves are listed apart"),
        };
        firsts.push(first);
        seconds.push(second);
    }
    let mut next_fresh = references.leaves;
    references.near = 0;
    for record in 0..grammar.record_count() {
        let mut fresh =
            |number: Id| number.checked_sub(next_fresh).inspect(|_| next_fresh = number + 1);
        tops.extend(grammar.top(record).iter().map(|&id| references.field(id, &mut fresh)));
        tops.push((SPECIAL, 0));
    }

    let starts = |sink: &mut dyn StreamSink| {
        let mut before = 0;
        for &(start, ..) in &leaves {
            sink.number(0, start - std::mem::replace(&mut before, start));
        }
    };
    let token = |last: Option<u8>| last.map_or(0, |letter| usize::from(letter) + 1);
    let streams = [
        huffman::encode(POSITIONS, starts),
        huffman::encode(POSITIONS, |sink| leaves.iter().for_each(|leaf| sink.number(0, leaf.1))),
        huffman::encode(LETTERS, |sink| leaves.iter().for_each(|leaf| sink.token(token(leaf.2)))),
        write(&firsts),
        write(&seconds),
        write(&tops),
    ];
    let [leaves, rules, tops] =
        [leaves.len(), rules.len(), grammar.top_count()].map(|count| count as u64);
    (Counts { pool_bases: grammar.pool.bases(), leaves, rules, tops }, streams)
}
