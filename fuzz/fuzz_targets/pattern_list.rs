//! Lists of patterns.
#![no_main]

use slpcpm::files::Input;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    for raw in [false, true] {
        let list = Input { raw, ..Input::default() }.pattern_list(&file);
        assert!(
            list.iter().flatten().all(|each| !each.name.is_empty() && !each.letters.is_empty())
        );
    }
});
