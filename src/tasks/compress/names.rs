//! Keeps the names in an archive such that they can all be written back as one tree.

use std::collections::HashMap;

use bstr::ByteSlice;

/// The names that are taken, each with whether it is a directory's and who took it.
#[derive(Default)]
pub(super) struct Claims(HashMap<Vec<u8>, (bool, usize)>);

impl Claims {
    /// Takes a name for `owner`, and the names above it as directories. If one is in the way, gives who has it.
    pub(super) fn claim(&mut self, name: &[u8], is_directory: bool, owner: usize) -> Option<usize> {
        let above = name.rfind_iter("/").map(|end| (&name[..end], true));
        for (name, is_directory) in [(name, is_directory)].into_iter().chain(above) {
            match self.0.get(name) {
                Some((true, _)) if is_directory => break,
                Some(&(_, other)) => return Some(other),
                None => _ = self.0.insert(name.into(), (is_directory, owner)),
            }
        }
        None
    }

    pub(super) fn has(&self, name: &[u8]) -> bool {
        self.0.contains_key(name)
    }
}

/// A name as text, with `\xFF` and the like for the bytes that are not UTF-8.
pub(super) fn as_text(name: &[u8]) -> String {
    let chunks = name.utf8_chunks().map(|chunk| {
        let strays = chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}"));
        chunk.valid().to_owned() + &strays.collect::<String>()
    });
    chunks.collect()
}
