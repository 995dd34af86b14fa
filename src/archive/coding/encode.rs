//! Numbers a grammar's symbols in the order of their first use, and writes its steps.

use super::huffman;
use super::model::{Model, Tables};
use super::{COPIES_BITS, DEEPEST, OPENINGS, kind, stream};
use crate::archive::catalog::Counts;
use crate::archive::numbers::{put_number, take_number, zigzag};
use crate::grammar::{Grammar, Id, Rule, Symbol};

/// The number of a symbol that has not been defined.
const UNDEFINED: Id = Id::MAX;
/// A symbol is named by its distance if that is less than one part in this many of the symbols of its class.
const NEAR_SHARE: u64 = 128;
/// A leaf that starts further from every diagonal costs no more by its position.
const NEAR_START: u64 = 1 << 16;
/// Expecting symbols makes the steps smaller, but each costs the reader several cache misses. So genomes get
/// it only up to this many symbols.
const FEW_SYMBOLS: usize = 1 << 17;

struct Encoder<'t> {
    model: Model<'t>,
    /// Each stream's items, in LEB128.
    streams: Vec<Vec<u8>>,
    /// The pairs that the next step opens.
    openings: usize,
    /// The numbers of the last leaf and the last rule that were named by number or distance.
    recent: [u64; 2],
}

impl Encoder<'_> {
    fn put(&mut self, stream: usize, item: u64) {
        put_number(&mut self.streams[stream], item);
    }

    /// Writes a step's head, and returns the stream of its length.
    fn head(&mut self, kind: usize, has_letter: bool) -> usize {
        let openings = std::mem::take(&mut self.openings);
        let context = 2 * kind + usize::from(has_letter);
        self.put(stream::HEADS, (OPENINGS * context + openings.min(OPENINGS - 1)) as u64);
        if let Some(more) = openings.checked_sub(OPENINGS - 1) {
            self.put(stream::MORE_OPENINGS, more as u64);
        }
        self.model.open_pairs(openings);
        stream::LENGTHS + context
    }

    fn run(&mut self, copies: u64) {
        let lengths = self.head(kind::RUN, false);
        self.put(stream::NUMBERS + kind::RUN, copies % (1 << COPIES_BITS));
        self.put(lengths, copies >> COPIES_BITS);
        self.model.open_run(copies);
    }

    fn old(&mut self, id: Id) {
        let Model { leaves, next_leaf, next_rule, .. } = self.model;
        let depth = self
            .model
            .expected_beginnings()
            .take(DEEPEST as usize + 1)
            .position(|other| other == id);
        let (kind, number) =
            depth.map(|depth| (kind::EXPECTED, depth as u64)).unwrap_or_else(|| {
                let class = usize::from(id as usize >= leaves);
                let number = u64::from(id) - (class * leaves) as u64;
                let distance = zigzag(
                    number as i64 - std::mem::replace(&mut self.recent[class], number) as i64,
                );
                match distance < [next_leaf, next_rule - leaves][class] as u64 / NEAR_SHARE {
                    true => (kind::DISTANCE + class, distance),
                    false => (kind::NUMBER + class, number),
                }
            });
        self.head(kind, false);
        self.put(stream::NUMBERS + kind, number);
        let trace = self.model.traces[id as usize];
        self.model.pass_old(id, trace);
        self.model.add(id, trace);
    }

    /// The kind of step for a slice that begins at `start`, and its number if it has one.
    fn place(&self, start: u64) -> (usize, Option<u64>) {
        let offset = |kind: usize| zigzag(start as i64 - self.model.origin(kind) as i64);
        let is_usable = |&kind: &usize| kind != kind::CUT || self.model.expects();
        if let Some(kind) =
            (kind::NEW..kind::NEAR).filter(is_usable).find(|&kind| offset(kind) == 0)
        {
            return (kind, None);
        }
        let nearest = (kind::NEAR..kind::ANYWHERE)
            .min_by_key(|&kind| (offset(kind) + 1) << (kind - kind::NEAR));
        match nearest.filter(|&kind| offset(kind) < NEAR_START) {
            Some(kind) => (kind, Some(offset(kind))),
            None => (kind::ANYWHERE, Some(start)),
        }
    }

    fn leaf(&mut self, leaf: Symbol, start: u64, last: Option<u8>) -> Id {
        let len = leaf.slice_len();
        let (kind, number) = if len == 0 { (kind::LETTER, None) } else { self.place(start) };
        let lengths = self.head(kind, last.is_some());
        number.inspect(|&number| self.put(stream::NUMBERS + kind, number));
        if len > 0 {
            let ends_as_expected = start + len == self.model.expected_slice().1;
            self.put(lengths, if ends_as_expected { 0 } else { len });
        }
        last.inspect(|&letter| self.put(stream::LETTERS, letter.into()));
        let start = if len == 0 { 0 } else { start };
        let leaf = Symbol::new(leaf.len, Rule::Leaf { start, last });
        let (id, trace) = self.model.pass_new(leaf, start);
        self.model.add(id, trace);
        id
    }
}

