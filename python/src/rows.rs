//! Hands out a search's answers a batch at a time, since there may be billions.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use self_cell::self_cell;
use slpcpm::{Chain, Hit, Matches, Record, Starts, Strand};

use crate::job;

/// A batch is large enough to repay waking a thread, unless its rows are slow to come.
const BATCH_ROWS: usize = 1 << 12;
const BATCH_TIME: Duration = Duration::from_millis(20);

pub fn sign(strand: Strand) -> char {
    if strand == Strand::Forward { '+' } else { '-' }
}

/// The pattern's number, the record's, and the strand.
type Track = (usize, usize, char);
type ChainCells = (u64, u64, u64, u64);
type HitCells = (u64, u64, u64, u64, String, u64, u64, f64);

/// The cells are in the order of the fields in `_rows.py`.
#[derive(IntoPyObject)]
pub enum Row {
    Start(u64),
    Chain(ChainCells),
    Position(Track, (u64,)),
    RecordChain(Track, ChainCells),
    Hit(Track, HitCells),
}

fn chain_cells(chain: Chain) -> ChainCells {
    (chain.start, chain.end, chain.step, chain.copies)
}

fn hit_cells(Hit { start, end, edits, rotation, cigar, locus, .. }: Hit) -> HitCells {
    (start, end, edits, rotation, cigar, locus.start, locus.end, locus.copies)
}

#[derive(Clone, Copy)]
enum RowKind {
    Positions,
    Chains,
    Hits,
}

type RowIterator<'a> = Box<dyn Iterator<Item = Row> + Send + 'a>;
type MatchesOfEach<'a> = Vec<Matches<'a>>;

self_cell!(
    /// A search, and where each of its patterns occurs.
    pub struct Searched {
        owner: slpcpm::tasks::search::Task,
        #[covariant]
        dependent: MatchesOfEach,
    }
);

pub enum Answer {
    InText(Box<Starts>),
    InArchive(Searched),
}

fn rows_of_pattern<'a>(pattern: usize, matches: &'a Matches, kind: RowKind) -> RowIterator<'a> {
    let track = move |record: Record, strand| (pattern, record.index(), sign(strand));
    let position = move |(record, strand, start)| Row::Position(track(record, strand), (start,));
    let chain =
        move |(record, strand, chain)| Row::RecordChain(track(record, strand), chain_cells(chain));
    let hit = move |hit: Hit| Row::Hit(track(hit.record, hit.strand), hit_cells(hit));
    match kind {
        RowKind::Positions => Box::new(matches.positions().map(position)),
        RowKind::Chains => Box::new(matches.chains().map(chain)),
        RowKind::Hits => Box::new(matches.hits().map(hit)),
    }
}

impl Answer {
    /// A plain text has no hits, and gives its starts for them.
    fn rows(&self, kind: RowKind) -> RowIterator<'_> {
        match (self, kind) {
            (Self::InText(starts), RowKind::Chains) => {
                Box::new(starts.chains().map(chain_cells).map(Row::Chain))
            }
            (Self::InText(starts), _) => Box::new(starts.positions().map(Row::Start)),
            (Self::InArchive(searched), _) => {
                let all = searched.borrow_dependent().iter().enumerate();
                Box::new(all.flat_map(move |(number, found)| rows_of_pattern(number, found, kind)))
            }
        }
    }

    fn counts(&self) -> Vec<u128> {
        match self {
            Self::InText(starts) => vec![starts.count().into()],
            Self::InArchive(all) => all.borrow_dependent().iter().map(Matches::count).collect(),
        }
    }
}

/// A finished search. Each of its `Rows` starts from the beginning.
#[pyclass(frozen, module = "slpcpm._native")]
pub struct Found(pub Arc<Answer>);

impl Found {
    fn rows(&self, kind: RowKind) -> Rows {
        Rows { answer: self.0.clone(), kind, cursor: Arc::default() }
    }
}

#[pymethods]
impl Found {
    fn counts(&self, py: Python) -> PyResult<Vec<u128>> {
        let answer = self.0.clone();
        job::run(py, move || Ok(answer.counts()))
    }

    fn positions(&self) -> Rows {
        self.rows(RowKind::Positions)
    }

    fn chains(&self) -> Rows {
        self.rows(RowKind::Chains)
    }

    fn hits(&self) -> Rows {
        self.rows(RowKind::Hits)
    }
}

self_cell!(
    struct Cursor {
        owner: Arc<Answer>,
        #[covariant]
        dependent: RowIterator,
    }
);

fn next_batch(rows: &mut RowIterator) -> Vec<Row> {
    let began = Instant::now();
    let mut batch = Vec::new();
    for row in rows.take(BATCH_ROWS) {
        batch.push(row);
        if began.elapsed() > BATCH_TIME {
            break;
        }
    }
    batch
}

#[pyclass(frozen, module = "slpcpm._native")]
pub struct Rows {
    answer: Arc<Answer>,
    kind: RowKind,
    /// The iterator, which the first batch makes, since even starting it may take long.
    cursor: Arc<Mutex<Option<Cursor>>>,
}

#[pymethods]
impl Rows {
    /// The next rows, or none at the end.
    fn batch(&self, py: Python) -> PyResult<Vec<Row>> {
        let answer = self.answer.clone();
        let kind = self.kind;
        let cursor = self.cursor.clone();
        job::run(py, move || {
            let mut cursor = cursor.lock().unwrap_or_else(PoisonError::into_inner);
            let begin = || Cursor::new(answer, |answer| answer.rows(kind));
            Ok(cursor.get_or_insert_with(begin).with_dependent_mut(|_, rows| next_batch(rows)))
        })
    }
}
