//! The events of a diff: they replay, depend on no cut or strand, and come one row each.

use fastrand::Rng;
use slpcpm::tasks::{Overlaps, Source, compare, diff};
use slpcpm::{Alphabet, Change, Circle, Comparison, Diff, Differ, Event, Strand, WarningKind};
use testkit::inputs::{self, seeds};
use testkit::oracle::{Rules, distances_by_length, reverse_complement};

fn circle(letters: &[u8]) -> Circle {
    Circle::new(letters, Some(Alphabet::Nucleotide)).unwrap()
}

/// Nucleotide records named `r0`, `r1` and so on.
fn source(records: &[Vec<u8>]) -> Source {
    crate::source(&inputs::genomes(records, true))
}

/// The diff of a record with the given header, as the task finds it by default.
fn of_record(references: &[Vec<u8>], header: &str, record: &[u8]) -> Option<Diff> {
    let task = diff::Task::new(source(references), Default::default()).unwrap();
    let mut found = None;
    task.run(&[Source::sequences([(header, record)]).unwrap()], |outcome| {
        found = outcome.diff;
        slpcpm::Result::<()>::Ok(())
    })
    .unwrap();
    found
}

/// The comparison that `compare` finds, with its events.
fn compared(reference: &[u8], record: &[u8], iupac: bool) -> Option<(Comparison, Diff)> {
    let options =
        compare::Options { iupac, events: true, overlaps: Overlaps::Keep, ..Default::default() };
    let task = compare::Task::new(source(&[reference.into()]), options).unwrap();
    let mut within = None;
    task.run(&[source(&[record.into()])], |mut outcome| {
        within = outcome.within.pop();
        slpcpm::Result::<()>::Ok(())
    })
    .unwrap();
    within.map(|(comparison, events)| (comparison, events.unwrap()))
}

/// The diff of a clone against the expected design, and the number of a design that is closer.
fn expecting(
    designs: &[Vec<u8>],
    clone: &[u8],
    expected: usize,
    iupac: bool,
) -> (Option<Diff>, Option<usize>) {
    let expected = Some(diff::Expected::Pairs(vec![("r0".into(), format!("r{expected}").into())]));
    let mut as_expected = None;
    let warnings = crate::warnings(WarningKind::Unexpected, |input| {
        let options = diff::Options {
            input,
            iupac,
            expected,
            overlaps: Overlaps::Keep,
            ..Default::default()
        };
        let task = diff::Task::new(source(designs), options).unwrap();
        task.run(&[Source::sequences([("r0 circular=true", clone)]).unwrap()], |outcome| {
            as_expected = outcome.diff;
            slpcpm::Result::<()>::Ok(())
        })
        .unwrap();
    });
    let closer =
        |warning: &String| warning.split_once("is closer to r").unwrap().1.parse().unwrap();
    (as_expected, warnings.first().map(closer))
}

fn on(strand: Strand, letters: Vec<u8>) -> Vec<u8> {
    if strand == Strand::Forward { letters } else { reverse_complement(&letters) }
}

/// Applies events to a repeated reference, as docs/diff.md tells a reader to.
struct Replay<'a> {
    letters: Vec<u8>,
    /// Each event, after where it starts and where it lands along the repeated reference.
    events: Vec<(usize, usize, &'a Event)>,
}

impl Replay<'_> {
    fn len(event: &Event) -> usize {
        (event.range.end - event.range.start) as usize
    }

    fn is_carrier(event: &Event) -> bool {
        matches!(event.change, Change::Inversion | Change::Move)
    }

    /// What becomes of `len` letters from `start`. Within an inversion or a move, nothing lands before the
    /// first.
    fn stretch(&self, start: usize, len: usize, is_carried: bool) -> Vec<u8> {
        let mut out = Vec::new();
        let mut done = 0;
        while done < len {
            let at = (start + done) % self.letters.len();
            let mut taken = 0;
            for &(from, lands, event) in &self.events {
                let is_outer = is_carried && done == 0;
                let carried = || self.stretch(from, Self::len(event), true);
                match event.change {
                    Change::Move if lands == at && !is_outer => {
                        out.extend(on(event.to.unwrap().1, carried()))
                    }
                    Change::Insertion | Change::Duplication if lands == at && !is_outer => {
                        out.extend(&event.letters)
                    }
                    Change::Move | Change::Insertion | Change::Duplication => {}
                    Change::Inversion if from == at && !is_outer => {
                        out.extend(reverse_complement(&carried()))
                    }
                    _ if from == at => out.extend(&event.letters),
                    _ => {}
                }
                let takes =
                    event.change != Change::Duplication && !(is_outer && Self::is_carrier(event));
                if from == at && takes && Self::len(event) > 0 {
                    let before = std::mem::replace(&mut taken, Self::len(event));
                    assert_eq!(before, 0, "two ranges start at {at}");
                }
            }
            out.extend((taken == 0).then_some(self.letters[at]));
            done += taken.max(1);
        }
        assert_eq!(done, len, "ranges overlap");
        out
    }
}

