//! The PILLAR backends and the dynamic strings against naive strings.

use slpcpm::pillar::{Pillar, Plain, Progression};
use slpcpm::tasks::decompress::{self, Destination};
use slpcpm::{Collection, Searcher, Text};
use testkit::inputs::{self, seeds};
use testkit::oracle::{self, Rules};

fn check_operations<B: Pillar>(
    backend: &B,
    rng: &mut fastrand::Rng,
    strings: &[(B::Str, &[u8])],
) -> usize {
    let fragment = |rng: &mut fastrand::Rng, longest: usize| {
        let (handle, letters) = strings[rng.usize(..strings.len())];
        let start = rng.usize(..=letters.len());
        let end = letters.len().min(start + rng.usize(longest / 2..=longest));
        (backend.extract(handle, start as u64..end as u64), &letters[start..end])
    };
    let mut progressions = 0;
    for _ in 0..60 {
        let longest = 1 << rng.u32(..10);
        let (a, a_letters) = fragment(rng, longest);
        let (b, b_letters) = fragment(rng, longest);
        assert_eq!(backend.length(a), a_letters.len() as u64);
        let prefix = a_letters.iter().zip(b_letters).take_while(|(x, y)| x == y).count();
        let suffix =
            a_letters.iter().rev().zip(b_letters.iter().rev()).take_while(|(x, y)| x == y).count();
        assert_eq!((backend.lcp(a, b), backend.lcp_r(a, b)), (prefix as u64, suffix as u64));
        if a_letters.is_empty() {
            continue;
        }
        let index = rng.usize(..a_letters.len());
        assert_eq!(backend.access(a, index as u64), a_letters[index]);
        let (haystack, letters) = fragment(rng, 2 * a_letters.len());
        let expected: Vec<u64> = (0..)
            .zip(letters.windows(a_letters.len()))
            .filter(|&(_, window)| window == a_letters)
            .map(|(at, _)| at)
            .collect();
        let found = backend.ipm(a, haystack);
        let listed = found.iter().flat_map(|&Progression { first, step, count }| {
            (0..count).map(move |t| first + t * step)
        });
        assert_eq!(listed.collect::<Vec<_>>(), expected);
        progressions += usize::from(expected.len() > 2);
    }
    progressions
}

#[test]
fn concats_splits_and_every_operation_agree_with_naive_strings() {
    let mut progressions = 0;
    for (_, mut rng) in seeds(400) {
        let mut collection = Collection::new();
        let mut strings: Vec<(Text, Vec<u8>)> = Vec::new();
        for step in 0..30 {
            let pick = |rng: &mut fastrand::Rng| {
                strings[rng.usize(strings.len() / 2..strings.len())].clone()
            };
            match if step < 2 { 0 } else { rng.u8(..8) } {
                0 => {
                    let len = rng.usize(..7);
                    let copies = rng.usize(1..40);
                    let letters = inputs::random(&mut rng, b"ab", len).repeat(copies);
                    strings.push((collection.make(&letters), letters));
                }
                1 | 2 => {
                    let (text, letters) = pick(&mut rng);
                    let at = rng.usize(..=letters.len());
                    let (left, right) = collection.split(text, at as u64).unwrap();
                    strings
                        .extend([(left, letters[..at].to_vec()), (right, letters[at..].to_vec())]);
                }
                _ => {
                    let left = pick(&mut rng);
                    let right = pick(&mut rng);
                    strings.push((
                        collection.concat(left.0, right.0).unwrap(),
                        [left.1, right.1].concat(),
                    ));
                }
            }
        }
        for (text, letters) in strings.iter().filter(|(text, _)| text.len() < 500) {
            assert!(collection.letters(*text).eq(letters.iter().copied()));
        }
        let named: Vec<_> = strings.iter().map(|(text, letters)| (*text, &letters[..])).collect();
        let plain: Vec<_> =
            strings.iter().map(|(_, letters)| (&letters[..], &letters[..])).collect();
        progressions += check_operations(&collection, &mut rng, &named);
        check_operations(&Plain::new(), &mut rng, &plain);
    }
    assert!(progressions > 1000, "{progressions}");
}

#[test]
fn fragments_of_one_string_are_searched_in_each_other() {
    for (seed, mut rng) in seeds(20) {
        let (_, letters) = inputs::pair(&mut rng, 7, 45_000, 1);
        let mut collection = Collection::new();
        let whole = collection.make(&letters);
        // The longer texts are searched through their parse, the shorter window by window.
        let pattern = 100..107;
        let text = 13..if seed % 2 == 0 { 40_000 } else { 500 };
        let [needle, haystack] = [&pattern, &text]
            .map(|range| collection.fragment(whole, range.start as u64..range.end as u64).unwrap());
        let starts = Searcher::new(1).find_in(&collection, needle, haystack).unwrap();
        let expected = oracle::starts(&letters[pattern], &letters[text], Rules::edits(1));
        assert_eq!(
            (starts.count(), starts.positions().collect()),
            (expected.len() as u64, expected)
        );
    }
}

#[test]
fn limits_are_errors() {
    let mut collection = Collection::new();
    let mut text = collection.make(b"ab");
    for _ in 0..61 {
        text = collection.concat(text, text).unwrap();
    }
    assert_eq!(text.len(), 1 << 62);
    assert!(collection.concat(text, text).unwrap_err().to_string().contains("2^62"));
    assert!(collection.split(text, (1 << 62) + 1).is_err());
    for algorithm in [slpcpm::Algorithm::Adaptive, slpcpm::Algorithm::Locked] {
        let starts =
            Searcher::new(1).algorithm(algorithm).find_in(&collection, text, text).unwrap();
        assert_eq!(starts.positions().collect::<Vec<_>>(), [0, 1]);
    }
    let empty = collection.make(b"");
    assert!(Searcher::new(0).find_in(&collection, empty, text).is_err());
    assert!(Searcher::new(1_000_000).find(b"a", b"a").unwrap_err().to_string().contains("limit"));
}

#[test]
fn records_enter_a_collection_and_its_strings_an_archive() {
    for (seed, mut rng) in inputs::seeds(50) {
        let bases = inputs::random(&mut rng, b"ACGUacgt", 300);
        let file =
            inputs::fasta(&[bases.clone(), inputs::mutated(&mut rng, &bases, 2), Vec::new()]);
        let mut builder = slpcpm::Builder::new();
        builder.add("a.fa", &file[..]).unwrap();
        builder.add_slg("b", inputs::random_grammar(&mut rng, 500)).unwrap();
        let archive = builder.finish().unwrap();

        let mut strings = Collection::new();
        let mut builder = slpcpm::Builder::new();
        let mut expected = Vec::new();
        for record in archive.records() {
            let letters = record.extract(0..record.len()).unwrap();
            let text = strings.add_record(record).unwrap();
            let made = strings.make(&letters);
            assert_eq!([text.len(), strings.lcp(text, made)], [record.len(); 2], "{seed}");
            let from = rng.u64(..=text.len());
            let rest = strings.split(text, from).unwrap().1;
            builder.add_text(record.index().to_string(), &strings, rest).unwrap();
            expected.extend_from_slice(&letters[from as usize..]);
        }
        let mut restored = Vec::new();
        let source = crate::source(&builder.finish().unwrap());
        decompress::run(source, Destination::Memory(&mut restored), &Default::default()).unwrap();
        assert_eq!(restored, expected, "{seed}");
    }
}
