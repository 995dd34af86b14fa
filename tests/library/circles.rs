//! Comparing, turning and clustering whole circles, against brute force over all turns.

use fastrand::Rng;
use slpcpm::{Alphabet, Circle, Comparison, Strand, Threshold, Turn};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules, reverse_complement};

use crate::hits::replay;

fn dna(letters: &[u8]) -> Circle {
    Circle::new(letters, Some(Alphabet::Nucleotide)).unwrap()
}

fn on_any_strand(rng: &mut Rng, letters: Vec<u8>) -> Vec<u8> {
    if rng.bool() { letters } else { reverse_complement(&letters) }
}

fn distance(reference: &[u8], record: &[u8], both_strands: bool) -> (u64, Turn) {
    let on = |strand, letters: &[u8]| {
        let (edits, offset) = oracle::closest_rotation(reference, letters).unwrap();
        (edits, Turn { strand, offset })
    };
    let forward = on(Strand::Forward, record);
    if both_strands {
        forward.min(on(Strand::Reverse, &reverse_complement(record)))
    } else {
        forward
    }
}

/// The CIGAR must lead from the reference to the turned record.
#[track_caller]
fn check_alignment(found: &Comparison, reference: &[u8], record: &Circle) {
    let repeated = reference.repeat(found.copies as usize);
    let turned = record.turned(found.turn);
    assert_eq!(replay(&found.cigar, &turned, &repeated, Rules::default()), found.edits);
    assert_eq!(found.segments().iter().map(|segment| segment.edits).sum::<u64>(), found.edits);
}

#[test]
fn a_gap_of_a_half_a_third_or_a_whole_period_has_the_distance_of_brute_force() {
    for (seed, mut rng) in seeds(150) {
        let m = rng.usize(90..200);
        let (mut reference, mut record, k) = inputs::at_fractions(&mut rng, m);
        if rng.bool() {
            std::mem::swap(&mut reference, &mut record);
        }
        let circle = dna(&record);
        let found = circle.compare(&[dna(&reference)], Some((k as u32).into())).unwrap();
        let copies = (record.len() as f64 / reference.len() as f64).round().max(1.0) as usize;
        let expected = Some(distance(&reference.repeat(copies), &record, true));
        let expected = expected.filter(|&(edits, _)| edits <= k as u64);
        assert_eq!(found.as_ref().map(|found| (found.edits, found.turn)), expected, "seed {seed}");
        found.inspect(|found| check_alignment(found, &reference, &circle));
    }
}

#[test]
fn a_comparison_is_that_of_brute_force() {
    let mut multimers = 0;
    let mut past_k = 0;
    for (seed, mut rng) in seeds(900) {
        let m = [rng.usize(1..8), rng.usize(8..40), rng.usize(40..100)][seed as usize % 3];
        let (mut reference, record) = inputs::circles(&mut rng, m);
        let mut record = on_any_strand(&mut rng, record);
        if m < 40 && rng.u8(..4) == 0 {
            let multimer = record.repeat(rng.usize(2..5));
            record = inputs::mutated(&mut rng, &multimer, 1);
        }
        let is_dna = rng.u8(..5) > 0;
        if !is_dna {
            reference
                .iter_mut()
                .chain(&mut record)
                .for_each(|letter| *letter = letter.wrapping_mul(53));
        }
        let alphabet = Some(if is_dna { Alphabet::Nucleotide } else { Alphabet::Other });
        let [circle, other] =
            [&record, &reference].map(|letters| Circle::new(&letters[..], alphabet).unwrap());
        let copies =
            (record.len() as f64 / reference.len() as f64).round().clamp(1.0, 8.0) as usize;
        let repeated = reference.repeat(copies);
        let k = rng.bool().then(|| rng.u32(..=2 * m as u32));
        let most = k.map_or(repeated.len() as u64 * 3 / 10, u64::from);
        let expected =
            Some(distance(&repeated, &record, is_dna)).filter(|&(edits, _)| edits <= most);

        let found = circle.compare(&[other], k.map(Threshold::from)).unwrap();
        assert_eq!(found.as_ref().map(|found| (found.edits, found.turn)), expected, "seed {seed}");
        past_k += usize::from(found.is_none());
        if let Some(found) = found {
            assert_eq!(found.copies, copies as u64);
            check_alignment(&found, &reference, &circle);
            multimers += usize::from(copies > 1);
        }
    }
    assert!(multimers > 50 && past_k > 50, "{multimers} {past_k}");
}

/// The circles are too long for brute force over all turns.
#[test]
fn turning_a_record_never_changes_its_distance() {
    for (seed, mut rng) in seeds(60) {
        let m = rng.usize(300..4000);
        let (reference, record) = inputs::circles(&mut rng, m);
        let edits = [(); 3].map(|()| {
            let turned = inputs::rotated(&mut rng, &record);
            let circle = dna(&on_any_strand(&mut rng, turned));
            let found = circle.compare(&[dna(&reference)], None).unwrap()?;
            check_alignment(&found, &reference, &circle);
            Some(found.edits)
        });
        assert_eq!(edits, [edits[0]; 3], "seed {seed}");
    }
}

