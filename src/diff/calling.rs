//! Variant calling: turns an arrangement of local alignments into events, in the order of the record.

use std::ops::Range;

use super::SHORTEST_EVENT;
use super::arrangement::Arrangement;
use super::collinear::Role;
use super::costs::{self, length};
use super::cover::{self, AlignmentEnd};
use super::cut::Cut;
use super::event::{Change, RawEvent};
use super::seeds::ReferenceGrams;
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair};
use crate::seq::Strand::{self, Forward};
use crate::seq::root_len;

/// A flank below this length beside a copy, such as a transposon's target site, is part of its duplication.
const SHORT_FLANK: i64 = 16;
/// From this length on, a change that keeps the length is a substitution only if every letter differs.
const LONG_SUBSTITUTION: i64 = 20;

/// Gathers events, and the local alignments that they come from, each along the reference's forward strand.
pub(super) struct Caller<'a> {
    /// The index in which inserted letters are looked up. Without it, no duplication is called.
    pub(super) grams: Option<&'a ReferenceGrams>,
    /// Where the record was cut, unless it is known to be a circle.
    pub(super) cut: Option<Cut>,
    /// Whether the record is known to be only a part of the reference.
    pub(super) is_partial: bool,
    pub(super) events: Vec<RawEvent>,
    pub(super) locals: Vec<(StrandPair<'a>, LocalAlignment)>,
}

/// A local alignment along the reference's forward strand, with the pair in which it runs that way.
fn forwards<'a>(pair: StrandPair<'a>, local: &LocalAlignment) -> (StrandPair<'a>, LocalAlignment) {
    match local.strand {
        Forward => (pair, local.clone()),
        Strand::Reverse => (pair.flipped(), local.mirrored()),
    }
}

/// Left-aligns the insertion or deletion after the match `before`, of which `kept` letters must stay.
fn shift_left(
    pair: StrandPair,
    matches: &mut [ExactMatch],
    before: usize,
    [across, down]: [i64; 2],
    kept: i64,
) {
    if (across > 0) == (down > 0) {
        return;
    }
    let last = matches[before];
    let shift =
        pair.mirror(Forward).slide(-last.x_end() - across, -last.y_end() - down, last.len - kept);
    let after = (before + 1) % matches.len();
    matches[before].len -= shift;
    matches[after] = matches[after].trimmed(-shift, 0);
}

/// Whether a gap lacks some of the reference, and is more than a few substitutions.
fn is_missing([across, down]: [i64; 2]) -> bool {
    down > 0 && (across != down || down >= LONG_SUBSTITUTION)
}

/// Whether a copy is long enough, cheaper than an insertion, and 70% alike with `flanks` and N counted as edits.
fn is_duplication(pair: StrandPair, copy: &LocalAlignment, flanks: i64) -> bool {
    let len = length(copy.in_record());
    let gaps = copy.matches.array_windows().map(|&[last, next]| last.gaps_to(next));
    let unknown = copy.matched() - pair.evidence(copy);
    let edits = flanks + unknown + gaps.map(|[across, down]| across.max(down)).sum::<i64>();
    len >= SHORTEST_EVENT
        && 10 * edits <= 3 * length(copy.in_reference()).min(len)
        && costs::structural(1, len) + costs::edits(&copy.matches) < costs::indel(len)
}

/// The parts of a copy that are duplications. A part that is none is cut at its widest gap and tried again.
fn duplicated_parts(pair: StrandPair, copy: LocalAlignment) -> Vec<LocalAlignment> {
    let mut parts = Vec::new();
    let mut waiting = vec![copy];
    while let Some(mut copy) = waiting.pop() {
        if is_duplication(pair, &copy, 0) {
            parts.push(copy);
            continue;
        }
        let middle = copy.matches.len() / 2;
        let width = |&at: &usize| {
            let [across, down] = copy.matches[at - 1].gaps_to(copy.matches[at]);
            (across.max(down), std::cmp::Reverse(at.abs_diff(middle)))
        };
        if let Some(at) = (1..copy.matches.len()).max_by_key(width) {
            let after = LocalAlignment { strand: copy.strand, matches: copy.matches.split_off(at) };
            waiting.extend([after, copy]);
        }
    }
    parts
}

