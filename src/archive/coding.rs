//! The grammar as four bit streams. docs/format.md is the specification.
//!
//! Leaves are sorted by their place in the pool, so neighbours in a text have near ids. Rules are
//! defined where they are first used, in post-order, which saves one id for each.

use super::catalog::Counts;
use super::huffman::{self, Reader, Sink, bucket_range, buckets};
use crate::error::{Error, Result};
use crate::grammar::{Grammar, Id, MAX_POOL, MAX_SYMBOLS, Pool, Rule, Symbol};
use crate::pillar::MAX_LEN;
use crate::table::Table;

const POSITIONS: usize = buckets(42);
/// No last letter, or one of 256.
const LETTERS: usize = 257;
const IDS: usize = buckets(31);

/// Classes of token. The first three refer to a symbol, and have `IDS` tokens each.
const LEAF_AHEAD: u8 = 0;
const LEAF_BEHIND: u8 = 1;
const ANY: u8 = 2;
const PAIR: u8 = 3;
const RUN: u8 = 4;
const END: u8 = 5;

const fn first_token(class: u8) -> usize {
    if class < PAIR { class as usize * IDS } else { 3 * IDS + (class - PAIR) as usize }
}

/// The leaves' starts, lengths and last letters, and the rules with the top sequences.
pub(super) type Streams<T> = [T; 4];

const UNSEEN: Id = Id::MAX;

/// Symbols that no record uses are left out.
pub(super) fn encode(grammar: &Grammar) -> (Counts, Streams<Vec<u8>>) {
    let symbols = grammar.symbols();
    let mut used = vec![false; symbols.len()];
    let records = 0..grammar.record_count();
    records.flat_map(|record| grammar.top(record)).for_each(|&id| used[id as usize] = true);
    let mut leaves = Vec::new();
    for (id, symbol) in symbols.iter().enumerate().rev() {
        match symbol.rule() {
            _ if !used[id] => {}
            Rule::Leaf { start, last } => leaves.push((start, symbol.slice_len(), last, id)),
            _ => symbol.children().for_each(|child| used[child as usize] = true),
        }
    }
    leaves.sort_unstable();
    let mut numbers = vec![UNSEEN; symbols.len()];
    (0..).zip(&leaves).for_each(|(number, &(.., id))| numbers[id] = number);

    let streams = [
        huffman::encode(POSITIONS, |sink| {
            let mut before = 0;
            for &(start, ..) in &leaves {
                sink.number(0, start - std::mem::replace(&mut before, start));
            }
        }),
        huffman::encode(POSITIONS, |sink| {
            leaves.iter().for_each(|&(_, len, ..)| sink.number(0, len))
        }),
        huffman::encode(LETTERS, |sink| {
            leaves.iter().for_each(|&(_, _, last, _)| {
                sink.token(last.map_or(0, |letter| usize::from(letter) + 1))
            });
        }),
        huffman::encode(first_token(END) + 1, |sink| {
            write_records(grammar, numbers.clone(), leaves.len() as Id, sink);
        }),
    ];
    let counts = Counts {
        pool_bases: grammar.pool.bases(),
        leaves: leaves.len() as u64,
        rules: (used.iter().filter(|&&used| used).count() - leaves.len()) as u64,
        tops: grammar.top_count() as u64,
    };
    (counts, streams)
}

fn write_records(grammar: &Grammar, mut numbers: Vec<Id>, leaves: Id, sink: &mut dyn Sink) {
    let symbols = grammar.symbols();
    // The last leaf that was given by its distance, and what that was at each rule's definition.
    let (mut near, mut near_after) = (0, Vec::new());
    let mut stack: Vec<(Id, bool)> = Vec::new();
    for record in 0..grammar.record_count() {
        stack.extend(grammar.top(record).iter().rev().map(|&id| (id, false)));
        while let Some((id, children_written)) = stack.pop() {
            let (symbol, number) = (symbols[id as usize], numbers[id as usize]);
            if children_written {
                numbers[id as usize] = leaves + near_after.len() as Id;
                near_after.push(near);
                if let Rule::Run(base) = symbol.rule() {
                    let count = symbol.len / symbols[base as usize].len;
                    sink.token(first_token(RUN));
                    sink.bits(count.ilog2().into(), 6);
                    (0..count.ilog2()).for_each(|bit| sink.bits(count >> bit & 1, 1));
                } else {
                    sink.token(first_token(PAIR));
                }
            } else if number == UNSEEN {
                stack.push((id, true));
                stack.extend(symbol.children().rev().map(|child| (child, false)));
            } else if number >= leaves || symbol.slice_len() == 0 {
                sink.number(first_token(ANY), number.into());
                near = number.checked_sub(leaves).map_or(near, |rule| near_after[rule as usize]);
            } else {
                let class = if number >= near { LEAF_AHEAD } else { LEAF_BEHIND };
                sink.number(first_token(class), number.abs_diff(near).into());
                near = number;
            }
        }
        sink.token(first_token(END));
    }
}