fn replayed(reference: &[u8], diff: &Diff) -> Vec<u8> {
    let m = reference.len();
    let lap = m * diff.copies as usize;
    let placed = |event| {
        let &Event { copy, ref range, to, .. } = event;
        assert!(range.start < m as u64 && (1..=diff.copies).contains(&copy));
        let along = |at: u64| ((copy as usize - 1) * m + at as usize) % lap;
        (along(range.start), along(to.map_or(range.start, |(to, _)| to)), event)
    };
    let events: Vec<_> = diff.events.iter().map(placed).collect();
    let is_inside = |at: usize| {
        let mut ranges = events.iter().filter(|(.., event)| event.change != Change::Duplication);
        ranges
            .any(|&(start, _, event)| (1..Replay::len(event)).contains(&((at + lap - start) % lap)))
    };
    let start = (0..lap).find(|&at| !is_inside(at)).unwrap();
    Replay { letters: reference.repeat(diff.copies as usize), events }.stretch(start, lap, false)
}

/// A record's diff, checked to replay to the record and to be the same for another rotation and strand.
#[track_caller]
fn checked(rng: &mut Rng, differ: &Differ, record: &[u8], what: &str) -> Option<Diff> {
    let turned =
        on([Strand::Forward, Strand::Reverse][rng.usize(..2)], inputs::rotated(rng, record));
    let [found, again] = [record, &turned].map(|letters| differ.diff(&circle(letters)));
    let explanation =
        |diff: &Option<Diff>| diff.clone().map(|diff| (diff.reference, diff.copies, diff.events));
    assert_eq!(explanation(&found), explanation(&again), "{what}");
    let diff = found?;
    let reference = differ.references()[diff.reference].letters();
    let first = |letters: &[u8]| circle(letters).turned(circle(letters).first_turn());
    assert!(first(&replayed(reference, &diff)) == first(record), "{what}: {:?}", diff.events);
    assert!(
        diff.events
            .is_sorted_by_key(|event| (event.copy, event.to.map_or(event.range.start, |to| to.0)))
    );
    let is_structure = |event: &&Event| event.to.is_some() || event.change == Change::Inversion;
    assert!(diff.events.iter().filter(is_structure).all(|event| event.length() >= 50), "{what}");
    for event in diff.events.iter().filter(|event| event.change == Change::Duplication) {
        let source =
            event.range.clone().map(|at| reference[at as usize % reference.len()]).collect();
        let rules = Rules { iupac: true, ..Rules::edits(0) };
        let by_length =
            distances_by_length(&on(event.to.unwrap().1, source), &event.letters, rules);
        assert!(
            10 * by_length.last().unwrap() <= 3 * Replay::len(event).min(event.letters.len()),
            "{what}"
        );
    }
    Some(diff)
}

const KINDS: [Change; 7] = [
    Change::Substitution,
    Change::Deletion,
    Change::Insertion,
    Change::Replacement,
    Change::Duplication,
    Change::Inversion,
    Change::Move,
];

/// A reference, a record, and the kinds and lengths of the events between, which are 200 letters apart.
fn planted(rng: &mut Rng, count: usize) -> (Vec<u8>, Vec<u8>, Vec<(Change, u64)>) {
    let dna = |rng: &mut Rng, len: std::ops::Range<usize>| {
        let len = rng.usize(len);
        inputs::random(rng, b"ACGT", len)
    };
    let mut places = Vec::new();
    let mut events = Vec::new();
    for _ in 0..count {
        let kind = KINDS[rng.usize(..KINDS.len())];
        let letters = dna(rng, 60..190);
        let strand = [Strand::Forward, Strand::Reverse][rng.usize(..2)];
        let short = letters[..if rng.bool() { rng.usize(1..9) } else { letters.len() }].to_vec();
        let (old, new) = match kind {
            Change::Substitution => (vec![b'A'], vec![b"CGT"[rng.usize(..3)]]),
            Change::Deletion => (short, Vec::new()),
            Change::Insertion => (Vec::new(), short),
            Change::Replacement => (letters.clone(), dna(rng, 200..400)),
            Change::Inversion => (letters.clone(), reverse_complement(&letters)),
            Change::Duplication if rng.bool() => (letters.clone(), letters.repeat(2)),
            _ => {
                places.push((
                    letters.clone(),
                    if kind == Change::Move { Vec::new() } else { letters.clone() },
                ));
                (Vec::new(), on(strand, letters.clone()))
            }
        };
        let is_exact = matches!(kind, Change::Deletion | Change::Insertion | Change::Duplication);
        events.push((kind, if is_exact { old.len().abs_diff(new.len()) as u64 } else { 0 }));
        places.push((old, new));
    }
    rng.shuffle(&mut places);
    let mut reference = Vec::new();
    let mut record = Vec::new();
    for (old, new) in places {
        let between = dna(rng, 200..500);
        reference.extend([old, between.clone()].concat());
        record.extend([new, between].concat());
    }
    // The origin often lies in the first event, or just beside it.
    let origin = if rng.bool() { rng.usize(..60) } else { rng.usize(..reference.len()) };
    reference.rotate_left(origin);
    events.sort();
    (reference, record, events)
}

