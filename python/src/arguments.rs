//! Reads letters, files and options from Python's objects.

use std::path::{Path, PathBuf};

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use slpcpm::Threshold;
use slpcpm::tasks::Source;

use crate::archive::Archive;
use crate::errors::exception;

/// A path in which `-` is a file like any other, and not standard input.
pub fn as_file(path: PathBuf) -> PathBuf {
    if path == Path::new("-") { "./-".into() } else { path }
}

#[derive(FromPyObject)]
pub enum Text {
    Archive(Archive),
    Path(PathBuf),
}

impl From<Text> for Source {
    fn from(text: Text) -> Self {
        match text {
            Text::Archive(archive) => archive.source(),
            Text::Path(path) => as_file(path).into(),
        }
    }
}

/// A call's arguments by name, as `locals()` gives them. An absent one, or None, means the default.
#[derive(FromPyObject)]
pub struct Arguments<'py>(Bound<'py, PyDict>);

impl<'py> Arguments<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.get_item(name)?.filter(|value| !value.is_none());
        value.map(|value| value.extract().map_err(Into::<PyErr>::into)).transpose().map_err(
            |error| {
                let is_out_of_range = error.is_instance_of::<PyOverflowError>(self.0.py())
                    || error.is_instance_of::<PyValueError>(self.0.py());
                if is_out_of_range {
                    PyValueError::new_err(format!("{name} is out of range"))
                } else {
                    error
                }
            },
        )
    }

    pub fn or<T: FromPyObjectOwned<'py>>(&self, name: &str, default: T) -> PyResult<T> {
        Ok(self.get(name)?.unwrap_or(default))
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        self.or(name, false)
    }

    pub fn k(&self) -> PyResult<Option<Threshold>> {
        self.get("k")?.as_ref().map(threshold).transpose()
    }

    /// One string, or any number of them.
    pub fn strings(&self, name: &str) -> PyResult<Option<Vec<String>>> {
        let each = |value: Bound<PyAny>| match value.extract() {
            Ok(only) => Ok(vec![only]),
            Err(_) => value.try_iter()?.map(|item| item?.extract()).collect(),
        };
        self.get(name)?.map(each).transpose()
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let Some(given) = self.get::<String>(name)? else { return Ok(None) };
        let found = choices.iter().find(|(word, _)| *word == given).map(|&(_, value)| Some(value));
        let words = || Vec::from_iter(choices.iter().map(|(word, _)| word));
        found.ok_or_else(|| {
            PyValueError::new_err(format!("{name} is one of {:?}, not {given:?}", words()))
        })
    }
}

fn may_name_a_file(text: &str) -> bool {
    const LONGEST_PATH: usize = 4096;
    text.len() <= LONGEST_PATH
        && !text.bytes().all(|letter| matches!(letter | 0x20, b'a' | b'c' | b'g' | b't' | b'n'))
}

/// Whether an object is plainly one sequence, and no file or list.
pub fn is_plain(object: &Bound<PyAny>) -> bool {
    object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>()
}

/// An object's letters. `str` and `bytes` skip the call into Python, which would slow a short `compare`.
pub fn letters(object: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    if let Ok(text) = object.cast::<PyString>()
        && let Ok(text) = text.to_str()
        && text.is_ascii()
    {
        if may_name_a_file(text) {
            object.py().import("slpcpm._letters")?.call_method1("warn_if_file", (object,))?;
        }
        return Ok(text.into());
    }
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    let bytes = object.py().import("slpcpm._letters")?.call_method1("as_bytes", (object,))?;
    Ok(bytes.cast::<PyBytes>()?.as_bytes().into())
}

/// An object's letters as a sequence, without the spaces and line ends that the command would drop.
#[pyfunction]
pub fn sequence_letters(object: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    slpcpm::files::sequence_letters(letters(object)?).map_err(|error| exception(object.py(), error))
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
