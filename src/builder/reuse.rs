//! Spells the samples that are appended with the symbols that the archive already has.
//!
//! A *terminal* is a symbol that is not a pair. From each place in the new terminals, the longest old
//! pair that spells them is taken, found by going up from the first terminal through the pairs that
//! begin with it. Neighbours in the old records count as pairs too, and are followed for as long as
//! they agree, so that RePair then finds the two records spelt alike.

use super::repair::END;
use crate::grammar::draft::Draft;
use crate::grammar::{Id, Rule};
use crate::lists::Lists;

/// The base of the fingerprints. They only rule matches out, so a weak base costs nothing but time.
const BASE: u64 = 0x9E37_79B9_7F4A_7C15;
/// A pair is looked up by its first child, and by this many terminals of its second.
const HEAD_LENS: [u32; 3] = [1, 2, 4];
/// The bits for each terminal in a head, which is the first terminals of a symbol in one word.
const HEAD_BITS: u32 = 16;
/// New terminals are taken this many at a time, to bound the memory of their fingerprints.
const CHUNK: usize = 1 << 22;

/// A symbol as a string of terminals.
#[derive(Clone, Copy)]
struct Terminals {
    len: u64,
    fingerprint: u64,
    /// `BASE` to the power of `len`.
    power: u64,
    /// The symbol's first four terminals, the first in the lowest bits.
    head: u64,
}

impl Terminals {
    fn terminal(id: Id) -> Self {
        Self { len: 1, fingerprint: u64::from(id) + 1, power: BASE, head: u64::from(id as u16) }
    }

    fn then(self, next: Self) -> Self {
        Self {
            len: self.len + next.len,
            fingerprint: self.fingerprint.wrapping_mul(next.power).wrapping_add(next.fingerprint),
            power: self.power.wrapping_mul(next.power),
            head: self.head | next.head.unbounded_shl(HEAD_BITS * self.len.min(4) as u32),
        }
    }
}

/// Two symbols side by side: an old pair, or two neighbours in the old records.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    first: Id,
    second: Id,
    /// The pair's id or, if `in_records`, the place of `second` in the old records.
    place: u32,
    in_records: bool,
}

/// The old symbols all of whose terminals occur in what is appended. One more genome has few of them.
struct ReusableSymbols {
    /// For each old symbol, its place in `terminals`, or a place past the end.
    places: Vec<u32>,
    terminals: Vec<Terminals>,
}

impl ReusableSymbols {
    fn get(&self, id: Id) -> Option<Terminals> {
        self.terminals.get(*self.places.get(id as usize)? as usize).copied()
    }

    fn len_of(&self, id: Id) -> u64 {
        self.get(id).expect("only candidates are matched").len
    }

    /// Takes in the next old symbol.
    fn push(&mut self, terminals: Option<Terminals>) {
        self.places.push(terminals.map_or(u32::MAX, |_| self.terminals.len() as u32));
        self.terminals.extend(terminals);
    }
}

pub(super) struct Reuser<'a> {
    candidates: ReusableSymbols,
    /// The old records' top symbols, each record followed by `END`.
    records: &'a [Id],
    neighbours: Lists<Neighbours>,
}

/// The list of neighbours for a first symbol and the first `len` terminals of the second symbol's `head`.
fn list_of(first: Id, head: u64, len: u32, lists: usize) -> usize {
    let head = head << (u64::BITS - HEAD_BITS * len);
    let hash = (head.rotate_left(23).wrapping_mul(BASE) ^ u64::from(first) ^ u64::from(len) << 32)
        .wrapping_mul(BASE);
    ((u128::from(hash) * lists as u128) >> 64) as usize
}

struct NewTerminals<'a> {
    terminals: &'a [Id],
    /// The fingerprint of each prefix of `terminals`.
    fingerprints: Vec<u64>,
}

/// What comes next in the new spelling.
#[derive(Clone, Copy)]
struct Token {
    id: Id,
    /// How many terminals the symbol spells, together with its next neighbour in the old records if that
    /// matches.
    reach: u64,
    /// The place in the old records of the symbol that may come next.
    next: Option<usize>,
}

impl<'a> Reuser<'a> {
    /// The first `old` symbols of `draft` are the archive's. Only the terminals of `new` will be respelt.
    pub(super) fn new(draft: &Draft, old: usize, records: &'a [Id], new: &[Id]) -> Self {
        let mut wanted = vec![false; old];
        new.iter().filter(|&&id| (id as usize) < old).for_each(|&id| wanted[id as usize] = true);
        let mut candidates =
            ReusableSymbols { places: Vec::with_capacity(old), terminals: Vec::new() };
        let mut all = Vec::new();
        for (id, symbol) in (0..).zip(&draft.symbols[..old]) {
            let Rule::Pair(first, second) = symbol.rule() else {
                candidates.push(wanted[id as usize].then(|| Terminals::terminal(id)));
                continue;
            };
            let both =
                candidates.get(first).and_then(|first| Some(first.then(candidates.get(second)?)));
            all.extend(both.map(|_| Neighbours { first, second, place: id, in_records: false }));
            candidates.push(both);
        }
        for (place, &[first, second]) in (1..u32::MAX).zip(records.array_windows()) {
            if candidates.get(first).is_some() && candidates.get(second).is_some() {
                all.push(Neighbours { first, second, place, in_records: true });
            }
        }
        let count = all.len() / 2 + 1;
        let list = |both: &Neighbours| {
            let Terminals { head, len, .. } =
                candidates.get(both.second).expect("it was checked above");
            list_of(both.first, head, 1 << len.min(4).ilog2(), count)
        };
        let lists: Vec<usize> = all.iter().map(list).collect();
        let neighbours = Lists::new(count, |filler| {
            lists.iter().zip(&all).for_each(|(&list, &both)| filler.add(list, both));
        });
        Self { candidates, records, neighbours }
    }

