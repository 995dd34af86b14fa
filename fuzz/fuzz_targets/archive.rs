//! The input is a list of edits to a sound archive, whose checksums are then made sound again.
#![no_main]

use testkit::sections;

const SOUND: [&[u8]; 4] = [
    include_bytes!("../../tests/archives/v1/dna.slp"),
    include_bytes!("../../tests/archives/v1/runs.slp"),
    include_bytes!("../../tests/archives/v1/reads.slp"),
    include_bytes!("../../tests/archives/v2/all.slp"),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = slpcpm::Archive::from_bytes(data);
    let Some((&choice, edits)) = data.split_first() else { return };
    let mut sections = sections::split(SOUND[usize::from(choice) % SOUND.len()]);
    for &[kind, place, byte] in edits.as_chunks().0 {
        let section = &mut sections[usize::from(kind % 10)];
        let at = usize::from(place) % (section.len() + 1);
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
