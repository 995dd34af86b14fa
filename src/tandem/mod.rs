//! Tandem arrays, copy by copy, by string decomposition.
//!
//! 1. `decompose` cuts a record into copies of the units and gaps, at the least cost. It is one dynamic
//!    program, on the bit-parallel `columns` of all units and strands.
//! 2. `edges` refines where an array ends within a copy, by X-drop extension.
//! 3. `period` finds a higher-order repeat, from the q-grams that copies share.
//!
//! With no units given, `discover` finds them first. Its `seeds` are q-grams that repeat at about one
//! distance. It extends one period both ways by banded alignment, and polishes that to a `consensus`.

mod array;
mod columns;
mod consensus;
mod decompose;
mod discover;
mod edges;
mod period;
mod seeds;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use array::{TandemArray, UnitCopy};
use decompose::{Decomposer, GapRate, MOST_UNITS};

use crate::circles::Circle;
use crate::error::{Result, refuse};
use crate::seq::{Orientation, Reading, Strand};

/// A range of a record's letters, normalised for comparing.
struct RecordText {
    letters: Vec<u8>,
    /// The position of the first letter in the record.
    first: usize,
    reading: Reading,
}

impl RecordText {
    fn of(record: &Circle, range: Range<usize>) -> Self {
        let orientation = Orientation { reading: record.reading, strand: Strand::Forward };
        let first = range.start;
        let letters = orientation.apply(record.letters()[range].into());
        Self { letters, first, reading: record.reading }
    }

    fn is_nucleotide(&self) -> bool {
        self.reading == Reading::Nucleotide
    }

    /// A copy's letters, on its unit's strand.
    fn of_copy(&self, copy: &UnitCopy) -> Vec<u8> {
        let letters = &self.letters[copy.span().start - self.first..][..copy.span().len()];
        Orientation { reading: self.reading, strand: copy.strand }.apply(letters.into())
    }
}

/// Cuts records into tandem arrays and their copies. Any number of threads may share one.
///
/// With units given, a record is decomposed into copies of them and gaps at the least total cost, which is
/// exact. A copy costs its edits, and a gap 10 and a percentage of its letters. With no units given, a
/// heuristic finds units of 20 to 50,000 letters.
///
/// ```
/// use slpcpm::{ArrayFinder, Circle};
///
/// let unit = "GATTACAGGCATCGTTAGCCTTGA";
/// let read = Circle::new(unit.repeat(3) + &unit.replace("GCAT", "GCT") + unit, None)?;
/// let arrays = ArrayFinder::new(Vec::new(), 35.0)?.arrays(&read);
/// assert_eq!(arrays[0].found_unit.as_deref(), Some(unit.as_bytes()));
/// assert_eq!(arrays[0].copies.iter().map(|copy| copy.edits).collect::<Vec<_>>(), [0, 0, 0, 1, 0]);
/// # Ok::<(), slpcpm::Error>(())
/// ```
pub struct ArrayFinder {
    units: Vec<Circle>,
    rate: GapRate,
    min_copies: f64,
    progress: Arc<dyn Fn(u64) + Send + Sync>,
    /// A decomposer for each `Reading`, made when it is first needed.
    decomposers: [OnceLock<Decomposer>; 3],
}

impl ArrayFinder {
    /// The default least length of an array, in units.
    pub(crate) const MIN_COPIES: f64 = 2.0;

    /// Looks for copies of `units`, or finds units if there are none. A gap's letter costs `gap_percent`
    /// hundredths of an edit.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if `gap_percent` is no percentage or a unit has only one
    /// letter, and [`Error::Limit`](crate::Error::Limit) for more than 32,767 units.
    pub fn new(units: Vec<Circle>, gap_percent: f64) -> Result<Self> {
        if !(0.0..=100.0).contains(&gap_percent) {
            refuse!(Invalid, "the cost of a gap's letter is a percentage from 0 to 100");
        }
        if let Some(number) = units.iter().position(|unit| unit.len() < 2) {
            refuse!(Invalid, "unit {} has one letter, and a unit needs at least two", number + 1);
        }
        if units.len() > MOST_UNITS {
            refuse!(Limit, "{} units are past the limit of {MOST_UNITS}", units.len());
        }
        let rate = GapRate((gap_percent / 100.0 * GapRate::WHOLE as f64).round() as u64);
        let progress = Arc::new(|_| ());
        Ok(Self {
            units,
            rate,
            min_copies: Self::MIN_COPIES,
            progress,
            decomposers: Default::default(),
        })
    }

