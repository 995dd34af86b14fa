//! Reads and checks a grammar's steps.

use std::hint::select_unpredictable as select;

use super::huffman::{BitReader, Code, bucket_bits};
use super::model::{Added, Model, Tables, len_of};
use super::queue::Queue;
use super::{COPIES_BITS, DEEPEST, OPENINGS, kind, stream};
use crate::archive::catalog::Counts;
use crate::archive::numbers::{take_number, unzigzag};
use crate::error::{Error, Result};
use crate::grammar::text::Frames;
use crate::grammar::walk::warm_up;
use crate::grammar::{Grammar, Id, MAX_SYMBOLS, Pool, Symbol};
use crate::simd::vectorized;
use crate::table::Table;

#[cold]
fn malformed(cause: &str) -> Error {
    Error::damaged(cause)
}

#[cold]
fn miscounted() -> Error {
    malformed("its steps do not give the symbols and records that it counts")
}

type Queues<'s> = [Queue<'s>; stream::ALL];

/// A stream's number of items, and its bytes.
type Stream<'s> = (u64, &'s [u8]);

/// Whether symbols are expected, and the streams of a section.
fn split(mut section: &[u8]) -> Option<(bool, Vec<Stream<'_>>)> {
    let expects = section.split_off_first().filter(|&&flag| flag < 2)? == &1;
    let sizes = (0..stream::ALL).map(|_| match take_number(&mut section)? {
        0 => Some((0, 0)),
        count => Some((count, usize::try_from(take_number(&mut section)?).ok()?)),
    });
    let sizes: Vec<_> = sizes.collect::<Option<_>>()?;
    let streams = sizes.into_iter().map(|(count, len)| Some((count, section.split_off(..len)?)));
    let streams = streams.collect::<Option<_>>()?;
    section.is_empty().then_some((expects, streams))
}

pub(in crate::archive) fn decode(
    pool: Pool,
    frames: Frames,
    counts: &Counts,
    records: u64,
    section: &[u8],
) -> Result<Grammar> {
    let Counts { leaves, rules, tops, .. } = *counts;
    let (expects, streams) =
        split(section).ok_or_else(|| malformed("the grammar's streams do not fit its section"))?;
    // Every step takes at least one bit, so the file's size bounds what is allocated.
    let steps = tops.saturating_add(records).saturating_add(rules);
    if steps / 8 > section.len() as u64 || leaves > steps || leaves + rules >= MAX_SYMBOLS as u64 {
        return Err(malformed("its counts exceed what its sections can hold"));
    }
    let code = |stream: usize| {
        let (_, bytes) = streams[stream];
        let (tokens, has_numbers) = stream::tokens(stream);
        let meaning = |token| (0, if has_numbers { bucket_bits(token) } else { (token as u16, 0) });
        (!bytes.is_empty()).then(|| Code::new(bytes, tokens, meaning).map(Box::new)).transpose()
    };
    let codes: Vec<_> = (0..stream::ALL).map(code).collect::<Result<_>>()?;
    let mut queues = std::array::from_fn(|stream| {
        Queue::new(
            codes[stream].as_ref().map_or(BitReader::EMPTY, |code| code.reader()),
            streams[stream].0,
        )
    });

    let mut tables = Tables::new(leaves as usize, rules as usize, expects);
    let mut ids = Table::zeroed(tops as usize);
    let ends = read_steps(&mut queues, steps, &mut tables, &frames, &mut ids)?;
    if ends.len() as u64 != records || ends.last().unwrap_or(&0) != &ids.len() {
        return Err(miscounted());
    }
    queues.iter().try_for_each(Queue::finish)?;
    let Tables { symbols, traces, .. } = tables;
    let traces = &traces[..];
    let len = |symbols: &[Symbol], id: Id| len_of(traces[id as usize], symbols, id);
    let grammar = Grammar::new(pool, symbols, len, ids, ends);
    Ok(grammar.ok_or_else(|| malformed("a record is too long"))?.with_text(frames))
}

