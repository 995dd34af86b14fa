//! The grammar notation.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut builder = slpcpm::Builder::new();
    if builder.add_slg("input", data).is_ok() {
        slpcpm_fuzz::exercise(&builder.finish().unwrap());
    }
});