    /// Gives only the arrays that are at least `min_copies` units long. The default is 2.
    #[must_use]
    pub fn min_copies(self, min_copies: f64) -> Self {
        Self { min_copies, ..self }
    }

    /// Calls `report` as work goes on, with the number of letters done since the last call.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(report), ..self }
    }

    fn units_as(&self, reading: Reading) -> Vec<Vec<u8>> {
        self.units.iter().map(|unit| unit.read_as(reading, Strand::Forward)).collect()
    }

    /// How far random letters are from copies of the units, as a percentage, if they cost less as copies
    /// than as a gap. Arrays would then be found everywhere.
    pub(crate) fn chance_distance(&self) -> Option<u64> {
        const TRIED: usize = 1000;
        let reading = self.units.first()?.reading;
        let units = self.units_as(reading);
        let is_nucleotide = reading == Reading::Nucleotide;
        let alphabet = if is_nucleotide { b"ACGT".into() } else { units.concat() };
        let states = std::iter::successors(Some(1u64), |state| {
            Some(state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1))
        });
        let letter = |state: u64| alphabet[(state >> 33) as usize % alphabet.len()];
        let random: Vec<_> = states.take(TRIED).map(letter).collect();
        let decomposer = Decomposer::new(units, is_nucleotide, GapRate(GapRate::WHOLE));
        let copies = decomposer.cheapest(&random, 0..TRIED, &|_| ());
        let saved: u64 = copies.iter().map(|copy| copy.span().len() as u64 - copy.edits).sum();
        let cost = TRIED as u64 - saved;
        ((cost as i64) < self.rate.up_to(TRIED)).then_some(100 * cost / TRIED as u64)
    }

    fn decomposer(&self, reading: Reading) -> &Decomposer {
        self.decomposers[reading as usize].get_or_init(|| {
            Decomposer::new(self.units_as(reading), reading == Reading::Nucleotide, self.rate)
        })
    }

    /// A record's arrays, in order. The record is taken as linear, and the units are read in its alphabet.
    pub fn arrays(&self, record: &Circle) -> Vec<TandemArray> {
        let text = RecordText::of(record, 0..record.letters().len());
        let report = |letters: usize| (self.progress)(letters as u64);
        let mut arrays = if self.units.is_empty() {
            discover::arrays(&text, self.rate, &report)
        } else {
            let decomposer = self.decomposer(text.reading);
            let runs = decomposer.runs(&text.letters, 0..text.letters.len(), &report);
            let array = |run| TandemArray::new(run, |unit| decomposer.unit(unit).len());
            runs.into_iter().map(array).collect()
        };
        arrays.retain(|array| {
            (array.range.end - array.range.start) as f64
                >= self.min_copies * array.unit_length as f64
        });
        for array in &mut arrays {
            let letters_of = |copy: &UnitCopy| text.of_copy(copy);
            array.period = period::of_copies(&array.copies, array.unit_length as usize, letters_of);
        }
        arrays
    }

    /// For each of an array's [`units`](TandemArray::units), the consensus of its copies in the array.
    ///
    /// # Panics
    ///
    /// If `array` is not among what [`arrays`](Self::arrays) gave for `record`.
    pub fn consensus(&self, record: &Circle, array: &TandemArray) -> Vec<Vec<u8>> {
        if let Some(unit) = &array.found_unit {
            return vec![unit.clone()];
        }
        let text = RecordText::of(record, array.range.start as usize..array.range.end as usize);
        let of_unit = |unit: usize| {
            let copies: Vec<_> = array.copies.iter().filter(|copy| copy.unit == unit).collect();
            consensus::of_copies(&text, &copies, self.decomposer(text.reading).unit(unit))
        };
        array.units().into_iter().map(of_unit).collect()
    }
}
