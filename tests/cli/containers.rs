//! A tar or a zip stands for its files, and no damaged sequence file is skipped.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::Folder;

const CLONE: &[u8] = b">c\nGATTACAGGCATCGTTAGCCTAGGATCCAAGT\n";
const SEARCH: &str = "search -p GATTACAGGC --linear";

type Files<'a> = &'a [(&'a str, &'a [u8])];

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

fn tar(files: Files) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for &(name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, name, bytes).unwrap();
    }
    tar.into_inner().unwrap()
}

/// A zip as it is written to a pipe, where each file's size follows its bytes.
fn zip_with(files: Files, options: SimpleFileOptions) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new_stream(Cursor::new(Vec::new()));
    zip.add_directory("folder", options).unwrap();
    for (name, bytes) in files {
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner().into_inner()
}

fn zip(files: Files) -> Vec<u8> {
    zip_with(files, SimpleFileOptions::default())
}

impl Folder {
    /// One column of a command's rows, counted from 0.
    #[track_caller]
    pub(crate) fn column_of(&self, line: &str, column: usize) -> Vec<String> {
        self.rows(line).iter().map(|row| row.split(' ').nth(column).unwrap().into()).collect()
    }
}

#[test]
fn every_kind_of_container_stands_for_its_files() {
    let files: Files = &[
        ("./data/c10.fa.gz", &gzip(CLONE)),
        ("__MACOSX/data/._c9.fa", b"\0\x05\x16\x07"),
        ("data/c9.fa", CLONE),
        ("README", b"Two clones"),
    ];
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in [
        ("x.zip", zip(files)),
        ("x.ZIP", zip_with(files, stored.large_file(true))),
        ("x.tar", [tar(&files[..1]), tar(&files[1..])].concat()),
        ("x.tgz", gzip(&tar(files))),
        ("x.tar.xz", liblzma::encode_all(&tar(files)[..], 1).unwrap()),
    ] {
        let folder = Folder::with(&[(name, &bytes), ("c.fa", CLONE)]);
        let clones = ["c9.fa", "c10.fa.gz"].map(|file| format!("{name}/data/{file}"));
        assert_eq!(folder.column_of(&format!("{SEARCH} {name}"), 1), clones);
        assert_eq!(folder.column_of(&format!("screen c.fa {name}"), 1), clones);
        assert_eq!(folder.column_of(&format!("diff c.fa {name} --check"), 0), clones);
        assert_eq!(folder.rows(&format!("search {name} c.fa --linear --count")).len(), 3);

        assert_eq!(folder.run(&format!("compress {name} --exclude READ*")).stderr, "");
        assert_eq!(folder.bytes("decompress x.slp"), CLONE.repeat(2));
        folder.bytes("decompress x.slp -C out");
        assert_eq!(folder.read(&format!("out/{name}/data/c10.fa")), CLONE);
        folder.fails(&format!("compress {name} -f --exclude /data --exclude README"), &["no file"]);
        folder.bytes(&format!("compress {name} -f --raw"));
        assert_eq!(
            slpcpm::Archive::open(folder.0.path().join("x.slp")).unwrap().samples().len(),
            1
        );
    }
}

#[test]
fn a_container_below_a_directory_is_searched_inside_and_stored_whole() {
    let inner = gzip(&tar(&[("a.fa", CLONE)]));
    let outer = zip(&[("in.tar.gz", &inner)]);
    let folder = Folder::with(&[("d/c.fa", CLONE), ("d/x.tar.gz", &inner), ("d/y.zip", &outer)]);
    let all = ["d/c.fa", "d/x.tar.gz/a.fa", "d/y.zip/in.tar.gz/a.fa"];
    assert_eq!(folder.column_of(&format!("{SEARCH} d"), 1), all);

    folder.warns("compress d", "x.tar.gz, and 1 more");
    folder.bytes("decompress d.slp -C out");
    assert_eq!([folder.read("out/d/x.tar.gz"), folder.read("out/d/y.zip")], [inner, outer]);
    for command in [SEARCH, "screen d/c.fa"] {
        assert_eq!(folder.column_of(&format!("{command} d.slp"), 1), ["d/c.fa"]);
        folder.warns(&format!("{command} d.slp"), "skipped (2 in all)");
    }
    folder.fails(&format!("{SEARCH} d.slp --sample *.zip"), &["y.zip", "--raw"]);
}

