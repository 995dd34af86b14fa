//! The pool of text. Frames of a few hundred bytes let small inputs take every way that gigabytes do.

use std::io::Read;

use fastrand::Rng;
use slpcpm::pillar::Pillar;
use slpcpm::tuning::Route;
use slpcpm::{Archive, Backend, Builder, Collection, Error, Pattern, Searcher, Strand};
use testkit::inputs::{self, seeds};
use testkit::oracle::Rules;
use testkit::sections;

use super::restored;
use crate::index::with_index_file;
use crate::routes::{cut, shape_for};
use crate::starts::{check_matches, expected};

const LETTERS: &[u8] = b"etaoin shrdlu\n";

/// Files that are new, empty, periodic, or an earlier file with changes, or parts of earlier files.
fn files(rng: &mut Rng, count: usize, longest: usize) -> Vec<Vec<u8>> {
    let mut files: Vec<Vec<u8>> = Vec::new();
    while files.len() < count {
        let len = rng.usize(..longest);
        let earlier = |rng: &mut Rng| rng.choice(&files).cloned().unwrap_or_default();
        let file = match rng.u8(..8) {
            0 => Vec::new(),
            1 | 2 => inputs::random(rng, LETTERS, len),
            3 => {
                let period = rng.usize(1..40);
                inputs::periodic(&inputs::random(rng, LETTERS, period), len)
            }
            4 => {
                let [first, second] = [earlier(rng), earlier(rng)];
                [&first[rng.usize(..=first.len())..], &second[..rng.usize(..=second.len())]]
                    .concat()
            }
            _ => {
                let file = earlier(rng);
                let edits = rng.usize(..4).min(file.len() / 50);
                inputs::mutated(rng, &file, edits)
            }
        };
        files.push(file);
    }
    files
}

/// An archive with each file as a sample of bytes, after the samples of `before`.
fn archive_of(before: Option<&Archive>, files: &[Vec<u8>], frame_len: u64) -> Archive {
    let mut builder = before.map_or(Ok(Builder::new()), Builder::extending).unwrap();
    builder.quick(true).raw(true).frame_len(frame_len);
    for (number, file) in (before.map_or(0, |old| old.samples().len())..).zip(files) {
        builder.add(number.to_string(), &file[..]).unwrap();
    }
    builder.finish().unwrap()
}

#[test]
fn text_comes_back_in_any_order_and_is_stored_once_however_it_was_appended() {
    let mut sizes = [0; 3];
    for (seed, mut rng) in seeds(40) {
        let frame_len = [64, 256, 2048][seed as usize % 3];
        let files = files(&mut rng, 60, 4000);
        let [at_once, on_threads] = [1, 3]
            .map(|threads| crate::on_threads(threads, || archive_of(None, &files, frame_len)));
        assert!(at_once.as_bytes() == on_threads.as_bytes(), "seed {seed}");
        let parts = files.chunks(rng.usize(1..30));
        let appended =
            parts.fold(None, |old, part| Some(archive_of(old.as_ref(), part, frame_len)));
        for (archive, size) in [at_once, appended.unwrap()].iter().zip(&mut sizes) {
            assert!(restored(archive) == files.concat(), "seed {seed}");
            let (_folder, indexed) = with_index_file(archive);
            for _ in 0..30 {
                let number = rng.usize(..files.len());
                let end = rng.usize(..=files[number].len());
                let start = rng.usize(..=end);
                let part =
                    indexed.record(number).unwrap().extract(start as u64..end as u64).unwrap();
                assert!(part == files[number][start..end], "seed {seed}");
            }
            *size += archive.info().pool_bytes;
        }
        sizes[2] += files.concat().len() as u64;
    }
    let [at_once, appended, all] = sizes;
    assert!(
        all / 4 < at_once && at_once < all / 2 && appended < at_once + at_once / 20,
        "{sizes:?}"
    );
}

#[test]
fn a_copy_is_found_in_a_frame_that_has_left_the_scratch_file() {
    let mut rng = Rng::with_seed(0);
    let files = [2000, 100_000].map(|len| inputs::random(&mut rng, LETTERS, len));
    let files = [&files[..], &files[..1]].concat();
    let archive = crate::on_threads(3, || archive_of(None, &files, 128));
    assert!(restored(&archive) == files.concat());
    assert!(archive.info().pool_bytes < 102_300, "{:?}", archive.info());
}

#[test]
fn a_small_text_is_a_grammar_of_letters_until_it_grows() {
    let mut rng = Rng::with_seed(0);
    let files = [b"abracadabra".repeat(9), inputs::random(&mut rng, LETTERS, 70_000)];
    let small = archive_of(None, &files[..1], u64::MAX);
    assert_eq!((small.info().pool_bytes, small.info().leaves), (0, 5));
    let grown = archive_of(Some(&small), &files[1..], u64::MAX);
    assert!(grown.as_bytes() == archive_of(None, &files, u64::MAX).as_bytes());
    assert_eq!(grown.info().pool_bytes, 70_099);
}

#[test]
fn periodic_text_becomes_one_run() {
    for period in [1, 2, 7, 33, 997, 5000] {
        let unit = inputs::random(&mut Rng::with_seed(0), b"abcdefghij\n", period);
        let files = [inputs::periodic(&unit, 3_000_001)];
        let archive = archive_of(None, &files, 1 << 17);
        assert!(restored(&archive) == files[0]);
        let info = archive.info();
        assert!(
            info.pool_bytes <= 2 * period as u64 + 24 && info.rules + info.top_symbols < 9,
            "{info:?}"
        );
    }
}

