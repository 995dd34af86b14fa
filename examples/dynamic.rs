//! The dynamic setting: persistent strings made by concatenating and splitting.

use slpcpm::{Collection, Searcher};

fn main() -> slpcpm::Result<()> {
    let mut strings = Collection::new();
    let mut array = strings.make(b"GATTACAGG");
    for _ in 0..50 {
        array = strings.concat(array, array)?;
    }
    // Insert three letters in the middle. `array` itself stays as it was.
    let (left, right) = strings.split(array, array.len() / 2)?;
    let insertion = strings.make(b"TTT");
    let left = strings.concat(left, insertion)?;
    let edited = strings.concat(left, right)?;

    let (pattern, _) = strings.split(array, 9_000_000_000_004)?;
    for text in [array, edited] {
        let starts = Searcher::new(1).find_in(&strings, pattern, text)?;
        println!("{} starts in {} chains", starts.count(), starts.chains().count());
    }
    Ok(())
}
