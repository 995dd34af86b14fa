//! Searches of a string and of an archive.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use pyo3::prelude::*;
use slpcpm::files::{Input, Patterns};
use slpcpm::tasks::search::{Options, Task, Wanted};
use slpcpm::tasks::{Query, Topology};
use slpcpm::{CircularText, Searcher, Strands};

use crate::archive::Archive;
use crate::arguments::{Arguments, as_file, letters};
use crate::rows::{Answer, Found, Searched};
use crate::{job, warnings};

#[pyfunction]
pub fn find(
    py: Python,
    pattern: &Bound<PyAny>,
    text: &Bound<PyAny>,
    arguments: Arguments,
) -> PyResult<Found> {
    let searcher = Searcher::within(arguments.k()?.unwrap_or_default());
    let searcher = searcher.linear(arguments.flag("linear")?).hamming(arguments.flag("hamming")?);
    let pattern = letters(pattern)?;
    let text = letters(text)?;
    job::run(py, move || {
        Ok(Found(Arc::new(Answer::InText(searcher.find(&pattern, &text)?.into()))))
    })
}

/// A record is passed by its number, since it may be far too long to expand.
#[derive(Clone, FromPyObject)]
pub enum PatternSource {
    Record(Archive, usize),
    /// Python's `Oligo`, by its attribute.
    Oligo {
        oligo: Vec<u8>,
    },
    Letters(Vec<u8>),
    File(PathBuf),
}

/// A pattern, with a name for messages if it is one of several.
pub type NamedPattern = (Option<String>, PatternSource);

pub fn query((name, source): &NamedPattern) -> Query {
    let name = name.clone().map(String::into_bytes);
    match source.clone() {
        PatternSource::Letters(letters) => {
            Query::Letters(name.unwrap_or_else(|| letters.clone()), letters)
        }
        PatternSource::Oligo { oligo } => {
            Query::Oligo(name.unwrap_or_else(|| oligo.clone()), oligo)
        }
        PatternSource::Record(Archive { content, .. }, index) => {
            let name = name.or_else(|| Some(content.record(index)?.name().into()));
            Query::Record(name.unwrap_or_default(), content, index)
        }
        PatternSource::File(path) => Query::File(as_file(path)),
    }
}

/// Rows name each of several patterns by its key, so no file among them may give more than one.
pub fn check_count(given: &[NamedPattern], patterns: &Patterns) -> Result<()> {
    let is_one_each = matches!(given, [(None, _)]) || given.len() == patterns.names().len();
    ensure!(
        is_one_each,
        "a file among several patterns holds several records, where one is expected"
    );
    Ok(())
}

/// Searches an archive, and gives the patterns' names with the result.
#[pyfunction]
pub fn search(
    py: Python,
    archive: Archive,
    patterns: Vec<NamedPattern>,
    any: bool,
    arguments: Arguments,
) -> PyResult<(Vec<String>, Found)> {
    use CircularText::{All, Tagged};
    use Strands::{Both, Forward, Reverse};
    let default = Options::default();
    let circular_text = arguments.choice(
        "circular_text",
        &[("none", CircularText::None), ("tagged", Tagged), ("all", All)],
    )?;
    let strands = arguments
        .choice("strand", &[("both", Both), ("forward", Forward), ("reverse", Reverse)])?;
    let options = Options {
        input: Input { raw: arguments.flag("raw")?, ..warnings::input() },
        k: arguments.k()?.unwrap_or(default.k),
        linear: arguments.flag("linear")?,
        circular: arguments.flag("circular")?,
        hamming: arguments.flag("hamming")?,
        iupac: arguments.or("iupac", default.iupac)?,
        strands: strands.unwrap_or(default.strands),
        samples: arguments.strings("samples")?,
        topology: Topology { circular_text, ..Topology::default() },
        wanted: if any { Wanted::Any } else { Wanted::Starts },
        ..default
    };
    job::run(py, move || {
        let queries: Vec<_> = patterns.iter().map(query).collect();
        let task = Task::new(&queries, &[archive.source()], options)?;
        check_count(&patterns, task.patterns())?;
        let names = task.patterns().names().iter();
        let names = names.map(|name| String::from_utf8_lossy(name).into()).collect();
        let searched = Searched::try_new(task, |task| {
            task.run().map(|found| Ok(found?.matches)).collect::<Result<_>>()
        })?;
        Ok((names, Found(Arc::new(Answer::InArchive(searched)))))
    })
}
