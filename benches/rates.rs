//! `cargo bench --bench rates`: measures the rates in src/cost.rs, on simulated data and one thread.

use std::time::Instant;

use fastrand::Rng;
use slpcpm::pillar::Pillar;
use slpcpm::tuning::{Engine, RATES, Route};
use slpcpm::{Archive, Backend, Collection, Pattern, Searcher, Stats, Strands};
use testkit::inputs::{fasta, genomes, mutated, periodic, random, raw};

/// The least nanoseconds of three runs, and a result.
fn timed<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let mut run = || {
        let began = Instant::now();
        let result = work();
        (began.elapsed().as_nanos() as f64, result)
    };
    [run(), run(), run()].into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn report(name: &str, measured: f64) {
    let (_, used) = RATES.iter().find(|(own, _)| *own == name).expect("it is in src/cost.rs");
    println!("| `{name}` | {used} | {measured:.3} |");
}

fn search(searcher: Searcher, route: Route, pattern: &[u8], archive: &Archive) -> (f64, Stats) {
    let searcher = searcher.strands(Strands::Forward).forcing(Some(route), None);
    let pattern = Pattern::new(pattern).unwrap();
    timed(|| searcher.search(&pattern, archive).unwrap().stats())
}

fn find(searcher: Searcher, engine: Engine, pattern: &[u8], text: &[u8]) -> (f64, Stats) {
    let searcher = searcher.forcing(None, Some(engine));
    timed(|| searcher.find(pattern, text).unwrap().stats())
}

fn sources(dna: &mut impl FnMut(usize) -> Vec<u8>) {
    let genome = dna(8_000_000);
    let bases = genome.len() as f64;
    let all_pool = genomes(std::slice::from_ref(&genome), true);
    let mut rng = Rng::with_seed(1);
    let relatives: Vec<_> = (0..3000).map(|_| mutated(&mut rng, &genome[..30_000], 150)).collect();
    let all_symbols = genomes(&relatives, true);
    let info = all_symbols.info();
    let symbols = (info.leaves + info.rules + info.top_symbols) as f64;
    let absent = dna(1000);
    let without_gaps = |k| Searcher::new(k).without("gaps".parse().unwrap());
    let passes = [
        ("SEEDS", Route::Seeds),
        ("DENSE", Route::DenseSeeds),
        ("BOUND", Route::Bounds),
        ("SITES", Route::Pieces),
    ];
    for (name, route) in passes {
        let time = |archive| search(without_gaps(20), route, &absent, archive).0;
        report(&format!("{name}_BASE"), time(&all_pool) / bases);
        report(&format!("{name}_SYMBOL"), time(&all_symbols) / symbols);
    }
    let [with, without] = [Searcher::new(20), without_gaps(20)]
        .map(|searcher| search(searcher, Route::Bounds, &absent, &all_symbols).0);
    report("GAP_SYMBOL", (with - without) / symbols);
    let over_pool = |k, route| search(Searcher::new(k), route, &absent, &all_pool).0 / bases;
    report("ALIGNED_CELL", over_pool(150, Route::AlignedBounds) / 1000.0);
    report("UNFILTERED_LETTER", over_pool(60, Route::Everything));
    report("SCANNED_LETTER", over_pool(150, Route::Everything));
    let tiny = genomes(&[dna(1000)], true);
    let long = |route, m| search(Searcher::new(20), route, &genome[..m], &tiny).0 / m as f64;
    report("PATTERN_LETTER", long(Route::Seeds, 50_000));
    // This length has blocks of 11 bases.
    report("BOUND_LETTER", long(Route::Bounds, 10_000) / 11.0);

    // Pieces of 8 bases, nearly all of whose sites are chance.
    let pass = search(Searcher::new(0), Route::Pieces, &absent, &all_pool).0;
    let (time, stats) =
        search(Searcher::new(11).linear(true), Route::Pieces, &absent[..96], &all_pool);
    let seeds = stats.details().find(|&(name, _)| name == "seeds followed").unwrap().1;
    report("SEED", (time - pass).max(0.0) / seeds as f64);
    let reads =
        |len| genomes(&genome.chunks(len).take(5000).map(Vec::from).collect::<Vec<_>>(), true);
    let [short, long] = [200, 1200].map(|len| {
        let (time, stats) =
            search(Searcher::new(5), Route::Everything, &absent[..150], &reads(len));
        time / stats.windows as f64
    });
    report("WINDOW", short - (long - short) / 5.0);
    // A common word leaves windows here and there.
    let sparse = |pattern| search(Searcher::new(0), Route::DenseSeeds, pattern, &all_symbols);
    let [(pass, _), (time, stats)] = [&absent[..16], &absent[..6]].map(sparse);
    report("LONE_WINDOW", (time - pass) / stats.windows as f64 - short);
    // Only a small input becomes a grammar of single letters.
    let small = &genome[..60_000];
    let [pooled, by_letters] = [genomes(&[small.into()], true), raw(small)].map(|archive| {
        let (time, stats) = search(Searcher::new(5), Route::Everything, &absent, &archive);
        time / stats.letters_extracted as f64
    });
    report("TEXT_LETTER", by_letters - pooled);

    let named = |archive| {
        search(
            Searcher::new(0).backend(Backend::Compressed),
            Route::Everything,
            &genome[..29_000],
            archive,
        )
        .0
    };
    let few = testkit::inputs::archive(&fasta(&relatives[..200]));
    let one = genomes(&[genome[..500_000].to_vec()], true);
    report("NAME_LETTER", named(&one) / 500_000.0);
    report("NAME_SYMBOL", named(&few) / (few.info().leaves + few.info().top_symbols) as f64);
    let mut strings = Collection::new();
    let whole = strings.make(&genome[..1_000_000]);
    let part = |from: u64, len: u64| strings.extract(whole, from..from + len);
    let calls = |call: &dyn Fn(u64) -> bool| {
        timed(|| (0..1000).filter(|&n| call(500 * n)).count()).0 / 1000.0
    };
    report("IPM_CALL", calls(&|at| strings.ipm(part(at + 99, 4000), part(at, 8000)).is_some()));
    report("LCP_CALL", calls(&|at| strings.lcp(part(at, 4000), part(at + 7, 4000)) > 0));
}

