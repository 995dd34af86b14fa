//! Tandem arrays: the decomposition against a plain dynamic program, and the units that are found.

use fastrand::Rng;
use slpcpm::{Alphabet, ArrayFinder, Circle, Strand, TandemArray, UnitCopy};
use testkit::inputs::{self, seeds};
use testkit::oracle::{Rules, distances_by_length, reverse_complement};

use crate::fast_paths::check_all;

fn dna(rng: &mut Rng, len: usize) -> Vec<u8> {
    inputs::random(rng, b"ACGT", len)
}

fn circle(letters: &[u8]) -> Circle {
    Circle::new(letters, Some(Alphabet::Nucleotide)).unwrap()
}

fn distance(first: &[u8], second: &[u8]) -> usize {
    distances_by_length(first, second, Rules::edits(0))[second.len()]
}

/// The least cost of a decomposition, by its definition.
fn least_cost(oriented_units: &[Vec<u8>], text: &[u8], percent: usize) -> usize {
    let mut columns: Vec<_> =
        oriented_units.iter().map(|oriented| vec![0; oriented.len() + 1]).collect();
    let mut between = 0;
    let mut in_gap = usize::MAX / 2;
    for (at, &letter) in text.iter().enumerate() {
        in_gap = in_gap.min(between + 10) + (at + 1) * percent / 100 - at * percent / 100;
        between = in_gap;
        for (column, oriented) in columns.iter_mut().zip(oriented_units) {
            let mut diagonal = column[0];
            column[0] += 1;
            for row in 1..column.len() {
                let best = (diagonal + usize::from(oriented[row - 1] != letter))
                    .min(column[row].min(column[row - 1]) + 1);
                diagonal = std::mem::replace(&mut column[row], best);
            }
            between = between.min(column[oriented.len()]);
        }
        for column in &mut columns {
            column.iter_mut().zip(between..).for_each(|(cell, fresh)| *cell = fresh.min(*cell));
        }
    }
    columns.into_iter().flatten().fold(between, usize::min)
}

fn cost(arrays: &[TandemArray], len: usize, percent: u64) -> usize {
    let ends = [0].into_iter().chain(arrays.iter().map(|array| array.range.end));
    let starts = arrays.iter().map(|array| array.range.start).chain([len as u64]);
    let gaps = ends.zip(starts).filter(|(end, start)| end != start);
    let of_gaps: u64 =
        gaps.map(|(end, start)| 10 + start * percent / 100 - end * percent / 100).sum();
    (of_gaps + arrays.iter().map(TandemArray::edits).sum::<u64>()) as usize
}

/// The fewest edits of some letters from any part of a unit.
fn from_part(letters: &[u8], unit: &[u8]) -> usize {
    let mut row = vec![0; unit.len() + 1];
    for &letter in letters {
        let mut diagonal = row[0];
        row[0] += 1;
        for at in 1..row.len() {
            let best =
                (diagonal + usize::from(unit[at - 1] != letter)).min(row[at].min(row[at - 1]) + 1);
            diagonal = std::mem::replace(&mut row[at], best);
        }
    }
    row.into_iter().min().unwrap()
}

/// Units, and a text of their copies with edits and foreign stretches.
fn case(rng: &mut Rng, seed: u64, letters: &[u8]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let unit = |rng: &mut Rng| {
        let len = match seed % 40 {
            0 => rng.usize(1000..2500),
            _ => [rng.usize(2..9), rng.usize(62..67), rng.usize(126..131), rng.usize(9..200)]
                [rng.usize(..4)],
        };
        inputs::random(rng, letters, len)
    };
    let count = if seed.is_multiple_of(40) { 1 } else { rng.usize(1..7) };
    let units: Vec<_> = (0..count).map(|_| unit(rng)).collect();
    let mut text = Vec::new();
    for _ in 0..rng.usize(1..if count == 1 { 5 } else { 12 }) {
        let unit = &units[rng.usize(..count)];
        let edits = unit.len() * rng.usize(..25) / 100;
        let copy = inputs::mutated(rng, unit, edits);
        let len = rng.usize(1..150);
        match rng.u8(..10) {
            0 => text.extend(inputs::random(rng, letters, len)),
            1 => text.extend(&copy[rng.usize(..copy.len())..]),
            2 | 3 => text.extend(reverse_complement(&copy)),
            _ => text.extend(copy),
        }
    }
    let cut = rng.usize(..=text.len() / 4);
    text.truncate(text.len() - cut);
    (units, text)
}

