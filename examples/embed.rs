//! Builds an archive, saves it, opens it again and searches it from several threads.

use slpcpm::{Archive, Builder, Pattern, Searcher};

fn main() -> slpcpm::Result<()> {
    let mut builder = Builder::new();
    builder.add("genomes.fa", &include_bytes!("data/genomes.fa")[..])?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("genomes.slp");
    builder.finish()?.save(&path)?;

    let archive = &Archive::open(&path)?;
    let chromosome = archive.records().next().expect("the file has records");
    let pattern = &Pattern::new(chromosome.extract(2500..2620)?)?;

    let counts = std::thread::scope(|scope| {
        let count = |k| Searcher::new(k).search(pattern, archive).map(|matches| matches.count());
        [0, 4, 8].map(|k| scope.spawn(move || count(k))).map(|thread| thread.join().unwrap())
    });
    println!("starts with 0, 4 and 8 edits: {counts:?}");

    let matches = Searcher::new(8).search(pattern, archive)?;
    println!("occurs: {}", matches.first().is_some());
    for (record, strand, chain) in matches.chains().take(3) {
        println!("{} {strand} {chain:?}", record.name().escape_ascii());
    }
    for hit in matches.hits() {
        println!("{:.1} copies in {}", hit.locus.copies, hit.record.name().escape_ascii());
    }
    Ok(())
}
