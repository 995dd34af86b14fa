//! How files, samples and records are named, in messages and in rows.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::builder::sniff::PACKED;

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

/// The path without `.gz` or the like.
pub fn unpacked_name(path: &Path) -> PathBuf {
    if has_extension(path, &PACKED) { path.with_extension("") } else { path.into() }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn label(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn sample_name(path: &Path) -> String {
    match path.file_name() {
        _ if is_stdin(path) => "stdin".into(),
        name => name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
    }
}

/// Each file's name, or its path where names would clash with each other or with `taken`.
pub fn sample_names(paths: &[PathBuf], taken: &HashSet<&str>) -> Vec<String> {
    let mut uses = HashMap::<String, usize>::new();
    paths.iter().for_each(|path| *uses.entry(sample_name(path)).or_default() += 1);
    let unique = |path: &PathBuf| match sample_name(path) {
        name if is_stdin(path) || uses[&name] == 1 && !taken.contains(&name[..]) => name,
        _ => path.display().to_string(),
    };
    paths.iter().map(unique).collect()
}

/// A name as one cell of a tab-separated row, or one word of a header.
pub fn cell(name: &[u8]) -> Vec<u8> {
    if name.is_empty() {
        return b".".to_vec();
    }
    let mut cell = Vec::with_capacity(name.len());
    for &byte in name {
        if byte.is_ascii_control() { cell.extend(byte.escape_ascii()) } else { cell.push(byte) }
    }
    cell
}
