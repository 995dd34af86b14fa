//! Reads letters and `k` from Python's objects.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use slpcpm::Threshold;

use crate::errors::exception;

fn may_name_a_file(text: &str) -> bool {
    const LONGEST_PATH: usize = 4096;
    text.len() <= LONGEST_PATH
        && !text.bytes().all(|letter| matches!(letter | 0x20, b'a' | b'c' | b'g' | b't' | b'n'))
}

/// Whether it is plainly one sequence, and no file or list.
pub fn is_plain(object: &Bound<PyAny>) -> bool {
    object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>()
}

/// `str` and `bytes` skip the call into Python, which would be a large part of a short `compare`.
pub fn letters(object: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    if let Ok(text) = object.cast::<PyString>()
        && let Ok(text) = text.to_str()
        && text.is_ascii()
    {
        if may_name_a_file(text) {
            object.py().import("slpcpm._letters")?.call_method1("warn_if_file", (object, 2))?;
        }
        return Ok(text.into());
    }
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    let bytes = object.py().import("slpcpm._letters")?.call_method1("as_bytes", (object,))?;
    Ok(bytes.cast::<PyBytes>()?.as_bytes().into())
}

pub fn threshold(k: &Bound<PyAny>) -> PyResult<Threshold> {
    let parse = |text: &str| text.parse().map_err(|error: slpcpm::Error| exception(k.py(), error));
    if let Ok(text) = k.cast::<PyString>() {
        return parse(text.to_str()?);
    }
    match k.extract::<u32>() {
        Ok(edits) => Ok(edits.into()),
        // The library has the words for a negative, huge or fractional number.
        Err(_) if k.extract::<f64>().is_ok() => parse(k.str()?.to_str()?),
        Err(_) => Err(PyTypeError::new_err(format!(
            "k is a number of edits or a percentage such as \"2%\", not {}",
            k.get_type().name()?
        ))),
    }
}
