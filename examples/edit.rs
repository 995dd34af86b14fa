//! Edits the middle of a stored text of 10^15 letters, saves the result and searches it. Nothing is
//! expanded.

use slpcpm::pillar::Pillar;
use slpcpm::{Archive, Builder, Collection, Pattern, Searcher};

fn main() -> slpcpm::Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("text.slp");
    let mut builder = Builder::new();
    builder.add_slg("first", r#"Text = "tick tock "^100000000000000"#)?;
    builder.finish()?.save(&path)?;

    let archive = Archive::open_copy(&path)?;
    let mut strings = Collection::new();
    let first = strings.add_record(archive.record(0).expect("it has one record"))?;
    let (before, after) = strings.split(first, first.len() / 2)?;
    let alarm = strings.make(b"cuckoo! ");
    let beginning = strings.concat(before, alarm)?;
    let second = strings.concat(beginning, after)?;
    println!("the two texts share their first {} letters", strings.lcp(first, second));

    let mut builder = Builder::extending(&archive)?;
    builder.add_text("second", &strings, second)?;
    builder.finish()?.save(&path)?;

    let archive = Archive::open(&path)?;
    println!("{} letters take {} bytes", archive.info().letters, archive.info().bytes);
    let matches = Searcher::new(1).linear(true).search(&Pattern::new("cukoo!")?, &archive)?;
    let hits: Vec<_> = matches.hits().collect();
    for hit in &hits {
        println!("{}: {} edit at {}", hit.record.sample().name(), hit.edits, hit.start);
    }
    assert_eq!(hits.len(), 1);
    assert!(hits[0].start.abs_diff(first.len() / 2) <= 2);
    Ok(())
}
