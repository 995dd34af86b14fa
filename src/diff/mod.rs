//! Explains a circular record as a reference with events: small variants and structural variants.
//!
//! 1. `seeds` finds maximal exact matches on both strands, and `chain` chains them along the record.
//! 2. `cover` grows the chain into local alignments by X-drop extension.
//! 3. `repeats` and `inversions` realign by wavefronts where the chain may have the wrong copy of a repeat.
//! 4. `multimer` counts the reference's copies, and `one_to_one` lets each letter of them align only once.
//! 5. `collinear` finds the heaviest collinear chain of that `arrangement`. The other alignments are
//!    inversions and moves, unless aligning `in_order` is cheaper. `breakpoints` makes their ends meet.
//! 6. `calling` turns the alignments and the gaps between them into events. The gap at the `cut` of a
//!    linear record is uncovered.
//!
//! `costs` decide between explanations. The result need not be the cheapest, but is always true, since every
//! unaligned letter is in an event. Of many references, `bound` rules most out without aligning.
//! Throughout, `x`, `n` and `across` are a position, the length and a gap in the record, and `y`, `m` and
//! `down` are those in the reference.

mod arrangement;
mod bound;
mod breakpoints;
mod calling;
mod chain;
mod collinear;
mod costs;
mod cover;
mod cut;
#[cfg(feature = "files")]
mod effects;
mod event;
mod in_order;
mod inversions;
mod multimer;
mod one_to_one;
#[cfg(feature = "files")]
mod references;
mod repeats;
mod seeds;
mod segments;

use std::cmp::Reverse;
use std::sync::OnceLock;

use arrangement::Arrangement;
use bound::{Sketch, Sketched};
use calling::Caller;
use collinear::Role;
use costs::length;
use cover::AlignmentEnd;
use cut::Cut;
use event::RawEvent;
pub use event::{Change, Event};
use seeds::ReferenceGrams;
use segments::Alignment;
#[cfg(feature = "files")]
pub use {effects::Description, references::References};

use crate::align::local::{CyclicLetters, LocalAlignment, StrandPair};
use crate::circles::{Circle, Comparison};
use crate::seq::iupac::count_codes;
use crate::seq::{Reading, Strand, Turn};
use crate::{CircularText, Record, cancel};

/// The fewest letters of an inversion, move or duplication. A shorter one is called as plain edits.
const SHORTEST_EVENT: i64 = 50;
/// Two circles are related if this many letters match, or half of the shorter circle.
const RELATED: i64 = 100;

/// The events that turn a reference into a given circle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// The reference's index in [`Differ::references`].
    pub reference: usize,
    /// How often the reference is repeated. More than once makes a multimer.
    pub copies: u64,
    /// The events that turn the repeated reference into the circle, up to rotation and strand. They are
    /// ordered by their copy, then by where they land, then as they stand in the circle.
    pub events: Vec<Event>,
    /// The letters at the record's end that repeat its beginning, and that the events leave out. Only the
    /// `diff` task looks for such an overlap.
    pub overlap: u64,
    /// The letters of the circle and of the reference that do not match.
    pub(crate) unmatched: i64,
    /// The `evidence`, less the `unmatched` letters.
    score: i64,
    /// The matching letters that face no N.
    evidence: i64,
    alignments: Vec<Alignment>,
}

impl Diff {
    /// Whether the circle is one copy of its reference, with at most the IUPAC codes filled in.
    pub fn is_as_designed(&self) -> bool {
        self.copies == 1 && self.events.iter().all(|event| event.change == Change::Fill)
    }

    /// The letters of the reference that a contig does not reach.
    pub(crate) fn uncovered(&self) -> u64 {
        self.events
            .iter()
            .filter(|event| event.change == Change::Uncovered)
            .map(Event::length)
            .sum()
    }

    /// Whether the record is only a part of its reference, as a contig is.
    pub(crate) fn is_partial(&self) -> bool {
        self.events.iter().any(|event| event.change == Change::Uncovered)
    }
}

/// Whether a record's two ends are known to meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ends {
    Joined,
    /// The record may be a contig or a part of a gene.
    Open,
}

impl Ends {
    pub(crate) fn of(record: Record) -> Self {
        if CircularText::Tagged.applies_to(record) { Self::Joined } else { Self::Open }
    }
}

