//! Any file, FASTA and FASTQ included, must come back byte for byte.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut builder = slpcpm::Builder::new();
    builder.add("input", data).unwrap();
    let (archive, mut restored) = (builder.finish().unwrap(), Vec::new());
    archive.samples().next().unwrap().decompress(&mut restored).unwrap();
    assert_eq!(restored, data);
    slpcpm_fuzz::exercise(&archive);
});