/// The numbers of the leaves and of the rules that the records use, and whether any of them is text.
fn census(grammar: &Grammar) -> (usize, usize, bool) {
    let symbols = grammar.symbols();
    let mut is_used = vec![false; symbols.len()];
    for &id in (0..grammar.record_count()).flat_map(|record| grammar.top(record)) {
        is_used[id as usize] = true;
    }
    let mut counts = [0; 2];
    let mut has_text = false;
    for (id, symbol) in symbols.iter().enumerate().rev() {
        if is_used[id] {
            symbol.children().for_each(|child| is_used[child as usize] = true);
            counts[usize::from(symbol.children().next().is_some())] += 1;
            has_text |= grammar.text_slice(symbol).is_some();
        }
    }
    (counts[0], counts[1], has_text)
}

fn write_stream(stream: usize, items: &[u8]) -> Vec<u8> {
    if items.is_empty() {
        return Vec::new();
    }
    let (tokens, has_numbers) = stream::tokens(stream);
    let items = || {
        let mut rest = items;
        std::iter::from_fn(move || take_number(&mut rest))
    };
    huffman::encode(tokens, || {
        items().map(|item| if has_numbers { huffman::split(item) } else { (item as usize, 0, 0) })
    })
}

/// Writes a grammar's section, without the symbols that no record uses.
pub(in crate::archive) fn encode(grammar: &Grammar) -> (Counts, Vec<u8>) {
    let symbols = grammar.symbols();
    let bases = grammar.pool.bases();
    let (leaves, rules, has_text) = census(grammar);
    let expects = leaves + rules <= FEW_SYMBOLS || has_text && bases == 0;
    let mut tables = Tables::new(leaves, rules, expects);
    let mut encoder = Encoder {
        model: Model::new(&mut tables, bases),
        streams: vec![Vec::new(); stream::ALL],
        openings: 0,
        recent: [0; 2],
    };
    let mut numbers = vec![UNDEFINED; symbols.len()];
    let mut next_rule = leaves as Id..;
    // The symbols that are still to be written, and the rules whose children have been.
    let mut stack = Vec::new();
    for record in 0..grammar.record_count() {
        stack.extend(grammar.top(record).iter().rev().map(|&id| (id as usize, false)));
        while let Some((id, is_whole)) = stack.pop() {
            if is_whole {
                numbers[id] = next_rule.next().expect("the range has no end");
                continue;
            }
            if numbers[id] != UNDEFINED {
                encoder.old(numbers[id]);
                continue;
            }
            let symbol = symbols[id];
            match symbol.rule() {
                Rule::Leaf { start, last } => {
                    numbers[id] = encoder.leaf(symbol, start, last);
                    continue;
                }
                Rule::Pair(..) => encoder.openings += 1,
                Rule::Run(base) => encoder.run(symbol.len / symbols[base as usize].len),
            }
            stack.push((id, true));
            stack.extend(symbol.children().rev().map(|child| (child as usize, false)));
        }
        encoder.head(kind::END, false);
    }

    let streams =
        encoder.streams.iter().enumerate().map(|(stream, items)| write_stream(stream, items));
    let streams: Vec<_> = streams.collect();
    let mut section = vec![u8::from(expects)];
    for (items, stream) in encoder.streams.iter().zip(&streams) {
        // Each item's last byte is the only one below 128.
        put_number(&mut section, items.iter().filter(|byte| byte.is_ascii()).count() as u64);
        if !items.is_empty() {
            put_number(&mut section, stream.len() as u64);
        }
    }
    streams.iter().for_each(|stream| section.extend_from_slice(stream));
    let [leaves, rules, tops] = [leaves, rules, grammar.top_count()].map(|count| count as u64);
    (Counts { pool_bases: bases, leaves, rules, tops }, section)
}
