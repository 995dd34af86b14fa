//! The input is a list of edits to a sound index file. Its archive must still give the same answers.
#![no_main]

use std::fs;
use std::sync::LazyLock;

use slpcpm::{Archive, IndexFile, Pattern, Searcher};
use tempfile::TempDir;

fn answers(archive: &Archive) -> String {
    let letters = archive.records().map(|record| record.extract(0..record.len().min(70)).unwrap());
    let patterns: Vec<_> =
        letters.filter_map(|letters| Pattern::new(letters).ok()).take(3).collect();
    let searcher = Searcher::new(0);
    let counts = searcher.search_many(&patterns, archive).map(|found| found.unwrap().count());
    format!("{:?} {:?}", archive.records().collect::<Vec<_>>(), counts.collect::<Vec<_>>())
}

/// A folder with an archive, its sound index, and its answers.
static SOUND: LazyLock<(TempDir, Vec<u8>, String)> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.slp");
    fs::write(&path, include_bytes!("../../tests/archives/v1/dna.slp")).unwrap();
    let expected = answers(&Archive::open(&path).unwrap());
    IndexFile::make(&path).unwrap();
    let index = fs::read(folder.path().join("a.slp.idx")).unwrap();
    (folder, index, expected)
});

/// Recomputes the checksum of the numbers at the file's end, so that its reader sees them.
fn reseal(index: &mut [u8]) -> Option<()> {
    let (rest, sum) = index.split_last_chunk_mut::<4>()?;
    let count = u64::from_le_bytes(*rest.last_chunk()?) as usize;
    let offset = rest.len().checked_sub(count.checked_add(1)?.checked_mul(8)?)?;
    let mut hasher = crc32fast::Hasher::new_with_initial(offset as u32);
    hasher.update(&rest[offset..]);
    *sum = hasher.finalize().to_le_bytes();
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (folder, sound, expected) = &*SOUND;
    let mut index = sound.clone();
    for &[kind, high, low, byte] in data.as_chunks().0 {
        let at = usize::from(u16::from_be_bytes([high, low])) % (index.len() + 1);
        match kind % 8 {
            _ if at == index.len() => index.push(byte),
            0 => index.insert(at, byte),
            1 => _ = index.remove(at),
            2 => index.truncate(at),
            _ => index[at] = byte,
        }
    }
    let open = |index: &[u8]| {
        fs::write(folder.path().join("a.slp.idx"), index).unwrap();
        Archive::open(folder.path().join("a.slp")).unwrap()
    };
    let archive = open(&index);
    assert_eq!(&answers(&archive), expected);
    assert_eq!(archive.verify().is_ok(), index == *sound);
    // Damage that passes the checksum may change the answers, but must not cause a panic.
    reseal(&mut index);
    _ = open(&index).verify();
});
