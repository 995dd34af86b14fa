//! Seeded random inputs.

use std::fmt::Write;

use fastrand::Rng;
use slpcpm::{Archive, Builder, Pattern};

use crate::oracle::{Rules, reverse_complement};

/// The seeds of a property test. `SLPCPM_EFFORT=20` runs twenty times as many.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let effort = std::env::var("SLPCPM_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    (0..count * effort).map(|seed| (seed, Rng::with_seed(seed)))
}

pub fn random(rng: &mut Rng, letters: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| letters[rng.usize(..letters.len())]).collect()
}

pub fn periodic(unit: &[u8], len: usize) -> Vec<u8> {
    unit.iter().copied().cycle().take(len).collect()
}

/// Up to `edits` random edits. The result is not empty.
pub fn mutated(rng: &mut Rng, original: &[u8], edits: usize) -> Vec<u8> {
    let mut letters = original.to_vec();
    for _ in 0..edits {
        let at = rng.usize(..letters.len());
        let new = random(rng, b"ACGT", 1)[0];
        match rng.u8(..3) {
            0 if letters.len() > 1 => _ = letters.remove(at),
            1 => letters.insert(at, new),
            _ => letters[at] = new,
        }
    }
    letters
}

/// Turns fewer than `most` letters into IUPAC codes.
pub fn add_codes(rng: &mut Rng, letters: &mut [u8], most: usize) {
    for _ in 0..rng.usize(..most) {
        letters[rng.usize(..letters.len())] = random(rng, b"RYKMSWBDHVNN", 1)[0];
    }
}

/// Turns up to `most` letters into IUPAC codes that stand for them, and one run of up to `longest` into N.
pub fn blur(rng: &mut Rng, letters: &mut [u8], most: usize, longest: usize) {
    let rules = Rules { iupac: true, ..Rules::default() };
    for _ in 0..rng.usize(..=most) {
        let at = rng.usize(..letters.len());
        let codes = b"RYKMSWBDHVN".iter().filter(|&&code| !rules.differ(code, letters[at]));
        letters[at] = *rng.choice(codes.collect::<Vec<_>>()).unwrap_or(&letters[at]);
    }
    let at = rng.usize(..letters.len());
    let len = rng.usize(..=longest).min(letters.len());
    (at..at + len).for_each(|at| letters[at % letters.len()] = b'N');
}

pub fn rotated(rng: &mut Rng, letters: &[u8]) -> Vec<u8> {
    let x = rng.usize(..letters.len());
    [&letters[x..], &letters[..x]].concat()
}

pub fn rules(rng: &mut Rng, k: usize) -> Rules {
    Rules { k, linear: rng.u8(..5) == 0, hamming: rng.u8(..5) == 0, ..Rules::default() }
}

/// A pattern of about `m` letters and a text of about `n` that are nearly `k` edits from matching
/// in many places: random, almost periodic, with nested periods, or a tandem array.
pub fn pair(rng: &mut Rng, m: usize, n: usize, k: usize) -> (Vec<u8>, Vec<u8>) {
    let letters: &[u8] = [&b"AC"[..], b"ACGT", b"ACGT", b"ACGTACGTACGTN"][rng.usize(..4)];
    let unit_len = rng.usize(1..=(m / 4).clamp(1, 9));
    let kind = rng.u8(..5);
    let mut unit = random(rng, letters, unit_len);
    if kind == 0 {
        unit = [unit.repeat(rng.usize(2..6)), random(rng, letters, 1)].concat();
    }
    if kind <= 1 {
        let edits = [rng.usize(..=k), rng.usize(..=k + 2) * (n / m).max(1) / 2];
        let pattern = periodic(&unit, m);
        let text = periodic(&rotated(rng, &unit), n.max(1));
        return (mutated(rng, &pattern, edits[0]), mutated(rng, &text, edits[1]));
    }
    let pattern = random(rng, letters, m);
    let mut text = Vec::new();
    while text.len() < n {
        let copy = if kind == 2 { pattern.clone() } else { rotated(rng, &pattern) };
        let edits = rng.usize(..=k + 2);
        let copy = mutated(rng, &copy, edits);
        text.extend(if kind == 4 && rng.bool() { reverse_complement(&copy) } else { copy });
        let gap = if kind == 2 || rng.bool() { 0 } else { rng.usize(..2 * m) };
        text.extend(random(rng, letters, gap));
    }
    text.truncate(n);
    (pattern, text)
}

