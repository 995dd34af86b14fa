//! The grammar of formats 1 and 2: the leaves in the order of the pool, the rules, and the top symbols.

use std::hint::select_unpredictable;

use crate::archive::catalog::Counts;
use crate::archive::coding::huffman::{BitReader, Code, INVALID, bucket_bits, buckets};
use crate::error::{Error, Result};
use crate::grammar::{Grammar, Id, MAX_SYMBOLS, Pool, Rule, Symbol};
use crate::pillar::MAX_LEN;
use crate::simd::vectorized;
use crate::table::Table;

/// The number of tokens for a place or a length in the pool's two strands.
const POSITIONS: usize = buckets(42);
/// The number of tokens for a leaf's last letter: none, or one of 256.
const LETTERS: usize = 257;
/// The number of tokens in each class of reference.
const IDS: usize = buckets(31);

/// The class of reference to a later leaf than the last that was referred to by distance. The next is for an
/// earlier leaf.
const LEAF_AHEAD: u8 = 0;
/// The class of reference to any symbol by its id.
const ANY: u8 = 2;
/// The class of reference to a rule that has not been used before, by its distance.
const FRESH: u8 = 3;
/// A class of one token: the end of a record or, in place of a second child, the count of a run.
const SPECIAL: u8 = 4;
const REFERENCES: usize = SPECIAL as usize * IDS + 1;

/// A symbol's length, up to the most that fits. A table of these stays in the cache, where the symbols would not.
type ShortLen = u16;

#[inline(always)]
fn short(len: u64) -> ShortLen {
    len.min(ShortLen::MAX.into()) as ShortLen
}

#[inline(always)]
fn len_of(short_lens: &[ShortLen], symbols: &[Symbol], id: Id) -> u64 {
    match short_lens[id as usize] {
        ShortLen::MAX => symbols[id as usize].len,
        len => len.into(),
    }
}

pub(in crate::archive) fn grammar(
    pool: Pool,
    counts: &Counts,
    records: u64,
    streams: [&[u8]; 6],
) -> Result<Grammar> {
    let Counts { pool_bases, leaves, rules, tops } = *counts;
    // Every token takes at least one bit, so the file's size bounds what is allocated.
    let tokens = [leaves, leaves, leaves, rules, rules, tops.saturating_add(records)];
    if tokens.iter().zip(streams).any(|(&tokens, stream)| tokens / 8 > stream.len() as u64)
        || leaves + rules >= MAX_SYMBOLS as u64
    {
        return Err(Error::damaged("its counts exceed what its sections can hold"));
    }
    let positions = |bytes| Code::new(bytes, POSITIONS, |token| (0, bucket_bits(token)));
    let references = |bytes| {
        Code::new(bytes, REFERENCES, |token| ((token / IDS) as u8, bucket_bits(token % IDS)))
    };
    let letters = Code::new(streams[2], LETTERS, |token| (0, (token as u16, 0)))?;
    let symbol_count = (leaves + rules) as usize;
    let leaves = leaves as usize;

    let mut symbols = Table::zeroed(symbol_count);
    let mut short_lens = Table::zeroed(symbol_count);
    let codes = [&positions(streams[0])?, &positions(streams[1])?, &letters];
    read_leaves(codes, pool_bases, &mut symbols[..leaves], &mut short_lens)?;
    let codes = [&references(streams[3])?, &references(streams[4])?];
    read_rules(codes, leaves, &mut symbols, &mut short_lens)?;
    let mut ids = Table::zeroed(tops as usize);
    let code = &references(streams[5])?;
    let ends = read_tops(code, leaves as u64, symbol_count as u64, records, &mut ids)?;
    let short_lens = &short_lens[..];
    Grammar::new(pool, symbols, |symbols, id| len_of(short_lens, symbols, id), ids, ends)
        .ok_or_else(|| Error::damaged("a record is too long"))
}

fn read_leaves(
    [starts, lens, letters]: [&Code; 3],
    bases: u64,
    leaves: &mut [Symbol],
    short_lens: &mut [ShortLen],
) -> Result<()> {
    vectorized!({
        let mut starts = starts.reader();
        let mut lens = lens.reader();
        let mut letters = letters.reader();
        let mut start = 0;
        for (leaf, short_len) in leaves.iter_mut().zip(short_lens) {
            let (a, step) = starts.next();
            let (b, slice_len) = lens.next();
            let (c, letter) = letters.next();
            start += step;
            let strand_end = if start < bases { bases } else { 2 * bases };
            if (a | b | c == INVALID) | (start + slice_len > strand_end) | (slice_len + letter == 0)
            {
                return Err(Error::damaged("a leaf is malformed or lies outside the pool"));
            }
            *leaf = Symbol::leaf(start, slice_len, letter > 0, letter.saturating_sub(1) as u8);
            *short_len = short(leaf.len);
        }
        starts.finish().and(lens.finish()).and(letters.finish())
    })
}

