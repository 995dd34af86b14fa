//! Any file, FASTA and FASTQ included, must come back byte for byte.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| slpcpm_fuzz::round_trip(data));