fn with_codes(k: Option<slpcpm::Threshold>) -> compare::Options {
    compare::Options { iupac: true, k, ..Default::default() }
}

#[test]
fn planted_events_come_back_one_row_each() {
    for (seed, mut rng) in seeds(1500) {
        let count = if seed % 2 == 0 { 1 } else { rng.usize(2..7) };
        let (reference, record, expected) = planted(&mut rng, count);
        let differ = Differ::new(vec![circle(&reference)]);
        let diff = checked(&mut rng, &differ, &record, &format!("seed {seed}")).unwrap();
        let is_exact =
            |kind| matches!(kind, Change::Deletion | Change::Insertion | Change::Duplication);
        let row =
            |event: &Event| (event.change, if is_exact(event.change) { event.length() } else { 0 });
        let mut found: Vec<_> = diff.events.iter().map(row).collect();
        found.sort();
        assert_eq!((diff.copies, found), (1, expected), "seed {seed}");

        let before = |at: u64| reference[(at as usize + reference.len() - 1) % reference.len()];
        for Event { change, range, letters, .. } in &diff.events {
            match change {
                Change::Deletion => {
                    assert_ne!(before(range.start), before(range.end), "seed {seed}")
                }
                Change::Insertion => {
                    assert_ne!(Some(&before(range.start)), letters.last(), "seed {seed}")
                }
                Change::Inversion => {
                    assert_ne!(
                        reverse_complement(&[before(range.end)])[0],
                        before(range.start + 1),
                        "seed {seed}"
                    )
                }
                _ => {}
            }
        }
    }
}

/// Stretches of a circle at random, some reversed or repeated, and some foreign.
fn tangled(rng: &mut Rng, reference: &[u8]) -> Vec<u8> {
    let mut record = reference.repeat([1, 1, 1, 2, 3][rng.usize(..5)]);
    for _ in 0..rng.usize(..8) {
        record = inputs::rotated(rng, &record);
        let len = rng.usize(..record.len()).min(rng.usize(..400));
        let mut part = match rng.u8(..4) {
            0 => record[..len].to_vec(),
            1 => inputs::random(rng, b"ACGT", len),
            _ => record.drain(..len).collect(),
        };
        if rng.bool() {
            part = reverse_complement(&part);
        }
        let at = rng.usize(..record.len()) * rng.usize(..2);
        record.splice(at..at, part.into_iter().take(len * rng.usize(..8)));
    }
    let edits = rng.usize(..=record.len() / 10) * rng.usize(..2);
    inputs::mutated(rng, &record, edits)
}

#[test]
fn the_rows_of_any_record_are_true() {
    let mut seen = std::collections::HashSet::new();
    for (seed, mut rng) in seeds(2500) {
        let m = if seed % 4 == 0 { rng.usize(1..80) } else { rng.usize(80..1500) };
        let (mut reference, mut record) = inputs::circles(&mut rng, m.max(4));
        if seed % 3 > 0 {
            reference = if seed % 3 == 1 { tangled(&mut rng, &reference) } else { reference };
            record = tangled(&mut rng, &reference);
        }
        let iupac = seed % 5 == 0;
        inputs::add_codes(&mut rng, &mut reference, if iupac { 30 } else { 2 });
        let differ = Differ::new(vec![circle(&reference)]).iupac(iupac);
        let Some(diff) = checked(&mut rng, &differ, &record, &format!("seed {seed}")) else {
            continue;
        };
        seen.extend(diff.events.iter().map(|event| (event.change, diff.copies > 1)));

        if seed % 7 == 0
            && let Some((found, literal)) = compared(&reference, &record, iupac)
        {
            let record = circle(&record);
            assert!(
                literal.copies == found.copies
                    && literal.events.iter().all(|event| event.to.is_none())
            );
            let again = circle(&replayed(&reference, &literal));
            assert_eq!(
                again.turned(again.first_turn()),
                record.turned(record.first_turn()),
                "seed {seed}"
            );
        }
    }
    assert_eq!(seen.len(), 16, "every kind, with and without a multimer");
}

