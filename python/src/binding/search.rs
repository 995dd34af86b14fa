//! Searches of a string and of an archive.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slpcpm::{CircularText, Pattern, Searcher, Strands, Threshold};

use super::archive::{Archive, record_at};
use super::arguments::{letters, threshold};
use super::job::{self, Interrupt};
use super::rows::{Answer, Found, Searched};
use super::warnings::warn;
use crate::{bases, vet};

pub fn interruptible(searcher: Searcher, interrupt: &Interrupt) -> Searcher {
    let interrupt = interrupt.clone();
    searcher.progress(move |_| interrupt.check_by_unwinding())
}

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
    job::run(py, move |_| Ok(Found(Arc::new(Answer::InText(searcher.find(&pattern, &text)?)))))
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
}

impl Options {
    fn searcher(&self, k: Threshold) -> Result<Searcher> {
        let strands = match &self.strand[..] {
            "both" => Strands::Both,
            "forward" => Strands::Forward,
            "reverse" => Strands::Reverse,
            other => bail!("strand is \"both\", \"forward\" or \"reverse\", not {other:?}"),
        };
        let rings = match self.circular_text.as_deref() {
            None | Some("none") => CircularText::None,
            Some("tagged") => CircularText::Tagged,
            Some("all") => CircularText::All,
            Some(other) => bail!("circular_text is \"none\", \"tagged\" or \"all\", not {other:?}"),
        };
        let searcher = Searcher::within(k).strands(strands).circular_text(rings);
        let searcher = searcher.linear(self.linear).hamming(self.hamming).iupac(self.iupac);
        Ok(match &self.samples {
            Some(names) => searcher.samples(names),
            None => searcher,
        })
    }

    /// Refuses samples that are missing or misread, and points out rings that are taken as linear.
    fn vet(&self, archive: &Archive) -> Result<()> {
        let Archive { content, path } = archive;
        for name in self.samples.iter().flatten() {
            if !content.samples().any(|sample| sample.name() == name) {
                bail!("{}: no sample is named {name}", path.display());
            }
        }
        let is_chosen = |sample: &slpcpm::Sample| {
            self.samples.as_ref().is_none_or(|all| all.iter().any(|name| name == sample.name()))
        };
        content.samples().filter(is_chosen).try_for_each(|sample| vet::vet(sample, path))?;
        let mut records = content.samples().filter(is_chosen).flat_map(|sample| sample.records());
        if self.circular_text.is_none()
            && let Some(ring) = records.find(|&record| CircularText::Tagged.applies_to(record))
        {
            warn(format_args!(
                "records such as {} are marked circular, but are searched as linear; \
                 circular_text=\"tagged\" lets a match pass their origin",
                String::from_utf8_lossy(ring.name())
            ));
        }
        Ok(())
    }
}

/// A record is passed by its number, since it may be far too long to expand.
#[derive(FromPyObject)]
pub enum PatternSource {
    Letters(PyBackedBytes),
    Record(Archive, usize),
}

impl PatternSource {
    fn pattern(&self) -> Result<Pattern> {
        Ok(match self {
            Self::Letters(letters) => Pattern::new(letters)?,
            Self::Record(archive, index) => Pattern::from_record(record_at(archive, *index)?)?,
        })
    }

    fn is_dna(&self) -> bool {
        match self {
            Self::Letters(letters) => bases::is_dna(letters),
            Self::Record(archive, index) => record_at(archive, *index)
                .is_ok_and(|record| record.sample().alphabet() == slpcpm::Alphabet::Nucleotide),
        }
    }
}

/// Each of several patterns comes with its name, for messages.
#[pyfunction]
pub fn search(
    py: Python,
    archive: Archive,
    patterns: Vec<(Option<String>, PatternSource)>,
    k: &Bound<PyAny>,
    options: Options,
) -> PyResult<Found> {
    let k = threshold(k)?;
    job::run(py, move |interrupt| {
        let searcher = interruptible(options.searcher(k)?, interrupt);
        let prepare = |(name, source): &(Option<String>, PatternSource)| match name {
            Some(name) => source.pattern().with_context(|| format!("pattern {name}")),
            None => source.pattern(),
        };
        let prepared = patterns.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        options.vet(&archive)?;
        if patterns.iter().any(|(_, source)| source.is_dna()) {
            vet::warn_unless_nucleotide(&archive.content, &archive.path, Default::default());
        }
        let searched = Searched::try_new(archive.content, |content| {
            let results = searcher.search_many(&prepared, content);
            results.map(|result| interrupt.check().map_err(Into::into).and(result)).collect()
        });
        let searched = searched.with_context(|| archive.path.display().to_string())?;
        Ok(Found(Arc::new(Answer::InArchive(searched))))
    })
}
