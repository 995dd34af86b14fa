//! Annotated formats and UTF-16, and the archives of formats 2 and 3.

use slpcpm::{Archive, Builder, Error, Format, WarningKind};
use testkit::inputs::{self, archive, letters_of, seeds};

use super::{kept, restored};

const INPUTS: [(&str, Format); 6] = [
    ("plasmid.gb", Format::GenBank),
    ("plasmid.embl", Format::Embl),
    ("plasmid.dna", Format::SnapGene),
    ("plasmid.gfa", Format::Gfa),
    ("plasmid.gff", Format::Gff),
    ("plasmid.utf16.fa", Format::Fasta),
];

#[test]
fn archives_of_format_2_open_whole() {
    let all = Archive::from_bytes(kept("v2/all.slp")).unwrap();
    assert_eq!(restored(&all), INPUTS.map(|(name, _)| kept(name)).concat());
    let samples: Vec<_> = all.samples().map(|sample| (sample.name(), sample.format())).collect();
    assert_eq!(samples, INPUTS);
    assert_eq!(all.records().len(), INPUTS.len());
    for record in all.records() {
        assert_eq!(record.extract(0..30).unwrap(), b"atcgttagccaaaaaaaaaagattacaggc");
        assert!(record.header().starts_with(b"plasmid "));
        assert!(slpcpm::CircularText::Tagged.applies_to(record));
    }
}

#[test]
fn archives_of_format_3_open_whole() {
    let open = |name: &str| Archive::from_bytes(kept(&format!("v3/{name}.slp"))).unwrap();
    assert_eq!(restored(&open("dna")), kept("dna.fa"));
    assert_eq!(restored(&open("protein")), kept("protein.fa"));
    let all = open("all");
    assert!(all.info().pool_bases > 0 && all.info().pool_bytes > 0);
    all.verify().unwrap();
    let bytes = |name: &str| {
        let mut bytes = Vec::new();
        all.sample_named(name).unwrap().decompress(&mut bytes).unwrap();
        bytes
    };
    let others = ["dna.fa", "protein.fa", "reads.fq", "bytes.bin", "plasmid.seq", "dots.fq"];
    for name in INPUTS.map(|(name, _)| name).into_iter().chain(others) {
        assert_eq!(bytes(name), kept(name), "{name}");
    }
    assert_eq!(bytes("runs.slg"), restored(&Archive::from_bytes(kept("v1/runs.slp")).unwrap()));
    assert!(bytes("periodic.txt") == kept("protein.fa")[1..].repeat(400));
    let letters = ["plasmid.seq", "dots.fq"].map(|name| {
        let record = all.sample_named(name).unwrap().records().next().unwrap();
        record.extract(0..record.len()).unwrap()
    });
    assert_eq!(letters, [&b"atcgttagccaaaaaaaaaagattacaggc"[..], b"ACNNGTNN"]);
}

#[test]
fn an_append_brings_an_archive_of_an_older_format_to_format_3() {
    let text = inputs::random(&mut fastrand::Rng::with_seed(0), b"etaoin shrdlu\n", 70_000);
    for name in [
        "v1/all.slp",
        "v1/bytes.slp",
        "v1/dna.slp",
        "v1/protein.slp",
        "v1/reads.slp",
        "v1/runs.slp",
        "v2/all.slp",
    ] {
        let old = Archive::from_bytes(kept(name)).unwrap();
        for added in [kept("dna.fa"), kept("protein.fa"), kept("dots.fq"), text.clone()] {
            let mut builder = Builder::extending(&old).unwrap();
            builder.add("new", &added[..]).unwrap();
            let archive = builder.finish().unwrap();
            assert!(restored(&archive) == [restored(&old), added].concat(), "{name}");
            assert_eq!(archive.info().version, 3);
        }
    }
}

#[test]
fn damaged_files_of_every_format_come_back() {
    let files = INPUTS.map(|(name, _)| kept(name));
    for (seed, mut rng) in seeds(2000) {
        let mut file = files[rng.usize(..files.len())].repeat(rng.usize(1..3));
        for _ in 0..rng.usize(..4) {
            let start = rng.usize(..=file.len());
            let end = file.len().min(start + rng.usize(..12));
            let len = rng.usize(..3);
            file.splice(start..end, inputs::random(&mut rng, b"\n\r\t /1aU>*\0\xC2\xA0", len));
        }
        assert_eq!(restored(&archive(&file)), file, "seed {seed}");
    }
}

#[test]
fn long_files_are_read_across_their_blocks() {
    let letters = inputs::random(&mut fastrand::Rng::with_seed(0), b"acgt", 1_200_000);
    let words: Vec<_> = letters.chunks(10).map(|word| str::from_utf8(word).unwrap()).collect();
    let line =
        |(index, words): (usize, &[&str])| format!("{:9} {}\n", 60 * index + 1, words.join(" "));
    let origin: String = words.chunks(6).enumerate().map(line).collect();
    // Odd spaces of three bytes, at every phase against the ends of blocks and chunks.
    let spaced = |header: &str| format!(">{header}\n{}", words.join("\u{2009}\u{2009}\u{2009}"));
    let files = [
        format!("LOCUS       p 1200000 bp DNA\nORIGIN\n{origin}//\n").into_bytes(),
        format!("S\t1\t{}\n", words.concat()).into_bytes(),
        spaced("a").into_bytes(),
        spaced("ab").into_bytes(),
        spaced("a").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for file in files {
        let mut builder = Builder::new();
        builder.quick(true).add("sample", &file[..]).unwrap();
        let archive = builder.finish().unwrap();
        assert!(letters_of(&archive) == letters && restored(&archive) == file);
    }
}

#[test]
fn packed_bytes_are_refused_unless_they_are_meant_as_bytes() {
    let mut builder = Builder::new();
    let gzip = &b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0"[..];
    for (packed, packer) in [(gzip, "gzip"), (b"\x28\xB5\x2F\xFD", "zstd"), (b"\xFD7zXZ\0", "xz")] {
        let refusal = builder.add("t", packed).unwrap_err();
        assert!(matches!(refusal, Error::Malformed(cause) if cause.contains(packer)));
    }
    builder.raw(true).add("t", gzip).unwrap();
    let archive = builder.finish().unwrap();
    assert_eq!(restored(&archive), gzip);
    // The archive remembers that bytes were asked for, so a search for DNA does not warn of them.
    assert!(archive.samples().all(|sample| sample.warning().is_none()));
    assert!(crate::search_warnings(WarningKind::ReadAsBytes, &archive).is_empty());
    assert!(archive.records().all(|record| record.header().is_empty()));
}