fn only_event(reference: &[u8], record: &[u8]) -> (Change, std::ops::Range<u64>) {
    let differ = Differ::new(vec![circle(reference)]);
    let diff = checked(&mut Rng::with_seed(0), &differ, record, "").unwrap();
    assert_eq!((diff.copies, diff.events.len()), (1, 1), "{:?}", diff.events);
    (diff.events[0].change, diff.events[0].range.clone())
}

#[test]
fn an_event_between_repeats_is_one_row() {
    for (_, mut rng) in seeds(30) {
        let [long, repeat, short] = [3000, 900, 600]
            .map(|len| [b"A", &inputs::random(&mut rng, b"ACGT", len - 2)[..], b"A"].concat());
        let mirrored = reverse_complement(&repeat);
        let plastome = [&long[..], &repeat, &short, &mirrored].concat();
        let isomer = [&long[..], &repeat, &reverse_complement(&short), &mirrored].concat();
        assert_eq!(only_event(&plastome, &isomer), (Change::Inversion, 3900..4500));

        // The second copy has a substitution on each side of where the two recombine.
        let mut other = repeat.clone();
        [100, 800].into_iter().for_each(|at| other[at] = reverse_complement(&[other[at]])[0]);
        let direct = [&long[..], &repeat, &short, &other].concat();
        let recombined = [&long[..], &repeat[..450], &other[450..]].concat();
        assert_eq!(only_event(&direct, &recombined), (Change::Deletion, 3101..4601));
    }
}

#[test]
fn three_copies_in_tandem_are_two_duplications() {
    let mut rng = Rng::with_seed(5);
    let [a, unit, b] = [2000, 120, 2000].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let differ = Differ::new(vec![circle(&[&a[..], &unit, &b].concat())]);
    let diff = checked(&mut rng, &differ, &[a, unit.repeat(3), b].concat(), "").unwrap();
    let events: Vec<_> = diff
        .events
        .iter()
        .map(|event| (event.change, event.range.end - event.range.start))
        .collect();
    assert_eq!(events, [(Change::Duplication, 120); 2]);
}

#[test]
fn a_barcode_that_is_too_long_is_one_fill_and_one_insertion() {
    let mut rng = Rng::with_seed(6);
    let [a, b] = [2000, 2000].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let with = |barcode: &[u8]| circle(&[&a[..], b"A", barcode, b"A", &b].concat());
    let diff = Differ::new(vec![with(b"NNNNNNNN")]).iupac(true).diff(&with(b"CGTCTGGTC")).unwrap();
    let events: Vec<_> =
        diff.events.iter().map(|event| (event.change, event.letters.len())).collect();
    assert_eq!(events, [(Change::Insertion, 1), (Change::Fill, 8)]);
}

#[test]
fn a_large_inversion_stays_whole_when_something_moves_into_it() {
    let mut rng = Rng::with_seed(3);
    let [a, small, b, c, d] =
        [4000, 100, 4000, 1500, 1500].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let differ = Differ::new(vec![circle(&[&a[..], &small, &b, &c, &d].concat())]);
    let record = [a, b, reverse_complement(&[c, small, d].concat())].concat();
    let diff = checked(&mut rng, &differ, &record, "").unwrap();
    let changes: Vec<_> = diff.events.iter().map(|event| event.change).collect();
    assert_eq!(changes, [Change::Deletion, Change::Inversion, Change::Duplication]);
}

#[test]
fn foreign_letters_are_no_multimer_and_the_best_design_wins() {
    let mut rng = Rng::with_seed(1);
    let [guide, foreign, other] =
        [6000, 3500, 900].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let (change, _) = only_event(&guide, &[&guide[..], &foreign].concat());
    assert_eq!(change, Change::Insertion);

    let with = |barcode: &[u8]| circle(&[&guide[..], barcode].concat());
    let designs = vec![circle(&other), with(b"ACGTAATAAA"), with(b"NNNNNNNNNN")];
    let clone = with(b"ACGTACGTCC");
    assert_eq!(Differ::new(designs.clone()).iupac(false).diff(&clone).unwrap().reference, 1);
    let filled = Differ::new(designs.clone()).diff(&clone).unwrap();
    assert_eq!((filled.reference, filled.events[0].change), (2, Change::Fill));
    assert_eq!(filled.events[0].letters, b"ACGTACGTCC");
    assert_eq!(
        with_codes(None)
            .closest(&clone, &designs)
            .unwrap()
            .map(|found| (found.reference, found.edits)),
        Some((2, 0))
    );
    assert!(Differ::new(designs).diff(&circle(&foreign)).is_none());
}