impl<'a> Caller<'a> {
    /// Calls all events. If they show that the record is a contig, its long deletions are judged again.
    pub(super) fn call(&mut self, arrangement: &Arrangement<'a>, roles: &[Role]) {
        self.call_once(arrangement, roles);
        self.is_partial = self.events.iter().any(|event| event.change == Change::Uncovered);
        if self.is_partial {
            self.events.clear();
            self.locals.clear();
            self.call_once(arrangement, roles);
        }
    }

    fn call_once(&mut self, arrangement: &Arrangement<'a>, roles: &[Role]) {
        let Arrangement { pair, ref locals, .. } = *arrangement;
        if let [only] = &locals[..] {
            return self.inside(pair, only, Some(arrangement.room((0, AlignmentEnd::Tail)).0));
        }
        let first = roles.iter().position(|&role| role == Role::Collinear);
        let first = first.expect("there is a collinear chain");
        let mut to = 0;
        let cut = self.cut;
        let is_outermost = |end| cut.is_some_and(|cut| cut.is_beyond(arrangement, end));
        for index in (first..locals.len()).chain(0..first) {
            let local = &locals[index];
            let range = local.in_reference();
            match roles[index] {
                Role::Collinear => to = range.end,
                Role::Inversion => {
                    self.events.push(RawEvent::new(Change::Inversion, range.clone(), Vec::new()));
                    to = range.end;
                }
                Role::Move => {
                    let moved = RawEvent::new(Change::Move, range.clone(), Vec::new());
                    self.events.push(RawEvent { to: Some((to, local.strand)), ..moved });
                }
            }
            self.inside(pair, local, None);
            let tail = (index, AlignmentEnd::Tail);
            let right = arrangement.left_and_right(index)[1];
            let (head @ (next, _), across) = arrangement.in_record(tail);
            let (left @ (neighbour, _), down) = arrangement.in_reference(right);
            let letters = local.in_record().end..local.in_record().end + across;
            let is_uncovered = down > 0 && (is_outermost(right) || is_outermost(left));
            if next == neighbour && roles[index] != Role::Move && roles[next] != Role::Move {
                match is_uncovered && is_missing([across, down]) {
                    true => self.ends(pair, letters, to..to + down),
                    false => self.gap(pair, letters, to..to + down, 0),
                }
                continue;
            }
            let borders_gap = [tail, head].iter().any(|&end| arrangement.in_reference(end).1 > 0);
            match borders_gap && is_outermost(tail) {
                true => self.ends(pair, letters, to..to),
                false => self.gap(pair, letters, to..to, 0),
            }
            let places = [right, left].map(|(index, end)| match end {
                AlignmentEnd::Head => locals[index].in_record().start,
                AlignmentEnd::Tail => locals[index].in_record().end,
            });
            let outer = places.into_iter().min_by_key(|&x| cut.map(|cut| cut.flank(pair, x)));
            let x = outer.unwrap_or_default();
            match is_uncovered {
                true => self.ends(pair, 0..0, range.end..range.end + down),
                false => self.gap(pair, x..x, range.end..range.end + down, 0),
            }
        }
    }

