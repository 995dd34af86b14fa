//! The crate's error type.

use std::io;
use std::path::PathBuf;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What can go wrong. To tell errors apart, match on [`root`](Self::root).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// An error in the named file.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with the file.
        error: Box<Error>,
    },
    /// The bytes do not begin as an archive does.
    #[error("not an slpcpm archive")]
    NotAnArchive,
    /// The archive is in a format that this release does not know.
    #[error("archive format {got} is unknown to this release, which reads up to format {expected}")]
    #[non_exhaustive]
    Version {
        /// The newest format that this release reads.
        expected: u32,
        /// The archive's format.
        got: u32,
    },
    /// The archive is truncated or damaged.
    #[error("damaged archive: {0}")]
    Damaged(String),
    /// A text input breaks the rules of its format.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Syntax {
        /// The line, counted from 1.
        line: u64,
        /// What is wrong in the line.
        cause: String,
    },
    /// The archive is whole, but its index file is damaged.
    #[error("{0}")]
    DamagedIndex(String),
    /// A file is not in the format that its use calls for, such as a sheet with no column of sequences.
    #[error("{0}")]
    Malformed(String),
    /// A file that was given as a list of patterns is a sequence file.
    #[error("it looks like a sequence file, and not like a list of patterns")]
    NotAList,
    /// A sequence has several lines that are not wrapped, and so may be a list.
    #[error("{0}")]
    SeveralLines(String),
    /// A sample [cannot be searched](crate::Sample::is_searchable), unless it is taken as raw bytes.
    #[error("{0}")]
    Unsearchable(String),
    /// A pattern's IUPAC codes cannot match their bases, as where a search needs equal letters. See [`Searcher::iupac`](crate::Searcher::iupac).
    #[error("{0}")]
    IupacCodes(String),
    /// A pattern, a circle or a set of inputs has nothing in it.
    #[error("{0}")]
    Empty(String),
    /// A pattern has no more than k letters other than N, and so would match everywhere.
    #[error("{0}")]
    MostlyN(String),
    /// A pattern or a gene is not DNA, but all that it is searched in is.
    #[error("{0}")]
    NotBases(String),
    /// A pattern is bases, and every sample that it would be aligned with is protein.
    #[error("{0}")]
    OtherAlphabet(String),
    /// A pattern is not ASCII, and its edits or rotations would be those of bytes.
    #[error("{0}")]
    NotAscii(String),
    /// A regular expression, a glob or a region cannot be parsed.
    #[error("{0}")]
    BadPattern(String),
    /// No sample has this name.
    #[error("no sample is named {0}")]
    NoSuchSample(String),
    /// No record has this name.
    #[error("no record is named {0}")]
    NoSuchRecord(String),
    /// Records of several samples have the name that was asked for.
    #[error("{0}")]
    AmbiguousSample(String),
    /// There are several records, and none was named.
    #[error("{0}")]
    AmbiguousRecord(String),
    /// The archive that is being built already has a sample of this name.
    #[error("the archive already holds a sample named {0}")]
    DuplicateSample(String),
    /// The archive that is appended to has this name for other bytes, or for a directory or a link.
    #[error("the archive already has something else under the name {0}")]
    NameTaken(String),
    /// A range does not lie within its record or string.
    #[error("{0}")]
    OutOfRange(String),
    /// Records end with their own beginning, which may be an assembler's overlap or a true repeat.
    #[error(
        "{0}: it ends with its own beginning, which a rotation would bury, so it is not rotated"
    )]
    Overlap(String),
    /// Records match no reference or gene, and so have no origin to be rotated to.
    #[error("{0}: no match within k, so it is not rotated")]
    Unmatched(String),
    /// Trimming gave up on some records.
    #[error("{0}: left whole, as too repetitive or too noisy to be trimmed at this k")]
    Untrimmed(String),
    /// An output exists, and replacing it was not asked for.
    #[error("already exists")]
    Exists,
    /// An option has a bad value, or conflicts with another option or with an input.
    #[error("{0}")]
    Invalid(String),
    /// An input or argument is past one of the documented limits.
    #[error("{0}")]
    Limit(String),
    /// The work of [`Workers`](crate::Workers) was stopped.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// The error itself, without the [`File`](Self::File) that says where it happened.
    pub fn root(&self) -> &Self {
        match self {
            Self::File { error, .. } => error.root(),
            _ => self,
        }
    }

    pub(crate) fn damaged(cause: impl Into<String>) -> Self {
        Self::Damaged(cause.into())
    }

    pub(crate) fn in_file(self, path: impl Into<PathBuf>) -> Self {
        Self::File { path: path.into(), error: Box::new(self) }
    }
}

/// Returns the named variant of [`Error`], with a formatted message.
macro_rules! refuse {
    ($variant:ident, $($message:tt)*) => {
        return Err($crate::Error::$variant(format!($($message)*)))
    };
}
pub(crate) use refuse;