#[test]
fn codes_in_a_reference_give_the_distance_of_brute_force() {
    let distance = |reference: &[u8], record: &[u8]| {
        let mut row: Vec<usize> = (0..=record.len()).collect();
        for (done, &code) in reference.iter().enumerate() {
            let mut diagonal = std::mem::replace(&mut row[0], done + 1);
            for (at, &letter) in record.iter().enumerate() {
                let matches =
                    code == letter || code == b'N' || code == b'R' && b"AG".contains(&letter);
                let best = (diagonal + usize::from(!matches)).min(row[at] + 1).min(row[at + 1] + 1);
                diagonal = std::mem::replace(&mut row[at + 1], best);
            }
        }
        row[record.len()] as u64
    };
    for (seed, mut rng) in seeds(150) {
        let m = rng.usize(20..90);
        let (mut reference, record) = inputs::circles(&mut rng, m);
        (0..8).for_each(|_| *rng.choice(&mut reference).unwrap() = b"NR"[rng.usize(..2)]);
        // Few codes and many take different paths.
        let purines = reference.iter_mut().filter(|letter| seed % 2 == 1 && b"AG".contains(letter));
        purines.for_each(|letter| *letter = b'R');
        let strands = [record.clone(), reverse_complement(&record)];
        let turns = strands
            .iter()
            .flat_map(|all| (0..all.len()).map(|at| [&all[at..], &all[..at]].concat()));
        let found = with_codes(Some("99%".parse().unwrap()))
            .closest(&circle(&record), &[circle(&reference)])
            .unwrap()
            .unwrap();
        let repeated = reference.repeat(found.copies as usize);
        let expected = turns
            .map(|turned| (distance(&repeated, &turned), turned))
            .min_by_key(|(edits, _)| *edits);
        assert_eq!(
            Some((found.edits, circle(&record).turned(found.turn))),
            expected,
            "seed {seed}"
        );
    }
}

/// The cost of `new` letters in place of `old`, as docs/diff.md lists it.
fn cost(old: usize, new: usize) -> usize {
    let indel = |len: usize| if len == 0 { 0 } else { (5 + 3 * len).min(30 + len) };
    (5 * old.min(new) + indel(old.abs_diff(new))).min(30 + old + new)
}

/// The cost of a diff's events. No structural variant is expected, so each costs more than any bound.
fn cost_of(diff: &Diff) -> usize {
    let of_event = |event: &Event| match event.change {
        Change::Inversion | Change::Move | Change::Duplication => 1 << 30,
        _ => cost(Replay::len(event), event.letters.len()),
    };
    diff.events.iter().map(of_event).sum()
}

/// The letters with up to eight small changes, and the cost of those changes.
fn with_small_changes(rng: &mut Rng, letters: &[u8], has_gaps: bool) -> (Vec<u8>, usize) {
    let mut places = rng.choose_multiple((0..letters.len() - 12).step_by(12), 8);
    places.truncate(rng.usize(1..=8));
    places.sort();
    let mut changed = letters.to_vec();
    let mut total = 0;
    for at in places.into_iter().rev() {
        let len = rng.usize(1..=10);
        let (old, new) = match rng.u8(..if has_gaps { 4 } else { 1 }) {
            2 => (len, Vec::new()),
            3 => (0, inputs::random(rng, b"ACGT", len)),
            _ => (
                1,
                vec![*b"ACGT".iter().cycle().skip(len).find(|&&base| base != letters[at]).unwrap()],
            ),
        };
        total += cost(old, new.len());
        changed.splice(at..at + old, new);
    }
    (changed, total)
}

