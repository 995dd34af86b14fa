//! The programs that compress one file, and the endings that they give its name.

use std::fmt;
use std::path::Path;

/// A format of compressed files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packer {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lzma,
    Lz4,
}

impl Packer {
    /// The format that a file's name ends in.
    pub(crate) fn named_by(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" | "bgz" => Self::Gzip,
            "zst" | "zstd" => Self::Zstd,
            "xz" => Self::Xz,
            "bz2" => Self::Bzip2,
            "lzma" => Self::Lzma,
            "lz4" => Self::Lz4,
            _ => return None,
        })
    }
}

impl fmt::Display for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
