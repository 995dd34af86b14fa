//! `compare`, `rotate` and `cluster`.

use anyhow::{Context, bail};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};
use slpcpm::{Builder, Circle, CircularText, Comparison, Pattern, Searcher, Threshold, Turn};

use crate::arguments::{letters, threshold};
use crate::errors::exception;
use crate::job;
use crate::rows::sign;

/// A shorter circle is solved on the caller's thread: waking another takes longer than most such
/// calls. The library shares out no work this small, so rayon's global pool is never started.
const SHORT_CIRCLE: usize = 1 << 10;

fn circle_of(object: &Bound<PyAny>) -> PyResult<Circle> {
    Circle::new(letters(object)?, None).map_err(|error| exception(object.py(), error))
}

fn solve<T: Send + 'static>(
    py: Python,
    circle: Circle,
    work: impl FnOnce(Circle) -> slpcpm::Result<T> + Send + 'static,
) -> PyResult<T> {
    if circle.letters().len() < SHORT_CIRCLE {
        return py.detach(|| work(circle)).map_err(|error| exception(py, error));
    }
    job::run(py, || Ok(work(circle)?))
}

/// Fills the named tuple without running its `__new__`, which is Python and so slow.
fn comparison_row(py: Python, found: Comparison) -> PyResult<Bound<PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    static NEW_TUPLE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

    let class = CLASS.import(py, "slpcpm._rows", "Comparison")?;
    let new_tuple = NEW_TUPLE
        .get_or_try_init(py, || py.get_type::<PyTuple>().getattr("__new__").map(Bound::unbind))?;
    let identity = found.identity();
    let Comparison { edits, turn, cigar, copies, .. } = found;
    let fields = (edits, sign(turn.strand), turn.offset, cigar, identity, copies);
    new_tuple.bind(py).call1((class, fields))
}

/// Compare all of `circle` with all of `reference`, over every rotation of both strands.
///
/// Returns the `Comparison` with the fewest edits, or None if that is more than `k`: a number, or a
/// percentage of the reference's length, by default "30%". A circle that is two to eight times as
/// long is compared with that many copies of the reference.
#[pyfunction]
#[pyo3(signature = (reference, circle, k = None))]
pub fn compare<'py>(
    py: Python<'py>,
    reference: &Bound<PyAny>,
    circle: &Bound<PyAny>,
    k: Option<&Bound<PyAny>>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let references = [circle_of(reference)?];
    let k = k.map(threshold).transpose()?;
    let found = solve(py, circle_of(circle)?, move |circle| circle.compare(&references, k))?;
    found.map(|found| comparison_row(py, found)).transpose()
}

fn anchored_turn(
    circle: &Circle,
    anchor: &[u8],
    k: Option<Threshold>,
) -> anyhow::Result<Option<Turn>> {
    let pattern = Pattern::new(anchor)?;
    // Only an archive is searched on both strands and across the origin. FASTA drops or obeys
    // some bytes, which would shift the turn.
    let is_layout = |byte: &&u8| !byte.is_ascii_alphabetic() && !b"-*".contains(byte);
    if let Some(odd) = circle.letters().iter().find(is_layout) {
        let odd = odd.escape_ascii();
        bail!("an anchor is found only in a circle of letters, and this one holds `{odd}`");
    }
    let fasta = [b">circle\n", circle.letters()].concat();
    let mut builder = Builder::new();
    builder.verbatim(true).quick(true).add("circle", &fasta[..])?;
    let archive = builder.finish()?;
    let searcher = Searcher::within(k.unwrap_or(Threshold::ANCHOR));
    let turns = searcher.circular_text(CircularText::All).anchored_turns(&[pattern], &archive)?;
    Ok(turns[0].map(|(turn, _)| turn))
}

#[pyfunction]
pub fn rotate(
    py: Python,
    circle: &Bound<PyAny>,
    to: Option<&Bound<PyAny>>,
    anchor: Option<&Bound<PyAny>>,
    k: Option<&Bound<PyAny>>,
) -> PyResult<Option<Vec<u8>>> {
    let circle = circle_of(circle)?;
    let k = k.map(threshold).transpose()?;
    if let Some(anchor) = anchor.map(letters).transpose()? {
        return job::run(py, move || {
            Ok(anchored_turn(&circle, &anchor, k)?.map(|turn| circle.turned(turn)))
        });
    }
    let reference = to.map(circle_of).transpose()?;
    solve(py, circle, move |circle| {
        let turn = match reference {
            Some(reference) => circle.compare(&[reference], k)?.map(|found| found.turn),
            None => Some(circle.first_turn()),
        };
        Ok(turn.map(|turn| circle.turned(turn)))
    })
}

/// The representative's number, the strand, the offset and the edits.
type MemberRow = (usize, char, u64, u64);

/// Each circle comes with its name, for messages.
#[pyfunction]
pub fn cluster(
    py: Python,
    circles: Vec<(String, Bound<PyAny>)>,
    k: &Bound<PyAny>,
) -> PyResult<Vec<MemberRow>> {
    let k = threshold(k)?;
    let named = circles.into_iter().map(|(name, circle)| Ok((name, letters(&circle)?)));
    let named = named.collect::<PyResult<Vec<_>>>()?;
    job::run(py, move || {
        let checked =
            |(name, letters)| Circle::new(letters, None).with_context(|| format!("circle {name}"));
        let circles = named.into_iter().map(checked).collect::<anyhow::Result<Vec<_>>>()?;
        let lengths: Vec<_> = circles.iter().map(|circle| circle.letters().len() as u64).collect();
        let load = |index: usize| Ok(circles[index].clone());
        let row = |slpcpm::Member { representative, turn, edits, .. }| {
            (representative, sign(turn.strand), turn.offset, edits)
        };
        Ok(Circle::cluster(&lengths, load, k)?.into_iter().map(row).collect())
    })
}