/// A pattern of about `m` letters, perhaps with a repeat inside, and a text that holds copies of it
/// with about `k` edits: whole or in part, alone, in tandem or around a circle, with long gaps too.
pub fn copies(rng: &mut Rng, letters: &[u8], m: usize, k: usize) -> (Vec<u8>, Vec<u8>) {
    let mut pattern = random(rng, letters, m);
    match rng.u8(..10) {
        0 => pattern = pattern[..m / 2 + 1].repeat(2),
        1 => pattern = mutated(rng, &pattern[..m / 2 + 2].repeat(2), 2),
        2 => pattern.copy_within(..rng.usize(..m / 3), rng.usize(..m / 2)),
        3 => {
            let repeat = periodic(&pattern[..rng.usize(1..6)], rng.usize(..m / 3));
            let at = rng.usize(..m / 2);
            pattern[at..at + repeat.len()].copy_from_slice(&repeat);
        }
        _ => {}
    }
    let mut text = Vec::new();
    for _ in 0..[1, 1, 2, 3][rng.usize(..4)] {
        let flank = if rng.bool() { 0 } else { rng.usize(..m) };
        text.extend(random(rng, letters, flank));
        let mut copy = if rng.bool() { pattern.clone() } else { rotated(rng, &pattern) };
        let mut edits = if rng.bool() { rng.usize(..=k) } else { k + rng.usize(..=k / 4) };
        if rng.u8(..3) == 0 {
            let gap = rng.usize(..=edits.min(m / 3));
            let at = rng.usize(..copy.len() - gap);
            let inserted = random(rng, letters, gap);
            match rng.u8(..3) {
                0 => _ = copy.drain(at..at + gap),
                1 => _ = copy.splice(at..at, inserted),
                _ => copy[at..at + gap].copy_from_slice(&inserted),
            }
            edits -= gap;
        }
        let copy = mutated(rng, &copy, edits);
        let len = match rng.u8(..5) {
            0 => rng.usize(m / 2..2 * m),
            1 => 2 * copy.len() - 1,
            _ => copy.len(),
        };
        text.extend(periodic(&copy, len));
    }
    let flank = if rng.bool() { 0 } else { rng.usize(..m) };
    text.extend(random(rng, letters, flank));
    (pattern, text)
}

/// A reference of about `m` letters and a rotated relative: random, periodic, palindromic, a multimer,
/// with a long gap that may lie at the origin, or no relative at all.
pub fn circles(rng: &mut Rng, m: usize) -> (Vec<u8>, Vec<u8>) {
    let mut reference = random(rng, b"ACGT", m);
    match rng.u8(..10) {
        0 => reference = periodic(&reference[..rng.usize(1..=m.min(7))], m),
        1 => reference = [&reference[m / 2..], &reverse_complement(&reference[m / 2..])].concat(),
        2 => reference = reference[m / 2..].repeat(2),
        _ => {}
    }
    let edits = [0, rng.usize(..=m / 20), rng.usize(..=m / 8), rng.usize(..=m / 2)][rng.usize(..4)];
    let mut record = mutated(rng, &reference, edits);
    let gap = rng.usize(..=record.len() / 4);
    let at = if rng.bool() { 0 } else { rng.usize(..record.len() - gap) };
    match rng.u8(..12) {
        0 | 1 => _ = record.drain(at..at + gap),
        2 | 3 => _ = record.splice(at..at, random(rng, b"ACGT", gap)),
        4 => record = random(rng, b"ACGT", m),
        _ => {}
    }
    (reference, rotated(rng, &record))
}