#[test]
fn small_changes_in_repeats_come_back_as_planted_or_more_cheaply() {
    for (seed, mut rng) in seeds(1200) {
        let dna = |rng: &mut Rng, len| inputs::random(rng, b"ACGT", len);
        let len = rng.usize(100..3000);
        let [mut before, after] = [(); 2].map(|()| {
            let len = [30, 100, 1000][rng.usize(..3)];
            dna(&mut rng, len)
        });
        let repeat = match seed % 6 {
            0 => vec![b"ACGTN"[rng.usize(..5)]; len],
            1 => {
                before = dna(&mut rng, 4000);
                let arm = dna(&mut rng, len);
                [arm.clone(), dna(&mut rng, 500), reverse_complement(&arm)].concat()
            }
            _ => {
                let unit = dna(
                    &mut rng,
                    if seed % 2 == 0 { 2 + seed as usize % 31 } else { 2 + seed as usize % 400 },
                );
                let array = inputs::periodic(&unit, len.max(3 * unit.len()));
                inputs::mutated(&mut rng, &array, if seed % 5 == 0 { len / 50 } else { 0 })
            }
        };
        let (changed, planted) = with_small_changes(&mut rng, &repeat, seed % 4 < 2);
        let [reference, record] =
            [repeat, changed].map(|middle| [&before[..], &middle, &after].concat());
        let differ = Differ::new(vec![circle(&reference)]).iupac(false);
        let diff = checked(&mut rng, &differ, &record, &format!("seed {seed}")).unwrap();
        assert!(cost_of(&diff) <= planted, "seed {seed}: {planted} {:?}", diff.events);

        if seed % 20 == 0 {
            let (_, literal) = compared(&reference, &record, false).unwrap();
            assert!(cost_of(&literal) <= planted, "seed {seed}");
        }
    }
}

/// The longest match begins right after the changes, and the record is cut there.
#[test]
fn a_cluster_of_small_changes_is_not_merged() {
    for (seed, mut rng) in seeds(600) {
        let reference = inputs::random(&mut rng, b"ACGT", 900);
        let has_gaps = seed % 2 == 0;
        let (changed, planted) = with_small_changes(&mut rng, &reference[..120], has_gaps);
        let record = [&changed[..], &reference[120..]].concat();
        let differ = Differ::new(vec![circle(&reference)]);
        let diff = checked(&mut rng, &differ, &record, &format!("seed {seed}")).unwrap();
        // Near gaps may be one replacement, unless splitting it saves a quarter.
        let most = if has_gaps { 4 * planted / 3 } else { planted };
        assert!(cost_of(&diff) <= most, "seed {seed}: {planted} {:?}", diff.events);
    }
}

#[test]
fn inverted_repeats_that_fit_each_other_better_keep_their_places() {
    for (seed, mut rng) in seeds(20) {
        let [long, arm, short] =
            [20_000, 6000, 4000].map(|len| inputs::random(&mut rng, b"ACGT", len));
        let mut gapped = inputs::mutated(&mut rng, &arm, 6);
        gapped.drain(3000..3000 + rng.usize(60..280));
        let plastome = |first: &[u8], middle: &[u8], second: &[u8]| {
            [&long, first, middle, &reverse_complement(second)].concat()
        };
        let differ = Differ::new(vec![circle(&plastome(&arm, &short, &gapped))]);
        let structure = |rng: &mut Rng, middle: &[u8]| -> Vec<_> {
            let diff = checked(rng, &differ, &plastome(&gapped, middle, &arm), "").unwrap();
            diff.events
                .iter()
                .filter(|event| event.length() > 300)
                .map(|event| event.change)
                .collect()
        };
        assert_eq!(structure(&mut rng, &short), [], "seed {seed}");
        assert_eq!(
            structure(&mut rng, &reverse_complement(&short)),
            [Change::Inversion],
            "seed {seed}"
        );
    }
}

#[test]
fn a_long_gap_between_unrelated_flanks_takes_few_events() {
    let mut rng = Rng::with_seed(7);
    let mut scaffold =
        |gap| circle(&[inputs::random(&mut rng, b"ACGT", 3000), vec![b'N'; gap]].concat());
    let [reference, record] = [500_000, 400_000].map(&mut scaffold);
    assert_eq!(Differ::new(vec![reference.clone()]).diff(&record), None);
    let diff = Differ::new(vec![reference]).iupac(false).diff(&record).unwrap();
    assert!(diff.events.len() < 3, "{}", diff.events.len());
}

