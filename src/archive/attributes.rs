//! What an archive keeps of a tree besides the bytes of its files: modes, times, directories and links.

use super::numbers::{put_number, put_string, take_number, take_string, unzigzag, zigzag};

/// The permission bits and the sticky bit. The set-id bits would act for whoever restores the file.
pub(crate) const MODE_BITS: u32 = 0o1777;
/// Times further from 1970 than this many seconds are not kept, so that their differences fit the catalog.
const FURTHEST_TIME: i64 = 1 << 60;

/// A file's, a directory's or a link's mode, and when it was last changed, in seconds since 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Attributes {
    pub(crate) mode: Option<u32>,
    pub(crate) modified: Option<i64>,
}

/// How a sample's bytes relate to the file that it was made from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Form {
    /// There was no file, or formats 1 and 2 do not tell.
    #[default]
    Unknown,
    AsGiven,
    Unpacked,
    /// As given, which is packed by gzip or the like.
    KeptPacked,
}

/// The file that a sample was made from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) form: Form,
    pub(crate) attributes: Attributes,
    /// The file's path, if that is not UTF-8 and so cannot be the sample's name.
    pub(crate) path: Option<Vec<u8>>,
}

/// A directory or a link.
#[derive(Clone, Debug)]
pub(crate) struct TreeEntry {
    pub(crate) path: Vec<u8>,
    /// What a link leads to.
    pub(crate) target: Option<Vec<u8>>,
    pub(crate) attributes: Attributes,
}

impl Attributes {
    /// A time is written as its difference from the `last_time`, since a tree's files have few different times.
    pub(super) fn put(self, last_time: &mut i64, out: &mut Vec<u8>) {
        put_number(out, self.mode.map_or(0, |mode| u64::from(mode & MODE_BITS) + 1));
        let time = self.modified.filter(|time| (-FURTHEST_TIME..FURTHEST_TIME).contains(time));
        put_number(
            out,
            time.map_or(0, |time| zigzag(time - std::mem::replace(last_time, time)) + 1),
        );
    }

    pub(super) fn take(last_time: &mut i64, bytes: &mut &[u8]) -> Option<Self> {
        let mode = take_number(bytes)?.checked_sub(1);
        if mode.is_some_and(|mode| mode & !u64::from(MODE_BITS) != 0) {
            return None;
        }
        let difference = take_number(bytes)?.checked_sub(1).map(unzigzag);
        *last_time = last_time
            .checked_add(difference.unwrap_or(0))
            .filter(|time| (-FURTHEST_TIME..FURTHEST_TIME).contains(time))?;
        Some(Self { mode: mode.map(|mode| mode as u32), modified: difference.map(|_| *last_time) })
    }
}

/// No path or target is empty, so the empty string stands for none.
pub(super) fn put_optional(string: &Option<Vec<u8>>, out: &mut Vec<u8>) {
    put_string(out, string.as_deref().unwrap_or_default());
}

pub(super) fn take_optional(bytes: &mut &[u8]) -> Option<Option<Vec<u8>>> {
    take_string(bytes).map(|string| (!string.is_empty()).then(|| string.into()))
}
