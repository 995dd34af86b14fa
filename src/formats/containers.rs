//! Reads the files in a tar or a zip, and writes none of them to disk.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;

use super::compression::{decompressed, skip_padding};
use super::order::natural_key;
use crate::archive::attributes::Attributes;
use crate::builder::sniff::PACKED;
use crate::error::Error;

/// A regular file in a container.
pub(crate) struct Member<'a> {
    /// The path within the container. It is relative, and has `/` between its parts.
    pub(crate) path: String,
    /// The file's bytes, which may be compressed in their turn. They need not be read to the end.
    pub(crate) bytes: &'a mut dyn Read,
    pub(crate) attributes: Attributes,
}

/// The paths of a container's links, which have no bytes to read.
pub(crate) type Links = Vec<String>;

#[derive(PartialEq)]
enum Kind {
    Tar,
    Zip,
}

fn kind(name: &Path) -> Option<Kind> {
    let is_any = |ending: Option<&OsStr>, known: &[&str]| {
        ending.is_some_and(|ending| known.iter().any(|known| ending.eq_ignore_ascii_case(known)))
    };
    let last = name.extension();
    let is_tar = is_any(last, &["tar", "tgz", "tbz", "tbz2", "txz", "tzst"])
        || is_any(last, &PACKED) && is_any(Path::new(name.file_stem()?).extension(), &["tar"]);
    if is_tar { Some(Kind::Tar) } else { is_any(last, &["zip"]).then_some(Kind::Zip) }
}

/// Whether a name ends in `.zip`, `.tar`, `.tar.gz`, `.tgz` or the like.
pub(crate) fn is_container(name: &Path) -> bool {
    kind(name).is_some()
}

/// Gives `visit` each regular file of the container called `name`, whose bytes `reader` has, compressed or not.
///
/// A tar is streamed, in its own order. A zip lists its files at its end, so its compressed bytes are held in
/// memory, which [`each_member_of_file`] avoids. An error in the container itself names the container.
pub(crate) fn each_member<E: From<Error>>(
    name: &Path,
    mut reader: impl Read,
    mut visit: impl FnMut(Member) -> Result<(), E>,
) -> Result<Links, E> {
    if kind(name) != Some(Kind::Zip) {
        return each_in_tar(name, &mut reader, &mut visit);
    }
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map_err(|error| Error::from(error).in_file(name))?;
    each_in_zip(name, Cursor::new(bytes), &mut visit)
}

/// Gives `visit` each regular file of the container at `path`.
pub(crate) fn each_member_of_file<E: From<Error>>(
    path: &Path,
    mut visit: impl FnMut(Member) -> Result<(), E>,
) -> Result<Links, E> {
    let file = File::open(path).map_err(|error| Error::from(error).in_file(path))?;
    if kind(path) == Some(Kind::Zip) && path.is_file() {
        return each_in_zip(path, BufReader::new(file), &mut visit);
    }
    each_member(path, BufReader::new(file), visit)
}

/// A member's path without `/`, `.` and `..` as parts. The attributes that macOS adds as files have none.
fn member_path(stored: &str) -> Option<String> {
    let parts: Vec<_> =
        stored.split('/').filter(|part| !matches!(*part, "" | "." | "..")).collect();
    (!parts.last()?.starts_with("._")).then(|| parts.join("/"))
}

fn unreadable(name: &Path, kind: &str, cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string().escape_debug().to_string().replace("\\'", "'");
    Error::Malformed(format!("cannot be read as a {kind} file: {cause}")).in_file(name)
}

fn each_in_zip<E: From<Error>>(
    name: &Path,
    reader: impl Read + Seek,
    visit: &mut dyn FnMut(Member) -> Result<(), E>,
) -> Result<Links, E> {
    let failed = |error| unreadable(name, "zip", error);
    let mut zip = zip::ZipArchive::new(reader).map_err(failed)?;
    let mut links = Links::new();
    let mut files = Vec::new();
    for index in 0..zip.len() {
        let entry = zip.by_index_raw(index).map_err(failed)?;
        // PowerShell writes `\` between the parts of a path.
        let path = member_path(&entry.name().map_err(failed)?.replace('\\', "/"));
        match path {
            Some(path) if entry.is_symlink() => links.push(path),
            Some(path) if !entry.is_dir() => files.push((path, index)),
            _ => {}
        }
    }
    files.sort_by_cached_key(|(path, _)| natural_key(path));
    for (path, index) in files {
        let bytes = &mut zip.by_index(index).map_err(failed)?;
        // A zip's times have no time zone, and so are not kept.
        let attributes = Attributes { mode: bytes.unix_mode(), modified: None };
        visit(Member { path, bytes, attributes })?;
    }
    Ok(links)
}

fn each_in_tar<E: From<Error>>(
    name: &Path,
    reader: &mut dyn Read,
    visit: &mut dyn FnMut(Member) -> Result<(), E>,
) -> Result<Links, E> {
    let failed = |error: io::Error| unreadable(name, "tar", error);
    let content = decompressed(reader, false).map_err(failed)?;
    let mut content = BufReader::new(content);
    let mut links = Links::new();
    // Tars that `cat` has joined are all read. Reading to the end also checks the compressor's checksum.
    loop {
        for entry in tar::Archive::new(Unending(&mut content)).entries().map_err(failed)? {
            let mut entry = entry.map_err(failed)?;
            let stored = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let Some(path) = member_path(&stored).filter(|_| !stored.ends_with('/')) else {
                continue;
            };
            let kind = entry.header().entry_type();
            if kind.is_symlink() || kind.is_hard_link() {
                links.push(path);
            } else if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
                let modified = entry.header().mtime().ok().and_then(|time| time.try_into().ok());
                let attributes = Attributes { mode: entry.header().mode().ok(), modified };
                visit(Member { path, bytes: &mut entry, attributes })?;
            }
        }
        if !skip_padding(&mut content).map_err(failed)? {
            return Ok(links);
        }
    }
}

/// The bytes of a tar, whose end is an error. A whole tar has a block of zeros first, and the crate would
/// take one that is cut within a file, or between two, for a shorter one.
struct Unending<R>(R);

impl<R: Read> Read for Unending<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other("the tar is truncated")),
            len => Ok(len),
        }
    }
}
