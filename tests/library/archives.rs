//! Archives: round trips, old files, damage, appending and other grammar formats.

mod formats;
mod genomes;
mod reader;
mod text;

use std::path::Path;

use slpcpm::{Alphabet, Archive, Builder, Error, Format, Pattern, RepairFormat, Searcher};
use testkit::inputs::{self, archive, letters_of, seeds};
use testkit::sections;

fn restored(archive: &Archive) -> Vec<u8> {
    let mut bytes = Vec::new();
    archive.samples().for_each(|sample| sample.decompress(&mut bytes).unwrap());
    bytes
}

fn kept(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/archives").join(name)).unwrap()
}

#[test]
fn any_bytes_come_back() {
    let fragments: &[&[u8]] = &[
        b">",
        b"@",
        b"+",
        b";",
        b"\n",
        b"\n",
        b"\r\n",
        b"\r",
        b" ",
        b"\t",
        b"ACGT",
        b"acgu",
        b"U",
        b"t",
        b"NNNN",
        b"-",
        b".",
        b"GATTACAGATTACAGATTACAGATTACATTGACCA",
        b"\xEF\xBB\xBF",
        b"\xFF",
        b"\0",
        b"\n>name x\n",
        b"\n+\nIIII\n",
        b"MKV",
    ];
    let mut formats = Vec::new();
    for (seed, mut rng) in seeds(3000) {
        let mut file = [&b">"[..], b"@r\nAC\n+\nII\n", b"\n;\n>", b""][rng.usize(..4)].to_vec();
        (0..rng.usize(..40)).for_each(|_| {
            file.extend(fragments[rng.usize(..fragments.len())].repeat(rng.usize(1..4)))
        });
        let archive = archive(&file);
        assert_eq!(restored(&archive), file, "seed {seed}");
        formats.extend(archive.samples().map(|sample| (sample.format(), sample.alphabet())));
    }
    for format in [Format::Fasta, Format::Fastq] {
        assert!(
            formats.contains(&(format, Alphabet::Nucleotide))
                && formats.contains(&(format, Alphabet::Other))
        );
    }
}

#[test]
fn large_inputs_come_back_and_give_the_same_archive_on_any_number_of_threads() {
    let mut rng = fastrand::Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 1_500_000);
    let mut records = vec![
        genome.clone(),
        testkit::oracle::reverse_complement(&inputs::mutated(&mut rng, &genome, 300)),
    ];
    records.push(
        [
            vec![b'N'; 700_000],
            inputs::periodic(b"TTAGGG", 900_000),
            genome[..600_000].to_ascii_lowercase(),
        ]
        .concat(),
    );
    let wrapped = |(number, letters): (usize, &Vec<u8>)| {
        [
            format!(">r{number}\r\n").into_bytes(),
            letters.chunks(61).collect::<Vec<_>>().join(&b"\r\n"[..]),
            b"\r\n".to_vec(),
        ]
    };
    let fasta = records.iter().enumerate().flat_map(wrapped).collect::<Vec<_>>().concat();
    let mut version = inputs::random(&mut rng, b"etaoin shrdlu\n", 60_000);
    let versions = (0..100).flat_map(|_| {
        version = inputs::mutated(&mut rng, &version, 5);
        version.clone()
    });
    for (file, most_bytes) in [(fasta, 390_000), (versions.collect(), 70_000)] {
        let [serial, parallel] = [1, 3].map(|threads| {
            crate::on_threads(threads, || {
                let mut builder = Builder::new();
                builder.quick(true).add("sample", &file[..]).unwrap();
                let archive = builder.finish().unwrap();
                assert!(restored(&archive) == file);
                archive.as_bytes().to_vec()
            })
        });
        assert!(serial == parallel && serial.len() < most_bytes, "{} bytes", serial.len());
    }
}

