//! What the fuzz targets do with an archive once a reader has accepted its input.

use slpcpm::grep::GrepOptions;
use slpcpm::{Archive, Backend, Builder, Pattern, Searcher};

/// Any file that is not compressed must be taken, and come back byte for byte.
pub fn round_trip(file: &[u8]) {
    let mut builder = Builder::new();
    // Short frames take half of the inputs through the pool of text.
    builder.frame_len(if file.len().is_multiple_of(2) { 256 } else { u64::MAX });
    if let Err(error) = builder.add("input", file) {
        assert!(error.to_string().contains("is compressed with"));
        return;
    }
    let archive = builder.finish().unwrap();
    let mut restored = Vec::new();
    archive.samples().next().unwrap().decompress(&mut restored).unwrap();
    assert_eq!(restored, file);
    exercise(&archive);
}

/// Counting lines in the grammar must give what counting them in each sample's bytes does.
fn check_grep(archive: &Archive) {
    let grep = GrepOptions::new().build(["A", "e"]).unwrap();
    let mut samples = archive.samples();
    let checked = grep.each_sample(archive, |haystack| {
        let mut bytes = samples.next().unwrap().reader()?;
        assert_eq!(haystack.count()?, grep.stream("", &mut bytes).count()?);
        Ok::<_, slpcpm::Error>(())
    });
    checked.unwrap();
}

/// Uses the archive in every way that takes bounded time.
pub fn exercise(archive: &Archive) {
    for record in archive.records().take(8) {
        _ = (record.name(), record.extract(record.len().saturating_sub(99)..record.len()));
    }
    if archive.samples().all(|sample| sample.size() < 1 << 18) && archive.verify().is_ok() {
        Builder::extending(archive).and_then(Builder::finish).unwrap().verify().unwrap();
        check_grep(archive);
    }
    let head =
        archive.records().next().and_then(|record| record.extract(0..record.len().min(26)).ok());
    let pattern =
        head.and_then(|letters| Pattern::new(letters).ok()).unwrap_or(Pattern::new("ACA").unwrap());
    let [window, compressed] = [Backend::Window, Backend::Compressed].map(|backend| {
        let matches = Searcher::new(1).backend(backend).search(&pattern, archive).ok()?;
        Some((matches.count(), matches.positions().take(20).map(|row| row.2).collect::<Vec<_>>()))
    });
    assert_eq!(window, compressed);
}
