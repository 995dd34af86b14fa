//! Turns errors into `OSError` and `ValueError`, with advice that names arguments.

use std::io;

use pyo3::exceptions::{PyFileExistsError, PyValueError};
use pyo3::prelude::*;
use slpcpm::Error;

pub fn exception(py: Python, error: impl Into<anyhow::Error>) -> PyErr {
    let error = error.into();
    let message = format!("{error:#}");
    let advice = match error.downcast_ref().map(Error::root) {
        Some(Error::Exists) => {
            return PyFileExistsError::new_err(message + "; pass force=True to replace it");
        }
        Some(Error::Io(cause)) => {
            // The kind chooses the subclass, such as `FileNotFoundError`.
            let exception = PyErr::from(io::Error::new(cause.kind(), message));
            if cfg!(unix) {
                _ = exception.value(py).setattr("errno", cause.raw_os_error());
            }
            return exception;
        }
        Some(Error::SeveralLines(_)) => ", or pass several as a list",
        Some(Error::Overlap(_)) => "; slpcpm.trim cuts the overlap off, and trim=False keeps it",
        Some(Error::NotAnArchive) => "; slpcpm.compress reads other files",
        Some(Error::MostlyN(_)) => "; with iupac=False, N matches only N",
        Some(Error::OtherAlphabet(_)) => "; protein=True takes the patterns as proteins",
        Some(Error::NotAscii(_)) => "; slpcpm.grep counts characters, and raw=True takes bytes",
        Some(Error::Unsearchable(_)) => {
            " (with raw=True, compress and search take bytes as they are)"
        }
        Some(Error::IupacCodes(_)) => "; iupac=False lets each code match only itself",
        Some(Error::NameTaken(_)) => "; prefix gives the new files other names",
        _ => "",
    };
    PyValueError::new_err(message + advice)
}