#[test]
fn a_damaged_container_is_an_error() {
    let files: Files = &[("a.fa", CLONE), ("b.fa", CLONE)];
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut changed = zip_with(files, stored);
    let at = changed.windows(4).position(|bytes| bytes == b"GATT").unwrap();
    changed[at] = b'C';
    let packed = gzip(&tar(files));
    let nested = (0..5).fold(zip(files), |inner, _| zip(&[("x.zip", &inner)]));
    for (name, bytes) in [
        ("within.tar", &tar(files)[..520]),
        ("between.tar", &tar(files)[..1024]),
        ("trailer.tgz", &packed[..packed.len() - 3]),
        ("cut.zip", &zip(files)[..150]),
        ("changed.zip", &changed),
        ("page.tar", b"<html>Not found</html>"),
    ] {
        let folder = Folder::with(&[(&format!("d/{name}"), bytes), ("d/c.fa", CLONE)]);
        folder.fails(&format!("compress d/{name} -o x.slp"), &[name]);
        folder.fails(&format!("{SEARCH} d"), &[name]);
    }
    Folder::with(&[("x.zip", &nested)]).fails(&format!("{SEARCH} x.zip"), &["lies within 4"]);
}

#[test]
fn a_plate_cannot_pass_by_skipping_a_clone() {
    let cut = &gzip(&CLONE.repeat(9))[..55];
    let damaged: Files = &[
        ("cut.fa.gz", cut),
        ("cut.gz", cut),
        ("reads.fq", b"@r\nGATTACAGGC\n+\nIII"),
        ("cut.gb", b"LOCUS       AB000001  9 bp\nORIGIN\n        1 aacagc\n"),
        ("page.fa", b"<html>Not found</html>"),
    ];
    for &(name, bytes) in damaged {
        let files: Files = &[("d/c.fa", CLONE), (&format!("d/{name}"), bytes)];
        let folder = Folder::with(files);
        folder.write("d.zip", zip(files));
        for command in [SEARCH, "screen d/c.fa", "diff d/c.fa", "compare d/c.fa", "cluster"] {
            for input in ["d", "d.zip", files[1].0] {
                folder.fails(&format!("{command} {input}"), &[name]);
            }
        }
        for input in ["d", "d.zip"] {
            folder.warns(&format!("compress {input} -f"), name);
            assert_eq!(folder.bytes(&format!("decompress d.slp --sample */{name}")), bytes);
            folder.fails(&format!("{SEARCH} d.slp"), &[name]);
        }
    }

    let folder =
        Folder::with(&[("d/c.fa", CLONE), ("d/notes", b""), ("d/._c.fa", b"\0\x05\x16\x07")]);
    folder.write("d/notes.gz", &gzip(b"It was a dark and stormy night")[..30]);
    let statuses =
        || ["diff", "compare"].map(|task| folder.run(&format!("{task} d/c.fa d --check")).code);
    assert_eq!(statuses(), [0, 0]);
    folder.write("d/empty.fa", "");
    assert_eq!(statuses(), [1, 1]);
}

#[cfg(unix)]
#[test]
fn links_to_files_are_followed() {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    let folder = Folder::with(&[("c.fa", CLONE), ("d/a.fa", CLONE)]);
    let below = folder.0.path().join("d");
    symlink("../c.fa", below.join("b.fa")).unwrap();
    symlink(".", below.join("loop")).unwrap();
    assert_eq!(folder.column_of("diff c.fa d --check", 0), ["d/a.fa", "d/b.fa"]);
    // Some file systems take only UTF-8.
    if std::fs::write(below.join(std::ffi::OsStr::from_bytes(b"\xE9.fa")), CLONE).is_ok() {
        assert_eq!(folder.rows(&format!("{SEARCH} d")).len(), 3);
    }
    symlink("../gone", below.join("gone.fa")).unwrap();
    folder.fails("diff c.fa d --check", &["gone.fa"]);
}

#[cfg(unix)]
#[test]
fn a_link_to_another_directory_is_followed_once() {
    use std::os::unix::fs::symlink;

    let folder = Folder::with(&[("c.fa", CLONE), ("d/sub/a.fa", CLONE), ("e/b.fa", CLONE)]);
    let links = [
        ("../../e", "d/sub/more"),
        ("../../e", "d/sub/twice"),
        ("../d", "e/back"),
        ("sub", "d/same"),
    ];
    links.iter().for_each(|(target, link)| symlink(target, folder.0.path().join(link)).unwrap());
    assert_eq!(folder.column_of("diff c.fa d --check", 0), ["d/sub/a.fa", "d/sub/more/b.fa"]);
}

#[test]
fn numbers_in_names_count_by_their_value() {
    let names = ["d/a", "d/v1.9", "d/v1.010", "d/v1.10", "d/v1.10b", "d/v2/x", "d/v10", "d/va"];
    let folder = Folder::with(&names.map(|name| (name, CLONE)));
    folder.bytes("compress d");
    for input in ["d", "d.slp"] {
        assert_eq!(folder.column_of(&format!("{SEARCH} {input}"), 1), names);
    }
}
