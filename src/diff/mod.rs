//! What happened to a circle, as a person would say it.
//!
//! ```text
//! matches -> path -> tiling -> straight -> copies -> claims -> layout -> order -> collinear -> breaks -> telling
//! ```
//!
//! `prices` decide between stories, though nothing proves that one is the cheapest of all.
//! It is true however the local alignments were
//! chosen, since every letter that none holds is told.

mod bound;
mod breaks;
mod claims;
mod collinear;
mod copies;
mod event;
mod layout;
mod matches;
mod order;
mod path;
mod prices;
mod segments;
mod straight;
mod telling;
mod tiling;

use std::cmp::Reverse;
use std::sync::OnceLock;

use bound::{Sketch, Sketched};
use collinear::Role;
use event::RawEvent;
pub use event::{Change, Event};
use layout::Arrangement;
use matches::ReferenceGrams;
use segments::Alignment;
use telling::Telling;
use tiling::AlignmentEnd;

use crate::align::local::{CyclicLetters, LocalAlignment, StrandPair};
use crate::cancel;
use crate::circles::{Circle, Comparison};
use crate::seq::iupac::count_codes;
use crate::seq::{Reading, Strand, Turn};

/// A shorter inversion, move or duplication is told with the other words.
const SHORTEST_EVENT: i64 = 50;
/// Circles are related if so many letters match, or half of the shorter one.
const RELATED: i64 = 100;

/// What happened to a reference to make a circle of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// The reference's place in the list.
    pub reference: usize,
    /// How often the reference is repeated. More than once makes a multimer.
    pub copies: u64,
    /// They turn the repeated reference into some turn of the circle. They are ordered by their copy,
    /// then by where they land, then as they stand in the circle.
    pub events: Vec<Event>,
    /// The matching letters, less the unmatched letters of both.
    score: i64,
    alignments: Vec<Alignment>,
}

impl Diff {
    /// Whether the circle is its reference once, with at most its codes filled in.
    pub fn is_as_designed(&self) -> bool {
        self.copies == 1 && self.events.iter().all(|event| event.change == Change::Fill)
    }
}

/// A reference as one kind of circle reads it.
struct PreparedReference {
    strands: [CyclicLetters; 2],
    has_codes: bool,
    grams: OnceLock<ReferenceGrams>,
    sketch: Sketch,
}

/// References that circles are held against. Any number of threads may share one.
///
/// ```
/// use slpcpm::{Change, Circle, Differ};
///
/// let design = Circle::new("GATTACAGGCATCGTTAGCCTTGACAGCTAGCTCAGTCCT", None)?;
/// let clone = Circle::new("GCTAGCTCAGTCCTGATTACAGGCATCGGCCTTGACA", None)?;
/// let found = Differ::new(vec![design]).diff(&clone).unwrap();
/// assert_eq!((found.events[0].change, found.events[0].range.clone()), (Change::Deletion, 14..17));
/// # Ok::<(), slpcpm::Error>(())
/// ```
pub struct Differ {
    references: Vec<Circle>,
    /// For each reference, by the rules of reading.
    prepared: Vec<[OnceLock<PreparedReference>; 3]>,
    iupac: bool,
}

/// A circle from its first turn, so that nothing depends on its cut or its strand.
struct Subject {
    turn: Turn,
    reading: Reading,
    strands: [CyclicLetters; 2],
    sketch: Sketch,
}

impl Subject {
    fn new(circle: &Circle) -> Self {
        let (turn, letters) = circle.first_form();
        let strands = CyclicLetters::both(letters, circle.reading == Reading::Nucleotide);
        Self { turn, reading: circle.reading, strands, sketch: Sketch::default() }
    }

    fn is_nucleotide(&self) -> bool {
        self.reading == Reading::Nucleotide
    }

    fn sketched(&self) -> Sketched<'_> {
        Sketched {
            strands: &self.strands,
            sketch: &self.sketch,
            is_nucleotide: self.is_nucleotide(),
            has_codes: false,
            least_bits: 1 << 21,
        }
    }
}