#[test]
fn a_decomposition_costs_the_least_and_each_copy_has_its_edits() {
    let mut unrefined = 0;
    let mut refined = 0;
    for (seed, mut rng) in seeds(600) {
        let (alphabet, letters) = match seed % 5 {
            1 => (Alphabet::Other, &b"DEFIKLPQ"[..]),
            2 => (Alphabet::Nucleotide, &b"ACGTACGTN"[..]),
            _ => (Alphabet::Nucleotide, &b"ACGT"[..]),
        };
        let (units, text) = case(&mut rng, seed, letters);
        let percent = [0, 100, 35, 35, rng.usize(..=100)][rng.usize(..5)];
        let read = |letters: &Vec<u8>| Circle::new(&letters[..], Some(alphabet)).unwrap();
        let finder = ArrayFinder::new(units.iter().map(read).collect(), percent as f64).unwrap();
        let arrays = finder.min_copies(0.0).arrays(&read(&text));

        let mut is_refined = false;
        for copy @ UnitCopy { range, .. } in arrays.iter().flat_map(|array| &array.copies) {
            let letters = copy.sequence(&read(&text));
            let unit = &units[copy.unit];
            if copy.is_partial {
                assert!(from_part(&letters, unit) <= copy.edits as usize, "seed {seed}: {copy:?}");
                let meets_gap = |array: &TandemArray| {
                    array.range == *range && arrays.len() + range.start as usize > 1
                };
                is_refined |= range.start > 0
                    || range.end < text.len() as u64
                    || arrays.iter().any(meets_gap);
            } else {
                assert_eq!(distance(&letters, unit), copy.edits as usize, "seed {seed}: {copy:?}");
            }
        }
        let reversed = units
            .iter()
            .filter(|_| alphabet == Alphabet::Nucleotide)
            .map(|unit| reverse_complement(unit));
        let oriented_units: Vec<_> = units.iter().cloned().chain(reversed).collect();
        let least = least_cost(&oriented_units, &text, percent);
        let total = cost(&arrays, text.len(), percent as u64);
        // Refining an edge only ever lowers the cost, and nearly always leaves a partial copy.
        assert!(total == least || total < least && is_refined, "seed {seed}: {total} for {least}");
        unrefined += usize::from(total == least);
        refined += usize::from(total < least);
    }
    assert!(unrefined > 300 && refined > 20, "{unrefined} {refined}");
}

#[test]
fn ties_go_to_the_first_unit_and_a_part_joins_two_arrays() {
    let mut rng = Rng::with_seed(1);
    let unit = dna(&mut rng, 170);
    let text = [&unit[..], &unit, &unit[..80], &unit, &unit[..50], &[b'N'; 200]].concat();
    let arrays = ArrayFinder::new(vec![circle(&unit); 2], 35.0).unwrap().arrays(&circle(&text));
    let row = |copy: &UnitCopy| (copy.range.end, copy.unit, copy.edits, copy.is_partial);
    let expected = [
        (170, 0, 0, false),
        (340, 0, 0, false),
        (420, 0, 0, true),
        (590, 0, 0, false),
        (640, 0, 0, true),
    ];
    assert_eq!(
        (arrays.len(), arrays[0].copies.iter().map(row).collect::<Vec<_>>()),
        (1, expected.into())
    );
}

fn found(letters: &[u8]) -> Vec<TandemArray> {
    ArrayFinder::new(Vec::new(), 35.0).unwrap().arrays(&circle(letters))
}

fn noisy(rng: &mut Rng, letters: &[u8], percent: usize) -> Vec<u8> {
    let mut read = Vec::new();
    for &letter in letters {
        match rng.usize(..300) / percent {
            0 => read.push(reverse_complement(&[letter])[0]),
            1 => read.extend([letter, dna(rng, 1)[0]]),
            2 => {}
            _ => read.push(letter),
        }
    }
    read
}

#[test]
fn a_rolling_circle_read_gives_its_unit() {
    let mut edits = 0;
    for (seed, mut rng) in seeds(40) {
        let len = rng.usize(100..800);
        let unit = dna(&mut rng, len);
        let read =
            [dna(&mut rng, 90), noisy(&mut rng, &unit.repeat(12), 10), dna(&mut rng, 150)].concat();
        let [array] = &found(&read)[..] else { panic!("seed {seed}") };
        assert!(
            (array.copy_number() - 12.0).abs() < 0.7 && array.period == 1,
            "seed {seed}: {:?}",
            array.range
        );
        let errors = from_part(array.found_unit.as_ref().unwrap(), &unit.repeat(2));
        assert!(
            errors <= 3 && array.unit_length.abs_diff(len as u64) <= 3,
            "seed {seed}: {errors}"
        );
        edits += errors * 40 / seeds(40).count();
    }
    assert!(edits <= 15, "{edits}");
}