    /// Calls the events within a local alignment. If it goes all round, `closing` is the gap back to its start.
    fn inside(
        &mut self,
        pair: StrandPair<'a>,
        local: &LocalAlignment,
        mut closing: Option<[i64; 2]>,
    ) {
        let (pair, mut local) = forwards(pair, local);
        let matches = &mut local.matches;
        if matches.len() > 1 && closing == Some([0, 0]) {
            let last = matches.remove(matches.len() - 1);
            closing = Some(matches[matches.len() - 1].gaps_to(last));
            matches[0] = matches[0].trimmed(-last.len, 0);
        }
        if closing == Some([0, 0]) {
            // Where the match begins is arbitrary, and must not cut a run of codes in two.
            let view = pair.view(Forward);
            let ExactMatch { x, y, len } = matches[0];
            let is_code = |at: &i64| view.record.letter(x + at) != view.reference.letter(y + at);
            let codes = (0..len).take_while(is_code).count() as i64;
            matches[0] = matches[0].trimmed(codes, -codes);
        }
        let inner = matches.array_windows().map(|&[last, next]| last.gaps_to(next));
        let mut all: Vec<_> = inner.chain(closing).enumerate().collect();
        // Moving the last gap makes room for the first.
        for &(before, gaps) in all.last().filter(|_| closing.is_some()).into_iter().chain(&all) {
            // A local alignment begins with a match, so that its changes lie strictly inside it.
            let begins_local = before == 0 && (closing.is_none() || matches.len() == 1);
            shift_left(pair, matches, before, gaps, begins_local.into());
        }
        let at_ends = self.cut.and_then(|cut| {
            let mut missing = all.iter_mut().filter(|(_, gaps)| is_missing(*gaps));
            missing.find_map(|(at, gaps)| cut.claim(pair, matches, *at, gaps).then_some(*at))
        });
        // Gaps with no letter between them land in one place, so the circle must not be cut between them.
        let first =
            closing.and_then(|_| matches.iter().position(|found| found.len > 0)).unwrap_or(0);
        for index in (first..matches.len()).chain(0..first) {
            let found = matches[index];
            self.fills(pair, found);
            if let Some(&(_, [across, down])) = all.get(index) {
                let x = found.x_end();
                let y = found.y_end();
                let next = matches[(index + 1) % matches.len()];
                match at_ends == Some(index) {
                    true => self.ends(pair, x..x + across, y..y + down),
                    false => self.gap(pair, x..x + across, y..y + down, next.len - 1),
                }
            }
        }
        self.locals.push((pair, local));
    }

    /// Calls a fill for each run of IUPAC codes in a match that the record has bases for.
    fn fills(&mut self, pair: StrandPair, found: ExactMatch) {
        if !pair.has_codes {
            return;
        }
        let view = pair.view(Forward);
        let mut rest = found;
        while rest.len > 0 {
            rest = rest.trimmed(view.record.common(rest.x, view.reference, rest.y, rest.len), 0);
            let ExactMatch { x, y, len } = rest;
            let is_filled = |at: &i64| view.record.letter(x + at) != view.reference.letter(y + at);
            let len = (0..len).take_while(is_filled).count() as i64;
            if len > 0 {
                self.events.push(RawEvent::new(
                    Change::Fill,
                    y..y + len,
                    view.record.read(x..x + len),
                ));
            }
            rest = rest.trimmed(len, 0);
        }
    }

    /// Calls the ragged `letters` at the record's ends, and the reference's `range` that lies between them.
    fn ends(&mut self, pair: StrandPair<'a>, letters: Range<i64>, range: Range<i64>) {
        let first = self.events.len();
        self.gap(pair, letters, range.start..range.start, 0);
        if !range.is_empty() {
            self.events.push(RawEvent::new(Change::Uncovered, range, Vec::new()));
        }
        self.events[first..].iter_mut().for_each(|event| event.is_at_ends = true);
    }

    /// Calls the record's `letters` in place of the reference's `range`. An insertion may shift by `slack`.
    fn gap(&mut self, pair: StrandPair<'a>, letters: Range<i64>, range: Range<i64>, slack: i64) {
        let view = pair.view(Forward);
        let is_in_doubt = |cut: Cut| {
            let missing = range.end - range.start - (letters.end - letters.start);
            cut.leaves_in_doubt(pair, letters.start, missing, self.is_partial)
        };
        if self.cut.is_some_and(is_in_doubt) {
            return self.ends(pair, letters, range);
        }
        let slack = if range.is_empty() { slack } else { 0 };
        if self.duplications(pair, letters.clone(), range.start, slack) {
            return self.gap(pair, letters.start..letters.start, range, 0);
        }
        let new = view.record.read(letters);
        let len = range.end - range.start;
        let all_differ =
            || view.reference.read(range.clone()).iter().zip(&new).all(|(a, b)| a != b);
        let change = match (len, new.len() as i64) {
            (0, 0) => return,
            (0, _) => Change::Insertion,
            (_, 0) => Change::Deletion,
            (_, new_len) if new_len == len && (len < LONG_SUBSTITUTION || all_differ()) => {
                Change::Substitution
            }
            _ => Change::Replacement,
        };
        self.events.push(RawEvent::new(change, range, new));
    }

