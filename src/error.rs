//! The crate's error type.

use std::io;
use std::path::PathBuf;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What can go wrong.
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
        /// What is wrong with it.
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
        /// What is wrong there.
        cause: String,
    },
    /// An input or argument cannot be used as given.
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

/// Returns [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)))
    };
}

/// The same for [`Error::Limit`].
macro_rules! past_limit {
    ($($message:tt)*) => {
        return Err($crate::Error::Limit(format!($($message)*)))
    };
}
pub(crate) use {invalid, past_limit};
