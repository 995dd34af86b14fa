//! Files as people save them, and the commands around an archive.

use std::io::Write;

use crate::Folder;

const CLEAN: &str = ">one first\nTTAGCAACTT\nGCTGTTCCAA\n>two\nAACAGCAACA\n";

#[test]
fn untidy_files_search_like_clean_ones_and_come_back_byte_for_byte() {
    let folder = Folder::with(&[("t.fa", CLEAN.as_bytes())]);
    let search =
        |file: &str| folder.rows(&format!("search -k 1 -p AACAGC {file} --format positions"));
    let expected = search("t.fa");
    assert!(expected.len() > 10);
    let untidy: [Vec<u8>; 13] = [
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("\u{FEFF}{}", CLEAN.replace(">two", "\u{FEFF}>two")).into(),
        CLEAN.trim_end().into(),
        format!("\n\n{}", CLEAN.replace('\n', "\n\n")).into(),
        format!("; note\n{}", CLEAN.replace('\n', "\n;ACGT >x\n")).into(),
        CLEAN.replace("AAC", "A\nAC").into(),
        CLEAN.replace('\n', " \t\n").replace("GC", "G C").replace('>', " > ").into(),
        CLEAN.replace("AAC", "aac").into(),
        CLEAN.replace('T', "U").into(),
        format!(">empty\n{CLEAN}>last").into(),
        [b">one \xE9\xFF", &CLEAN.as_bytes()[10..]].concat(),
        "@one first\nTTAGCAACTT\nGCTGTTCCAA\n+\n@AACAGCIII\n+IIIIIIIII\n@two\nAACAGCAACA\n+two\n>AACAGCAAC\n".into(),
    ];
    for file in untidy {
        folder.write("t.fa", &file);
        assert_eq!(folder.run("compress t.fa --force").stderr, "");
        assert_eq!(folder.bytes("decompress t.slp"), file);
        assert_eq!(
            (search("t.slp"), search("t.fa")),
            (expected.clone(), expected.clone()),
            "{}",
            file.escape_ascii()
        );
    }
    folder.write("t.fa", "");
    folder.warns("compress t.fa --force", "empty");
    assert!(folder.bytes("decompress t.slp").is_empty() && search("t.slp").is_empty());
}

#[test]
fn files_that_are_not_what_they_seem_are_named_and_still_come_back() {
    let utf32: Vec<u8> = CLEAN.bytes().flat_map(|byte| [byte, 0, 0, 0]).collect();
    let mut tar = vec![0; 1024];
    tar[..4].copy_from_slice(b"t.fa");
    tar[257..263].copy_from_slice(b"ustar\0");
    tar[512..512 + CLEAN.len()].copy_from_slice(CLEAN.as_bytes());
    let cases = [
        (utf32, "UTF-32"),
        (b"\xFF\xFE>\0t\0\n\0A\0C".to_vec(), "UTF-16"),
        (b"LOCUS       AB000001  9 bp\nORIGIN\n        1 aacagc\n".to_vec(), "truncated"),
        (tar, "tar"),
        (b"@HD\tVN:1.6\nr\t4\t*\t0\t0\t*\t*\t0\t0\tAACAGC\t*\n".to_vec(), "SAM"),
        (b"7z\xBC\xAF\x27\x1C\0\x04".to_vec(), "7z"),
        (format!("GATTACAGGCATC\n{CLEAN}").into(), "above its first FASTA header"),
        (b"BAM\x01\0\0\0\0".to_vec(), "BAM"),
        (b"@r\nAACAGC\n+\nIII".to_vec(), "FASTQ"),
    ];
    for (file, cause) in cases {
        let folder = Folder::with(&[("t.seq", &file), ("clean.fa", CLEAN.as_bytes())]);
        folder.warns("compress t.seq", cause);
        assert_eq!(folder.bytes("decompress t.slp"), file);
        for search in ["-p AACAGC t.seq", "-p AACAGC t.slp", "t.seq clean.fa"] {
            folder.fails(&format!("search {search}"), &["t.s", cause]);
        }
        folder.bytes("search -p AACAGC t.seq --raw");
        folder.bytes("compress clean.fa");
        folder.write("t.fa", &file);
        folder.fails("compress t.fa -o clean.slp --append", &[cause, "Nothing was appended"]);
        assert_eq!(folder.bytes("decompress clean.slp"), CLEAN.as_bytes());
    }
    let punctuated = Folder::with(&[("t.fa", b">a\nAAC??AGC\n")]);
    for command in ["compress t.fa", "search -p AACAGC t.fa", "search -p AACAGC t.slp"] {
        punctuated.warns(command, "no sequence letter");
    }
}

