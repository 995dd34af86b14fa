//! The input is a list of edits to a sound archive, whose checksums are then made sound again.
#![no_main]

use testkit::sections;

const SOUND: [&[u8]; 7] = [
    include_bytes!("../../tests/archives/v1/dna.slp"),
    include_bytes!("../../tests/archives/v1/runs.slp"),
    include_bytes!("../../tests/archives/v1/reads.slp"),
    include_bytes!("../../tests/archives/v2/all.slp"),
    include_bytes!("../../tests/archives/v3/dna.slp"),
    include_bytes!("../../tests/archives/v3/tree.slp"),
    include_bytes!("../../tests/archives/v3/all.slp"),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = slpcpm::Archive::from_bytes(data);
    let Some((&choice, edits)) = data.split_first() else { return };
    let mut sections = sections::split(SOUND[usize::from(choice) % SOUND.len()]);
    let count = sections.len();
    for &[kind, low, high, byte] in edits.as_chunks().0 {
        let section = &mut sections[usize::from(kind) % count];
        let at = usize::from(u16::from_le_bytes([low, high])) % (section.len() + 1);
        match kind / 10 % 4 {
            _ if at == section.len() => section.push(byte),
            0 => section.insert(at, byte),
            1 => _ = section.remove(at),
            _ => section[at] = byte,
        }
    }
    if let Ok(archive) = slpcpm::Archive::from_bytes(sections::join(&sections)) {
        slpcpm_fuzz::exercise(&archive);
    }
});