#[test]
fn of_several_references_the_fewest_edits_win_then_the_fewest_copies_then_the_first() {
    let unit = b"GATTACAGGCATCGTTAGCC";
    let near = [&unit[..], &unit[1..]].concat();
    let references = [&near[..], unit, &unit.repeat(2), &unit.repeat(2)].map(dna);
    let winner = |references: &[Circle]| {
        let found = dna(&unit.repeat(2)).compare(references, None).unwrap().unwrap();
        (found.reference, found.copies, found.edits)
    };
    assert_eq!(winner(&references), (2, 1, 0));
    assert_eq!(winner(&references[..2]), (1, 2, 0));
    assert_eq!(winner(&references[..1]), (0, 1, 1));
}

#[test]
fn a_lone_gap_is_one_run_as_far_left_as_it_goes() {
    for (seed, mut rng) in seeds(200) {
        let letters: &[u8] = if rng.bool() { b"ACGT" } else { b"AAAAC" };
        let short = inputs::random(&mut rng, letters, 3000);
        let gap = if seed % 20 == 0 { 1300 } else { rng.usize(1..40) };
        let mut at = rng.usize(1400..1600);
        let long = [&short[..at], &inputs::random(&mut rng, b"ACGT", gap), &short[at..]].concat();
        while long[at - 1] == long[at + gap - 1] {
            at -= 1;
        }
        for (record, reference, kind) in [(&long, &short, 'I'), (&short, &long, 'D')] {
            let found = dna(record).compare(&[dna(reference)], Some(1300.into())).unwrap().unwrap();
            assert_eq!(found.cigar, format!("{at}={gap}{kind}{}=", 3000 - at), "seed {seed}");
        }
    }
}

#[test]
fn the_first_turn_is_the_least_of_all() {
    for (seed, mut rng) in seeds(2000) {
        let m = rng.usize(1..50);
        let letters = inputs::circles(&mut rng, m).1;
        let circle = dna(&letters);
        let turns = [Strand::Forward, Strand::Reverse].into_iter().flat_map(|strand| {
            (0..letters.len() as u64).map(move |offset| Turn { strand, offset })
        });
        assert_eq!(
            Some(circle.first_turn()),
            turns.min_by_key(|&turn| circle.turned(turn)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_turn_keeps_case_uracil_and_codes() {
    let turn = Turn { strand: Strand::Reverse, offset: 2 };
    assert_eq!(dna(b"AcgUuRn").turned(turn), b"aAcgUnY");
    assert_eq!(dna(b"AcgTtRn").turned(turn), b"aAcgTnY");
}

#[test]
fn clusters_are_those_of_brute_force_on_any_number_of_threads() {
    let mut joined = 0;
    for (seed, mut rng) in seeds(40) {
        let mut all = Vec::new();
        for _ in 0..3 {
            let m = rng.usize(1..80);
            let ancestor = inputs::circles(&mut rng, m).0;
            for _ in 0..4 {
                let edits = if rng.bool() { 0 } else { rng.usize(..=m / 8) };
                let relative = inputs::mutated(&mut rng, &ancestor, edits);
                let turned = inputs::rotated(&mut rng, &relative);
                all.push(on_any_strand(&mut rng, turned));
            }
        }
        rng.shuffle(&mut all);
        let k: Threshold = ["0", "2", "5%", "8%", "25%"][seed as usize % 5].parse().unwrap();

        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(all[index].len()));
        let mut expected: Vec<_> = (0..all.len()).map(|index| (index, 0, Turn::NONE)).collect();
        let mut representatives: Vec<usize> = Vec::new();
        for index in order {
            let within = |&other: &usize| {
                let (edits, turn) = distance(&all[other], &all[index], true);
                (edits <= k.edits_for(all[other].len() as u64)).then_some((other, edits, turn))
            };
            let is_equal = |&other: &usize| distance(&all[other], &all[index], true).0 == 0;
            if let Some(first) = (0..index).find(is_equal) {
                expected[index] = within(&expected[first].0).unwrap();
                continue;
            }
            match representatives.iter().filter_map(within).min_by_key(|&(_, edits, _)| edits) {
                Some(choice) => expected[index] = choice,
                None => representatives.push(index),
            }
        }
        joined += all.len() - representatives.len();
        let lengths: Vec<u64> = all.iter().map(|letters| letters.len() as u64).collect();
        for threads in [1, 3] {
            let cluster = || Circle::cluster(&lengths, |index| Ok(dna(&all[index])), k).unwrap();
            let members = crate::on_threads(threads, cluster);
            let found: Vec<_> =
                members.iter().map(|m| (m.representative, m.edits, m.turn)).collect();
            assert_eq!(found, expected, "seed {seed}");
        }
    }
    assert!(joined > 150, "{joined}");
}