#[test]
fn every_route_that_serves_text_has_the_starts_of_brute_force() {
    for route in [Route::Everything, Route::Seeds, Route::DenseSeeds, Route::Pieces] {
        let mut found = 0;
        for (seed, mut rng) in seeds(30) {
            let mut files = files(&mut rng, 8, 500);
            files.retain(|file| !file.is_empty());
            files.push(inputs::random(&mut rng, LETTERS, 300));
            let mut archive = archive_of(None, &files, 256);
            assert!(archive.info().pool_bytes > 256);
            let (m, k) = shape_for(route, &mut rng);
            let rules =
                Rules { circular: rng.bool(), linear: rng.bool(), ..inputs::rules(&mut rng, k) };
            let letters = cut(&mut rng, &files, m, rules);
            let expected = expected(&letters, &files, &[Strand::Forward], rules);
            let pattern = Pattern::new(&letters).unwrap();
            // Bases in the pool change how the letters of text are coded, and where they lie.
            if seed % 2 == 0 {
                let mut builder = Builder::extending(&archive).unwrap();
                builder
                    .add_records("dna", &[("dna", inputs::random(&mut rng, b"ACGT", 333))])
                    .unwrap();
                archive = builder.finish().unwrap();
            }
            let (_folder, indexed) = with_index_file(&archive);
            let archive = if seed % 4 < 2 { &indexed } else { &archive };
            let what = format!("seed {seed} {route:?} {rules:?}");
            let searcher =
                rules.searcher().samples((0..files.len()).map(|number| number.to_string()));
            let matches =
                searcher.clone().forcing(Some(route), None).search(&pattern, archive).unwrap();
            check_matches(&matches, &expected, &what);
            found += usize::from(matches.decision().route == route && !expected.is_empty());
            if route == Route::Everything {
                let matches =
                    searcher.backend(Backend::Compressed).search(&pattern, archive).unwrap();
                check_matches(&matches, &expected, &what);
            }
        }
        assert!(found > 10, "{route:?} {found}");
    }
}

#[test]
fn a_search_of_the_dna_beside_a_text_reads_none_of_the_text() {
    let mut rng = Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 3000);
    let mut builder =
        Builder::extending(&archive_of(None, &files(&mut rng, 20, 900), 256)).unwrap();
    builder.add_records("dna", &[("dna", &genome)]).unwrap();
    let mut parts = sections::split(builder.finish().unwrap().as_bytes());
    parts[0].fill(0);
    let index = slpcpm::Index::new(&Archive::from_bytes(sections::join(&parts)).unwrap());
    let pattern = Pattern::new(&genome[1000..1200]).unwrap();
    for &route in Route::ALL.iter().filter(|&&route| route != Route::Beginning) {
        let searcher = Searcher::new(3).samples(["dna"]).forcing(Some(route), None);
        let matches = searcher.search(&pattern, index.archive()).unwrap();
        assert_eq!(matches.decision().route, route);
        assert!(matches.positions().any(|(_, _, start)| start == 1000), "{route:?}");
    }
}

#[test]
fn a_text_in_the_pool_is_exported_and_joins_a_collection() {
    let files = files(&mut Rng::with_seed(1), 20, 900);
    let archive = archive_of(None, &files, 256);
    let mut strings = Collection::new();
    for (record, file) in archive.records().zip(&files) {
        let mut notation = Vec::new();
        record.export_slg(&mut notation).unwrap();
        assert!(&restored(&inputs::grammar(str::from_utf8(&notation).unwrap())) == file);
        let [added, made] = [strings.add_record(record).unwrap(), strings.make(file)];
        assert_eq!((added.len(), strings.lcp(added, made)), (made.len(), made.len()));
    }
}

#[test]
fn a_damaged_frame_is_an_error_for_all_that_reads_it_and_for_nothing_else() {
    let mut rng = Rng::with_seed(0);
    let files = [(); 2].map(|()| inputs::random(&mut rng, LETTERS, 1 << 21));
    let mut parts = sections::split(archive_of(None, &files, 1 << 18).as_bytes());
    parts[0][100] ^= 1;
    let archive = Archive::from_bytes(sections::join(&parts)).unwrap();
    let [damaged, sound] = [0, 1].map(|number| archive.record(number).unwrap());
    assert!(sound.extract(0..sound.len()).unwrap() == files[1]);

    let pattern = Pattern::new("etaoin").unwrap();
    let append = || Builder::extending(&archive)?.finish().map(drop);
    let mut results = vec![
        archive.verify(),
        crate::on_threads(1, || damaged.sample().decompress(std::io::sink())),
        crate::on_threads(3, || damaged.sample().decompress(std::io::sink())),
        damaged.extract(0..1).map(drop),
        damaged.export_slg(std::io::sink()),
        Collection::new().add_record(damaged).map(drop),
        Searcher::new(1).search(&pattern, &archive).map(drop),
        append(),
    ];
    #[cfg(feature = "files")]
    {
        let grep = slpcpm::grep::GrepOptions::new().build(["etaoin"]).unwrap();
        let mut counts = Vec::new();
        _ = grep.each_sample(&archive, |sample| {
            counts.push(sample.count().map(drop));
            Ok::<_, ()>(())
        });
        assert!(counts.pop().unwrap().is_ok());
        results.extend(counts);
    }
    for result in results {
        assert!(
            matches!(result.unwrap_err().root(), Error::Damaged(cause) if cause.contains("frame 0"))
        );
    }
    assert!(damaged.sample().reader().unwrap().read(&mut [0]).is_err());
}

#[test]
fn a_folder_with_no_room_for_scratch_files_is_named() {
    let text = inputs::random(&mut Rng::with_seed(0), LETTERS, 5000);
    let mut builder = Builder::new();
    let error =
        builder.frame_len(256).scratch_in("no/such/folder").add("text", &text[..]).unwrap_err();
    assert!(error.to_string().starts_with("a scratch file in no/such/folder: "), "{error}");
}