/// Whether a local alignment can be told in its role. In a multimer, rows are ordered by the copy
/// that a move leaves, so they could not order it among other things that land with it.
fn can_be_told(layout: &Arrangement, roles: &[Role], index: usize) -> bool {
    let range = layout.locals[index].in_reference();
    let lands_alone = [AlignmentEnd::Head, AlignmentEnd::Tail].into_iter().all(|side| {
        let ((other, _), gap) = layout.in_record((index, side));
        gap == 0 && roles[other] != Role::Move
    });
    let len = range.end - range.start;
    let breaks = if roles[index] == Role::Inversion { 2 } else { 3 };
    let price = prices::structure(breaks, len) + prices::edits(&layout.locals[index].matches);
    let letters = layout.locals[index].in_record().end - layout.locals[index].in_record().start;
    len >= SHORTEST_EVENT
        && price < prices::BREAK * (breaks - 1) + len + letters
        && (roles[index] == Role::Inversion
            || layout.circumference == layout.pair.reference_len()
            || lands_alone)
}

/// Gives the local alignments their roles, and drops those that cannot be told: without
/// `has_structure`, all but the collinear run.
fn arranged(mut layout: Arrangement, has_structure: bool) -> (Arrangement, Vec<Role>) {
    loop {
        let (mut rough, roles) = collinear::framed(layout.grown(), has_structure);
        breaks::settle(&mut rough, &roles);
        // Only now are the lengths known, by which the collinear run is chosen.
        let (mut settled, roles) = collinear::framed(rough, has_structure);
        breaks::settle(&mut settled, &roles);
        let in_place = |index: &usize| roles[*index] == Role::Collinear;
        let fit: Vec<_> = (0..roles.len())
            .filter(|index| {
                in_place(index) || has_structure && breaks::end_in_letters(&mut settled, *index)
            })
            .collect();
        let stays = |index: &usize| in_place(index) || can_be_told(&settled, &roles, *index);
        let mut kept: Vec<_> = fit.into_iter().filter(stays).collect();
        if kept.len() == roles.len() {
            let is_interloper = collinear::interlopers(&settled, &roles);
            kept.retain(|&index| !is_interloper[index]);
        }
        if kept.len() == roles.len() {
            return (settled, roles);
        }
        let locals = kept.into_iter().map(|index| settled.locals[index].clone()).collect();
        layout = Arrangement::new(settled.pair, settled.circumference, locals);
    }
}

impl Differ {
    /// Each is prepared when it is first needed.
    pub fn new(references: Vec<Circle>) -> Self {
        let prepared = references.iter().map(|_| Default::default()).collect();
        Self { references, prepared, iupac: false }
    }

