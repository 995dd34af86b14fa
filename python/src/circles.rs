//! `compare`, `trim`, `rotate` and `cluster`.

use anyhow::{Context, bail};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};
use slpcpm::{
    Circle, CircularText, Comparison, Pattern, Searcher, Threshold, Trimmed, Trimmer, Turn,
};

use crate::archive::sequences_apart;
use crate::arguments::{is_plain, letters, threshold};
use crate::errors::exception;
use crate::job;
use crate::rows::sign;

/// A shorter circle is solved on the caller's thread: waking another takes longer than most such
/// calls. The library shares out no work this small, so rayon's global pool is never started.
const SHORT_CIRCLE: usize = 1 << 10;

fn circle_of(object: &Bound<PyAny>) -> PyResult<Circle> {
    let letters = match is_plain(object) {
        true => letters(object)?,
        false => {
            letters(&object.py().import("slpcpm._letters")?.call_method1("as_circle", (object,))?)?
        }
    };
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
/// percentage of the reference's length, by default "30%". A circle that is 2 to `max_copies` times
/// as long is compared with that many copies of the reference. Of a dict, a list or a file of
/// references the closest wins, and the result's `reference` names it. With `iupac`, a reference's
/// codes match their bases.
#[pyfunction]
#[pyo3(signature = (reference, circle, k = None, *, iupac = false, max_copies = 8))]
pub fn compare<'py>(
    py: Python<'py>,
    reference: &Bound<'py, PyAny>,
    circle: &Bound<PyAny>,
    k: Option<&Bound<PyAny>>,
    iupac: bool,
    max_copies: u64,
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
    let k = k.map(threshold).transpose()?;
    if max_copies == 0 {
        return Err(PyValueError::new_err("max_copies is at least 1"));
    }
    let circle = circle_of(circle)?.max_copies(max_copies);
    let compare = if iupac { Circle::compare_iupac } else { Circle::compare };
    let Some(found) = solve(py, circle, move |circle| compare(&circle, &references, k))? else {
        return Ok(None);
    };
    let name = names.map(|names| names.get_item(found.reference)).transpose()?;
    let row = comparison_row(py, found)?;
    name.map_or(Ok(row.clone()), |name| {
        py.import("slpcpm._rows")?.call_method1("with_reference", (row, name))
    })
    .map(Some)
}

fn anchored_turn(
    circle: &Circle,
    anchors: Vec<Vec<u8>>,
    k: Option<Threshold>,
) -> anyhow::Result<Option<Turn>> {
    let patterns = anchors.iter().map(Pattern::new).collect::<slpcpm::Result<Vec<_>>>()?;
    // The search ignores case and takes both strands, which suits sequences only.
    let is_layout = |byte: &&u8| !byte.is_ascii_alphabetic() && !b"-*".contains(byte);
    if let Some(odd) = circle.letters().iter().find(is_layout) {
        let odd = odd.escape_ascii();
        bail!("an anchor is found only in a circle of letters, and this one holds `{odd}`");
    }
    let archive = sequences_apart(&[("circle", circle.letters())])?.content;
    let searcher = Searcher::within(k.unwrap_or(Threshold::ANCHOR));
    let turns = searcher.circular_text(CircularText::All).anchored_turns(&patterns, &archive)?;
    if turns[0].is_some_and(|found| found.is_tied) {
        log::warn!(
            "the anchor occurs equally well twice, so the turn depends on where the circle was cut"
        );
    }
    Ok(turns[0].map(|found| found.turn))
}

/// The turned letters, the strand and the offset.
type Turned = (Vec<u8>, char, u64);

fn turned(circle: &Circle, turn: Turn) -> Turned {
    (circle.turned(turn), sign(turn.strand), turn.offset)
}

#[pyfunction]
pub fn rotate(
    py: Python,
    circle: &Bound<PyAny>,
    to: Option<Vec<Bound<PyAny>>>,
    anchors: Option<Vec<Bound<PyAny>>>,
    k: Option<&Bound<PyAny>>,
) -> PyResult<Option<Turned>> {
    let circle = circle_of(circle)?;
    let k = k.map(threshold).transpose()?;
    if let Some(anchors) = anchors {
        let anchors = anchors.iter().map(letters).collect::<PyResult<_>>()?;
        return job::run(py, move || {
            Ok(anchored_turn(&circle, anchors, k)?.map(|turn| turned(&circle, turn)))
        });
    }
    let references =
        to.map(|all| all.iter().map(circle_of).collect::<PyResult<Vec<_>>>()).transpose()?;
    solve(py, circle, move |circle| {
        let turn = match references {
            Some(references) => circle.compare(&references, k)?.map(|found| found.turn),
            None => Some(circle.first_turn()),
        };
        Ok(turn.map(|turn| turned(&circle, turn)))
    })
}

/// The number of letters that it keeps.
#[pyfunction]
pub fn trim(
    py: Python,
    circle: &Bound<PyAny>,
    k: &Bound<PyAny>,
    min_overlap: u64,
    min_length: u64,
    whole_turns: bool,
) -> PyResult<u64> {
    let trimmer = Trimmer::within(threshold(k)?).min_overlap(min_overlap).min_length(min_length);
    solve(py, circle_of(circle)?, move |circle| {
        Ok(match trimmer.keep_whole_turns(whole_turns).trim(&circle)? {
            Trimmed::Cut { len, .. } => len,
            _ => circle.letters().len() as u64,
        })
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
