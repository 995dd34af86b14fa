//! Tandem arrays, copy by copy, by string decomposition.
//!
//! 1. `decompose` cuts a record into copies of the units and gaps, at the least cost. It is one dynamic
//!    program, on the bit-parallel `columns` of all units and strands.
//! 2. `edges` refines where an array ends within a copy, by X-drop extension.
//! 3. `period` finds a higher-order repeat, from the q-grams that copies share.
//!
//! With no units given, `discover` finds them first. Its `seeds` are q-grams that repeat at about one
//! distance. It extends one period both ways by banded alignment, and polishes that to a `consensus`.
//! Units of under 20 letters are found by `microsatellites`.

mod array;
mod chance;
mod columns;
mod consensus;
mod decompose;
mod discover;
mod edges;
mod microsatellites;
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

fn arrays_in(
    decomposer: &Decomposer,
    text: &RecordText,
    range: Range<usize>,
    report: &dyn Fn(usize),
) -> Vec<TandemArray> {
    let array = |run| TandemArray::new(run, |unit| decomposer.unit(unit).len());
    decomposer.runs(&text.letters, range, report).into_iter().map(array).collect()
}

/// Cuts records into tandem arrays and their copies. Any number of threads may share one.
///
/// With units given, a record is decomposed into copies of them and gaps at the least total cost, which is
/// exact. A copy costs its edits, and a gap 10 and a percentage of its letters. With no units given, a
/// heuristic finds units of 2 to 50,000 letters.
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
    /// Whether [`beyond_chance`](Self::beyond_chance) was called.
    avoids_chance: bool,
    progress: Arc<dyn Fn(u64) + Send + Sync>,
    /// A decomposer for each `Reading`, made when it is first needed.
    decomposers: [OnceLock<Decomposer>; 3],
    /// For each GC content, how far such random DNA is from the units, and a decomposer whose rate allows for that.
    by_gc: [OnceLock<(f64, Decomposer)>; chance::GC_STEPS + 1],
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
        let rate = GapRate::of_percent(gap_percent);
        let progress = Arc::new(|_| ());
        Ok(Self {
            units,
            rate,
            min_copies: Self::MIN_COPIES,
            avoids_chance: false,
            progress,
            decomposers: Default::default(),
            by_gc: Default::default(),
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

    /// How far random letters are from copies of the given units, as a percentage.
    pub(crate) fn chance_distance(&self) -> Option<f64> {
        let reading = self.units.first()?.reading;
        Some(chance::distance(
            self.units_as(reading),
            reading == Reading::Nucleotide,
            &chance::USUAL_GC,
        ))
    }

    /// Keeps chance from giving arrays. The cost of a gap's letter falls as far as that takes: by the given
    /// units, or else by each record's GC content. Weak arrays of given units at a record's ends are left out.
    pub(crate) fn beyond_chance(mut self) -> Result<Self> {
        self.avoids_chance = true;
        let Some(distance) = self.chance_distance() else { return Ok(self) };
        let highest = GapRate::of_percent(chance::highest_k(distance));
        if highest.0 == 0 {
            refuse!(
                Invalid,
                "nearly any letters are copies of these units, so no array can be told from chance; \
                 give fewer or longer units"
            );
        }
        let rate = GapRate(self.rate.0.min(highest.0));
        Ok(Self { rate, decomposers: Default::default(), ..self })
    }

    fn decomposer(&self, reading: Reading) -> &Decomposer {
        self.decomposers[reading as usize].get_or_init(|| {
            Decomposer::new(self.units_as(reading), reading == Reading::Nucleotide, self.rate)
        })
    }

    /// Decomposes again, at a lower rate, the arrays that chance could give in DNA of an unusual GC content.
    fn beyond_chance_at(
        &self,
        gc: usize,
        arrays: Vec<TandemArray>,
        text: &RecordText,
    ) -> Vec<TandemArray> {
        let rate_at = |distance| GapRate::of_percent(chance::highest_k(distance));
        let &(distance, ref decomposer) = self.by_gc[gc].get_or_init(|| {
            let units = self.units_as(text.reading);
            let distance = chance::distance(units.clone(), true, &[gc]);
            (distance, Decomposer::new(units, true, rate_at(distance)))
        });
        let certain = |array: TandemArray| {
            if rate_at(distance).0 >= self.rate.0 || chance::is_closer_than(&array, distance) {
                return vec![array];
            }
            let mut parts = arrays_in(decomposer, text, array.span(), &|_| ());
            parts.retain(|part| chance::is_exceeded_by(part, rate_at(distance)));
            parts
        };
        arrays.into_iter().flat_map(certain).collect()
    }

    /// A record's arrays, in order. The record is taken as linear, and the units are read in its alphabet.
    pub fn arrays(&self, record: &Circle) -> Vec<TandemArray> {
        let text = RecordText::of(record, 0..record.letters().len());
        let report = |letters: usize| (self.progress)(letters as u64);
        let mut arrays = if self.units.is_empty() {
            let skew = if self.avoids_chance { chance::skew(&text) } else { 0 };
            let rate = GapRate(self.rate.0.saturating_sub(GapRate::of_percent(skew as f64).0));
            let mut arrays = discover::arrays(&text, rate, &report);
            arrays.retain(|array| !chance::may_give_found(array, &text, skew));
            arrays
        } else {
            let all = 0..text.letters.len();
            let arrays = arrays_in(self.decomposer(text.reading), &text, all, &report);
            match chance::unusual_gc(&text).filter(|_| self.avoids_chance) {
                Some(gc) => self.beyond_chance_at(gc, arrays, &text),
                None => arrays,
            }
        };
        arrays.retain(|array| {
            array.span().len() as f64 >= self.min_copies * array.unit_length as f64
        });
        if self.avoids_chance && !self.units.is_empty() && self.min_copies > 0.0 {
            arrays.retain(|array| chance::is_exceeded_by(array, self.rate));
        }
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
        let text = RecordText::of(record, array.span());
        let of_unit = |unit: usize| {
            let copies: Vec<_> = array.copies.iter().filter(|copy| copy.unit == unit).collect();
            consensus::of_copies(&text, &copies, self.decomposer(text.reading).unit(unit))
        };
        array.units().into_iter().map(of_unit).collect()
    }
}