#[test]
fn the_whole_sample_decides_its_alphabet() {
    let mut rng = fastrand::Rng::with_seed(0);
    let rna = inputs::random(&mut rng, b"ACGU", 2000);
    let protein = inputs::random(&mut rng, b"EFILPQU", 500);
    let cases = [
        ([protein.repeat(60), rna.repeat(300)], Alphabet::Nucleotide),
        ([rna.repeat(100), protein.repeat(90)], Alphabet::Other),
    ];
    for (records, alphabet) in cases {
        let file = inputs::fasta(&records);
        let archive = archive(&file);
        assert!(restored(&archive) == file);
        assert_eq!(archive.samples().next().unwrap().alphabet(), alphabet);
        let dna: Vec<u8> =
            rna[..60].iter().map(|&letter| if letter == b'U' { b'T' } else { letter }).collect();
        let occurs = |pattern| {
            Searcher::new(0).search(&Pattern::new(pattern).unwrap(), &archive).unwrap().count() > 0
        };
        assert_eq!((occurs(&rna[..60]), occurs(&dna)), (true, alphabet == Alphabet::Nucleotide));
    }
}

#[test]
fn a_misjudged_alphabet_leaves_the_old_samples_as_they_are() {
    let mut rng = fastrand::Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 20_000);
    let old = inputs::genomes(&inputs::relatives(&mut rng, &genome, 8), true);
    let protein = inputs::random(&mut rng, b"EFILPQU", 500);
    let file = inputs::fasta(&[protein.repeat(60), genome.repeat(30)]);
    let [guessed, told] = [None, Some(Alphabet::Nucleotide)].map(|alphabet| {
        let mut builder = Builder::extending(&old).unwrap();
        builder.alphabet(alphabet).add("new", &file[..]).unwrap();
        builder.finish().unwrap()
    });
    assert!(guessed.as_bytes() == told.as_bytes());
}

#[test]
fn records_are_stored_as_their_fasta_is() {
    for (seed, mut rng) in inputs::seeds(60) {
        let alphabet = [&b"ACGT"[..], b"ACGUacgtN", b"EFILPQ*"][seed as usize % 3];
        let longest = if seed < 3 { 900_000 } else { 40 };
        let record = |number| {
            let len = rng.usize(..longest);
            (format!("r{number} of {seed}"), inputs::random(&mut rng, alphabet, len))
        };
        let records: Vec<_> = (0..4).map(record).collect();
        let line = |(header, letters): &(String, Vec<u8>)| {
            [b">", header.as_bytes(), b"\n", letters, b"\n"].concat()
        };
        let file: Vec<u8> = records.iter().flat_map(line).collect();
        let [mut by_values, mut by_text] = [Builder::new(), Builder::new()];
        by_values.quick(true).add_records("sample", &records).unwrap();
        by_text.quick(true).add("sample", &file[..]).unwrap();
        let archive = by_values.finish().unwrap();
        assert!(restored(&archive) == file && archive.verify().is_ok(), "seed {seed}");
        // A long file is cut into other chunks, which changes its grammar.
        assert!(
            seed < 3 || archive.as_bytes() == by_text.finish().unwrap().as_bytes(),
            "seed {seed}"
        );
    }
    let mut builder = Builder::new();
    assert!(builder.add_records("sample", &[("two\nlines", "A")]).is_err());
    builder.add_records("sample", &[("odd", "AC >1\nGT")]).unwrap();
    let archive = builder.finish().unwrap();
    assert!(inputs::letters_of(&archive) == b"AC >1\nGT" && archive.verify().is_ok());
}

#[test]
fn archives_of_format_1_open_whole() {
    let names = ["dna.fa", "protein.fa", "reads.fq", "bytes.bin", "runs.slg"];
    let mut inputs = names.map(kept);
    inputs[4] =
        [b"GATTACAGATTACAGATTACATGATTACA".repeat(20), b"CCGATTACAGATTACAGATTACATGATTACA".to_vec()]
            .concat();
    let open = |name: &str| {
        Archive::from_bytes(kept(&format!("v1/{}.slp", name.split('.').next().unwrap()))).unwrap()
    };
    for (name, input) in names.iter().zip(&inputs) {
        assert_eq!(&restored(&open(name)), input, "{name}");
    }
    let all = open("all");
    all.verify().unwrap();
    assert_eq!(restored(&all), inputs.concat());
    assert_eq!(all.samples().map(|sample| sample.name()).collect::<Vec<_>>(), names);
    assert!(all.info().pool_bases > 0);
    // Bases 10 to 50 of the first record: there, in its three relatives, and in the first read.
    let pattern = Pattern::new(all.records().next().unwrap().extract(10..50).unwrap()).unwrap();
    let matches = Searcher::new(3).search(&pattern, &all).unwrap();
    let found: Vec<_> = matches
        .tracks()
        .map(|track| format!("{}{}", track.record().name().escape_ascii(), track.strand()))
        .collect();
    assert_eq!(found, ["one+", "two+", "three-", "again+", "r0+"]);
}