    /// Spells `sequence` in fewer symbols. Symbols that are not old terminals stay as they are.
    pub(super) fn respell(&self, draft: &Draft, sequence: &[Id]) -> Vec<Id> {
        let mut out = Vec::new();
        for terminals in sequence.chunks(CHUNK) {
            let mut fingerprints = vec![0u64];
            for (at, &id) in terminals.iter().enumerate() {
                fingerprints
                    .push(fingerprints[at].wrapping_mul(BASE).wrapping_add(u64::from(id) + 1));
            }
            let text = NewTerminals { terminals, fingerprints };
            let mut at = 0;
            let mut next = None;
            while let Some(&terminal) = terminals.get(at) {
                let token = self
                    .token_at(&text, at, next)
                    .filter(|token| spells(draft, token.id, &terminals[at..]));
                out.push(token.map_or(terminal, |token| token.id));
                at += token.map_or(1, |token| self.candidates.len_of(token.id) as usize);
                next = token.and_then(|token| token.next);
            }
        }
        out
    }

    /// The number of an old symbol's terminals, if by their fingerprint the text goes on with them from `at`.
    fn seems_at(&self, text: &NewTerminals, at: usize, id: Id) -> Option<u64> {
        let Terminals { len, fingerprint, power, .. } = self.candidates.get(id)?;
        let after = text.fingerprints.get(at.checked_add(len as usize)?)?;
        (after.wrapping_sub(text.fingerprints[at].wrapping_mul(power)) == fingerprint)
            .then_some(len)
    }

    /// The old symbol that begins at `at` and leads furthest.
    fn token_at(&self, text: &NewTerminals, at: usize, expected: Option<usize>) -> Option<Token> {
        let terminal = text.terminals[at];
        let mut best =
            Token { id: terminal, reach: self.seems_at(text, at, terminal)?, next: None };
        if let Some(place) = expected
            && let Some(len) = self.seems_at(text, at, self.records[place])
        {
            let more = self.seems_at(text, at + len as usize, self.records[place + 1]);
            let reach = len + more.unwrap_or(0);
            best = Token { id: self.records[place], reach, next: Some(place + 1) };
        }
        let mut stack = vec![terminal];
        while let Some(first) = stack.pop() {
            let first_len = self.candidates.len_of(first);
            let after = at + first_len as usize;
            let following = text.terminals[after..].iter().take(4).rev();
            let head = following.fold(0, |head, &id| head << HEAD_BITS | u64::from(id as u16));
            for head_len in HEAD_LENS {
                let list =
                    self.neighbours.get(list_of(first, head, head_len, self.neighbours.count()));
                for both in list.iter().filter(|both| both.first == first) {
                    let Some(len) = self.seems_at(text, after, both.second) else { continue };
                    // Two lengths of head may share a list.
                    if 1 << len.min(4).ilog2() != head_len {
                        continue;
                    }
                    let reach = first_len + len;
                    if both.in_records && reach > best.reach {
                        best = Token { id: first, reach, next: Some(both.place as usize) };
                    } else if !both.in_records {
                        stack.push(both.place);
                        if reach >= best.reach && both.place != best.id {
                            best = Token { id: both.place, reach, next: None };
                        }
                    }
                }
            }
        }
        Some(best)
    }
}

/// The terminals that a symbol spells.
fn terminals_of(draft: &Draft, id: Id) -> impl Iterator<Item = Id> {
    let mut stack = vec![id];
    std::iter::from_fn(move || {
        loop {
            let id = stack.pop()?;
            match (id != END).then(|| draft.symbols[id as usize].rule()) {
                Some(Rule::Pair(first, second)) => stack.extend([second, first]),
                _ => return Some(id),
            }
        }
    })
}

/// The terminals of some records, unless they are more than `most`.
pub(super) fn terminals(draft: &Draft, records: &[Id], most: usize) -> Option<Vec<Id>> {
    let all = records.iter().flat_map(|&id| terminals_of(draft, id));
    Some(all.take(most + 1).collect::<Vec<_>>()).filter(|all| all.len() <= most)
}

/// Whether `terminals` truly begin with the terminals of the symbol `id`.
fn spells(draft: &Draft, id: Id, terminals: &[Id]) -> bool {
    let mut terminals = terminals.iter();
    terminals_of(draft, id).all(|id| terminals.next() == Some(&id))
}
