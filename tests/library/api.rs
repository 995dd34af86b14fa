//! What programs rely on besides the answers: look-ups, traits and threads.

use std::collections::{HashMap, HashSet};

use slpcpm::pillar::{Pillar, Plain};
use slpcpm::{Archive, Builder, Collection, Error, Pattern, Searcher, Strands, Threshold};
use testkit::inputs;

const FILE: &[u8] = b">a one\nGATTACA\n>b\nGATTACA\n>a again\nCC\n";

#[test]
fn records_are_found_by_name_or_index() {
    let archive = inputs::archive(FILE);
    assert_eq!(archive.record(2).unwrap().header(), b"a again");
    assert_eq!(archive.record_named("a").unwrap().header(), b"a one");
    assert_eq!(archive.record_named(b"b"), archive.record(1));
    assert_eq!((archive.record(3), archive.record_named("one")), (None, None));
}

#[test]
fn samples_are_found_by_their_exact_name() {
    for (seed, mut rng) in inputs::seeds(20) {
        let mut name = || String::from_utf8(inputs::random(&mut rng, b"aA/*", 2)).unwrap();
        let mut sizes = HashMap::new();
        let mut builder = Builder::new();
        for size in 0..8 {
            let name = name() + &"a".repeat(size % 2);
            if builder.add(&name, &vec![b'x'; size][..]).is_ok() {
                sizes.insert(name, size as u64);
            }
        }
        let archive = builder.finish().unwrap();
        for name in sizes.keys().cloned().chain((0..20).map(|_| name())) {
            let size = archive.sample_named(&name).map(|sample| sample.size());
            assert_eq!(size, sizes.get(&name).copied(), "seed {seed}: {name}");
        }
    }
}

#[test]
#[expect(clippy::mutable_key_type, reason = "an archive's cache of layouts is not hashed")]
fn records_are_equal_by_their_place_in_one_archive() {
    let archive = inputs::archive(FILE);
    let clone = archive.clone();
    let other = inputs::archive(FILE);
    assert_eq!(archive.record(0), clone.record(0));
    assert_ne!(archive.record(0), archive.record(1));
    assert_ne!(archive.record(0), other.record(0));
    let all: HashSet<_> =
        [&archive, &clone, &other].into_iter().flat_map(Archive::records).collect();
    assert_eq!(all.len(), 6);
}

#[test]
fn a_copied_archive_outlives_changes_to_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.slp");
    inputs::archive(FILE).save(&path).unwrap();
    let archive = Archive::open_copy(&path).unwrap();
    std::fs::write(&path, "overwritten in place").unwrap();
    archive.verify().unwrap();
    assert_eq!(inputs::letters_of(&archive), b"GATTACA");

    let error = Archive::open_copy(&path).unwrap_err();
    assert!(matches!(error, Error::File { .. }) && matches!(error.root(), Error::NotAnArchive));
}

#[test]
fn find_searches_one_strand() {
    let searcher = Searcher::new(0).strands(Strands::Both);
    assert_eq!(searcher.find(b"AAC", b"AACTTGTT").unwrap().positions().collect::<Vec<_>>(), [0]);
}

/// `impl Iterator` does not say that it is `Send`, so a change of a private type could take it away.
#[test]
fn public_iterators_can_be_sent_to_another_thread() {
    fn sent(items: impl Iterator + Send) -> usize {
        std::thread::scope(|scope| scope.spawn(|| items.count()).join().unwrap())
    }
    let archive = inputs::archive(FILE);
    let sample = archive.samples().next().unwrap();
    assert_eq!(
        [sent(archive.samples()), sent(archive.records()), sent(sample.records())],
        [1, 3, 3]
    );

    let searcher = Searcher::new(0);
    let patterns = [Pattern::new("ACAGATT").unwrap()];
    assert_eq!(sent(searcher.search_many(&patterns, &archive)), 1);
    let matches = searcher.search(&patterns[0], &archive).unwrap();
    assert_eq!(
        [
            sent(matches.tracks()),
            sent(matches.chains()),
            sent(matches.positions()),
            sent(matches.hits())
        ],
        [2; 4]
    );
    let track = matches.tracks().next().unwrap();
    assert_eq!(
        [sent(track.chains()), sent(track.positions()), sent(track.loci()), sent(track.hits())],
        [1; 4]
    );
    assert!(sent(matches.stats().details()) > 0);

    let starts = searcher.find(b"ab", b"aba").unwrap();
    assert_eq!([sent(starts.chains()), sent(starts.positions())], [1, 2]);
    let mut strings = Collection::new();
    let text = strings.make(b"abc");
    assert_eq!(sent(strings.letters(text)), 3);
}

#[test]
fn a_percentage_is_exact_and_rounded_down() {
    for (text, len, edits) in [
        ("29%", 100, 29),
        ("0.5%", 399, 1),
        ("0.57%", 10_000, 57),
        ("0%", 5, 0),
        ("100%", 1 << 62, 1 << 62),
        ("7", 3, 7),
    ] {
        let threshold: Threshold = text.parse().unwrap();
        assert_eq!(threshold.edits_for(len), edits, "{text}");
        assert_eq!(threshold.to_string(), text);
    }
}

#[test]
fn any_other_threshold_is_refused() {
    for text in ["", "%", ".%", "-1", "-1%", "+1%", "0.5", "2%%", "101%", "1e1%", "2,5%", "100001"]
    {
        assert!(text.parse::<Threshold>().is_err(), "{text}");
    }
}

#[test]
fn the_plain_backend_finds_every_mismatch() {
    for len in 0..200 {
        for at in 0..=len {
            let a = vec![b'a'; len + 3];
            let mut b = vec![b'a'; len];
            b.iter_mut().skip(at).take(1).for_each(|letter| *letter = b'b');
            let suffix = if at < len { len - at - 1 } else { len };
            assert_eq!(Plain::new().lcp(&a, &b), at as u64);
            assert_eq!(Plain::new().lcp_r(&a, &b), suffix as u64);
        }
    }
    assert_eq!(Plain::new().lcp(b"", b""), 0);
}