#[test]
fn compressed_files_are_told_by_content_and_may_have_several_members() {
    let gzip = |part: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(part).and_then(|()| encoder.finish())
    };
    type Packer<'a> = &'a dyn Fn(&[u8]) -> std::io::Result<Vec<u8>>;
    let packers: [(_, Packer); 5] = [
        ("gzip", &gzip),
        ("zstd", &|part| zstd::encode_all(part, 1)),
        ("xz", &|part| liblzma::encode_all(part, 1)),
        ("bzip2", &|part| {
            let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
            encoder.write_all(part).and_then(|()| encoder.finish())
        }),
        ("lz4", &|part| {
            let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
            encoder.write_all(part).and_then(|()| Ok(encoder.finish()?))
        }),
    ];
    for (name, pack) in packers {
        let gzipped: Vec<u8> =
            CLEAN.as_bytes().chunks(15).flat_map(|part| pack(part).unwrap()).collect();
        let folder =
            Folder::with(&[("t.fa.gz", &gzipped), ("cut.fa", &gzipped[..gzipped.len() - 5])]);
        folder.bytes("compress t.fa.gz");
        assert_eq!(folder.run_with("compress - -o piped.slp", &gzipped).code, 0);
        assert_eq!(
            [folder.bytes("decompress t.slp"), folder.bytes("decompress piped.slp")],
            [CLEAN.as_bytes(); 2]
        );
        folder.fails("compress cut.fa", &["cut.fa", name]);
    }
}

#[test]
fn lzma_is_read_whole_or_refused() {
    use liblzma::stream::{LzmaOptions, Stream};

    let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(1).unwrap()).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    let packed = encoder.write_all(CLEAN.as_bytes()).and_then(|()| encoder.finish()).unwrap();
    let folder = Folder::with(&[
        ("t.fa.lzma", &packed),
        ("cut", &packed[..packed.len() - 9]),
        ("joined", &packed.repeat(2)),
    ]);
    folder.bytes("compress t.fa.lzma");
    folder.bytes("decompress t.slp -C out");
    assert_eq!(folder.read("out/t.fa"), CLEAN.as_bytes());
    folder.fails("compress cut", &["damaged lzma"]);
    folder.fails("compress joined", &["damaged lzma"]);
}

#[test]
fn samples_are_named_appended_listed_and_verified() {
    let folder = Folder::with(&[
        ("a/x.fa", CLEAN.as_bytes()),
        ("b/x.fa", b">two\nGG\n"),
        ("g.slg", b"A = \"ab\"^3"),
    ]);
    folder.fails("compress a/x.fa b/x.fa", &["-o"]);
    folder.bytes("compress a/x.fa b/x.fa -o all.slp");
    folder.bytes("compress g.slg -o all.slp --append");
    folder.fails("compress g.slg -o all.slp --append", &["g.slg", "--prefix"]);
    assert_eq!(folder.bytes("decompress all.slp"), format!("{CLEAN}>two\nGG\nababab").as_bytes());
    assert_eq!(folder.bytes("decompress all.slp --sample b/x.fa"), b">two\nGG\n");
    folder.fails("decompress all.slp --sample x.fa", &["all.slp", "no sample is named x.fa"]);
    assert_eq!(folder.rows("verify all.slp"), ["all.slp: ok"]);
    let info: serde_json::Value =
        serde_json::from_slice(&folder.bytes("info all.slp --json")).unwrap();
    assert_eq!((&info["letters"], &info["samples"][2]["format"]), (&38.into(), &"grammar".into()));
    assert!(folder.rows("info all.slp").contains(&"a/x.fa fasta nucleotide 2 30 49 .".into()));

    folder.fails("extract all.slp two", &["ambiguous", "--sample"]);
    assert_eq!(
        folder.rows("extract all.slp two:2-4 one:18 --sample a/x.fa"),
        [">two:2-4", "ACA", ">one:18", "CAA"]
    );
    folder.fails("extract all.slp one three", &["three", "no record"]);
    folder.fails("extract all.slp one:9-3", &["one:9-3", "range"]);
}