#[test]
fn ruling_designs_out_leaves_the_winner_of_trying_each() {
    let mut misplaced = 0;
    for (seed, mut rng) in seeds(150) {
        let backbone = inputs::random(&mut rng, b"ACGT", 700);
        let design = |rng: &mut Rng| {
            let len = [0, 20, 20, 300][rng.usize(..4)];
            let whole = [&backbone[..], &inputs::random(rng, b"ACGTACGTACGTN", len)].concat();
            let edits = rng.usize(..3);
            inputs::mutated(rng, &whole, edits)
        };
        let designs: Vec<_> = (0..8).map(|_| design(&mut rng)).collect();
        let meant = rng.usize(..8);
        let mut clone = inputs::mutated(&mut rng, &designs[meant], seed as usize % 4);
        clone.iter_mut().filter(|letter| **letter == b'N').for_each(|letter| *letter = b'A');
        if seed % 3 == 0 {
            clone = tangled(&mut rng, &clone);
        }
        let differ = |designs: &[Vec<u8>]| {
            Differ::new(designs.iter().map(|design| circle(design)).collect()).iupac(seed % 2 == 0)
        };
        // The events give the score: every letter that they take or bring is unmatched.
        let merit = |number: usize| {
            let diff = differ(&designs[number..=number]).diff(&circle(&clone))?;
            let is_unmatched = |event: &&Event| {
                !matches!(event.change, Change::Fill | Change::Inversion | Change::Move)
            };
            let new: usize =
                diff.events.iter().filter(is_unmatched).map(|event| event.letters.len()).sum();
            let design = &designs[number];
            let fills = diff.events.iter().filter(|event| event.change == Change::Fill);
            let filled = fills.flat_map(|event| event.range.clone());
            let unknown = filled.filter(|&at| design[at as usize % design.len()] == b'N').count();
            let score = 3 * (clone.len() - new) as i64
                - unknown as i64
                - (diff.copies as usize * designs[number].len()) as i64;
            Some((score, -((diff.events.len() + usize::from(diff.copies > 1)).max(1) as i64)))
        };
        let best = (0..8).map(merit).max().unwrap();
        let winner = (0..8).find(|&number| best.is_some() && merit(number) == best);
        let all = differ(&designs);
        assert_eq!(all.diff(&circle(&clone)).map(|diff| diff.reference), winner, "seed {seed}");

        let (as_expected, closer) = expecting(&designs, &clone, seed as usize % 8, seed % 2 == 0);
        assert_eq!(as_expected.is_some(), merit(seed as usize % 8).is_some());
        assert_eq!(closer, winner.filter(|_| merit(seed as usize % 8) < best), "seed {seed}");
        misplaced += usize::from(closer.is_some());
    }
    assert!(misplaced > 50);
}

#[test]
fn two_insertions_that_land_in_one_place_keep_their_order() {
    let reference = b"CDTCAGCATTCTCGTTCGTTATGCTTAGAGGTCCCATAATTGCTTTCTCATTGATTAGTTGTGTGGGGCGC";
    let record =
        b"CTTCGATCCTAAATAGACGTCAGTGTTTGGATAAATTGTAGGTCGTTCGGCGACCCACTGTGAGTTCTCATTGATTAGTT\
        GCATCATTGCTTTCTCATTGATTAGTTGTGTGGGGGCAGTAAGCATTCTCGTATTTAGATTGAAGCGTTGACCCACGATT\
        TCTTGATATACATCTCAAATATACACTTCGGAGTAATCAACCCGCACAAGCTAGTGTTATGCTTAGAGTCCCATAATTGC\
        TTGCAGTGGCTGATCCCCAGTCGCCGTCAGCATTCTCGT";
    let diff = checked(
        &mut Rng::with_seed(0),
        &Differ::new(vec![circle(reference)]).iupac(false),
        record,
        "",
    )
    .unwrap();
    assert!(diff.events.array_windows().any(|[a, b]| a.range.is_empty() && a.range == b.range));
}

fn is_same_circle(a: &[u8], b: &[u8]) -> bool {
    let [a, b] = [a, b].map(|letters| circle(letters).turned(circle(letters).first_turn()));
    a == b
}

#[test]
fn what_a_contig_lacks_is_uncovered_from_end_to_end() {
    for (seed, mut rng) in seeds(200) {
        let reference = inputs::random(&mut rng, b"ACGT", 1500);
        let start = rng.usize(..1500);
        let len = if seed % 2 == 0 { rng.usize(600..1400) } else { rng.usize(1490..1500) };
        let mut contig = reference.repeat(2)[start..][..len].to_vec();
        let mut expected = vec![Change::Uncovered];
        let is_ragged = seed % 4 == 0;
        match seed % 3 {
            0 => expected.extend(contig.drain(200..230).next().map(|_| Change::Deletion)),
            1 => {
                contig.splice(200..350, reverse_complement(&contig[200..350]));
                expected.push(Change::Inversion);
            }
            _ => {}
        }
        if is_ragged {
            contig.extend(inputs::random(&mut rng, b"ACGT", 40));
            expected.push(Change::Insertion);
        }
        let contig = on([Strand::Forward, Strand::Reverse][rng.usize(..2)], contig);
        let references = [reference];
        let diff = of_record(&references, "contig", &contig).unwrap();
        assert!(is_same_circle(&replayed(&references[0], &diff), &contig), "seed {seed}");
        let mut events = diff.events;
        events.sort_by_key(|event| event.change);
        expected.sort();
        assert_eq!(
            Vec::from_iter(events.iter().map(|event| event.change)),
            expected,
            "seed {seed}"
        );
        let range = &events.last().unwrap().range;
        assert_eq!(range.end % 1500, start as u64, "seed {seed}");
        assert!(is_ragged || range.end - range.start == 1500 - len as u64, "seed {seed}");

        let closed = of_record(&references, "circle circular=true", &contig).unwrap();
        assert!(closed.events.iter().all(|event| event.change != Change::Uncovered));
    }
}

