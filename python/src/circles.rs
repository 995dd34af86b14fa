//! `compare`, `trim`, `rotate` and `cluster`.

use anyhow::Context;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};
use slpcpm::tasks::{self, rotate::Origin};
use slpcpm::{Circle, Comparison, Member, Trimmed, Trimmer};

use crate::arguments::{Arguments, is_plain, sequence_letters, threshold};
use crate::errors::exception;
use crate::rows::sign;
use crate::{job, warnings};

/// A shorter circle is solved on the caller's thread: waking another takes longer than most such
/// calls. The library shares out no work this small, so rayon's global pool is never started.
const SHORT_CIRCLE: usize = 1 << 10;

fn circle_of(object: &Bound<PyAny>) -> PyResult<Circle> {
    let letters = sequence_letters(object)?;
    Circle::new(letters, None).map_err(|error| exception(object.py(), error))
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
/// percentage of the reference's length (default "30%"). A circle that is several times as long is
/// compared with that many copies, up to `max_copies` (default 8). Of several references the
/// closest wins, and the result names it. Its codes match their bases, unless `iupac=False`.
///
/// A circle that ends with its own beginning is compared without that overlap if that takes fewer
/// edits. `trim=True` always cuts it off, and `trim=False` never.
#[pyfunction]
#[pyo3(signature = (reference, circle, k = None, *, iupac = None, max_copies = None, trim = None))]
pub fn compare<'py>(
    py: Python<'py>,
    reference: &Bound<'py, PyAny>,
    circle: &Bound<PyAny>,
    k: Option<&Bound<PyAny>>,
    iupac: Option<bool>,
    max_copies: Option<u64>,
    trim: Option<bool>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let (names, references) = match is_plain(reference) {
        true => (None, vec![circle_of(reference)?]),
        false => {
            let several =
                py.import("slpcpm._letters")?.call_method1("alternatives", (reference,))?;
            let (names, references): (Option<Bound<PyAny>>, Vec<Bound<PyAny>>) =
                several.extract()?;
            (names, references.iter().map(circle_of).collect::<PyResult<_>>()?)
        }
    };
    let default = tasks::compare::Options::default();
    let max_copies = max_copies.map_or(Ok(default.max_copies), TryInto::try_into);
    let options = tasks::compare::Options {
        k: k.map(threshold).transpose()?,
        iupac: iupac.unwrap_or(default.iupac),
        max_copies: max_copies.map_err(|_| PyValueError::new_err("max_copies is at least 1"))?,
        overlaps: trim.into(),
        ..default
    };
    let Some(found) =
        solve(py, circle_of(circle)?, move |circle| options.closest(&circle, &references))?
    else {
        return Ok(None);
    };
    let name = names.map(|names| names.get_item(found.reference)).transpose()?;
    let row = comparison_row(py, found)?;
    name.map_or(Ok(row.clone()), |name| {
        py.import("slpcpm._rows")?.call_method1("with_reference", (row, name))
    })
    .map(Some)
}

/// The rotated letters, the strand and the offset.
#[pyfunction]
pub fn rotate(
    py: Python,
    circle: &Bound<PyAny>,
    to: Option<Vec<Bound<PyAny>>>,
    anchors: Option<Vec<Bound<PyAny>>>,
    arguments: Arguments,
) -> PyResult<Option<(Vec<u8>, char, u64)>> {
    let circle = circle_of(circle)?;
    let origin = match (&to, &anchors) {
        (_, Some(genes)) => {
            Origin::GeneLetters(genes.iter().map(sequence_letters).collect::<PyResult<_>>()?)
        }
        (Some(to), _) => {
            Origin::ReferenceCircles(to.iter().map(circle_of).collect::<PyResult<_>>()?)
        }
        _ => Origin::Canonical,
    };
    let options = tasks::rotate::Options {
        input: warnings::input(),
        k: arguments.k()?,
        iupac: arguments.or("iupac", tasks::rotate::Options::default().iupac)?,
        overlaps: arguments.get::<bool>("trim")?.into(),
        ..Default::default()
    };
    let rotated = move |circle: Circle| {
        let turn =
            tasks::rotate::Task::new(origin, options)?.choose(&circle)?.map(|choice| choice.turn);
        Ok(turn.map(|turn| (circle.turned(turn), sign(turn.strand), turn.offset)))
    };
    // A search shares out its work however short the circle is.
    if anchors.is_some() {
        job::run(py, || Ok(rotated(circle)?))
    } else {
        solve(py, circle, rotated)
    }
}

/// The number of letters that the circle keeps.
#[pyfunction]
pub fn trim(py: Python, circle: &Bound<PyAny>, arguments: Arguments) -> PyResult<u64> {
    let trimmer = arguments
        .k()?
        .map_or_else(Trimmer::default, Trimmer::within)
        .min_overlap(arguments.or("min_overlap", Trimmer::MIN_OVERLAP)?)
        .min_length(arguments.or("min_length", Trimmer::MIN_LENGTH)?)
        .keep_whole_turns(arguments.flag("whole_turns")?);
    solve(py, circle_of(circle)?, move |circle| match trimmer.trim(&circle)? {
        Trimmed::Cut { len, .. } => Ok(len),
        _ => Ok(circle.letters().len() as u64),
    })
}

/// Takes named circles, and gives each one's representative by number, its strand, offset and edits.
#[pyfunction]
pub fn cluster(
    py: Python,
    circles: Vec<(String, Vec<u8>)>,
    k: &Bound<PyAny>,
    trim: Option<bool>,
) -> PyResult<Vec<(usize, char, u64, u64)>> {
    let options =
        tasks::cluster::Options { k: threshold(k)?, overlaps: trim.into(), ..Default::default() };
    job::run(py, move || {
        let checked =
            |(name, letters)| Circle::new(letters, None).with_context(|| format!("circle {name}"));
        let circles = circles.into_iter().map(checked).collect::<anyhow::Result<Vec<_>>>()?;
        let row = |Member { representative, turn, edits, .. }| {
            (representative, sign(turn.strand), turn.offset, edits)
        };
        Ok(options.members(&circles)?.into_iter().map(row).collect())
    })
}
