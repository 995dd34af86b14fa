//! Turns errors into `OSError` and `ValueError`, with the command's words.

use std::io;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn io_cause(error: &anyhow::Error) -> Option<&io::Error> {
    match error.downcast_ref().map(slpcpm::Error::root) {
        Some(slpcpm::Error::Io(cause)) => Some(cause),
        _ => error.downcast_ref(),
    }
}

pub fn exception(py: Python, error: impl Into<anyhow::Error>) -> PyErr {
    let error = error.into();
    let message = format!("{error:#}");
    let Some(cause) = io_cause(&error) else { return PyValueError::new_err(message) };
    // The kind chooses the subclass, such as `FileNotFoundError`.
    let exception = PyErr::from(io::Error::new(cause.kind(), message));
    if cfg!(unix) {
        _ = exception.value(py).setattr("errno", cause.raw_os_error());
    }
    exception
}