#[test]
fn the_rows_of_any_contig_are_true() {
    let mut partial = 0;
    for (seed, mut rng) in seeds(400) {
        let m = rng.usize(100..1500);
        let references = [inputs::circles(&mut rng, m).0];
        let mut contig = tangled(&mut rng, &references[0]);
        contig.truncate(rng.usize(contig.len().div_ceil(2)..=contig.len()));
        let Some(diff) = of_record(&references, "contig", &contig) else { continue };
        contig.truncate(contig.len() - diff.overlap as usize);
        assert!(is_same_circle(&replayed(&references[0], &diff), &contig), "seed {seed}");
        partial += usize::from(diff.events.iter().any(|event| event.change == Change::Uncovered));
    }
    assert!(partial > 100, "{partial}");
}

#[test]
fn a_contig_goes_to_its_chromosome_and_not_to_a_plasmid_that_shares_a_repeat() {
    let mut rng = Rng::with_seed(0);
    let [chromosome, backbone] = [20_000, 1000].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let references = [[&backbone, &chromosome[5000..5400]].concat(), chromosome];
    for range in [4000..6000, 4500..5300] {
        assert_eq!(of_record(&references, "contig", &references[1][range]).unwrap().reference, 1);
    }
}

#[test]
fn n_is_free_but_no_evidence() {
    for (seed, mut rng) in seeds(20) {
        let [a, hidden, b, foreign] =
            [300, 1500, 300, 2100].map(|len| inputs::random(&mut rng, b"ACGT", len));
        let scaffold = [&a[..], &[b'N'; 1500], &b].concat();
        let whole = [a, hidden, b].concat();
        let record = whole.clone();
        let events = of_record(std::slice::from_ref(&scaffold), "r", &record).unwrap().events;
        assert_eq!(
            Vec::from_iter(events.iter().map(|event| (event.change, event.length()))),
            [(Change::Fill, 1500)]
        );

        // Letters that match only beside or within the N are no relation.
        let chance = [&foreign[..1000], &whole[286..300], &[b'G'; 40], &foreign[1054..]].concat();
        assert_eq!(of_record(std::slice::from_ref(&scaffold), "r", &chance), None, "seed {seed}");
        assert_eq!(circle(&chance).compare(&[circle(&scaffold)], None).unwrap(), None);

        let inserted = [&whole[..100], &whole[265..300], &foreign[..200], &whole[100..]].concat();
        let events = of_record(std::slice::from_ref(&scaffold), "r", &inserted).unwrap().events;
        assert!(events.iter().all(|event| event.change != Change::Duplication), "seed {seed}");

        let references = [scaffold, inputs::mutated(&mut rng, &whole, 20)];
        assert_eq!(of_record(&references, "r", &record).unwrap().reference, 1);
        let references = references.map(|letters| circle(&letters));
        assert_eq!(circle(&record).compare(&references, None).unwrap().unwrap().reference, 1);

        let mut flawed = record;
        flawed[100..106].fill(b'N');
        let found = circle(&flawed).compare(&references[..1], None).unwrap().unwrap();
        assert_eq!((found.edits, found.identity()), (6, 99.0));
    }
}

#[test]
fn an_inversion_inside_a_tandem_array_is_one_row() {
    for (seed, mut rng) in seeds(200) {
        let unit = [rng.usize(5..40), 171, rng.usize(40..400)][seed as usize % 3];
        let [before, unit, after] =
            [500, unit, 500].map(|len| inputs::random(&mut rng, b"ACGT", len));
        let reference = [before, inputs::periodic(&unit, 3400), after].concat();
        let start = rng.usize(600..3000);
        let range = start..start + rng.usize(100..700);
        let mut record = reference.clone();
        record.splice(range.clone(), reverse_complement(&reference[range.clone()]));
        let mut expected = vec![Change::Inversion];
        if seed % 4 == 0 {
            record[start + 40] = reverse_complement(&[record[start + 40]])[0];
            expected.push(Change::Substitution);
        }
        let differ = Differ::new(vec![circle(&reference)]);
        let diff = checked(&mut rng, &differ, &record, &format!("seed {seed}")).unwrap();
        assert_eq!(
            Vec::from_iter(diff.events.iter().map(|event| event.change)),
            expected,
            "seed {seed}"
        );
        assert!(diff.events[0].length() <= range.len() as u64, "seed {seed}");
    }
}
