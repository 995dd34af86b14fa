//! `.R` and `.C` files. The first byte chooses the format and where the `.R` file ends.
#![no_main]

use slpcpm::RepairFormat;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, files)) = data.split_first() else { return };
    let format = if choice % 2 == 0 { RepairFormat::Navarro } else { RepairFormat::BigRepair };
    let (rules, top) = files.split_at(files.len().saturating_sub(usize::from(choice / 2)));
    let mut builder = slpcpm::Builder::new();
    if builder.add_repair("input", format, rules, top).is_ok() {
        slpcpm_fuzz::exercise(&builder.finish().unwrap());
    }
});