/// A circle of about `m` letters, perhaps an exact repeat, and a rotated relative with one long
/// deletion, insertion, duplication or shift. Its size is on or beside a half, a third or a whole of
/// the period, or of the `k` that is returned.
pub fn at_fractions(rng: &mut Rng, m: usize) -> (Vec<u8>, Vec<u8>, usize) {
    let copies = [1, 1, 2, 3, 4][rng.usize(..5)];
    let period = m / copies / 6 * 6 + [0, 0, 0, 1, 2][rng.usize(..5)];
    let circle = random(rng, b"ACGT", period).repeat(copies);
    let m = circle.len();
    let beside = |rng: &mut Rng, size: usize| size + [1, 1, 1, 0, 2][rng.usize(..5)] - 1;
    let parts = [2, 2, 3, if copies > 1 { 1 } else { 2 }][rng.usize(..4)];
    let size = beside(rng, period / parts);
    let k = [size, size + rng.usize(..=m / 10), 2 * size, 3 * size][rng.usize(..4)];
    let k = beside(rng, k).min(m * 3 / 5);
    let mut relative = rotated(rng, &circle);
    let at = rng.usize(..=m - size);
    match rng.u8(..5) {
        0 => _ = relative.splice(at..at, random(rng, b"ACGT", size)),
        1 => _ = relative.splice(at..at, relative[at..at + size].to_vec()),
        2 => relative[at..].rotate_left(size),
        _ => _ = relative.drain(at..at + size),
    }
    let edits = rng.usize(..3);
    let relative = mutated(rng, &relative, edits);
    (circle, rotated(rng, &relative), k)
}

/// Records that descend from `text`, so that they share slices and rules.
pub fn relatives(rng: &mut Rng, text: &[u8], count: usize) -> Vec<Vec<u8>> {
    let mut records = vec![text.to_vec()];
    while records.len() < count && !text.is_empty() {
        let parent = records[rng.usize(..records.len())].clone();
        let edits = rng.usize(..=2 + text.len() / 60);
        let mut child = mutated(rng, &parent, edits);
        let at = rng.usize(..child.len());
        match rng.u8(..6) {
            0 => child = reverse_complement(&child),
            1 => child.rotate_left(at),
            2 => child[at..].iter_mut().take(rng.usize(..40)).for_each(|letter| *letter = b'N'),
            3 => child.truncate(at + 1),
            _ => {}
        }
        records.push(child);
    }
    records
}

pub fn fasta(records: &[Vec<u8>]) -> Vec<u8> {
    let entry = |(number, letters): (usize, &Vec<u8>)| {
        [format!(">r{number}\n").as_bytes(), letters, b"\n"].concat()
    };
    records.iter().enumerate().flat_map(entry).collect()
}

pub fn archive(file: &[u8]) -> Archive {
    let mut builder = Builder::new();
    builder.add("sample", file).unwrap();
    builder.finish().unwrap()
}

/// One record of bytes, even if they are bases.
pub fn raw(bytes: &[u8]) -> Archive {
    let mut builder = Builder::new();
    builder.raw(true).add("sample", bytes).unwrap();
    builder.finish().unwrap()
}

/// Nucleotide records, which share their repeats if `shared`, and otherwise lie verbatim in the pool.
pub fn genomes(records: &[Vec<u8>], shared: bool) -> Archive {
    let mut builder = Builder::new();
    builder
        .verbatim(!shared)
        .alphabet(Some(slpcpm::Alphabet::Nucleotide))
        .add("sample", &fasta(records)[..])
        .unwrap();
    builder.finish().unwrap()
}

pub fn grammar(notation: &str) -> Archive {
    let mut builder = Builder::new();
    builder.add_slg("grammar", notation).unwrap();
    builder.finish().unwrap()
}

pub fn pattern_of(archive: &Archive) -> Pattern {
    Pattern::from_record(archive.records().next().unwrap()).unwrap()
}

pub fn letters_of(archive: &Archive) -> Vec<u8> {
    let record = archive.records().next().unwrap();
    record.extract(0..record.len()).unwrap()
}

/// A grammar with nested runs, of at most `longest` letters.
pub fn random_grammar(rng: &mut Rng, longest: usize) -> String {
    let mut notation = String::new();
    let mut lens = Vec::new();
    for rule in 0..rng.usize(2..12) {
        let mut len = 0;
        write!(notation, "\nR{rule} = \"\"").unwrap();
        for _ in 0..rng.usize(1..4) {
            let (item, item_len) = match rng.usize(..=rule).max(rng.usize(..=rule)).checked_sub(1) {
                Some(earlier) if rng.u8(..4) > 0 => (format!("R{earlier}"), lens[earlier]),
                _ => {
                    let len = rng.usize(1..4);
                    (format!("\"{}\"", random(rng, b"AC", len).escape_ascii()), len)
                }
            };
            let count =
                if rng.bool() { 1 } else { rng.usize(2..30) }.min((longest - len) / item_len);
            len += count * item_len;
            write!(notation, " {item}^{count}").unwrap();
        }
        lens.push(len);
    }
    notation
}
