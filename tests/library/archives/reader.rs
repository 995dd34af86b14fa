//! `Sample::reader` against a cursor over the input itself.

use std::io::{BufRead, Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use slpcpm::{Builder, Format};
use testkit::inputs::{self, seeds};

use super::{kept, restored};
use crate::index::with_index_file;

/// Files of each kind, most of which fill the reader's buffer several times.
fn files(rng: &mut Rng) -> Vec<(Format, Vec<u8>)> {
    let mut fasta = String::from(";a comment\n\n");
    for number in 0..8 {
        let header = "é€𝄞 ".repeat([0, 3, 4000][rng.usize(..3)]);
        let len = rng.usize(..[2, 300, 40_000][number % 3]);
        let letters = inputs::random(rng, b"ACGTUNacgtun", len);
        let lines = letters.chunks([1, 60, 17_000][rng.usize(..3)]).map(String::from_utf8_lossy);
        let line_end = ["\n", "\r\n", " \t\n"][rng.usize(..3)];
        fasta += &format!(">r{number} {header}\n{}\n", Vec::from_iter(lines).join(line_end));
    }
    let mut fastq = Vec::new();
    for _ in 0..400 {
        let len = rng.usize(1..150);
        let [letters, qualities] = [b"ACGT", b"FI#5"].map(|pool| inputs::random(rng, pool, len));
        fastq.extend([&b"@read\n"[..], &letters, b"\n+\n", &qualities, b"\n"].concat());
    }
    let wide = |bytes: fn(u16) -> [u8; 2]| fasta.encode_utf16().flat_map(bytes).collect();
    vec![
        (Format::Raw, Vec::new()),
        (Format::Raw, inputs::random(rng, b"ab \n\0", 9000).repeat(7)),
        (Format::Fasta, fasta.trim_end().into()),
        (Format::Fasta, wide(u16::to_le_bytes)),
        (Format::Fasta, wide(u16::to_be_bytes)),
        (Format::Fastq, fastq),
        (Format::GenBank, kept("plasmid.gb").repeat(100)),
        (Format::SnapGene, kept("plasmid.dna")),
    ]
}

fn read_up_to(reader: impl Read, len: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.take(len).read_to_end(&mut bytes).unwrap();
    bytes
}

fn assert_reads_as(mut reader: impl BufRead + Seek, file: &[u8], rng: &mut Rng, label: &str) {
    assert!(read_up_to(&mut reader, u64::MAX) == file, "{label}");
    let mut oracle = Cursor::new(file);
    oracle.set_position(file.len() as u64);
    let reach = file.len() as i64 + 50;
    for _ in 0..60 {
        let to = match rng.u8(..4) {
            0 => SeekFrom::Start(rng.u64(..reach as u64)),
            1 => SeekFrom::End(rng.i64(-reach..50)),
            2 => SeekFrom::Current(rng.i64(-reach..reach)),
            _ => SeekFrom::Current(rng.i64(-70..70)),
        };
        let len = rng.u64(..40_000) >> rng.u32(..16);
        assert_eq!(reader.seek(to).ok(), oracle.seek(to).ok(), "{label}: {to:?}");
        assert!(read_up_to(&mut reader, len) == read_up_to(&mut oracle, len), "{label}: {to:?}");
        assert_eq!(reader.skip_until(b'\n').unwrap(), oracle.skip_until(b'\n').unwrap(), "{label}");
    }
}

#[test]
fn every_kind_of_sample_reads_and_seeks_as_its_file_does() {
    for (seed, mut rng) in seeds(12) {
        let files = files(&mut rng);
        let mut builder = Builder::new();
        for (number, (_, file)) in files.iter().enumerate() {
            let ending = if files[number].0 == Format::Fasta { "fa" } else { "any" };
            builder.quick(true).add(format!("{number}.{ending}"), &file[..]).unwrap();
        }
        let archive = builder.finish().unwrap();
        let (_folder, indexed) = with_index_file(&archive);
        let archive = if seed % 2 == 0 { archive } else { indexed };
        for (sample, (format, file)) in archive.samples().zip(&files) {
            let label = format!("seed {seed}, {sample:?}");
            assert_eq!(sample.format(), *format, "{label}");
            assert_reads_as(sample.reader().unwrap(), file, &mut rng, &label);
        }
        let grammar = inputs::grammar(&inputs::random_grammar(&mut rng, 50_000));
        let reader = grammar.samples().next().unwrap().reader().unwrap();
        assert_reads_as(reader, &restored(&grammar), &mut rng, &format!("seed {seed}"));
    }
}

#[test]
fn a_giant_is_read_anywhere_at_once() {
    const HALF: u64 = 1_000_000_000_000_000;
    let archive = inputs::grammar("A = \"0123456789\"^100000000000000\nText = A \"bell\" A");
    let mut reader = archive.samples().next().unwrap().reader().unwrap();
    for (to, bytes) in [
        (SeekFrom::Start(HALF - 2), "89bell01"),
        (SeekFrom::End(-3), "789"),
        (SeekFrom::Start(u64::MAX), ""),
        (SeekFrom::Start(HALF / 2 + 7), "78901234"),
    ] {
        reader.seek(to).unwrap();
        assert_eq!(read_up_to(&mut reader, 8), bytes.as_bytes(), "{to:?}");
    }
}