/// A reference's letters and indexes, for the circles of one `Reading`.
struct PreparedReference {
    strands: [CyclicLetters; 2],
    /// Whether the reference has IUPAC codes that are to match their bases.
    has_codes: bool,
    /// The positions of the N among those codes.
    unknown: Vec<u32>,
    grams: OnceLock<ReferenceGrams>,
    sketch: Sketch,
}

/// Finds a circle's closest reference, and the events between them. Any number of threads may share one.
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
    /// For each reference, a slot for each `Reading`.
    prepared: Vec<[OnceLock<PreparedReference>; 3]>,
    iupac: bool,
}

/// A record in its canonical rotation and strand, so that nothing depends on how it was written.
struct Canonical {
    turn: Turn,
    cut: Option<Cut>,
    reading: Reading,
    strands: [CyclicLetters; 2],
    sketch: Sketch,
}

impl Canonical {
    fn new(circle: &Circle, ends: Ends) -> Self {
        let (turn, letters) = circle.canonical_rotation();
        let strands = CyclicLetters::both(letters, circle.reading == Reading::Nucleotide);
        let cut = (ends == Ends::Open).then_some(Cut(-(turn.offset as i64)));
        Self { turn, cut, reading: circle.reading, strands, sketch: Sketch::default() }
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

/// Whether inversions, moves and duplications are called, or left as letters in place of others.
#[derive(Clone, Copy, PartialEq)]
enum StructuralVariants {
    Called,
    Ignored,
}

/// Whether an inversion or a move is long and cheap enough to call. In a multimer a move must also land
/// alone: it is sorted by the copy that it leaves, so its order among others that land there would be lost.
fn is_callable(arrangement: &Arrangement, roles: &[Role], index: usize) -> bool {
    let local = &arrangement.locals[index];
    let lands_alone = [AlignmentEnd::Head, AlignmentEnd::Tail].into_iter().all(|side| {
        let ((other, _), gap) = arrangement.in_record((index, side));
        gap == 0 && roles[other] != Role::Move
    });
    let is_monomer = arrangement.circumference == arrangement.pair.reference_len();
    let len = length(local.in_reference());
    let breakpoints = roles[index].breakpoints();
    let cost = costs::structural(breakpoints, len) + costs::edits(&local.matches);
    len >= SHORTEST_EVENT
        && cost < costs::BREAKPOINT * (breakpoints - 1) + len + length(local.in_record())
        && (roles[index] == Role::Inversion || is_monomer || lands_alone)
}

/// Gives the local alignments their roles, and drops the inversions and moves that cannot be called.
fn with_roles(
    mut arrangement: Arrangement,
    variants: StructuralVariants,
) -> (Arrangement, Vec<Role>) {
    loop {
        let (mut rough, roles) = collinear::oriented(arrangement.extended(), variants);
        breakpoints::settle(&mut rough, &roles);
        // Only now are the lengths known, by which the collinear chain is chosen.
        let (mut settled, roles) = collinear::oriented(rough, variants);
        breakpoints::settle(&mut settled, &roles);
        let in_place = |index: &usize| roles[*index] == Role::Collinear;
        let is_called = variants == StructuralVariants::Called;
        let fits = |index: &usize| {
            in_place(index) || is_called && breakpoints::trim_codes(&mut settled, *index)
        };
        let fit: Vec<_> = (0..roles.len()).filter(fits).collect();
        let stays = |index: &usize| in_place(index) || is_callable(&settled, &roles, *index);
        let mut kept: Vec<_> = fit.into_iter().filter(stays).collect();
        if kept.len() == roles.len() {
            let interrupts = collinear::interruptions(&settled, &roles);
            kept.retain(|&index| !interrupts[index]);
        }
        if kept.len() == roles.len() {
            return (settled, roles);
        }
        let locals = kept.into_iter().map(|index| settled.locals[index].clone()).collect();
        arrangement = Arrangement::new(settled.pair, settled.circumference, locals);
    }
}

impl Differ {
    /// Takes the references. Each is indexed when it is first needed.
    pub fn new(references: Vec<Circle>) -> Self {
        let prepared = references.iter().map(|_| Default::default()).collect();
        Self { references, prepared, iupac: true }
    }

    /// Whether a reference's IUPAC codes match the bases that they stand for, each run of them as a
    /// [`Change::Fill`]. They do by default. N is then free, but no evidence that two circles are alike.
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        // The sketches depend on this setting, so they are dropped.
        Self { iupac, ..Self::new(self.references) }
    }

    /// The references, as they were given.
    pub fn references(&self) -> &[Circle] {
        &self.references
    }

    /// The events that turn the closest reference into `circle`, or `None` if it is unrelated to all.
    ///
    /// The events do not depend on the circle's rotation or strand. The reference with the most matching
    /// letters, less the unmatched letters of both, wins; then the one with the fewest events, and then the
    /// first. References are read in the circle's alphabet.
    pub fn diff(&self, circle: &Circle) -> Option<Diff> {
        self.diff_expecting(circle, Ends::Joined, None).0
    }

    /// The [`diff`](Self::diff) against the reference `expected` or else the closest, and the index of a
    /// reference that is closer than the expected one, if any.
    pub(crate) fn diff_expecting(
        &self,
        circle: &Circle,
        ends: Ends,
        expected: Option<usize>,
    ) -> (Option<Diff>, Option<usize>) {
        let (as_expected, best) = self.closest(&Canonical::new(circle, ends), expected);
        match expected {
            Some(_) => (as_expected, best.map(|found| found.reference)),
            None => (best, None),
        }
    }

    /// The diff against the `expected` reference, and against the best reference that beats it.
    fn closest(&self, record: &Canonical, expected: Option<usize>) -> (Option<Diff>, Option<Diff>) {
        if self.references.len() == 1 {
            let only = self.against(record, 0, None);
            return if expected.is_some() { (only, None) } else { (None, only) };
        }
        let sketched = |index: usize| {
            let PreparedReference { strands, sketch, has_codes, .. } =
                self.prepared(index, record.reading);
            let is_nucleotide = record.is_nucleotide();
            Sketched { strands, sketch, has_codes: *has_codes, least_bits: 0, is_nucleotide }
        };
        let tried = |index: usize, needed: i64| {
            cancel::check();
            let bound = sketched(index).bound(record.sketched(), needed)?;
            // Two deletions within one q-gram can exceed the bound. Uncapped, the order of trying would matter.
            self.against(record, index, None)
                .map(|found| Diff { score: found.score.min(bound), ..found })
        };
        let merit = |&Diff { reference, copies, ref events, score, .. }: &Diff| {
            let rows = (events.len() + usize::from(copies > 1)).max(1);
            (score, Reverse(rows), Some(reference) == expected, Reverse(reference))
        };
        let as_expected = expected.and_then(|index| tried(index, i64::MIN));
        let mut others: Vec<_> =
            (0..self.references.len()).filter(|&index| Some(index) != expected).collect();
        others.sort_by_cached_key(|&index| Reverse(sketched(index).estimate(record.sketched())));
        let mut best: Option<Diff> = None;
        for &index in &others {
            let leader = best.as_ref().or(as_expected.as_ref()).map(merit);
            let found = tried(index, leader.map_or(i64::MIN, |(score, ..)| score));
            best = found.filter(|found| Some(merit(found)) > leader).or(best);
        }
        if !best.as_ref().or(as_expected.as_ref()).is_some_and(Diff::is_partial) {
            return (as_expected, best);
        }
        // By its score, a contig would go to any short reference with which it shares a repeat.
        let merit = |found: &Diff| (found.evidence, merit(found));
        best = best.filter(|found| Some(merit(found)) > as_expected.as_ref().map(merit));
        let winner = best.as_ref().map(|found| found.reference);
        for index in others.into_iter().filter(|&index| Some(index) != winner) {
            let leader = best.as_ref().or(as_expected.as_ref()).map(merit);
            let needed = leader.map_or(0, |(evidence, _)| evidence + 1);
            if record.sketched().most_matched(sketched(index), needed) >= needed {
                best = tried(index, i64::MIN).filter(|found| Some(merit(found)) > leader).or(best);
            }
        }
        (as_expected, best)
    }

    /// The events of a comparison, with its reference and copies, and with no inversion, move or duplication.
    /// `comparison` must come from comparing `circle` with this differ's references.
    pub(crate) fn literal(&self, circle: &Circle, ends: Ends, comparison: &Comparison) -> Diff {
        let record = Canonical::new(circle, ends);
        let Comparison { reference, copies, .. } = *comparison;
        self.against(&record, reference, Some(copies as i64)).unwrap_or_else(|| {
            let m = self.references[reference].len() as i64;
            let letters = record.strands[0].0.clone();
            let all = RawEvent::new(Change::Replacement, 0..m * copies as i64, letters);
            let events = event::numbered(vec![all], m, copies as i64);
            let unmatched = circle.len() as i64 + m * copies as i64;
            let alignments = Vec::new();
            Diff {
                reference,
                copies,
                events,
                overlap: 0,
                unmatched,
                score: 0,
                evidence: 0,
                alignments,
            }
        })
    }

    fn prepared(&self, index: usize, reading: Reading) -> &PreparedReference {
        self.prepared[index][reading as usize].get_or_init(|| {
            let is_nucleotide = reading == Reading::Nucleotide;
            let letters = self.references[index].read_as(reading, Strand::Forward);
            let strands = CyclicLetters::both(letters, is_nucleotide);
            let has_codes = self.iupac && is_nucleotide && count_codes(&strands[0].0) > 0;
            let unknown = memchr::memchr_iter(b'N', if has_codes { &strands[0].0 } else { &[] });
            let unknown = unknown.map(|at| at as u32).collect();
            let sketch = Sketch::default();
            PreparedReference { strands, has_codes, unknown, grams: OnceLock::new(), sketch }
        })
    }

    /// The diff against one reference. `literal` fixes the number of copies, and ignores structural variants.
    fn against(&self, record: &Canonical, reference: usize, literal: Option<i64>) -> Option<Diff> {
        let PreparedReference { ref strands, ref grams, has_codes, ref unknown, .. } =
            *self.prepared(reference, record.reading);
        let grams =
            grams.get_or_init(|| ReferenceGrams::new(&strands[0], unknown, record.is_nucleotide()));
        let mut pair =
            StrandPair { record: &record.strands, reference: strands, has_codes, unknown, side: 0 };
        let n = pair.record_len();
        let m = pair.reference_len();
        let locals = cover::of_circle(pair, grams);
        let evidence: i64 = locals.iter().map(|local| pair.evidence(local)).sum();
        if literal.is_none() && evidence < RELATED && 2 * evidence < n.min(m - unknown.len() as i64)
        {
            return None;
        }

        let locals = repeats::realigned(pair, grams, locals);
        let mut locals = inversions::in_place(pair, grams, locals);
        let [forward, reverse] = [Strand::Forward, Strand::Reverse].map(|strand| {
            let on_strand = locals.iter().filter(|local| local.strand == strand);
            let evidence: i64 = on_strand.map(|local| pair.evidence(local)).sum();
            (multimer::copies(&locals, strand, m), evidence)
        });
        if reverse > forward {
            pair = pair.flipped();
            locals = locals.iter().rev().map(LocalAlignment::mirrored).collect();
        }
        let copies = literal.unwrap_or(forward.max(reverse).0.max(1));
        multimer::assign_copies(&mut locals, m);
        let locals = one_to_one::filter(pair, locals, 0, copies * m);
        locals.first()?;
        let mut arrangement = Arrangement::new(pair, copies * m, locals);
        let variants = literal.map_or(StructuralVariants::Called, |_| StructuralVariants::Ignored);
        if variants == StructuralVariants::Called {
            arrangement = in_order::realigned(arrangement.extended(), grams);
        }
        let (mut arrangement, roles) = with_roles(arrangement, variants);
        in_order::fill_gaps(&mut arrangement, grams);

        let grams = literal.is_none().then_some(grams);
        let mut caller = Caller {
            grams,
            cut: record.cut,
            is_partial: false,
            events: Vec::new(),
            locals: Vec::new(),
        };
        caller.call(&arrangement, &roles);
        let matched: i64 = arrangement.locals.iter().map(LocalAlignment::matched).sum();
        let evidence: i64 = arrangement.locals.iter().map(|local| pair.evidence(local)).sum();
        Some(Diff {
            reference,
            copies: copies as u64,
            events: event::numbered(caller.events, m, copies),
            overlap: 0,
            unmatched: n + copies * m - 2 * matched,
            score: bound::score(matched, n, copies * m) - (matched - evidence),
            evidence,
            alignments: segments::alignments(&caller.locals, record.turn),
        })
    }
}
