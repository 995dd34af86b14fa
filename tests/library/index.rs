//! The index file never changes an answer, whatever has happened to it.

use std::fs;
use std::path::PathBuf;

use fastrand::Rng;
use slpcpm::tuning::Route;
use slpcpm::{Archive, CircularText, Error, IndexFile, Pattern, Searcher, Workers};
use tempfile::TempDir;
use testkit::inputs::{self, seeds};
use testkit::oracle::Rules;
use testkit::sections;

use crate::on_threads;
use crate::routes::cut;

fn paths(folder: &TempDir) -> [PathBuf; 2] {
    ["a.slp", "a.slp.idx"].map(|name| folder.path().join(name))
}

/// A copy of `archive`, opened with an index file.
pub fn with_index_file(archive: &Archive) -> (TempDir, Archive) {
    let folder = TempDir::new().unwrap();
    let [path, _] = paths(&folder);
    fs::write(&path, archive.as_bytes()).unwrap();
    IndexFile::make(&path).unwrap();
    let indexed = Archive::open(&path).unwrap();
    assert_eq!(indexed.index_file(), IndexFile::Current);
    (folder, indexed)
}

/// Related records, and patterns from them that are long enough for the index.
fn collection(rng: &mut Rng, len: usize, count: usize) -> (Archive, Vec<Pattern>) {
    let mut records = vec![inputs::random(rng, b"ACGT", len)];
    records[0].splice(len / 2..len / 2, inputs::periodic(b"GATTACA", 200));
    while records.len() < count {
        let parent = records[rng.usize(..records.len())].clone();
        records.push(inputs::mutated(rng, &parent, len / 200));
    }
    let pattern = |_| Pattern::new(cut(rng, &records, 200, Rules::edits(3))).unwrap();
    (inputs::genomes(&records, true), (0..3).map(pattern).collect())
}

fn answers(archive: &Archive, patterns: &[Pattern]) -> Vec<String> {
    let searcher = Searcher::new(3).circular_text(CircularText::All);
    let mut rows = Vec::new();
    for matches in searcher.search_many(patterns, archive) {
        rows.extend(matches.unwrap().hits().map(|hit| format!("{hit:?} {:?}", hit.sequence())));
    }
    let last = archive.records().last().unwrap();
    let named = archive.record_named(last.name()).map(|record| record.index());
    rows.push(format!("{named:?} {:?} {:?}", last.extract(5..25), archive.info()));
    rows
}

#[test]
fn an_archive_of_many_pages_answers_as_it_does_without() {
    let mut by_index = 0;
    for (seed, mut rng) in seeds(6) {
        let (archive, patterns) = collection(&mut rng, 30_000, 200);
        let (_folder, indexed) = with_index_file(&archive);
        assert_eq!(answers(&indexed, &patterns), answers(&archive, &patterns), "seed {seed}");
        let route = |pattern| Searcher::new(3).search(pattern, &indexed).unwrap().decision().route;
        by_index += patterns.iter().filter(|pattern| route(pattern) == Route::Index).count();
    }
    assert!(by_index > 12, "{by_index}");
}

#[test]
fn every_kind_of_sample_comes_back_through_an_index() {
    for name in ["v1/all.slp", "v2/all.slp", "v1/runs.slp"] {
        let archive = Archive::open(format!("tests/archives/{name}")).unwrap();
        let (_folder, indexed) = with_index_file(&archive);
        let describe = |archive: &Archive| {
            let records = archive.records().map(|record| {
                let named = archive.record_named(record.name()).unwrap().index();
                let end = record.extract(record.len().saturating_sub(99)..record.len()).unwrap();
                (record.header().to_vec(), record.len(), named, end)
            });
            let is_circle = |record| CircularText::Tagged.applies_to(record);
            let circle: Vec<_> = archive.records().map(is_circle).collect();
            (records.collect::<Vec<_>>(), circle, archive.info())
        };
        assert_eq!(describe(&indexed), describe(&archive));
        // Decompressing checks each sample against the checksum of its input.
        let small = indexed.samples().filter(|sample| sample.size() < 1 << 20);
        small.for_each(|sample| sample.decompress(std::io::sink()).unwrap());
        indexed.verify().unwrap();
    }
}

#[test]
fn a_flipped_bit_or_a_cut_anywhere_changes_no_answer_and_fails_verify() {
    let mut rng = Rng::with_seed(0);
    let (archive, patterns) = collection(&mut rng, 1500, 8);
    let expected = answers(&archive, &patterns);
    let (folder, _) = with_index_file(&archive);
    let [path, index] = paths(&folder);
    let sound = fs::read(&index).unwrap();
    let mut met_later = 0;
    for at in (0..sound.len()).step_by(7) {
        let mut flipped = sound.clone();
        flipped[at] ^= 1 << rng.u8(..8);
        for damaged in [&flipped[..], &sound[..at]].into_iter().take(1 + usize::from(at % 5 == 0)) {
            fs::write(&index, damaged).unwrap();
            let opened = Archive::open(&path).unwrap();
            met_later += usize::from(opened.index_file() == IndexFile::Current);
            assert_eq!(answers(&opened, &patterns), expected, "byte {at}");
            assert!(matches!(opened.verify(), Err(Error::DamagedIndex(_))), "byte {at}");
        }
    }
    assert!(met_later > 100, "{met_later}");
}

