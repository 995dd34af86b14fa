//! GenBank, EMBL, SnapGene, GFA, GFF3 and UTF-16. The first three bytes choose a sound file and a
//! part of it, which the rest of the input replaces.
#![no_main]

const SOUND: [&[u8]; 6] = [
    include_bytes!("../../tests/archives/plasmid.gb"),
    include_bytes!("../../tests/archives/plasmid.embl"),
    include_bytes!("../../tests/archives/plasmid.dna"),
    include_bytes!("../../tests/archives/plasmid.gfa"),
    include_bytes!("../../tests/archives/plasmid.gff"),
    include_bytes!("../../tests/archives/plasmid.utf16.fa"),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, start, len, replacement @ ..] = data else { return };
    let sound = SOUND[usize::from(*choice) % SOUND.len()];
    let start = sound.len().min(usize::from(*start));
    let end = sound.len().min(start + usize::from(*len));
    slpcpm_fuzz::round_trip(&[&sound[..start], replacement, &sound[end..]].concat());
});