fn engines(dna: &mut impl FnMut(usize) -> Vec<u8>) {
    let mut rng = Rng::with_seed(2);
    let pattern = dna(20_000);
    let text = [dna(3000), pattern.clone(), dna(3000)].concat();
    let (time, stats) = find(Searcher::new(800), Engine::Sieve, &pattern, &text);
    report("WAVE_CELL", time / stats.calls.total() as f64);
    // Each further copy costs little but its bands, which have about 7 k² cells.
    let flanked = [dna(12_000), pattern.clone(), dna(12_000)].concat();
    let records: Vec<_> = (0..12).map(|_| mutated(&mut rng, &flanked, 2)).collect();
    let [few, many] = [2, 12].map(|count| {
        let archive = genomes(&records[..count], false);
        search(Searcher::new(4000), Route::Everything, &pattern, &archive).0
    });
    report("BAND_WORD", (many - few) / (10.0 * 7.0 * 4000.0 * 4000.0 / 64.0));
    let copies: Vec<u8> =
        (0..20).flat_map(|_| [mutated(&mut rng, &pattern, 100), dna(3000)].concat()).collect();
    report(
        "GUIDE_LETTER",
        find(Searcher::new(120), Engine::Gates, &pattern, &copies).0 / copies.len() as f64,
    );
    let unrelated = dna(200_000);
    // Ten groups of four words, of which this k uses all.
    report(
        "LOWER_BOUNDS_WORD",
        find(Searcher::new(6500), Engine::Gates, &pattern, &unrelated).0 / (40.0 * 260_000.0),
    );
    report(
        "SCAN_WORD",
        find(Searcher::new(600).linear(true), Engine::Scan, &pattern[..1024], &unrelated).0
            / (16.0 * 200_000.0),
    );
    let array = mutated(&mut rng, &periodic(b"TTAGGG", 20_000), 20);
    let repeat = periodic(b"TTAGGG", 5000);
    report(
        "JUNCTION_CELL",
        find(Searcher::new(25), Engine::Junction, &repeat, &array).0 / (6.0 * 26.0 * 20_000.0),
    );
    let flawed = mutated(&mut rng, &repeat, 4);
    report(
        "PROGRESSIONS",
        find(Searcher::new(15), Engine::Progressions, &flawed, &array).0 / (4.0 * 16f64.powi(4)),
    );
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut rng = Rng::with_seed(0);
    let mut dna = |len| random(&mut rng, b"ACGT", len);
    println!("| Rate | In use, ns | Measured, ns |\n|---|---|---|");
    sources(&mut dna);
    engines(&mut dna);
}
