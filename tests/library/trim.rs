//! Trimming, against brute force.

use slpcpm::tasks::{cluster, rotate};
use slpcpm::{Alphabet, Circle, Error, Threshold, Trimmed, Trimmer};
use testkit::inputs::{self, seeds};
use testkit::oracle::reverse_complement;

/// The overlap's fewest edits from any beginning of the turn, repeated without end.
fn overlap_edits(turn: &[u8], overlap: &[u8]) -> usize {
    let mut row: Vec<usize> = (0..=overlap.len()).collect();
    let mut fewest = overlap.len();
    for (done, &letter) in turn.iter().cycle().take(overlap.len() * 4 / 3 + 1).enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (at, &own) in overlap.iter().enumerate() {
            let best =
                (diagonal + usize::from(own != letter)).min(row[at] + 1).min(row[at + 1] + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
        fewest = fewest.min(row[overlap.len()]);
    }
    fewest
}

fn trimmed(trimmer: Trimmer, letters: &[u8]) -> Trimmed {
    trimmer.trim(&Circle::new(letters, Some(Alphabet::Nucleotide)).unwrap()).unwrap()
}

#[test]
fn the_cut_is_that_of_brute_force() {
    let (mut noisy, mut repeats, mut whole) = (0, 0, 0);
    for (seed, mut rng) in seeds(250) {
        let m = rng.usize(4..200);
        let (turn, _) = inputs::circles(&mut rng, m);
        let len = (m + rng.usize(..[20, 100, 300][seed as usize % 3])).min(330);
        let edits = rng.usize(..=len / 25);
        let letters = inputs::mutated(&mut rng, &inputs::periodic(&turn, len), edits);
        let k: Threshold =
            ["5%", "5%", "2%", "12%", "30%", "0", "3"][rng.usize(..7)].parse().unwrap();

        let within = (1..=letters.len()).filter_map(|len| {
            let edits = overlap_edits(&letters[..len], &letters[len..]);
            (edits as u64 <= k.edits_for((letters.len() - len) as u64)).then_some((
                len + 3 * edits,
                len,
                edits,
            ))
        });
        let expected = match within.min().unwrap() {
            (_, len, _) if letters.len() - len < 10 => Trimmed::Whole,
            (_, ..30, _) => Trimmed::TandemRepeat,
            (_, len, edits) => Trimmed::Cut { len: len as u64, edits: edits as u64 },
        };
        let trimmer = Trimmer::within(k).min_overlap(10).min_length(30);
        assert_eq!(trimmed(trimmer, &letters), expected, "seed {seed} k {k}");
        noisy += usize::from(matches!(expected, Trimmed::Cut { edits: 1.., .. }));
        repeats += usize::from(expected == Trimmed::TandemRepeat);
        whole += usize::from(expected == Trimmed::Whole);
    }
    assert!(noisy.min(repeats).min(whole) > 15, "{noisy} {repeats} {whole}");
}

/// Substitutions that lie evenly spread, right at the threshold, are the hardest for floors.
#[test]
fn a_long_overlap_is_found_at_the_threshold() {
    for (seed, mut rng) in seeds(6) {
        let turn = inputs::random(&mut rng, b"ACGT", 9000);
        let percent = [5, 10][seed as usize % 2];
        let mut letters = inputs::periodic(&turn, 9000 + [2000, 6000, 11_000][seed as usize % 3]);
        let flaws = letters[9000..].iter_mut().skip(5).step_by(100 / percent);
        let edits = flaws.map(|letter| *letter = b'N').count() as u64;
        let trimmer = Trimmer::within(format!("{percent}%").parse().unwrap());
        assert_eq!(trimmed(trimmer, &letters), Trimmed::Cut { len: 9000, edits }, "seed {seed}");
    }
}

#[test]
fn a_multimer_may_keep_its_whole_turns() {
    let turn = inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 500);
    let trimmer = Trimmer::default().keep_whole_turns(true);
    let mut letters = inputs::periodic(&turn, 1077);
    assert_eq!(trimmed(trimmer, &letters), Trimmed::Cut { len: 1000, edits: 0 });
    assert_eq!(trimmed(trimmer, &letters[..1000]), Trimmed::Whole);
    assert_eq!(trimmed(trimmer, &letters[..577]), Trimmed::Cut { len: 500, edits: 0 });
    letters.drain(700..703);
    assert_eq!(trimmed(trimmer, &letters), Trimmed::Cut { len: 997, edits: 3 });
}