    /// Lets a reference's IUPAC codes match the bases that they stand for, each run of them as a
    /// [`Change::Fill`].
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        // What was prepared depends on it.
        Self { iupac, ..Self::new(self.references) }
    }

    /// The references, as they were given.
    pub fn references(&self) -> &[Circle] {
        &self.references
    }

    /// The events that make `circle` of one of the references, or `None` if it is unrelated to all.
    ///
    /// They do not depend on where it was cut, or on its strand. The reference with the most matching
    /// letters, less the unmatched letters of both, wins; then the one with the fewest events, and then
    /// the first. References are read by the circle's rules.
    pub fn diff(&self, circle: &Circle) -> Option<Diff> {
        self.closest(&Subject::new(circle), None).1
    }

    /// The same for the reference with the number `expected`. Also the number of one that wins over it, if any does.
    ///
    /// # Panics
    ///
    /// If there is no such reference.
    pub fn diff_expecting(
        &self,
        circle: &Circle,
        expected: usize,
    ) -> (Option<Diff>, Option<usize>) {
        assert!(expected < self.references.len(), "there is no reference {expected}");
        let (own, closer) = self.closest(&Subject::new(circle), Some(expected));
        (own, closer.map(|found| found.reference))
    }

    /// The diff against the `expected` reference, and against the best of those that are better.
    fn closest(&self, subject: &Subject, expected: Option<usize>) -> (Option<Diff>, Option<Diff>) {
        if self.references.len() == 1 {
            let only = self.against(subject, 0, None);
            return if expected.is_some() { (only, None) } else { (None, only) };
        }
        let sketched = |index: usize| {
            let PreparedReference { strands, sketch, has_codes, .. } =
                self.prepared(index, subject.reading);
            Sketched {
                strands,
                sketch,
                has_codes: self.iupac && *has_codes,
                least_bits: 0,
                is_nucleotide: subject.is_nucleotide(),
            }
        };
        let tried = |index: usize, needed: i64| {
            cancel::check();
            let bound = sketched(index).bound(subject.sketched(), needed)?;
            // Two deletions within one q-gram would exceed it, and the order of trying would then matter.
            self.against(subject, index, None)
                .map(|found| Diff { score: found.score.min(bound), ..found })
        };
        let merit = |found: &Diff| {
            let rows = (found.events.len() + usize::from(found.copies > 1)).max(1);
            (
                found.score,
                Reverse(rows),
                Some(found.reference) == expected,
                Reverse(found.reference),
            )
        };
        let own = expected.and_then(|index| tried(index, i64::MIN));
        let mut others: Vec<_> =
            (0..self.references.len()).filter(|&index| Some(index) != expected).collect();
        others.sort_by_cached_key(|&index| Reverse(sketched(index).estimate(subject.sketched())));
        let mut best: Option<Diff> = None;
        for index in others {
            let leader = best.as_ref().or(own.as_ref()).map(merit);
            let found = tried(index, leader.map_or(i64::MIN, |(score, ..)| score));
            best = found.filter(|found| Some(merit(found)) > leader).or(best);
        }
        (own, best)
    }

    /// The events of a comparison, with its reference and copies, and with no structure: every one is
    /// letters in place of others. The comparison was of this circle with these references.
    pub fn literal(&self, circle: &Circle, comparison: &Comparison) -> Diff {
        let subject = Subject::new(circle);
        let Comparison { reference, copies, .. } = *comparison;
        self.against(&subject, reference, Some(copies as i64)).unwrap_or_else(|| {
            let m = self.references[reference].len() as i64;
            let letters = subject.strands[0].0.clone();
            let all = RawEvent::new(Change::Replacement, 0..m * copies as i64, letters);
            let events = event::numbered(vec![all], m, copies as i64);
            Diff { reference, copies, events, score: 0, alignments: Vec::new() }
        })
    }

    fn prepared(&self, index: usize, reading: Reading) -> &PreparedReference {
        self.prepared[index][reading as usize].get_or_init(|| {
            let is_nucleotide = reading == Reading::Nucleotide;
            let letters = self.references[index].read_as(reading, Strand::Forward);
            let strands = CyclicLetters::both(letters, is_nucleotide);
            let has_codes = is_nucleotide && count_codes(&strands[0].0) > 0;
            PreparedReference {
                strands,
                has_codes,
                grams: OnceLock::new(),
                sketch: Sketch::default(),
            }
        })
    }

    /// With `literal`, it takes that many copies and tells no structure.
    fn against(&self, subject: &Subject, reference: usize, literal: Option<i64>) -> Option<Diff> {
        let PreparedReference { strands, grams, has_codes, .. } =
            self.prepared(reference, subject.reading);
        let grams = grams.get_or_init(|| ReferenceGrams::new(&strands[0], subject.is_nucleotide()));
        let has_codes = self.iupac && *has_codes;
        let mut pair =
            StrandPair { record: &subject.strands, reference: strands, has_codes, side: 0 };
        let (n, m) = (pair.record_len(), pair.reference_len());
        let locals = tiling::of_circle(pair, grams);
        let matched: i64 = locals.iter().map(LocalAlignment::matched).sum();
        if literal.is_none() && matched < RELATED && 2 * matched < n.min(m) {
            return None;
        }

        let mut locals = straight::straightened(pair, grams, locals);
        let [forward, reverse] = [Strand::Forward, Strand::Reverse].map(|strand| {
            let own = locals.iter().filter(|local| local.strand == strand);
            (copies::count(&locals, strand, m), own.map(LocalAlignment::matched).sum::<i64>())
        });
        if reverse > forward {
            pair = pair.flipped();
            locals = locals.iter().rev().map(LocalAlignment::mirrored).collect();
        }
        let copies = literal.unwrap_or(forward.max(reverse).0.max(1));
        copies::unroll(&mut locals, m);
        let locals = claims::one_to_one(locals, 0, copies * m, pair.beyond_chance());
        locals.first()?;
        let mut layout = Arrangement::new(pair, copies * m, locals);
        if literal.is_none() {
            layout = order::preferred(layout.grown(), grams);
        }
        let (mut layout, roles) = arranged(layout, literal.is_none());
        order::fill_gaps(&mut layout, grams);

        let grams = literal.is_none().then_some(grams);
        let mut telling = Telling { grams, drafts: Vec::new(), locals: Vec::new() };
        telling.tell(&layout, &roles);
        let matched: i64 = layout.locals.iter().map(LocalAlignment::matched).sum();
        Some(Diff {
            reference,
            copies: copies as u64,
            events: event::numbered(telling.drafts, m, copies),
            score: bound::score(matched, n, copies * m),
            alignments: segments::alignments(&telling.locals, subject.turn),
        })
    }
}
