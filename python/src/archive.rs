//! Making, opening, saving and reading archives.

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use pyo3::prelude::*;
use slpcpm::files::Input;
use slpcpm::{Alphabet, Record};

use crate::errors::exception;
use crate::job;

/// Fewer letters are extracted within milliseconds, and so on the caller's thread.
const SHORT_SLICE: u64 = 1 << 22;

#[pyclass(frozen, from_py_object, module = "slpcpm._native")]
#[derive(Clone)]
pub struct Archive {
    pub content: slpcpm::Archive,
    /// What messages call it.
    pub path: PathBuf,
}

pub fn record_at(archive: &Archive, index: usize) -> Result<Record<'_>> {
    archive.content.record(index).context("the archive has no such record")
}

fn extract(archive: &Archive, index: usize, range: Range<u64>) -> Result<Vec<u8>> {
    record_at(archive, index)?.extract(range).with_context(|| archive.path.display().to_string())
}

fn is_no_archive(error: &slpcpm::Error) -> bool {
    matches!(error.root(), slpcpm::Error::NotAnArchive)
}

fn check_replaceable(path: &Path, force: bool) -> Result<()> {
    let Ok(found) = path.metadata() else { return Ok(()) };
    let refusal = |cause| io::Error::new(io::ErrorKind::AlreadyExists, cause).into();
    let is_foreign = || slpcpm::Archive::open(path).is_err_and(|error| is_no_archive(&error));
    if !found.is_file() || found.len() > 0 && is_foreign() {
        return Err(refusal("exists and is not an archive, so it is never replaced"));
    }
    if !force {
        return Err(refusal("already exists; pass force=True to replace it"));
    }
    Ok(())
}

#[pymethods]
impl Archive {
    /// The numbers of samples, records, letters and bytes.
    fn sizes(&self) -> (usize, usize, u128, u64) {
        let info = self.content.info();
        (self.content.samples().len(), self.content.records().len(), info.letters, info.bytes)
    }

    /// A record's sample, name, length and header.
    fn record(
        &self,
        py: Python,
        index: usize,
    ) -> PyResult<(&str, Cow<'_, str>, u64, Cow<'_, str>)> {
        let record = record_at(self, index).map_err(|error| exception(py, error))?;
        let name = String::from_utf8_lossy(record.name());
        Ok((record.sample().name(), name, record.len(), String::from_utf8_lossy(record.header())))
    }

    fn extract(&self, py: Python, index: usize, start: u64, end: u64) -> PyResult<Vec<u8>> {
        if end.saturating_sub(start) < SHORT_SLICE {
            let letters = py.detach(|| extract(self, index, start..end));
            return letters.map_err(|error| exception(py, error));
        }
        let archive = self.clone();
        job::run(py, move || extract(&archive, index, start..end))
    }

    fn save(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        let content = self.content.clone();
        job::run(py, move || {
            check_replaceable(&path, force).with_context(|| path.display().to_string())?;
            Ok(if force { content.save(path) } else { content.save_new(path) }?)
        })
    }
}

#[pyfunction]
pub fn open(py: Python, path: PathBuf) -> PyResult<Archive> {
    job::run(py, move || match slpcpm::Archive::open(&path) {
        Err(error) if is_no_archive(&error) => {
            bail!("{error}; slpcpm.compress reads other files")
        }
        opened => Ok(Archive { content: opened?, path }),
    })
}

#[pyfunction]
pub fn compress(py: Python, paths: Vec<PathBuf>, raw: bool, alphabet: String) -> PyResult<Archive> {
    job::run(py, move || {
        let alphabet = match &alphabet[..] {
            "auto" => None,
            _ if raw => bail!("raw bytes have no alphabet"),
            "nucleotide" => Some(Alphabet::Nucleotide),
            "protein" => Some(Alphabet::Other),
            other => bail!("alphabet is \"auto\", \"nucleotide\" or \"protein\", not {other:?}"),
        };
        // Here `-` is a file like any other, and not standard input.
        let as_file = |path: PathBuf| if path == Path::new("-") { "./-".into() } else { path };
        let paths: Vec<_> = paths.into_iter().map(as_file).collect();
        let content = Input::default().raw(raw).alphabet(alphabet).compress(&paths)?;
        Ok(Archive { content, path: "the archive".into() })
    })
}