pub(super) fn decode(
    pool: Pool,
    counts: &Counts,
    records: u64,
    streams: Streams<&[u8]>,
) -> Result<Grammar> {
    // Every item takes at least one bit, so the file's size bounds what is allocated.
    let bits = |stream: &[u8]| 8 * stream.len() as u128;
    let tokens = u128::from(counts.rules) + u128::from(counts.tops) + u128::from(records);
    if streams[..3].iter().any(|stream| u128::from(counts.leaves) > bits(stream))
        || tokens > bits(streams[3])
        || counts.leaves + counts.rules >= MAX_SYMBOLS as u64
        || counts.pool_bases > MAX_POOL
    {
        return Err(Error::damaged("its counts exceed what its sections can hold"));
    }
    let leaves = counts.leaves as usize;
    let mut symbols = Table::zeroed(leaves + counts.rules as usize);
    read_leaves(&mut symbols[..leaves], pool.bases(), streams)?;
    // The top sequences double as the stack on which rules are assembled.
    let mut tops = Table::zeroed((counts.tops + counts.rules) as usize);
    let ends = read_records(&mut symbols, leaves, &mut tops, records, streams[3])?;
    if ends.last().map_or(0, |&end| end as u64) != counts.tops {
        return Err(Error::damaged("the number of top symbols is wrong"));
    }
    Grammar::new(pool, symbols, tops, ends).ok_or_else(|| Error::damaged("a record is too long"))
}

fn read_leaves(leaves: &mut [Symbol], bases: u64, streams: Streams<&[u8]>) -> Result<()> {
    let positions = |bytes| Reader::new(bytes, POSITIONS, |token| (0, bucket_range(token)));
    let (mut starts, mut lens) = (positions(streams[0])?, positions(streams[1])?);
    let mut letters = Reader::new(streams[2], LETTERS, |token| (0, (token as u64, 0)))?;
    let mut start = 0;
    for leaf in leaves {
        start += starts.next().1;
        let (slice_len, letter) = (lens.next().1, letters.next().1);
        let strand_end = if start < bases { bases } else { 2 * bases };
        if start + slice_len > strand_end || letter > 256 || slice_len + letter == 0 {
            return Err(Error::damaged("a leaf is empty or lies outside the pool"));
        }
        let last = (letter > 0).then_some(letter.wrapping_sub(1) as u8);
        *leaf = Symbol::new(slice_len + u64::from(letter > 0), Rule::Leaf { start, last });
    }
    [starts, lens, letters].into_iter().try_for_each(Reader::finish)
}

/// Fills in the rules and the top sequences, and returns where each record's ends.
fn read_records(
    symbols: &mut [Symbol],
    leaves: usize,
    stack: &mut [Id],
    records: u64,
    stream: &[u8],
) -> Result<Vec<usize>> {
    let mut reader =
        Reader::new(stream, first_token(END) + 1, |token| match token.checked_sub(3 * IDS) {
            None => ((token / IDS) as u8, bucket_range(token % IDS)),
            Some(other) => (PAIR + other as u8, (0, 0)),
        })?;
    let mut near_after = Table::<Id>::zeroed(symbols.len() - leaves + 1);
    let near_after = &mut near_after[..];
    let (mut ends, mut floor, mut height) = (Vec::new(), 0, 0);
    let (mut near, mut defined) = (0u64, leaves);
    while (ends.len() as u64) < records {
        let (class, number) = reader.next();
        if class < PAIR {
            // Written without branches, since the classes follow no pattern.
            let relative =
                near.wrapping_add(if class == LEAF_AHEAD { number } else { number.wrapping_neg() });
            let (id, limit) = if class == ANY { (number, defined) } else { (relative, leaves) };
            let Some(slot) = stack.get_mut(height).filter(|_| id < limit as u64) else {
                return Err(Error::damaged(
                    "a symbol is used before it is defined, or there are too many",
                ));
            };
            (*slot, height) = (id as Id, height + 1);
            let rule = (number as usize + 1).saturating_sub(leaves) * usize::from(class == ANY);
            near_after[0] = if class == ANY { near } else { id } as Id;
            near = near_after[rule].into();
            continue;
        }
        let len = |id: Id| symbols[id as usize].len;
        let symbol = match (class, &stack[floor..height]) {
            (PAIR, &[.., left, right]) => {
                height -= 1;
                Symbol::new(len(left) + len(right), Rule::Pair(left, right))
            }
            (RUN, &[.., base]) => {
                let width = reader.bits(6);
                let count = (0..width).fold(1 << width, |count, bit| count | reader.bits(1) << bit);
                let len = if count > 1 { len(base).saturating_mul(count) } else { u64::MAX };
                Symbol::new(len, Rule::Run(base))
            }
            (END, _) => {
                ends.push(height);
                floor = height;
                continue;
            }
            _ => return Err(Error::damaged("a rule is malformed")),
        };
        let Some(slot) = symbols.get_mut(defined).filter(|_| symbol.len <= MAX_LEN) else {
            return Err(Error::damaged("a rule has an impossible length, or there are too many"));
        };
        (*slot, stack[height - 1]) = (symbol, defined as Id);
        defined += 1;
        near_after[defined - leaves] = near as Id;
    }
    reader.finish()?;
    if defined != symbols.len() {
        return Err(Error::damaged("the number of rules is wrong"));
    }
    Ok(ends)
}
