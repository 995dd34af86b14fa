//! Tandem arrays, copy by copy.
//!
//! ```text
//! units given ----------------------------------> tiling -> edges -> period
//! echoes -> band -> consensus -> discover a unit --^
//! ```

mod array;
mod columns;
mod consensus;
mod discover;
mod echoes;
mod edges;
mod period;
mod tiling;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use array::{TandemArray, UnitCopy};
use tiling::{GapRate, MOST_UNITS, Tiler};

use crate::circles::Circle;
use crate::error::{Result, refuse};
use crate::seq::{Orientation, Reading, Strand};

/// Some letters of a record, as they are compared.
struct RecordText {
    letters: Vec<u8>,
    /// Where they begin in the record.
    first: usize,
    reading: Reading,
}

impl RecordText {
    fn of(record: &Circle, range: Range<usize>) -> Self {
        let form = Orientation { reading: record.reading, strand: Strand::Forward };
        let first = range.start;
        Self { letters: form.apply(record.letters()[range].into()), first, reading: record.reading }
    }

    fn is_nucleotide(&self) -> bool {
        self.reading == Reading::Nucleotide
    }

    /// A copy, on its unit's strand.
    fn of_copy(&self, copy: &UnitCopy) -> Vec<u8> {
        let letters = &self.letters[copy.span().start - self.first..][..copy.span().len()];
        Orientation { reading: self.reading, strand: copy.strand }.apply(letters.into())
    }
}

/// Cuts records into tandem arrays and their copies. Any number of threads may share one.
///
/// With units, a record is cut into copies of those and gaps at the least cost in all, which is exact. A copy
/// costs its edits, and a gap 10 and a percentage of its letters. Without units they are found, which is a
/// heuristic for units of 20 to 50,000 letters.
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
    /// By the rules of reading.
    tilers: [OnceLock<Tiler>; 3],
}

impl ArrayFinder {
    /// With no `units`, it finds them. A letter of a gap costs `gap_percent` hundredths of an edit.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) if that is no percentage or a unit has only one letter, and [`Error::Limit`](crate::Error::Limit) for more
    /// than 32,767 units.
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
        Ok(Self {
            units,
            rate,
            min_copies: 2.0,
            progress: Arc::new(|_| ()),
            tilers: Default::default(),
        })
    }

    /// Gives only the arrays that are at least so many units long: 2 by default.
    #[must_use]
    pub fn min_copies(self, min_copies: f64) -> Self {
        Self { min_copies, ..self }
    }

    /// Tells `report` of each further so many letters that are done.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(report), ..self }
    }

    fn units_as(&self, reading: Reading) -> Vec<Vec<u8>> {
        self.units.iter().map(|unit| unit.read_as(reading, Strand::Forward)).collect()
    }

    /// How far random letters are from copies of the units, as a percentage, if they cost less as copies
    /// than as a gap. Arrays would then be found everywhere.
    pub fn chance_distance(&self) -> Option<u64> {
        const TRIED: usize = 1000;
        let reading = self.units.first()?.reading;
        let units = self.units_as(reading);
        let is_nucleotide = reading == Reading::Nucleotide;
        let alphabet = if is_nucleotide { b"ACGT".into() } else { units.concat() };
        let states = std::iter::successors(Some(1u64), |state| {
            Some(state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1))
        });
        let random: Vec<_> = states
            .take(TRIED)
            .map(|state| alphabet[(state >> 33) as usize % alphabet.len()])
            .collect();
        let copies = Tiler::new(units, is_nucleotide, GapRate(GapRate::WHOLE)).cheapest(
            &random,
            0..TRIED,
            &|_| (),
        );
        let cost = TRIED as u64
            - copies.iter().map(|copy| copy.span().len() as u64 - copy.edits).sum::<u64>();
        ((cost as i64) < self.rate.up_to(TRIED)).then_some(100 * cost / TRIED as u64)
    }

    fn tiler(&self, reading: Reading) -> &Tiler {
        self.tilers[reading as usize].get_or_init(|| {
            Tiler::new(self.units_as(reading), reading == Reading::Nucleotide, self.rate)
        })
    }

    /// A record's arrays, in order. It is taken as a line, and the units are read by its rules.
    pub fn arrays(&self, record: &Circle) -> Vec<TandemArray> {
        let text = RecordText::of(record, 0..record.letters().len());
        let report = |letters: usize| (self.progress)(letters as u64);
        let mut arrays = if self.units.is_empty() {
            discover::arrays(&text, self.rate, &report)
        } else {
            let tiler = self.tiler(text.reading);
            let runs = tiler.runs(&text.letters, 0..text.letters.len(), &report);
            runs.into_iter()
                .map(|run| TandemArray::new(run, |unit| tiler.unit(unit).len()))
                .collect()
        };
        arrays.retain(|array| {
            (array.range.end - array.range.start) as f64
                >= self.min_copies * array.unit_length as f64
        });
        for array in &mut arrays {
            array.period = period::of_copies(&array.copies, array.unit_length as usize, |copy| {
                text.of_copy(copy)
            });
        }
        arrays
    }

    /// For each of an array's [`units`](TandemArray::units), the consensus of its copies there.
    ///
    /// # Panics
    ///
    /// If the array is not one that this gave for that record.
    pub fn consensus(&self, record: &Circle, array: &TandemArray) -> Vec<Vec<u8>> {
        if let Some(unit) = &array.found_unit {
            return vec![unit.clone()];
        }
        let text = RecordText::of(record, array.range.start as usize..array.range.end as usize);
        let of_unit = |unit: usize| {
            let own: Vec<_> = array.copies.iter().filter(|copy| copy.unit == unit).collect();
            consensus::of_copies(&text, &own, self.tiler(text.reading).unit(unit))
        };
        array.units().into_iter().map(of_unit).collect()
    }
}
