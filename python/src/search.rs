//! Searches of a string and of an archive.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slpcpm::files::names::samples_named;
use slpcpm::files::{Input, Patterns};
use slpcpm::{CircularText, Sample, Searcher, Strands, Threshold};

use crate::archive::{Archive, as_file, record_at};
use crate::arguments::{letters, threshold};
use crate::job;
use crate::rows::{Answer, Found, Searched};

#[pyfunction]
pub fn find(
    py: Python,
    pattern: &Bound<PyAny>,
    text: &Bound<PyAny>,
    k: &Bound<PyAny>,
    linear: bool,
    hamming: bool,
) -> PyResult<Found> {
    let searcher = Searcher::within(threshold(k)?).linear(linear).hamming(hamming);
    let pattern = letters(pattern)?;
    let text = letters(text)?;
    job::run(py, move || {
        Ok(Found(Arc::new(Answer::InText(searcher.find(&pattern, &text)?.into()))))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    linear: bool,
    hamming: bool,
    iupac: bool,
    strand: String,
    circular_text: Option<String>,
    samples: Option<Vec<String>>,
    raw: bool,
}

impl Options {
    fn searcher(&self, k: Threshold, archive: &Archive) -> Result<Searcher> {
        let strands = match &self.strand[..] {
            "both" => Strands::Both,
            "forward" => Strands::Forward,
            "reverse" => Strands::Reverse,
            other => bail!("strand is \"both\", \"forward\" or \"reverse\", not {other:?}"),
        };
        let circular = match self.circular_text.as_deref() {
            None | Some("none") => CircularText::None,
            Some("tagged") => CircularText::Tagged,
            Some("all") => CircularText::All,
            Some(other) => bail!("circular_text is \"none\", \"tagged\" or \"all\", not {other:?}"),
        };
        let searcher = Searcher::within(k).strands(strands).circular_text(circular);
        let searcher = searcher.linear(self.linear).hamming(self.hamming).iupac(self.iupac);
        Ok(match self.samples {
            Some(_) => searcher.samples(self.chosen(archive)?.iter().map(Sample::name)),
            None => searcher,
        })
    }

    fn input(&self) -> Input {
        Input::default().raw(self.raw)
    }

    fn chosen<'a>(&self, archive: &'a Archive) -> Result<Vec<Sample<'a>>> {
        let Some(wanted) = &self.samples else { return Ok(archive.content.samples().collect()) };
        let mut chosen = Vec::new();
        for name in wanted {
            let named = samples_named(archive.content.samples(), name);
            if named.is_empty() {
                bail!("{}: no sample is named {name}", archive.path.display());
            }
            chosen.extend(named);
        }
        Ok(chosen)
    }

    /// The archive as it is to be read, its searcher, and the patterns, once all have been checked.
    pub fn prepare(
        &self,
        sources: Vec<NamedPattern>,
        archive: Archive,
        k: Threshold,
    ) -> Result<(Archive, Searcher, Patterns)> {
        let archive = Archive { content: self.input().adapt(archive.content)?, ..archive };
        let searcher = self.searcher(k, &archive)?;
        let mut patterns = Patterns::new(self.input());
        for (name, source) in sources {
            let added = source.add_to(&mut patterns, name.as_deref());
            match name {
                Some(name) => added.with_context(|| format!("pattern {name}"))?,
                None => added?,
            }
        }
        self.warn_of_circles(&archive)?;
        patterns.prepare(&[(&archive.path, archive.content.clone())], &searcher)?;
        Ok((archive, searcher, patterns))
    }

    /// Points out circles that are taken as linear.
    fn warn_of_circles(&self, archive: &Archive) -> Result<()> {
        let content = &archive.content;
        let mut records = self.chosen(archive)?.into_iter().flat_map(|sample| sample.records());
        if self.circular_text.is_none()
            && CircularText::Tagged.first_in(content).is_some()
            && let Some(circle) = records.find(|&record| CircularText::Tagged.applies_to(record))
        {
            log::warn!(
                "records such as {} are marked circular, but are searched as linear; \
                 circular_text=\"tagged\" lets a match pass their origin",
                String::from_utf8_lossy(circle.name())
            );
        }
        Ok(())
    }
}

/// A record is passed by its number, since it may be far too long to expand.
#[derive(FromPyObject)]
pub enum PatternSource {
    Letters(PyBackedBytes),
    Record(Archive, usize),
    File(PathBuf),
}

impl PatternSource {
    /// A file that has a name is one of several patterns, and any other gives all its records.
    fn add_to(self, patterns: &mut Patterns, name: Option<&str>) -> Result<()> {
        match self {
            Self::Letters(letters) => {
                patterns.add(name.map_or(&letters[..], str::as_bytes), &letters)?
            }
            Self::Record(archive, index) => {
                let record = record_at(&archive, index)?;
                patterns.add_record(name.map_or(record.name(), str::as_bytes), record)?;
            }
            Self::File(path) => {
                let records = patterns.add_file(&as_file(path.clone()))?.records().len();
                if name.is_some() && records > 1 {
                    bail!("{}: holds {records} records, where one is expected", path.display());
                }
            }
        }
        Ok(())
    }
}

pub fn names(patterns: &Patterns) -> Vec<String> {
    patterns.names().iter().map(|name| String::from_utf8_lossy(name).into()).collect()
}

/// Each of several patterns comes with its name, for messages.
pub type NamedPattern = (Option<String>, PatternSource);

#[pyfunction]
pub fn search(
    py: Python,
    archive: Archive,
    patterns: Vec<NamedPattern>,
    k: &Bound<PyAny>,
    options: Options,
    is_deciding: bool,
) -> PyResult<(Vec<String>, Found)> {
    let k = threshold(k)?;
    job::run(py, move || {
        let (archive, searcher, prepared) = options.prepare(patterns, archive, k)?;
        let searcher = if is_deciding { searcher.stopping_at_any() } else { searcher };
        let searched = Searched::try_new(archive.content, |content| {
            let mut all = Vec::new();
            for (index, found) in searcher.search_many(prepared.as_slice(), content).enumerate() {
                all.push(found.map_err(|error| prepared.blame(error, index, &archive.path))?);
                if is_deciding && all[index].first().is_some() {
                    break;
                }
            }
            anyhow::Ok(all)
        })?;
        Ok((names(&prepared), Found(Arc::new(Answer::InArchive(searched)))))
    })
}