#[test]
fn every_truncation_and_every_flipped_byte_is_refused() {
    for file in ["v1/all.slp", "v3/all.slp"].map(kept) {
        for at in 0..file.len() {
            assert!(Archive::from_bytes(&file[..at]).is_err(), "cut at {at}");
            for bits in [1, 0x80, 0xFF] {
                let mut flipped = file.clone();
                flipped[at] ^= bits;
                // Only a frame of text is checked later than at opening.
                let is_text =
                    file[8] == 3 && (88..88 + sections::split(&file)[0].len()).contains(&at);
                let opened = Archive::from_bytes(flipped);
                assert!(
                    if is_text { opened.unwrap().verify().is_err() } else { opened.is_err() },
                    "flipped at {at}"
                );
            }
        }
    }
    let file = kept("v3/all.slp");
    assert!(matches!(Archive::from_bytes(&b">r\nACGT\n"[..]), Err(Error::NotAnArchive)));
    let newer = [&file[..8], &[4, 0, 0, 0]].concat();
    assert!(matches!(Archive::from_bytes(newer), Err(Error::Version { expected: 3, got: 4, .. })));
}

#[test]
fn damage_under_sound_checksums_never_panics_or_decompresses_wrongly() {
    ["v1/dna.slp", "v3/dna.slp", "v3/tree.slp"].into_iter().for_each(check_damage);
}

fn check_damage(name: &str) {
    let sound = sections::split(&kept(name));
    let original = restored(&Archive::from_bytes(kept(name)).unwrap());
    let pattern = Pattern::new("GATTACA").unwrap();
    let mut causes = String::new();
    for (section, at) in sound
        .iter()
        .enumerate()
        .flat_map(|(section, bytes)| (0..bytes.len().min(1000)).map(move |at| (section, at)))
    {
        for bits in [1, 4, 0x20, 0xFF] {
            let mut damaged = sound.clone();
            damaged[section][at] ^= bits;
            match Archive::from_bytes(sections::join(&damaged)) {
                Err(error) => causes += &error.to_string(),
                Ok(archive) => {
                    _ = Searcher::new(1).search(&pattern, &archive).map(|matches| matches.count());
                    assert!(archive.verify().is_err() || restored(&archive) == original);
                }
            }
        }
    }
    assert!(
        causes.contains("used before it is defined") && causes.contains("outside the pool"),
        "{name}"
    );
}

#[test]
fn absurd_counts_are_refused_before_any_allocation() {
    let sound = sections::split(&kept("v1/runs.slp"));
    // The catalog begins with four counts, each one byte here.
    for (field, count) in
        (0..4).flat_map(|field| [1 << 30, 1 << 50, u64::MAX].map(|count| (field, count)))
    {
        let mut absurd = sound.clone();
        absurd[0].splice(field..=field, [&[253][..], &count.to_le_bytes()].concat());
        assert!(matches!(Archive::from_bytes(sections::join(&absurd)), Err(Error::Damaged(_))));
    }
    // In format 3 the number of frames follows, and the first frame's two lengths.
    let sound = sections::split(&kept("v3/tree.slp"));
    let ends = (1..).filter(|&end| sound[1][end - 1] < 0x80).take(7);
    let ends: Vec<usize> = [0].into_iter().chain(ends).collect();
    for (&[start, end], len) in
        ends.array_windows().flat_map(|field| [4, 6, 8].map(|len| (field, len)))
    {
        let mut absurd = sound.clone();
        absurd[1].splice(start..end, [vec![0xFF; len], vec![1]].concat());
        assert!(matches!(Archive::from_bytes(sections::join(&absurd)), Err(Error::Damaged(_))));
    }
}