#[test]
fn an_index_that_is_overwritten_while_in_use_changes_no_answer() {
    let mut rng = Rng::with_seed(0);
    let (archive, patterns) = collection(&mut rng, 20_000, 50);
    let (other, _) = with_index_file(&collection(&mut rng, 20_000, 60).0);
    for content in [Vec::new(), fs::read(&paths(&other)[1]).unwrap()] {
        let (folder, indexed) = with_index_file(&archive);
        fs::write(&paths(&folder)[1], content).unwrap();
        assert_eq!(on_threads(4, || answers(&indexed, &patterns)), answers(&archive, &patterns));
    }
}

#[test]
fn the_index_of_another_archive_is_stale() {
    let mut rng = Rng::with_seed(0);
    let (folder, _) = with_index_file(&collection(&mut rng, 1500, 8).0);
    let (archive, patterns) = collection(&mut rng, 1500, 8);
    let [path, _] = paths(&folder);
    fs::write(&path, archive.as_bytes()).unwrap();
    let opened = Archive::open(&path).unwrap();
    assert_eq!(opened.index_file(), IndexFile::Stale);
    assert_eq!(answers(&opened, &patterns), answers(&archive, &patterns));
    opened.verify().unwrap();
    assert_eq!(Archive::open_without_index(&path).unwrap().index_file(), IndexFile::None);
}

#[test]
fn damage_to_the_archive_is_never_read_and_to_both_is_an_error() {
    const POOL: usize = 3;
    let (archive, patterns) = collection(&mut Rng::with_seed(0), 1500, 8);
    let (folder, _) = with_index_file(&archive);
    let [path, index] = paths(&folder);
    let mut bytes = archive.as_bytes().to_vec();
    let from_pool: usize = sections::split(&bytes)[POOL..].iter().map(Vec::len).sum();
    let at = bytes.len() - from_pool + 100;
    bytes[at] ^= 1;
    fs::write(&path, bytes).unwrap();

    let opened = Archive::open(&path).unwrap();
    let by_pass = Searcher::new(3).forcing(Some(Route::Seeds), None);
    let count = |archive| by_pass.search(&patterns[0], archive).unwrap().count();
    assert_eq!(count(&opened), count(&archive));
    assert_eq!(answers(&opened, &patterns), answers(&archive, &patterns));
    assert!(matches!(opened.verify(), Err(Error::Damaged(_))));

    let opened = Archive::open(&path).unwrap();
    fs::write(index, "").unwrap();
    let error = Workers::default().run(move || answers(&opened, &patterns), || false).unwrap_err();
    assert!(error.to_string().contains("a.slp: damaged archive: the pool"), "{error}");
}

#[test]
fn a_record_of_more_than_2_to_the_32_letters_has_its_places() {
    let gene = inputs::random(&mut Rng::with_seed(0), b"ACGT", 100);
    let notation = format!("G = \"{}\"\nT = G \"N\"^5000000000 G \"N\" G", gene.escape_ascii());
    let (_folder, indexed) = with_index_file(&inputs::grammar(&notation));
    let searcher = Searcher::new(0).linear(true).forcing(Some(Route::Index), None);
    let matches = searcher.search(&Pattern::new(&gene).unwrap(), &indexed).unwrap();
    assert_eq!(matches.decision().route, Route::Index);
    let starts: Vec<_> = matches.positions().map(|(_, _, start)| start).collect();
    assert_eq!(starts, [0, 5_000_000_100, 5_000_000_201]);
}

/// An index of one revision is trusted by any build that has that revision.
#[test]
fn the_bytes_of_an_index_change_only_with_its_revision() {
    let folder = TempDir::new().unwrap();
    let [path, index] = paths(&folder);
    let mut checksum = crc32fast::Hasher::new();
    let mut revisions = Vec::new();
    for fixture in ["v1/all.slp", "v1/dna.slp", "v1/runs.slp", "v2/all.slp"] {
        fs::copy(format!("{}/tests/archives/{fixture}", env!("CARGO_MANIFEST_DIR")), &path)
            .unwrap();
        IndexFile::make(&path).unwrap();
        let bytes = fs::read(&index).unwrap();
        // The numbers at the end begin with the release and the revision, and end with their count.
        let (count, words) = bytes[..bytes.len() - 4].as_rchunks::<8>().1.split_last().unwrap();
        let numbers = &words[words.len() - u64::from_le_bytes(*count) as usize..];
        revisions.push(u64::from_le_bytes(numbers[1]));
        checksum.update(&bytes);
    }
    let found = (env!("CARGO_PKG_VERSION"), revisions[0], checksum.finalize());
    assert_eq!(
        found,
        ("0.5.0", 2, 30_518_532),
        "raise REVISION in archive/index/file.rs, unless the version is new"
    );
}
