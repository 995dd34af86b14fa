//! The kernels, on simulated data. compare.py times whole processes.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use slpcpm::pillar::{Pillar, Plain};
use slpcpm::{Archive, Builder, Collection, Pattern, Searcher};

const BASES: usize = 1 << 20;

fn genome() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(0);
    (0..BASES).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// Sixteen genomes, each with 500 substitutions more than the last.
fn collection() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut genome = genome();
    let mut fasta = Vec::new();
    for number in 0..16 {
        (0..500).for_each(|_| genome[rng.usize(..BASES)] = b"ACGT"[rng.usize(..4)]);
        fasta.extend([format!(">{number}\n").as_bytes(), &genome, b"\n"].concat());
    }
    fasta
}

fn compress(file: &[u8], raw: bool) -> Archive {
    let mut builder = Builder::new();
    builder.raw(raw).add("sample", file).unwrap();
    builder.finish().unwrap()
}

fn pillar(criterion: &mut Criterion) {
    let letters = genome();
    let copy = genome();
    let mut strings = Collection::new();
    let whole = strings.make(&letters);
    let part = |range| strings.extract(whole, range);
    let needle = part(5000..9000);
    let haystack = part(3000..11_000);
    let tail = part(5000..900_000);
    let mut group = criterion.benchmark_group("pillar");
    group.bench_function("plain lcp of 4096", |b| {
        b.iter(|| Plain::new().lcp(black_box(&letters[..4096]), &copy))
    });
    group.bench_function("recompression lcp", |b| b.iter(|| strings.lcp(needle, tail)));
    group.bench_function("recompression ipm", |b| b.iter(|| strings.ipm(needle, haystack)));
    group.bench_function("recompression concat", |b| b.iter(|| strings.concat(needle, tail)));
}

fn windows(criterion: &mut Criterion) {
    let text = genome();
    let mut group = criterion.benchmark_group("window");
    group.throughput(Throughput::Bytes(BASES as u64)).sample_size(10);
    for (engine, m, k) in [("sieve", 1000, 10), ("scan", 200, 40), ("short scan", 20, 4)] {
        let pattern = &text[7777..][..m];
        group.bench_function(engine, |b| b.iter(|| Searcher::new(k).find(pattern, &text)));
    }
}

fn archives(criterion: &mut Criterion) {
    let fasta = collection();
    let archive = compress(&fasta, false);
    let pattern = Pattern::new(&fasta[7777..8777]).unwrap();
    let mut group = criterion.benchmark_group("archive");
    group.throughput(Throughput::Bytes(fasta.len() as u64)).sample_size(10);
    group.bench_function("compress", |b| b.iter(|| compress(&fasta, false)));
    group.bench_function("open", |b| b.iter(|| Archive::from_bytes(archive.as_bytes())));
    group.bench_function("search", |b| b.iter(|| Searcher::new(10).search(&pattern, &archive)));
    group.bench_function("decompress", |b| b.iter(|| archive.verify()));
    group.throughput(Throughput::Bytes(BASES as u64));
    group.bench_function("repair on letters", |b| b.iter(|| compress(&fasta[..BASES], true)));
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    [pillar, windows, archives].iter().for_each(|benches| benches(&mut criterion));
    criterion.final_summary();
}
