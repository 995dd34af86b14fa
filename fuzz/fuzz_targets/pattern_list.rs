//! Lists of patterns, and bare DNA. Their readers belong to the binary, so they are compiled here.
#![no_main]

#[path = "../../src/bin/slpcpm/bases.rs"]
mod bases;
#[path = "../../src/bin/slpcpm/pattern_list/mod.rs"]
mod pattern_list;
#[path = "../../src/builder/spaces.rs"]
mod spaces;
#[path = "../../src/archive/utf16.rs"]
mod utf16;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    assert!(bases::possible_sequences(data) <= bases::without_layout(data).len());
    for literal in [false, true] {
        let Ok(list) = pattern_list::parse(data, literal) else { continue };
        assert!(list.patterns.iter().all(|one| !one.name.is_empty() && !one.letters.is_empty()));
        assert!(list.skipped.is_sorted());
    }
});