#[test]
fn two_turns_are_enough_across_a_gap_of_a_dozen_letters() {
    for (seed, mut rng) in seeds(30) {
        let unit = dna(&mut rng, 1000);
        let longer = [&unit[..500], &dna(&mut rng, 12), &unit[500..]].concat();
        let [first, second] = if rng.bool() { [&unit, &longer] } else { [&longer, &unit] };
        let read = noisy(&mut rng, &[first, second, &unit[..250]].concat(), 4);
        let lengths = Vec::from_iter(found(&read).iter().map(|array| array.unit_length));
        assert!(matches!(lengths[..], [970..1040]), "seed {seed}: {lengths:?}");
    }
}

/// A higher-order repeat of `period` monomers that are a quarter apart, each copy with a few edits.
fn satellite(rng: &mut Rng, period: usize, rounds: usize) -> Vec<u8> {
    let ancestor = dna(rng, 171);
    let monomers: Vec<_> = (0..period).flat_map(|_| noisy(rng, &ancestor, 12)).collect();
    noisy(rng, &monomers.repeat(rounds), 1)
}

#[test]
fn a_higher_order_repeat_gives_its_monomer_and_its_period() {
    for (seed, mut rng) in seeds(15) {
        let period = 2 + seed as usize % 15;
        let arrays = found(&satellite(&mut rng, period, 12));
        let summary: Vec<_> = arrays
            .iter()
            .map(|array| (array.unit_length.abs_diff(171) < 12, array.period))
            .collect();
        assert_eq!(summary, [(true, period as u64)], "seed {seed}");
    }
}

#[test]
fn each_array_of_a_record_has_its_own_unit_and_chance_has_none() {
    let mut rng = Rng::with_seed(2);
    let units = [20, 57, 3000].map(|len| dna(&mut rng, len));
    let inverted = [units[1].repeat(9), reverse_complement(&units[1].repeat(5))].concat();
    let parts = [
        units[0].repeat(4),
        b"CA".repeat(900),
        inverted,
        vec![b'N'; 5000],
        units[2].repeat(3),
        vec![b'A'; 3000],
    ];
    let record: Vec<_> =
        parts.into_iter().flat_map(|part| [dna(&mut rng, 30_000), part].concat()).collect();
    let arrays = found(&record);
    let row = |array: &TandemArray| (array.unit_length, array.copy_number().round() as u32);
    assert_eq!(
        arrays.iter().map(row).collect::<Vec<_>>(),
        [(20, 4), (2, 901), (57, 14), (3000, 3)]
    );
    assert!(
        [Strand::Forward, Strand::Reverse]
            .iter()
            .all(|&strand| arrays[2].copies.iter().any(|copy| copy.strand == strand))
    );
}

/// A random unit that is no repeat of a shorter one.
fn primitive(rng: &mut Rng, letters: &[u8], len: usize) -> Vec<u8> {
    let is_primitive =
        |unit: &Vec<u8>| !unit.repeat(2)[1..2 * len - 1].windows(len).any(|turned| turned == unit);
    std::iter::repeat_with(|| inputs::random(rng, letters, len)).find(is_primitive).unwrap()
}

#[test]
fn a_microsatellite_needs_fifty_letters_and_has_its_shortest_unit() {
    for (seed, mut rng) in seeds(180) {
        let (alphabet, letters, flank) = match seed % 5 {
            0 => (Alphabet::Other, &b"DEFIKLPQ"[..], b"WWWWWW"),
            _ => (Alphabet::Nucleotide, &b"ACGT"[..], b"NNNNNN"),
        };
        let unit = primitive(&mut rng, letters, 2 + seed as usize % 18);
        for len in [49, 50, rng.usize(51..400)] {
            let record = [flank, &unit.repeat(len)[..len], flank].concat();
            let record = Circle::new(record, Some(alphabet)).unwrap();
            let arrays = ArrayFinder::new(Vec::new(), 35.0).unwrap().arrays(&record);
            let row = |array: &TandemArray| {
                (
                    array.range.clone(),
                    array.found_unit.clone().unwrap(),
                    array.edits(),
                    array.period,
                )
            };
            let expected = (len >= 50).then(|| (6..6 + len as u64, unit.clone(), 0, 1));
            assert_eq!(Vec::from_iter(arrays.iter().map(row)), expected.as_slice(), "seed {seed}");
        }
    }
}

