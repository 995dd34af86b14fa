//! Making, opening, saving and reading archives.

use std::borrow::Cow;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use pyo3::prelude::*;
use slpcpm::files::Input;
use slpcpm::tasks::compress::{Destination, Options};
use slpcpm::tasks::{self, Source, Topology, decompress};
use slpcpm::{Alphabet, CircularText, Error, Index, Record, RepairFormat};

use crate::arguments::{Arguments, as_file};
use crate::errors::exception;
use crate::job;
use crate::tables::{Value, values};
use crate::warnings::input;

/// A shorter slice is extracted within milliseconds, and so on the caller's thread.
const SHORT_SLICE: u64 = 1 << 22;
const REPAIR_FORMATS: &[(&str, RepairFormat)] =
    &[("navarro", RepairFormat::Navarro), ("bigrepair", RepairFormat::BigRepair)];

#[pyclass(frozen, from_py_object, module = "slpcpm._native")]
#[derive(Clone)]
pub struct Archive {
    pub content: slpcpm::Archive,
    /// What messages call the archive.
    pub path: PathBuf,
}

pub fn record_at(archive: &Archive, index: usize) -> slpcpm::Result<Record<'_>> {
    archive.content.record(index).ok_or(Error::NoSuchRecord(index.to_string()))
}

impl Archive {
    fn unnamed(content: slpcpm::Archive) -> Self {
        Self { content, path: "the archive".into() }
    }

    pub fn source(&self) -> Source {
        Source::archive(self.content.clone(), &self.path)
    }

    /// Runs long work on a copy, and names the archive in its error.
    pub fn work<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let archive = self.clone();
        job::run(py, move || work(&archive).with_context(|| archive.path.display().to_string()))
    }
}

#[pymethods]
impl Archive {
    fn samples(&self) -> Vec<Vec<Value>> {
        self.content.samples().map(|sample| values(&sample)).collect()
    }

    fn is_said_linear(&self, index: usize) -> bool {
        let sample = self.content.record(index).map(|record| record.sample());
        let mut all = sample
            .into_iter()
            .flat_map(|sample| sample.records().zip(slpcpm::tasks::said_linear(sample)));
        all.any(|(record, is_linear)| is_linear && record.index() == index)
    }

    fn is_circular(&self, index: usize) -> bool {
        self.content.record(index).is_some_and(|record| CircularText::Tagged.applies_to(record))
    }

    /// The samples' bytes, which are none if they go to a `folder`. `None` if no sample has the name.
    fn decompress(
        &self,
        py: Python,
        sample: Option<String>,
        folder: Option<PathBuf>,
        replace: bool,
    ) -> PyResult<Option<Vec<u8>>> {
        let source = self.source();
        job::run(py, move || {
            let mut bytes = Vec::new();
            let destination = match &folder {
                Some(path) => decompress::Destination::Directory { path, replace },
                None => decompress::Destination::Memory(&mut bytes),
            };
            let options = decompress::Options { input: input(), sample };
            match decompress::run(source, destination, &options) {
                Err(error) if matches!(error.root(), Error::NoSuchSample(_)) => Ok(None),
                done => Ok(done.map(|()| Some(bytes))?),
            }
        })
    }

    fn verify(&self, py: Python) -> PyResult<()> {
        let source = self.source();
        job::run(py, || Ok(tasks::verify::run(source, &input())?))
    }

    /// The `.R` and `.C` files or, with no format, the `.slg` file and nothing.
    fn export(
        &self,
        py: Python,
        index: usize,
        arguments: Arguments,
    ) -> PyResult<(Vec<u8>, Vec<u8>)> {
        let format = arguments.choice("format", REPAIR_FORMATS)?;
        self.work(py, move |archive| {
            let record = record_at(archive, index)?;
            let (mut rules, mut top) = Default::default();
            match format {
                None => record.export_slg(&mut rules)?,
                Some(format) => record.export_repair(format, &mut rules, &mut top)?,
            }
            Ok((rules, top))
        })
    }

    fn index_file(&self) -> String {
        format!("{:?}", self.content.index_file()).to_lowercase()
    }

    fn indexed(&self, py: Python) -> PyResult<Self> {
        self.work(py, |archive| {
            Ok(Self { content: Index::new(&archive.content).archive().clone(), ..archive.clone() })
        })
    }

