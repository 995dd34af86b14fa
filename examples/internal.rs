//! The internal setting: preprocess one string, then search any fragment of it in any other.

use slpcpm::{Collection, Searcher};

fn main() -> slpcpm::Result<()> {
    let mut strings = Collection::new();
    let whole = strings.make(b"the stone, the tones, the notes and the onset");
    let pattern = strings.fragment(whole, 4..9)?;
    let text = strings.fragment(whole, 9..whole.len())?;
    for start in Searcher::new(0).find_in(&strings, pattern, text)?.positions() {
        let found = strings.fragment(text, start..start + pattern.len())?;
        println!("{start}: {}", strings.letters(found).map(char::from).collect::<String>());
    }
    Ok(())
}