#[test]
fn a_noisy_microsatellite_is_one_array_with_the_least_edits() {
    for (seed, mut rng) in seeds(54) {
        let unit = primitive(&mut rng, b"ACGT", 2 + seed as usize % 18);
        let repeat = noisy(&mut rng, &unit.repeat(600 / unit.len()), 8);
        let record = [&dna(&mut rng, 200)[..], &repeat, &dna(&mut rng, 200)].concat();
        let [array] = &found(&record)[..] else { panic!("seed {seed}") };
        let found_unit = array.found_unit.clone().unwrap();
        assert_eq!(found_unit.len(), unit.len(), "seed {seed}");
        assert_eq!(from_part(&found_unit, &unit.repeat(2)), 0, "seed {seed}");
        let [start, end] = [array.range.start, array.range.end].map(|at| at as usize);
        assert!(start.abs_diff(200) + end.abs_diff(200 + repeat.len()) < 60, "seed {seed}");
        let least = least_cost(&[found_unit], &record[start..end], 100);
        assert_eq!(array.edits() as usize, least, "seed {seed}");
    }
}

#[test]
fn neighbouring_microsatellites_are_apart_and_a_longer_unit_keeps_its_own() {
    let mut rng = Rng::with_seed(5);
    let units = |record: &[Vec<u8>]| {
        let arrays = found(&record.concat());
        assert!(arrays.is_sorted_by(|a, b| a.range.end <= b.range.start));
        Vec::from_iter(arrays.iter().map(|array| array.unit_length))
    };
    assert_eq!(units(&[b"CA".repeat(40), b"GAT".repeat(40), b"AAAAAG".repeat(20)]), [2, 3, 6]);
    assert_eq!(units(&[b"AAAG".repeat(15), b"AAAGG".repeat(200)]).last(), Some(&5));
    let circle = [dna(&mut rng, 150), b"CAG".repeat(25), dna(&mut rng, 150)].concat();
    assert_eq!(units(&[circle.repeat(4), b"TTAGGG".repeat(30)]), [375, 6]);
}

#[test]
fn random_dna_has_no_array_whatever_its_gc_content() {
    let mut rng = Rng::with_seed(6);
    for letters in [&b"AAAAAAATTTTTTTCCCGGG"[..], b"ACGT", b"AAATTTCCCCCCCGGGGGGG"] {
        assert_eq!(found(&inputs::random(&mut rng, letters, 100_000)), []);
    }
}

#[test]
fn the_consensus_of_a_given_unit_is_that_of_its_copies() {
    for (seed, mut rng) in seeds(20) {
        let [unit, other] = [150, 90].map(|len| dna(&mut rng, len));
        // A change at an end could as well belong to the neighbouring copy.
        let mut given = unit.clone();
        given.remove(70);
        [4, 30, 145].into_iter().for_each(|at| given[at] = reverse_complement(&[given[at]])[0]);
        let round = [&unit[..], &other, &reverse_complement(&unit)].concat();
        let record = circle(&noisy(&mut rng, &round.repeat(15), 3));
        let finder = ArrayFinder::new(vec![circle(&other), circle(&given)], 35.0).unwrap();
        let arrays = finder.arrays(&record);
        assert_eq!(arrays[0].units(), [1, 0]);
        assert_eq!(finder.consensus(&record, &arrays[0]), [unit, other], "seed {seed}");
    }
}

#[test]
fn instruction_sets_change_nothing() {
    let mut rng = Rng::with_seed(3);
    let (units, text) = case(&mut rng, 3, b"ACGT");
    let array = satellite(&mut rng, 4, 6);
    let given = || ArrayFinder::new(units.iter().map(|unit| circle(unit)).collect(), 35.0).unwrap();
    check_all(|_| [found(&array), given().min_copies(0.0).arrays(&circle(&text))]);
}

#[test]
fn a_consensus_has_the_length_that_most_copies_have() {
    let mut rng = Rng::with_seed(4);
    let unit = dna(&mut rng, 171);
    // Fewer copies have any one letter there than lack it, so the fewest edits are without it.
    let middles = ["A", "C", "G", "T", "", ""];
    let copy = |number: usize| [&unit[..80], middles[number % 6].as_bytes(), &unit[81..]].concat();
    let record = circle(&(0..120).flat_map(copy).collect::<Vec<_>>());
    let finder = ArrayFinder::new(vec![circle(&unit)], 35.0).unwrap();
    let consensus = &finder.consensus(&record, &finder.arrays(&record)[0])[0];
    assert!(consensus.len() == 171 && distance(consensus, &unit) <= 1);
}
