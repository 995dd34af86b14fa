//! `cargo bench --bench repeated -- ARCHIVE`: what a program pays for each search of an archive that it
//! keeps open, without an index and with one. It prints median seconds.

use std::time::Instant;

use slpcpm::{Archive, Index, Pattern, Searcher};

const PATTERNS: usize = 21;
const PATTERN_LEN: u64 = 1000;
const EDITS: u32 = 10;

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64())
}

fn median(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

fn main() -> slpcpm::Result<()> {
    // Cargo adds `--bench` to the arguments.
    let Some(path) = std::env::args().skip(1).find(|word| !word.starts_with('-')) else {
        return Ok(());
    };
    let (archive, opening) = timed(|| Archive::open(path));
    let archive = archive?;
    let (index, indexing) = timed(|| Index::new(&archive));
    let record = archive.records().next().expect("the archive has a genome");
    let searcher = Searcher::new(EDITS);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut plain = Vec::new();
    let mut indexed = Vec::new();
    for _ in 0..PATTERNS {
        let start = rng.u64(..record.len() - PATTERN_LEN);
        let mut letters = record.extract(start..start + PATTERN_LEN)?;
        (0..EDITS / 2).for_each(|_| letters[rng.usize(..PATTERN_LEN as usize)] = b'A');
        let pattern = Pattern::new(letters)?;
        let (expected, seconds) =
            timed(|| searcher.search(&pattern, &archive).map(|all| all.count()));
        plain.push(seconds);
        let (count, seconds) =
            timed(|| searcher.search(&pattern, index.archive()).map(|all| all.count()));
        indexed.push(seconds);
        assert_eq!(count?, expected?);
    }
    println!(
        "open {opening} index {indexing} search {} indexed {}",
        median(plain),
        median(indexed)
    );
    Ok(())
}