/// Turns references into ids.
struct Resolver {
    leaves: u64,
    near: u64,
}

impl Resolver {
    /// The id that a reference names, if that is below `defined`. `fresh` is the id if the class is `FRESH`.
    #[inline(always)]
    fn resolve(&mut self, (class, number): (u8, u64), fresh: u64, defined: u64) -> Option<Id> {
        let is_leaf = class < ANY;
        let leaf = self.near.wrapping_add(select_unpredictable(
            class == LEAF_AHEAD,
            number,
            number.wrapping_neg(),
        ));
        self.near = select_unpredictable(is_leaf, leaf, self.near);
        let id =
            select_unpredictable(is_leaf, leaf, select_unpredictable(class == ANY, number, fresh));
        ((id < select_unpredictable(is_leaf, self.leaves, defined)) & (class < SPECIAL))
            .then_some(id as Id)
    }
}

#[cold]
fn undefined() -> Error {
    Error::damaged("a symbol is used before it is defined")
}

#[inline(always)]
fn run_count(reader: &mut BitReader) -> u64 {
    let width = reader.bits(6);
    let mut count = 1 << width;
    for bit in 0..width {
        count |= reader.bits(1) << bit;
    }
    count
}

fn read_rules(
    [firsts, seconds]: [&Code; 2],
    leaves: usize,
    symbols: &mut [Symbol],
    short_lens: &mut [ShortLen],
) -> Result<()> {
    vectorized!({
        let mut firsts = firsts.reader();
        let mut seconds = seconds.reader();
        let mut resolver = Resolver { leaves: leaves as u64, near: 0 };
        // First the rules, with a run's count in place of its length. The children's lengths are
        // cache misses, which overlap better in a loop of their own.
        for (rule, symbol) in (leaves as u64..).zip(&mut symbols[leaves..]) {
            let first = firsts.next();
            let second = seconds.next();
            let left = resolver
                .resolve(first, rule.wrapping_sub(first.1 + 1), rule)
                .ok_or_else(undefined)?;
            *symbol = if second.0 == SPECIAL {
                Symbol::new(run_count(&mut seconds), Rule::Run(left))
            } else {
                let right = resolver
                    .resolve(second, rule.wrapping_sub(second.1 + 1), rule)
                    .ok_or_else(undefined)?;
                Symbol::new(0, Rule::Pair(left, right))
            };
        }
        for rule in leaves..symbols.len() {
            let symbol = symbols[rule];
            let len = |id: Id| len_of(short_lens, symbols, id);
            let len = match symbol.rule() {
                Rule::Pair(left, right) => len(left) + len(right),
                Rule::Run(base) if symbol.len > 1 => len(base).saturating_mul(symbol.len),
                _ => u64::MAX,
            };
            if len > MAX_LEN {
                return Err(Error::damaged("a rule has an impossible length"));
            }
            short_lens[rule] = short(len);
            symbols[rule].len = len;
        }
        firsts.finish().and(seconds.finish())
    })
}

/// Reads the top symbols into `ids`, and returns where each record's ids end.
fn read_tops(
    code: &Code,
    leaves: u64,
    symbols: u64,
    records: u64,
    ids: &mut [Id],
) -> Result<Vec<usize>> {
    vectorized!({
        let mut reader = code.reader();
        let mut resolver = Resolver { leaves, near: 0 };
        let mut ends = Vec::with_capacity(records as usize);
        let mut count = 0;
        let mut next_fresh = leaves;
        let miscounted = || Error::damaged("the number of top symbols is wrong");
        for _ in 0..records {
            loop {
                let field = reader.next();
                if field.0 == SPECIAL {
                    break;
                }
                let fresh = next_fresh + field.1;
                *ids.get_mut(count).ok_or_else(miscounted)? =
                    resolver.resolve(field, fresh, symbols).ok_or_else(undefined)?;
                next_fresh = select_unpredictable(field.0 == FRESH, fresh + 1, next_fresh);
                count += 1;
            }
            ends.push(count);
        }
        reader.finish()?;
        if count == ids.len() { Ok(ends) } else { Err(miscounted()) }
    })
}