/// Defines the symbols and reads the top symbols into `tops`. Returns where each record's end.
fn read_steps(
    queues: &mut Queues,
    steps: u64,
    tables: &mut Tables,
    frames: &Frames,
    tops: &mut [Id],
) -> Result<Vec<usize>> {
    vectorized!({
        let mut model = Model::new(tables, frames.positions().start / 2);
        let mut ends = Vec::new();
        let mut count = 0;
        let mut recent = [0; 2];
        for _ in 0..steps {
            let head = queues[stream::HEADS].pop() as usize;
            let context = head / OPENINGS;
            let kind = context / 2;
            let mut openings = head % OPENINGS;
            if openings == OPENINGS - 1 {
                let more = queues[stream::MORE_OPENINGS].pop();
                if more + model.depth as u64 > model.symbols.len() as u64 {
                    return Err(miscounted());
                }
                openings += more as usize;
            }
            model.open_pairs(openings);
            let (id, trace) = if kind >= kind::LETTER {
                new_leaf(&mut model, queues, context, frames)?
            } else if kind >= kind::EXPECTED {
                old_symbol(&mut model, &mut queues[stream::NUMBERS + kind], kind, &mut recent)?
            } else if kind == kind::RUN {
                let high = queues[stream::LENGTHS + context].pop().saturating_mul(1 << COPIES_BITS);
                match high.saturating_add(queues[stream::NUMBERS + kind].pop()) {
                    ..2 => return Err(malformed("a run has fewer than two copies")),
                    copies => model.open_run(copies),
                }
                continue;
            } else if model.depth == 0 {
                ends.push(count);
                continue;
            } else {
                return Err(malformed("a record ends within a rule"));
            };
            match model.add(id, trace) {
                Added::Child => {}
                Added::Top(id) => {
                    *tops.get_mut(count).ok_or_else(miscounted)? = id;
                    count += 1;
                }
                Added::Impossible => return Err(malformed("a rule is too long, or one too many")),
            }
        }
        let is_whole = model.next_leaf == model.leaves
            && model.next_rule == model.symbols.len()
            && model.depth == 0;
        if is_whole { Ok(ends) } else { Err(miscounted()) }
    })
}

/// Reads, checks and passes an old symbol. `recent` has the numbers of the last leaf and rule that were named.
#[inline(always)]
fn old_symbol(
    model: &mut Model,
    numbers: &mut Queue,
    kind: usize,
    recent: &mut [u64; 2],
) -> Result<(Id, u64)> {
    let id = if kind == kind::EXPECTED {
        let depth = Some(numbers.pop()).filter(|&depth| depth <= DEEPEST);
        depth
            .and_then(|depth| model.expected_beginnings().nth(depth as usize))
            .map_or(u64::MAX, u64::from)
    } else {
        let class = (kind - kind::NUMBER) % 2;
        let first = (class * model.leaves) as u64;
        // The traces that a batch of numbers will need are fetched at once, so that their cache misses overlap.
        let item = numbers
            .pop_with(|items| warm_up(model.traces, items.iter().map(|item| (first + item) as Id)));
        recent[class] =
            select(kind >= kind::DISTANCE, recent[class].wrapping_add_signed(unzigzag(item)), item);
        first.wrapping_add(recent[class])
    };
    let trace =
        usize::try_from(id).ok().and_then(|id| model.traces.get(id)).filter(|&&trace| trace != 0);
    let &trace = trace.ok_or_else(|| malformed("a symbol is used before it is defined"))?;
    model.pass_old(id as Id, trace);
    Ok((id as Id, trace))
}

/// Reads, checks and passes a new leaf. `context` is twice the step's kind, plus 1 if the leaf has a letter.
#[inline(always)]
fn new_leaf(
    model: &mut Model,
    queues: &mut Queues,
    context: usize,
    frames: &Frames,
) -> Result<(Id, u64)> {
    let kind = context / 2;
    let has_letter = context % 2 == 1;
    let mut start = model.origin(kind);
    if kind >= kind::NEAR {
        let item = queues[stream::NUMBERS + kind].pop();
        start = select(kind == kind::ANYWHERE, item, start.wrapping_add_signed(unzigzag(item)));
    }
    let mut len = 0;
    if kind > kind::LETTER {
        len = queues[stream::LENGTHS + context].pop();
        if len == 0 {
            len = model.expected_slice().1.saturating_sub(start);
        }
    }
    let letter = if has_letter { queues[stream::LETTERS].pop() as u8 } else { 0 };
    let bases = model.bases;
    let end = start.saturating_add(len);
    let fits = match (start >= 2 * bases) & (len > 0) {
        true => !has_letter && frames.have_in_one(start..end),
        false => end <= select(start < bases, bases, 2 * bases),
    };
    let has_letters = select(kind == kind::LETTER, has_letter, len > 0);
    if !(fits & has_letters & (model.next_leaf < model.leaves)) {
        return Err(malformed("a leaf is malformed or lies outside the pool"));
    }
    Ok(model.pass_new(Symbol::leaf(start, len, has_letter, letter), start))
}
