//! What happened to a circle, as a person would say it.
//!
//! ```text
//! matches -> path -> tiling -> copies -> claims -> layout -> collinear -> breaks -> telling
//! ```
//!
//! Nothing proves that the story is the simplest. It is true however the local alignments were
//! chosen, since every letter that none holds is told.

mod breaks;
mod claims;
mod collinear;
mod copies;
mod event;
mod layout;
mod matches;
mod path;
mod segments;
mod telling;
mod tiling;

use std::cmp::Reverse;
use std::sync::OnceLock;

use collinear::Role;
use event::RawEvent;
pub use event::{Change, Event};
use layout::Arrangement;
use matches::ReferenceGrams;
use segments::Alignment;
use telling::Telling;
use tiling::AlignmentEnd;

use super::{Circle, Comparison, Turn};
use crate::search::Strand;
use crate::search::local::{CyclicLetters, LocalAlignment, StrandPair};
use crate::search::strand::Reading;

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

/// A reference as one kind of circle reads it.
struct PreparedReference {
    strands: [CyclicLetters; 2],
    grams: ReferenceGrams,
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
}

impl Subject {
    fn new(circle: &Circle) -> Self {
        let (turn, letters) = circle.first_form();
        let strands = CyclicLetters::both(letters, circle.reading == Reading::Nucleotide);
        Self { turn, reading: circle.reading, strands }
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
    range.end - range.start >= SHORTEST_EVENT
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
        Self { iupac, ..self }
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
        let subject = Subject::new(circle);
        let all =
            (0..self.references.len()).filter_map(|index| self.against(&subject, index, None));
        all.min_by_key(|found| {
            (Reverse(found.score), (found.events.len() + usize::from(found.copies > 1)).max(1))
        })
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
            PreparedReference { grams: ReferenceGrams::new(&strands[0], is_nucleotide), strands }
        })
    }

    /// With `literal`, it takes that many copies and tells no structure.
    fn against(&self, subject: &Subject, reference: usize, literal: Option<i64>) -> Option<Diff> {
        let PreparedReference { strands, grams } = self.prepared(reference, subject.reading);
        let has_codes = self.iupac && subject.reading == Reading::Nucleotide;
        let mut pair =
            StrandPair { record: &subject.strands, reference: strands, has_codes, side: 0 };
        let (n, m) = (pair.record_len(), pair.reference_len());
        let mut locals = tiling::of_circle(pair, grams);
        let matched: i64 = locals.iter().map(LocalAlignment::matched).sum();
        if literal.is_none() && matched < RELATED && 2 * matched < n.min(m) {
            return None;
        }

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
        let locals = claims::one_to_one(locals, copies * m, pair.beyond_chance());
        locals.first()?;
        let (layout, roles) =
            arranged(Arrangement::new(pair, copies * m, locals), literal.is_none());

        let grams = literal.is_none().then_some(grams);
        let mut telling = Telling { grams, drafts: Vec::new(), locals: Vec::new() };
        telling.tell(&layout, &roles);
        let matched: i64 = layout.locals.iter().map(LocalAlignment::matched).sum();
        Some(Diff {
            reference,
            copies: copies as u64,
            events: event::numbered(telling.drafts, m, copies),
            score: 3 * matched - n - copies * m,
            alignments: segments::alignments(&telling.locals, subject.turn),
        })
    }
}