    /// Calls the `letters` inserted before `to`, if any long stretch of them is a copy. Returns whether it did.
    fn duplications(
        &mut self,
        pair: StrandPair<'a>,
        letters: Range<i64>,
        to: i64,
        slack: i64,
    ) -> bool {
        let len = letters.end - letters.start;
        let Some(grams) = self.grams.filter(|_| len >= SHORTEST_EVENT) else { return false };
        let view = pair.view(Forward);
        let same = view.record.common(letters.start, view.reference, to, len.max(slack));
        // A tandem duplication: the longest unit at `to` that the new letters are whole copies of.
        let root = root_len(&view.record.read(letters.clone())) as i64;
        let units = (1..=same.min(len) / root).rev().map(|roots| roots * root);
        let mut units = units.take_while(|&unit| unit >= SHORTEST_EVENT);
        if let Some(unit) = units.find(|unit| len % unit == 0) {
            for x in letters.step_by(unit as usize) {
                let matches = vec![ExactMatch { x, y: to, len: unit }];
                let copy = LocalAlignment { strand: Forward, matches };
                self.duplication(pair, &copy, x..x + unit, to);
            }
            return true;
        }
        let slack = view.record.common(letters.start, view.record, letters.end, slack.min(same));
        let copies = cover::of_stretch(pair, grams, letters.start..letters.end + slack, None);
        // The insertion stands as far left as its letters are all one copy.
        let whole =
            copies.iter().map(LocalAlignment::in_record).find(|copy| copy.end - copy.start >= len);
        let shift = whole.map_or(0, |copy| copy.start - letters.start);
        let letters = letters.start + shift..letters.end + shift;
        let to = to + shift;
        let within = copies.iter().filter_map(|copy| copy.within_record(letters.clone()));
        let copies: Vec<_> = within.flat_map(|copy| duplicated_parts(pair, copy)).collect();
        let mut called = letters.start;
        for (index, copy) in copies.iter().enumerate() {
            let mut span = copy.in_record();
            let fits = |flanks: i64| is_duplication(pair, copy, flanks);
            if span.start - called < SHORT_FLANK && fits(span.start - called) {
                span.start = called;
            }
            if index + 1 == copies.len()
                && letters.end - span.end < SHORT_FLANK
                && fits(letters.end - span.end + copy.first().x - span.start)
            {
                span.end = letters.end;
            }
            self.insertion(pair, called..span.start, to);
            called = span.end;
            self.duplication(pair, copy, span, to);
        }
        if !copies.is_empty() {
            self.insertion(pair, called..letters.end, to);
        }
        !copies.is_empty()
    }

    fn insertion(&mut self, pair: StrandPair, letters: Range<i64>, to: i64) {
        if !letters.is_empty() {
            let letters = pair.view(Forward).record.read(letters);
            self.events.push(RawEvent::new(Change::Insertion, to..to, letters));
        }
    }

    fn duplication(
        &mut self,
        pair: StrandPair<'a>,
        copy: &LocalAlignment,
        letters: Range<i64>,
        to: i64,
    ) {
        let letters = pair.view(Forward).record.read(letters);
        let event = RawEvent::new(Change::Duplication, copy.in_reference(), letters);
        self.events.push(RawEvent { to: Some((to, copy.strand)), ..event });
        self.locals.push(forwards(pair, copy));
    }
}
