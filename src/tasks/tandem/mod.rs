//! `tandem`: cuts arrays and rolling-circle reads into their copies, and finds their units.

mod rows;

pub use rows::{ArrayRow, CopyRow};

use super::input::Input;
use super::input::names::label;
use super::{Source, Topology};
use crate::diff::References;
use crate::error::{Error, Result, refuse};
use crate::formats::bases::bare_dna;
use crate::observer::warning;
use crate::{ArrayFinder, Circle, Extent, Record, TandemArray};

/// The default K, where chance does not reach it.
const USUAL_K: f64 = 35.0;

/// What the arrays repeat.
#[derive(Clone, Debug)]
pub enum Units {
    /// Every record of a file.
    File(Source),
    /// Letters as they were typed. If there are none, the units are found, which is a heuristic.
    Letters(Vec<Vec<u8>>),
}

/// The options of `tandem`.
#[derive(Clone, Debug)]
pub struct Options {
    /// How files are read.
    pub input: Input,
    /// The cost of a letter outside every copy, as a percentage of an edit. Copies may differ from their unit
    /// by about this percentage. The default is 35, or less if random letters would then give arrays.
    pub k: Option<f64>,
    /// Gives only the arrays that are at least this many units long.
    pub min_copies: f64,
    /// Also finds the consensus of each unit in each array.
    pub consensus: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            input: Input::default(),
            k: None,
            min_copies: ArrayFinder::MIN_COPIES,
            consensus: false,
        }
    }
}

/// The arrays of one record that has letters.
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The record.
    pub record: Record<'a>,
    /// The record's letters.
    pub circle: Circle,
    /// The arrays, from left to right.
    pub arrays: Vec<TandemArray>,
    consensus: Vec<Vec<Vec<u8>>>,
    unit_names: &'a [Vec<u8>],
}

/// The task, with its units read and ready to run.
pub struct Task {
    finder: ArrayFinder,
    unit_names: Vec<Vec<u8>>,
    is_dna: bool,
    options: Options,
}

impl Task {
    /// Reads the units.
    pub fn new(units: Units, options: Options) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&options.min_copies) {
            refuse!(Invalid, "the least number of copies is a number of 0 or more");
        }
        let k = options.k.unwrap_or(USUAL_K);
        let (mut finder, unit_names, is_dna) = match units {
            Units::File(source) => {
                let name = label(&source.path);
                let file = References::read(options.input.clone(), source)?;
                let finder = ArrayFinder::new(file.circles().into(), k)
                    .map_err(|error| error.in_file(name))?;
                (finder, file.names, file.is_dna)
            }
            Units::Letters(typed) => {
                let units = typed
                    .iter()
                    .map(|unit| Circle::new(bare_dna(unit).unwrap_or(unit.clone()), None));
                (ArrayFinder::new(units.collect::<Result<_>>()?, k)?, typed, false)
            }
        };
        if options.k.is_none() {
            finder = finder.beyond_chance()?;
        } else if let Some(percent) = finder.chance_distance().filter(|&percent| percent < k) {
            let cause = "so arrays will be found anywhere; lower k, or leave it to its default";
            warning!(
                options.input.observer,
                ChanceMatches,
                "random letters are only about {percent}% away from copies of these units, {cause}"
            );
        }
        Ok(Self { finder: finder.min_copies(options.min_copies), unit_names, is_dna, options })
    }

    /// The names of the units that were given.
    pub fn unit_names(&self) -> &[Vec<u8>] {
        &self.unit_names
    }

    /// Gives `emit` every record that has letters, in order.
    pub fn run<E: From<Error>>(
        self,
        sources: &[Source],
        mut emit: impl FnMut(Outcome) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { mut finder, ref unit_names, is_dna, options } = self;
        for file in options.input.circle_files(sources, &Topology::default(), is_dna)? {
            let file = file?;
            let letters = Extent::Units(file.archive.info().letters as u64);
            let progress = options
                .input
                .observer
                .begin(&format!("decomposing {}", label(&file.path)), letters);
            finder = finder.progress(move |letters| progress.advance(letters));
            let solve = |_: Record, circle: &Circle| {
                let arrays = finder.arrays(circle);
                let wanted = arrays.iter().filter(|_| options.consensus);
                Ok((wanted.map(|array| finder.consensus(circle, array)).collect(), arrays))
            };
            file.each(&options.input.unmetered(), solve, |record, found| {
                let Some((circle, (consensus, arrays))) = found else { return Ok(()) };
                emit(Outcome { record, circle, arrays, consensus, unit_names })
            })?;
            // Dropping the callback ends the file's step.
            finder = finder.progress(drop);
        }
        Ok(())
    }
}
