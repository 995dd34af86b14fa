//! Making, opening, saving and reading archives.

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slpcpm::files::{ArchiveFile, Compressor, Input, InputFile, Tree, bases, names};
use slpcpm::{Alphabet, Builder, CircularText, Index, IndexFile, Record, RepairFormat, Sample};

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
    let is_foreign =
        || slpcpm::Archive::open_without_index(path).is_err_and(|error| is_no_archive(&error));
    if !found.is_file() || found.len() > 0 && is_foreign() {
        return Err(refusal("exists and is not an archive, so it is never replaced"));
    }
    if !force {
        return Err(refusal("already exists; pass force=True to replace it"));
    }
    Ok(())
}

fn repair_format(name: &str) -> Result<RepairFormat> {
    match name {
        "navarro" => Ok(RepairFormat::Navarro),
        "bigrepair" => Ok(RepairFormat::BigRepair),
        other => bail!("format is \"navarro\" or \"bigrepair\", not {other:?}"),
    }
}

/// Here `-` is a file like any other, and not standard input.
pub fn as_file(path: PathBuf) -> PathBuf {
    if path == Path::new("-") { "./-".into() } else { path }
}

/// A sample's name, format, whether it is nucleotide, records, letters, bytes and warning.
type SampleRow<'a> = (&'a str, String, bool, usize, u128, u64, Option<&'a str>);