#[test]
fn n_is_no_evidence_of_an_overlap() {
    let mut rng = fastrand::Rng::with_seed(0);
    let [middle, a, b] = [900, 25, 25].map(|len| inputs::random(&mut rng, b"ACGT", len));
    let gap = [b'n'; 500];
    let between = |first: &[u8], last: &[u8]| {
        trimmed(Trimmer::default(), &[&gap, first, &middle, &gap, last].concat())
    };
    assert_eq!(between(b"", b""), Trimmed::Whole);
    assert_eq!(between(&a, &b), Trimmed::Whole);
    assert_eq!(between(&a, &a), Trimmed::Cut { len: 1425, edits: 0 });
}

fn has_overlap(letters: &[u8]) -> bool {
    let task = rotate::Task::new(rotate::Origin::Canonical, Default::default()).unwrap();
    matches!(task.choose(&Circle::new(letters, None).unwrap()), Err(Error::Overlap(_)))
}

#[test]
fn only_an_overlap_counts_as_one() {
    for (seed, mut rng) in seeds(100) {
        let turn = inputs::random(&mut rng, b"ACGT", 500);
        let found =
            [519, 520, 990, 1000, 1077, 1500].map(|len| has_overlap(&inputs::periodic(&turn, len)));
        assert_eq!(found, [false, true, true, false, true, false], "seed {seed}");
        assert!(has_overlap(&[&turn[..], &inputs::mutated(&mut rng, &turn[..200], 2)].concat()));
        assert!(
            !has_overlap(&[&turn[..], &inputs::mutated(&mut rng, &turn, 2)].concat()),
            "{seed}"
        );
        assert!(!has_overlap(&[&[b'N'; 60], &turn[..], &[b'N'; 60]].concat()));

        let unit = [1, 2, 7, 30, 171][seed as usize % 5];
        let array = inputs::periodic(&inputs::random(&mut rng, b"ACGT", unit), 3 * unit + 100);
        let (end, start) = array.split_at(rng.usize(..array.len()));
        assert!(!has_overlap(&[start, &turn, end].concat()), "seed {seed}");
    }
}

#[test]
fn circles_cluster_with_or_without_their_overlaps() {
    for (seed, mut rng) in seeds(20) {
        let plasmid = inputs::random(&mut rng, b"ACGT", 400);
        let mut assembled = |overlap: usize| {
            let letters = inputs::periodic(&inputs::rotated(&mut rng, &plasmid), 400 + overlap);
            if rng.bool() { letters } else { reverse_complement(&letters) }
        };
        let mut all = vec![assembled(77), assembled(127), assembled(77)];
        // The overlap of the first is a true repeat in this one.
        all.push([&all[0][200..], &all[0][..200]].concat());
        let circles: Vec<_> =
            all.iter().map(|letters| Circle::new(&letters[..], None).unwrap()).collect();
        for k in [0, 3] {
            let options = cluster::Options { k: k.into(), ..Default::default() };
            let clustered = |circles: &[Circle]| -> Vec<_> {
                let members = options.members(circles).unwrap();
                for (circle, member) in circles.iter().zip(&members) {
                    let kept =
                        &circle.letters()[..circle.letters().len() - member.overlap as usize];
                    let turned = Circle::new(kept, None).unwrap().turned(member.turn);
                    assert!(circles[member.representative].letters().starts_with(&turned));
                }
                members.iter().map(|member| (member.representative, member.overlap)).collect()
            };
            assert_eq!(clustered(&circles[..3]), [(0, 0), (0, 127), (0, 77)], "seed {seed}");
            assert_eq!(clustered(&circles), [(3, 0), (1, 0), (1, 77), (3, 0)], "seed {seed}");
        }
    }
}