#[test]
fn duplicate_names_draw_a_warning_and_cannot_be_extracted() {
    let folder = Folder::with(&[("t.fa", b">a 1\nAC\n>a 2\nGT\n>b\nTT\n")]);
    folder.warns("compress t.fa", "duplicate record name `a`");
    folder.fails("extract t.slp a", &["ambiguous"]);
    assert_eq!(folder.rows("extract t.slp b"), [">b", "TT"]);
}

#[test]
fn the_alphabet_can_be_overridden() {
    let folder = Folder::with(&[("t.fa", b">t\nGCTGTT\n")]);
    folder.bytes("compress t.fa --alphabet protein");
    assert_eq!(
        [
            folder.rows("search -p AACAGC t.fa --count"),
            folder.rows("search -p AACAGC t.slp --count")
        ]
        .concat(),
        ["AACAGC 1", "AACAGC 0"]
    );
}

#[test]
fn grammars_are_exported_and_imported() {
    let folder = Folder::with(&[("t.fa", CLEAN.as_bytes())]);
    folder.bytes("compress t.fa");
    folder.fails("export t.slp", &["--record"]);
    folder.write("two.slg", folder.bytes("export t.slp --record two"));
    assert_eq!(folder.bytes("decompress two.slg"), b"AACAGCAACA");
    for format in ["navarro", "bigrepair"] {
        folder.bytes(&format!("export t.slp --record two --format {format} -o {format}"));
        folder.bytes(&format!("import {format}.R --format {format}"));
        assert_eq!(folder.bytes(&format!("decompress {format}.slp")), b"AACAGCAACA");
    }
    folder.fails(
        "import navarro.R navarro.C --format bigrepair -o x.slp",
        &["navarro.R", "Navarro's"],
    );
}