    fn with_assembly_info(&self, py: Python, paths: Vec<PathBuf>) -> PyResult<Self> {
        let assembly_info = paths.into_iter().map(as_file).collect();
        let topology = Topology { assembly_info, ..Topology::default() };
        let archive = self.clone();
        job::run(py, move || {
            Ok(Self { content: topology.mark(&archive.content, &input())?, ..archive })
        })
    }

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
        let extract = move |archive: &Self| record_at(archive, index)?.extract(start..end);
        if end.saturating_sub(start) < SHORT_SLICE {
            return py.detach(|| extract(self)).map_err(|error| exception(py, error));
        }
        self.work(py, move |archive| Ok(extract(archive)?))
    }

    fn save(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        let content = self.content.clone();
        job::run(py, move || {
            let is_foreign = || {
                slpcpm::Archive::open_without_index(&path)
                    .is_err_and(|error| matches!(error.root(), Error::NotAnArchive))
            };
            if path
                .metadata()
                .is_ok_and(|found| !found.is_file() || found.len() > 0 && is_foreign())
            {
                let cause = format!(
                    "{}: exists and is not an archive, so it is never replaced",
                    path.display()
                );
                bail!(Error::Io(io::Error::new(io::ErrorKind::AlreadyExists, cause)));
            }
            Ok(tasks::compress::save(&content, path, force, &input())?)
        })
    }
}

#[pyfunction]
pub fn index(py: Python, path: PathBuf) -> PyResult<()> {
    job::run(py, || Ok(tasks::index::run(&as_file(path), &input())?))
}

#[pyfunction]
pub fn open(py: Python, path: PathBuf, index: bool) -> PyResult<Archive> {
    let input = Input { no_index: !index, ..input() };
    job::run(py, move || Ok(Archive { content: input.open_archive(as_file(path.clone()))?, path }))
}

#[pyfunction]
pub fn read_sequences(py: Python, path: PathBuf) -> PyResult<Archive> {
    job::run(py, || Ok(Archive { content: input().open_sequences(as_file(path.clone()))?, path }))
}

/// An archive of headers and letters, in which each has its own alphabet.
#[pyfunction]
pub fn of_sequences(py: Python, sequences: Vec<(Vec<u8>, Vec<u8>)>) -> PyResult<Archive> {
    job::run(py, || Ok(Archive::unnamed(input().open(Source::sequences(sequences)?)?)))
}

/// Compresses into a new archive, after the samples of `before`, or appends to the archive in `file`.
#[pyfunction]
pub fn compress(
    py: Python,
    before: Option<Archive>,
    file: Option<PathBuf>,
    arguments: Arguments,
) -> PyResult<Archive> {
    let alphabets = [
        ("auto", None),
        ("nucleotide", Some(Alphabet::Nucleotide)),
        ("protein", Some(Alphabet::Other)),
    ];
    let raw = arguments.flag("raw")?;
    let alphabet = arguments.choice("alphabet", &alphabets)?.flatten();
    let paths: Vec<_> = arguments.or("paths", Vec::new())?.into_iter().map(as_file).collect();
    let options = Options {
        input: Input { raw, alphabet, ..input() },
        destination: file.map_or(
            Destination::Memory { before: before.map(|old| old.content) },
            Destination::Append,
        ),
        exclude: arguments.strings("exclude")?.unwrap_or_default(),
        sequences: arguments.or("sequences", Vec::new())?,
        sample: arguments.get("sample")?.filter(|name: &String| !name.is_empty()),
        prefix: arguments.get("prefix")?,
        keep_packed: arguments.flag("keep_packed")?,
        level: arguments.get("level")?,
    };
    job::run(py, move || Ok(Archive::unnamed(tasks::compress::run(&paths, options)?)))
}

#[pyfunction]
pub fn import_repair(
    py: Python,
    rules: PathBuf,
    top: PathBuf,
    arguments: Arguments,
) -> PyResult<Archive> {
    let format = arguments.choice("format", REPAIR_FORMATS)?;
    job::run(py, move || {
        let format = format.context("the format must be given")?;
        let content = tasks::import::run([&rules, &top], format, Destination::default(), &input())?;
        Ok(Archive::unnamed(content))
    })
}

/// A listed pattern's name and letters, and whether it is an oligo.
type ListedRow = (Vec<u8>, Vec<u8>, bool);

#[pyfunction]
pub fn pattern_list(py: Python, path: PathBuf) -> PyResult<Vec<ListedRow>> {
    let list = job::run(py, || Ok(input().pattern_list(as_file(path))?))?;
    Ok(list.into_iter().map(|each| (each.name, each.letters, each.is_oligo)).collect())
}