impl Archive {
    fn chosen(&self, name: Option<&str>) -> Option<Vec<Sample<'_>>> {
        let Some(name) = name else { return Some(self.content.samples().collect()) };
        Some(names::samples_named(self.content.samples(), name)).filter(|found| !found.is_empty())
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
    fn samples(&self) -> Vec<SampleRow<'_>> {
        fn row(sample: Sample) -> SampleRow {
            let letters = sample.records().map(|record| u128::from(record.len())).sum();
            let format = format!("{:?}", sample.format()).to_lowercase();
            let is_nucleotide = sample.alphabet() == Alphabet::Nucleotide;
            (
                sample.name(),
                format,
                is_nucleotide,
                sample.records().len(),
                letters,
                sample.size(),
                sample.warning(),
            )
        }
        self.content.samples().map(row).collect()
    }

    fn is_circular(&self, index: usize) -> bool {
        self.content.record(index).is_some_and(|record| CircularText::Tagged.applies_to(record))
    }

    /// The samples that a name or a glob stands for, or all of them. `None` if there is none such.
    fn decompress(&self, py: Python, name: Option<String>) -> PyResult<Option<Vec<u8>>> {
        self.work(py, move |archive| {
            let Some(samples) = archive.chosen(name.as_deref()) else { return Ok(None) };
            let size: u128 = samples.iter().map(|sample| u128::from(sample.size())).sum();
            let mut bytes = Vec::new();
            bytes
                .try_reserve_exact(size.try_into()?)
                .context("the sample does not fit in memory")?;
            Sample::decompress_all(samples, &mut bytes)?;
            Ok(Some(bytes))
        })
    }

    fn decompress_into(
        &self,
        py: Python,
        folder: PathBuf,
        name: Option<String>,
        force: bool,
    ) -> PyResult<bool> {
        self.work(py, move |archive| {
            let Some(samples) = archive.chosen(name.as_deref()) else { return Ok(false) };
            Tree::new(&folder, force, &archive.path).write(&samples, |_| ())?;
            Ok(true)
        })
    }

    fn is_raw(&self, index: usize) -> bool {
        self.content
            .record(index)
            .is_some_and(|record| record.sample().format() == slpcpm::Format::Raw)
    }

    fn verify(&self, py: Python) -> PyResult<()> {
        self.work(py, |archive| Ok(archive.content.verify()?))
    }

    /// The `.R` and `.C` files, or the `.slg` file and nothing.
    fn export(&self, py: Python, index: usize, format: String) -> PyResult<(Vec<u8>, Vec<u8>)> {
        self.work(py, move |archive| {
            let record = record_at(archive, index)?;
            let (mut rules, mut top) = Default::default();
            match &format[..] {
                "slg" => record.export_slg(&mut rules)?,
                other => record.export_repair(repair_format(other)?, &mut rules, &mut top)?,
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
        let archive = self.clone();
        job::run(py, move || {
            let paths: Vec<_> = paths.into_iter().map(as_file).collect();
            Ok(Self {
                content: Input::default().with_assembly_info(&archive.content, &paths)?,
                ..archive
            })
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
            Ok(ArchiveFile::new(path, force).write(&content)?)
        })
    }
}

#[pyfunction]
pub fn index(py: Python, path: PathBuf) -> PyResult<()> {
    job::run(py, move || Ok(IndexFile::make(path)?))
}

#[pyfunction]
pub fn open(py: Python, path: PathBuf, index: bool) -> PyResult<Archive> {
    let open = if index { slpcpm::Archive::open } else { slpcpm::Archive::open_without_index };
    job::run(py, move || match open(path.clone()) {
        Err(error) if is_no_archive(&error) => {
            bail!("{error}; slpcpm.compress reads other files")
        }
        opened => Ok(Archive { content: opened?, path }),
    })
}

/// An archive, or any other file as one.
#[pyfunction]
pub fn read(py: Python, path: PathBuf) -> PyResult<Archive> {
    job::run(py, move || {
        Ok(Archive {
            content: Input::default().sequences_only(true).open(as_file(path.clone()))?,
            path,
        })
    })
}

/// A header and letters.
pub type Sequence = (PyBackedBytes, PyBackedBytes);

/// An archive that is read once, with a sample for each sequence so that each has its own alphabet.
pub fn sequences_apart(sequences: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) -> Result<Archive> {
    let mut builder = Builder::new();
    builder.quick(true).verbatim(true);
    for (number, sequence) in sequences.iter().enumerate() {
        builder.add_records(format!("sequence {number}"), std::slice::from_ref(sequence))?;
    }
    Ok(Archive { content: builder.finish()?, path: "the archive".into() })
}

#[pyfunction]
pub fn of_sequences(py: Python, sequences: Vec<Sequence>) -> PyResult<Archive> {
    job::run(py, move || sequences_apart(&sequences))
}

/// Like `read`, but a file of bare bases gives those, without its layout.
#[pyfunction]
pub fn read_sequences(py: Python, path: PathBuf) -> PyResult<Archive> {
    let archive = read(py, path)?;
    job::run(py, move || {
        let is_raw = |sample: &Sample| sample.format() == slpcpm::Format::Raw;
        for sample in archive.content.samples().filter(is_raw) {
            let mut file = Vec::new();
            sample.decompress(&mut file)?;
            if let Some(letters) =
                bases::bare_dna(&file).filter(|_| archive.content.samples().len() == 1)
            {
                let name = sample.name().replace(char::is_whitespace, "_");
                let mut builder = Builder::new();
                builder
                    .quick(true)
                    .verbatim(true)
                    .add_records(sample.name(), &[(name, letters)])?;
                return Ok(Archive { content: builder.finish()?, path: archive.path.clone() });
            }
            if let Some(warning) = sample.warning() {
                bail!("{}: {warning}", sample.name());
            }
        }
        Ok(archive)
    })
}

/// The new samples of an archive.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Additions {
    paths: Vec<PathBuf>,
    exclude: Vec<String>,
    /// With `raw` each is a sample, and else all are the records of one.
    sequences: Vec<Sequence>,
    sample: Option<String>,
    raw: bool,
    alphabet: String,
}

impl Additions {
    fn after(self, before: Option<&slpcpm::Archive>, outputs: &[&Path]) -> Result<slpcpm::Archive> {
        let Self { paths, exclude, sequences, sample, raw, alphabet } = self;
        let alphabet = match &alphabet[..] {
            "auto" => None,
            _ if raw => bail!("raw bytes have no alphabet"),
            "nucleotide" => Some(Alphabet::Nucleotide),
            "protein" => Some(Alphabet::Other),
            other => bail!("alphabet is \"auto\", \"nucleotide\" or \"protein\", not {other:?}"),
        };
        let mut compressor = Compressor::new(Input::default().raw(raw).alphabet(alphabet), before)?;
        let paths: Vec<_> = paths.into_iter().map(as_file).collect();
        compressor.add_listed(&InputFile::list(&paths, &exclude, outputs)?, drop)?;
        if raw {
            for (name, bytes) in sequences {
                compressor.builder().add(String::from_utf8_lossy(&name), &bytes[..])?;
            }
        } else if !sequences.is_empty() {
            let is_free = |name: &String| {
                before.iter().flat_map(|old| old.samples()).all(|old| old.name() != name)
            };
            let numbered = (2u64..).map(|number| format!("sequences{number}"));
            let name =
                sample.or_else(|| ["sequences".into()].into_iter().chain(numbered).find(is_free));
            compressor.builder().add_records(name.unwrap_or_default(), &sequences)?;
        }
        Ok(compressor.finish()?)
    }
}

#[pyfunction]
pub fn compress(py: Python, before: Option<Archive>, additions: Additions) -> PyResult<Archive> {
    job::run(py, move || {
        let content = additions.after(before.as_ref().map(|archive| &archive.content), &[])?;
        Ok(Archive { content, path: "the archive".into() })
    })
}

#[pyfunction]
pub fn append(py: Python, path: PathBuf, additions: Additions) -> PyResult<()> {
    job::run(py, move || {
        let (file, before) = ArchiveFile::append(&path)?;
        Ok(file.write(&additions.after(Some(&before), &[&path])?)?)
    })
}

#[pyfunction]
pub fn import_repair(
    py: Python,
    name: String,
    format: String,
    rules: PyBackedBytes,
    top: PyBackedBytes,
) -> PyResult<Archive> {
    job::run(py, move || {
        let mut builder = Builder::new();
        builder.add_repair(&name, repair_format(&format)?, &rules, &top).context(name)?;
        Ok(Archive { content: builder.finish()?, path: "the archive".into() })
    })
}

#[pyfunction]
pub fn pattern_list(py: Python, path: PathBuf) -> PyResult<Vec<(Vec<u8>, Vec<u8>)>> {
    job::run(py, move || Ok(Input::default().pattern_list(as_file(path))?))
}
