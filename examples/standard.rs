//! The standard setting: a pattern and a text that are byte slices.

use slpcpm::Searcher;

fn main() -> slpcpm::Result<()> {
    let starts = Searcher::new(1).find(b"abcd", b"ccddababc")?;
    println!("{} starts: {:?}", starts.count(), starts.positions().collect::<Vec<_>>());
    Ok(())
}
