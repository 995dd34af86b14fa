//! `grep`. The library hands lines to a callback, so a thread of its own runs ahead of Python's iterator.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use pyo3::prelude::*;
use slpcpm::Workers;
use slpcpm::grep::{Distinct, Grep, GrepOptions, Haystack, Listed};
use slpcpm::tasks::{self, Source};

use crate::arguments::{Arguments, Text};
use crate::errors::exception;
use crate::{job, warnings};

const LINES_AHEAD: usize = 1 << 12;
/// Short enough that Ctrl-C seems instant.
const ASKING_INTERVAL: Duration = Duration::from_millis(50);

struct LineQuery {
    grep: Grep,
    sources: Vec<Source>,
    options: tasks::grep::Options,
}

/// The sample, the number, the line, whether it is selected, and the stretches that match.
type LineRow = (String, u64, Vec<u8>, bool, Vec<(usize, usize)>);
/// The count, the number of samples, the first and the last of those, and the line.
type DistinctRow = (u128, u64, String, String, Vec<u8>);
/// How the work ended, and its warnings.
type Ending = slpcpm::Result<(Result<()>, Vec<String>)>;

impl LineQuery {
    fn each(&self, mut visit: impl FnMut(Haystack) -> Result<()>) -> Result<()> {
        tasks::grep::run(&self.grep, &self.sources, &self.options, |haystack| visit(haystack?))
    }

    /// Visits each sample, and warns if it is binary.
    fn list(&self, mut list: impl FnMut(Haystack) -> slpcpm::Result<Listed>) -> Result<()> {
        self.each(|haystack| {
            let name = haystack.name.clone();
            if list(haystack)?.has_binary_match {
                warnings::add(format!("{name}: binary file matches; text=True gives its lines"));
            }
            Ok(())
        })
    }
}

#[pyclass(frozen, module = "slpcpm._native")]
pub struct LineSearch(Arc<LineQuery>);

#[pymethods]
impl LineSearch {
    fn counts(&self, py: Python) -> PyResult<Vec<(String, u64)>> {
        let query = self.0.clone();
        job::run(py, move || {
            let mut counts = Vec::new();
            query.each(|haystack| {
                counts.push((haystack.name.clone(), haystack.count()?));
                Ok(())
            })?;
            Ok(counts)
        })
    }

    fn distinct(&self, py: Python) -> PyResult<Vec<DistinctRow>> {
        let query = self.0.clone();
        job::run(py, move || {
            let mut distinct = Distinct::default();
            query.list(|haystack| haystack.tally(&mut distinct))?;
            let rows = distinct.lines().map(|line| {
                (line.count, line.samples, line.first.into(), line.last.into(), line.text.into())
            });
            Ok(rows.collect())
        })
    }

    fn lines(&self) -> LineRows {
        let query = self.0.clone();
        let (sender, lines) = mpsc::sync_channel(LINES_AHEAD);
        let (ender, ending) = mpsc::channel();
        let is_dropped = Arc::new(AtomicBool::new(false));
        let work = move || {
            query.list(|haystack| {
                let name = haystack.name.clone();
                haystack.lines(|line| {
                    let stretches = query.grep.stretches(line.text).into_iter();
                    let stretches = stretches.map(|range| (range.start, range.end)).collect();
                    let row =
                        (name.clone(), line.number, line.text.into(), line.is_selected, stretches);
                    sender.send(row).map_err(|_| slpcpm::Error::Cancelled)
                })
            })
        };
        let should_stop = is_dropped.clone();
        std::thread::spawn(move || {
            ender.send(
                Workers::default().run(|| warnings::collect(work), || should_stop.load(Relaxed)),
            )
        });
        LineRows { receivers: Mutex::new((lines, ending)), is_dropped }
    }
}

#[pyclass(frozen, module = "slpcpm._native")]
pub struct LineRows {
    receivers: Mutex<(Receiver<LineRow>, Receiver<Ending>)>,
    is_dropped: Arc<AtomicBool>,
}

impl Drop for LineRows {
    fn drop(&mut self) {
        self.is_dropped.store(true, Relaxed);
    }
}

impl LineRows {
    /// The next rows, which may be none if they are slow to come. At the end, the error says how the work
    /// ended.
    fn wait(&self) -> Result<Vec<LineRow>, Option<Ending>> {
        let (lines, ending) = &*self.receivers.lock().unwrap_or_else(PoisonError::into_inner);
        match lines.recv_timeout(ASKING_INTERVAL) {
            Ok(first) => {
                Ok([first].into_iter().chain(lines.try_iter().take(LINES_AHEAD)).collect())
            }
            Err(RecvTimeoutError::Timeout) => Ok(Vec::new()),
            Err(RecvTimeoutError::Disconnected) => Err(ending.recv().ok()),
        }
    }
}

#[pymethods]
impl LineRows {
    /// The next rows, or none at the end.
    fn batch(&self, py: Python) -> PyResult<Vec<LineRow>> {
        loop {
            py.check_signals().inspect_err(|_| self.is_dropped.store(true, Relaxed))?;
            let ending = match py.detach(|| self.wait()) {
                Ok(rows) if rows.is_empty() => continue,
                Ok(rows) => return Ok(rows),
                Err(ending) => ending.unwrap_or(Err(slpcpm::Error::Cancelled)),
            };
            let (result, messages) = ending.map_err(|error| exception(py, error))?;
            warnings::emit(py, messages)?;
            return result.map(|()| Vec::new()).map_err(|error| exception(py, error));
        }
    }
}

#[pyfunction]
pub fn grep(
    py: Python,
    patterns: Vec<Vec<u8>>,
    texts: Vec<Text>,
    arguments: Arguments,
) -> PyResult<LineSearch> {
    let chosen = GrepOptions::new()
        .edits(arguments.k()?.unwrap_or_default())
        .regex(arguments.flag("regex")?)
        .ignore_case(arguments.flag("ignore_case")?)
        .word(arguments.flag("word")?)
        .whole_line(arguments.flag("whole_line")?)
        .invert(arguments.flag("invert")?)
        .circular(arguments.flag("circular")?)
        .text(arguments.flag("text")?)
        .context(arguments.or("before", 0)?, arguments.or("after", 0)?)
        .max_count(arguments.get("max_count")?);
    let grep = py.detach(|| chosen.build(patterns)).map_err(|error| exception(py, error))?;
    let options = tasks::grep::Options {
        input: warnings::input(),
        globs: arguments.strings("glob")?.unwrap_or_default(),
        ..Default::default()
    };
    Ok(LineSearch(Arc::new(LineQuery {
        grep,
        sources: texts.into_iter().map(Source::from).collect(),
        options,
    })))
}