fn gzip_member(builder: flate2::GzBuilder, content: &[u8]) -> Vec<u8> {
    let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn valid_gzip_is_read_and_cut_files_are_refused() {
    let gzip = |content: &[u8]| gzip_member(flate2::GzBuilder::new(), content);
    let block = |content| gzip_member(flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0"), content);
    let (front, back) = CLEAN.as_bytes().split_at(20);
    let folder = Folder::with(&[]);
    let valid = [
        vec![block(front), block(back), block(b"")],
        vec![block(front), block(b""), gzip(back)],
        vec![gzip(front), block(back), block(b""), vec![0; 3]],
        vec![gzip(front), gzip(back), vec![0; 100_000]],
        vec![gzip(&gzip(CLEAN.as_bytes()))],
    ];
    for members in valid {
        folder.write("t.fa.gz", members.concat());
        assert_eq!(folder.run("compress t.fa.gz --force").stderr, "");
        assert_eq!(folder.bytes("decompress t.slp"), CLEAN.as_bytes());
    }
    let cut = [
        (vec![block(front)], "end-of-file block"),
        (vec![block(front), vec![0; 512]], "end-of-file block"),
        (vec![gzip(front), block(back)], "end-of-file block"),
        (vec![block(front), gzip(back)], "end-of-file block"),
        (vec![gzip(front), vec![0; 9], b"more text".to_vec()], "damaged gzip"),
        (vec![b"\x1F\x8B".to_vec()], "truncated or damaged gzip"),
        (vec![b"\x28\xB5\x2F".to_vec()], "truncated or damaged zstd"),
        (vec![b"\xFD7z".to_vec()], "truncated or damaged xz"),
    ];
    for (members, cause) in cut {
        folder.write("cut.fa.gz", members.concat());
        folder.fails("compress cut.fa.gz", &["cut.fa.gz", cause]);
    }
}

#[test]
fn bare_bases_are_searched_and_a_repeated_append_adds_nothing() {
    let folder =
        Folder::with(&[("bare.txt", &b"GATTACA".repeat(20)), ("a/t.fa", CLEAN.as_bytes())]);
    assert_eq!(folder.rows("search -p tgt bare.txt --linear --count"), ["tgt 20"]);
    assert_eq!(folder.run("search bare.txt bare.txt --raw").stderr, "");
    folder.bytes("compress a/t.fa -o t.slp");
    folder.bytes("compress a/t.fa -o t.slp --append");
    assert_eq!(folder.bytes("decompress t.slp"), CLEAN.as_bytes());
    assert_eq!(folder.run_with("compress - -o t.slp --append --sample piped", b">p\nAC").code, 0);
    assert_eq!(folder.bytes("decompress t.slp --sample piped"), b">p\nAC");
}

#[test]
fn extract_takes_the_numbers_and_options_of_samtools() {
    let text = format!(">a\n{}ACgtRN\n", "T".repeat(999));
    let folder = Folder::with(&[("t.fa", text.as_bytes()), ("list", b"\xEF\xBB\xBFa:1-2\r\n\r\n")]);
    folder.bytes("compress t.fa");
    for region in ["a:1k", "a:1e3", "a:0.001M-1.005K", "a:1,000-100.5E1"] {
        assert_eq!(folder.rows(&format!("extract t.slp {region}"))[1], "ACgtRN");
    }
    assert_eq!(
        folder.rows("extract t.slp a:1k -r list -i -n 4"),
        [">a:1-2/rc", "AA", ">a:1k/rc", "NYac", "GT"]
    );
    assert_eq!(folder.rows("extract t.slp a -n 0").len(), 2);
    for region in ["a:1.5", "a:1e99", "a:k", "a:1kb"] {
        folder.fails(&format!("extract t.slp {region}"), &[region, "range"]);
    }
}

#[test]
fn an_output_is_compressed_as_its_name_ends() {
    let genome = testkit::inputs::random(&mut fastrand::Rng::with_seed(0), b"ACGT", 150_000);
    let text = testkit::inputs::fasta(&[genome]);
    let folder = Folder::with(&[("t.fa", &text), ("small.fa", CLEAN.as_bytes())]);
    folder.bytes("compress t.fa");
    let magic: [(_, &[u8]); 7] = [
        ("gz", b"\x1F\x8B"),
        ("bgz", b"\x1F\x8B"),
        ("zst", b"\x28\xB5"),
        ("xz", b"\xFD7z"),
        ("bz2", b"BZh"),
        ("lzma", b"\x5D\0"),
        ("lz4", b"\x04\x22"),
    ];
    for (ending, magic) in magic {
        for (command, expected) in [
            ("decompress t.slp -o", &text[..]),
            ("trim small.fa -o", &folder.bytes("trim small.fa")),
            ("search -p GGGGGG small.fa --sequences", b""),
        ] {
            folder.bytes(&format!("{command} out.fa.{ending} --force"));
            assert!(
                folder.read(&format!("out.fa.{ending}")).starts_with(magic),
                "{command} {ending}"
            );
            folder.bytes(&format!("compress out.fa.{ending} --force"));
            assert!(folder.bytes("decompress out.slp") == expected, "{command} {ending}");
        }
    }
    // htslib knows a whole file by exactly this block.
    assert_eq!(
        folder.read("out.fa.gz"),
        b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0"
    );

    folder.write("d/x.tar.gz", folder.read("out.fa.gz"));
    folder.bytes("compress d");
    folder.bytes("decompress d.slp -o x.tar.gz");
    assert_eq!(folder.read("x.tar.gz"), folder.read("d/x.tar.gz"));
}