#[test]
fn appending_keeps_every_sample_and_reuses_the_sequence() {
    let mut rng = fastrand::Rng::with_seed(0);
    let genome = inputs::random(&mut rng, b"ACGT", 100_000);
    let relative = testkit::oracle::reverse_complement(&inputs::mutated(&mut rng, &genome, 10));
    let mut grown = Archive::from_bytes(kept("v1/all.slp")).unwrap();
    let mut all = Vec::new();
    all.extend(restored(&grown));
    for (name, records, most_growth) in [("first", [genome], 26_000), ("second", [relative], 400)] {
        let mut builder = Builder::extending(&grown).unwrap();
        let file = inputs::fasta(&records);
        assert!(
            builder.add("dna.fa", &file[..]).unwrap_err().to_string().contains("already holds")
        );
        builder.add(name, &file[..]).unwrap();
        let before = std::mem::replace(&mut grown, builder.finish().unwrap()).info().bytes;
        all.extend(file);
        assert!(restored(&grown) == all && grown.info().bytes < before + most_growth);
    }
    let giant = inputs::grammar("A = \"AC\"^1000000000000000");
    assert_eq!(
        Builder::extending(&giant).unwrap().finish().unwrap().info().letters,
        2_000_000_000_000_000
    );
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn imported(format: RepairFormat, rules: &[u8], top: &[u8]) -> slpcpm::Result<Archive> {
    let mut builder = Builder::new();
    builder.add_repair("imported", format, rules, top)?;
    builder.finish()
}

#[test]
fn repair_files_are_read_and_their_faults_named() {
    let rules = [words(&[4]), b"GATC".to_vec(), words(&[2, 1, 2, 4, 1, 5, 0, 6])].concat();
    let top = words(&[7, 7, 3]);
    assert_eq!(letters_of(&imported(RepairFormat::Navarro, &rules, &top).unwrap()), b"GATTAGATTAC");
    let big = imported(RepairFormat::BigRepair, &words(&[256, 65, 66]), &words(&[256, 67, 256]));
    assert_eq!(letters_of(&big.unwrap()), b"ABCAB");

    let fault =
        |format, rules: &[u8], top: &[u8]| imported(format, rules, top).unwrap_err().to_string();
    assert!(fault(RepairFormat::BigRepair, &rules, &top).contains("is it Navarro's"));
    assert!(fault(RepairFormat::Navarro, &words(&[256; 201]), &top).contains("is it BigRePair's"));
    assert!(
        fault(RepairFormat::Navarro, &rules[..rules.len() - 1], &top).contains("middle of a pair")
    );
    assert!(fault(RepairFormat::Navarro, &rules, &words(&[8])).contains(".C file uses symbol 8"));
    assert!(
        fault(RepairFormat::BigRepair, &words(&[256, 256, 0]), &top)
            .contains(".R file uses symbol 256")
    );
    let doubling: Vec<u32> =
        [256].into_iter().chain((255..330).flat_map(|symbol| [symbol; 2])).collect();
    assert!(fault(RepairFormat::BigRepair, &words(&doubling), &top).contains("2^62"));
}

#[test]
fn every_export_imports_as_the_same_letters() {
    let all = Archive::from_bytes(kept("v1/all.slp")).unwrap();
    for record in all.records() {
        let mut letters = record.extract(0..record.len()).unwrap();
        if matches!(record.sample().format(), Format::Fasta | Format::Fastq) {
            letters = letters
                .iter()
                .map(u8::to_ascii_uppercase)
                .map(|letter| letter - u8::from(letter == b'U'))
                .collect();
        }
        let mut notation = Vec::new();
        record.export_slg(&mut notation).unwrap();
        assert_eq!(letters_of(&inputs::grammar(str::from_utf8(&notation).unwrap())), letters);
        for format in [RepairFormat::Navarro, RepairFormat::BigRepair] {
            let mut rules = Vec::new();
            let mut top = Vec::new();
            record.export_repair(format, &mut rules, &mut top).unwrap();
            assert_eq!(letters_of(&imported(format, &rules, &top).unwrap()), letters);
        }
    }
}

#[test]
fn regions_keep_their_case_and_their_uracil() {
    for (seed, mut rng) in seeds(100) {
        let letters: Vec<u8> = (0..30)
            .flat_map(|_| {
                inputs::random(&mut rng, b"ACGTUNacgtun", 1).repeat(seed as usize % 7 + 1)
            })
            .collect();
        let archive = archive(&inputs::fasta(std::slice::from_ref(&letters)));
        let record = archive.records().next().unwrap();
        let start = rng.usize(..=letters.len());
        let end = rng.usize(start..=letters.len());
        assert_eq!(record.extract(start as u64..end as u64).unwrap(), letters[start..end]);
        assert!(record.extract(0..record.len() + 1).is_err());
    }
}

#[test]
fn a_saved_archive_opens_and_errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.slp");
    assert!(Archive::open(&path).unwrap_err().to_string().contains("saved.slp: No such file"));
    assert!(matches!(Archive::open(&path).unwrap_err().root(), Error::Io(_)));
    archive(b"first").save(&path).unwrap();
    let first = Archive::open(&path).unwrap();
    archive(b"second").save(&path).unwrap();
    assert_eq!(
        (restored(&first), restored(&Archive::open(&path).unwrap())),
        (b"first".to_vec(), b"second".to_vec())
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_append_finds_the_short_insertions_that_the_archive_holds() {
    let mut rng = fastrand::Rng::with_seed(2);
    let genome = inputs::random(&mut rng, b"ACGT", 100_000);
    let with_insertion = |part: &[u8]| [part, &inputs::random(&mut rng, b"ACGT", 12)].concat();
    let relative: Vec<u8> = genome.chunks(1000).flat_map(with_insertion).collect();
    let mut builder = Builder::new();
    builder.quick(true).add("old", &inputs::fasta(&[genome, relative.clone()])[..]).unwrap();
    let old = builder.finish().unwrap();
    let mut builder = Builder::extending(&old).unwrap();
    builder.quick(true).add("new", &inputs::fasta(&[relative])[..]).unwrap();
    let [old, grown] = [old, builder.finish().unwrap()].map(|archive| archive.info());
    assert!(old.pool_bases > 101_000);
    assert_eq!((grown.pool_bases, grown.leaves), (old.pool_bases, old.leaves));
}

#[test]
fn twenty_appends_make_an_archive_nearly_as_small_as_one_made_at_once() {
    for is_dna in [true, false] {
        let mut rng = fastrand::Rng::with_seed(1);
        let letters: &[u8] = if is_dna { b"ACGT" } else { b"ACDEFGHIKLMNPQRSTVWY" };
        let mut genomes =
            vec![inputs::random(&mut rng, letters, if is_dna { 450_000 } else { 40_000 })];
        while genomes.len() < 21 {
            let parent = genomes[rng.usize(..genomes.len())].clone();
            genomes.push(inputs::mutated(&mut rng, &parent, parent.len() / 1000));
        }
        let files: Vec<_> = genomes.chunks(1).map(inputs::fasta).collect();
        let mut at_once = Builder::new();
        let mut grown = Builder::new().finish().unwrap();
        for (number, file) in files.iter().enumerate() {
            at_once.add(number.to_string(), &file[..]).unwrap();
            let mut builder = Builder::extending(&grown).unwrap();
            builder.add(number.to_string(), &file[..]).unwrap();
            grown = builder.finish().unwrap();
        }
        grown.verify().unwrap();
        let sizes = [grown, at_once.finish().unwrap()].map(|archive| archive.info().bytes);
        // An append looks for text only where it was used last, which need not be in the closest relative.
        let percent = if is_dna { 105 } else { 120 };
        assert!(100 * sizes[0] <= percent * sizes[1], "{sizes:?}");
    }
}
