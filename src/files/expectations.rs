//! A sheet that says which reference each clone is meant to be.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::input::read_all;
use super::names::{Tally, first_of, record_place, unpacked_name};
use super::pattern_list::{Row, sheet};
use super::{Input, References};
use crate::error::{Result, refuse};
use crate::{Circle, Diff, Record};

/// The reference that each record, or each record of a sample, is held against.
pub struct Expectations<'r> {
    references: &'r References,
    /// For each name, its reference's number.
    by_name: BTreeMap<Vec<u8>, usize>,
    findings: Mutex<SheetFindings>,
}

/// How the records so far depart from the sheet.
#[derive(Default)]
struct SheetFindings {
    seen: BTreeSet<Vec<u8>>,
    unlisted: Tally,
    has_misplaced: bool,
}

/// The columns of the names and of the references. Other columns may hold anything.
fn columns(rows: &[Row], is_reference: impl Fn(&[u8]) -> bool) -> [usize; 2] {
    const TITLES: [&str; 5] = ["record", "sample", "clone", "name", "id"];
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(2);
    let count = |column: usize| rows.iter().filter(|row| is_reference(row.cell(column))).count();
    let references = (0..width).max_by_key(|&column| (count(column), column == 1)).unwrap_or(1);
    let others = || (0..width).filter(|&column| column != references);
    let titled = |title: &str| {
        others().find(|&column| {
            rows[0]
                .cell(column)
                .strip_prefix(b"#")
                .unwrap_or(rows[0].cell(column))
                .eq_ignore_ascii_case(title.as_bytes())
        })
    };
    [TITLES.into_iter().find_map(titled).or(others().next()).unwrap_or(0), references]
}

impl<'r> Expectations<'r> {
    /// From pairs of a record's or sample's name and its reference's.
    ///
    /// # Errors
    ///
    /// If no reference has one of those names, or a name is given two references.
    pub fn new(
        references: &'r References,
        pairs: impl IntoIterator<Item = (Vec<u8>, Vec<u8>)>,
    ) -> Result<Self> {
        let numbers: BTreeMap<_, _> = references.names().iter().zip(0..).collect();
        let mut by_name = BTreeMap::new();
        for (name, reference) in pairs {
            let [shown, wanted] =
                [&name, &reference].map(|own| String::from_utf8_lossy(own).into_owned());
            let Some(&number) = numbers.get(&reference) else {
                refuse!(
                    Invalid,
                    "{shown} is expected to be `{wanted}`, but no reference has that name"
                );
            };
            if by_name.insert(name, number).is_some_and(|other| other != number) {
                refuse!(Invalid, "{shown} is expected to be two different references");
            }
        }
        Ok(Self { references, by_name, findings: Mutex::default() })
    }

    /// From a table as a spreadsheet saves it, with or without a header.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), and if the file cannot be read or has no such row.
    pub fn read(references: &'r References, path: impl AsRef<Path>) -> Result<Self> {
        Input::default().with_content(path.as_ref(), |content| {
            let mut rows = sheet(&read_all(content)?)?;
            for row in rows.iter_mut().filter(|row| row.cells.len() == 1) {
                row.cells = crate::formats::lines::words(&row.cells[0]).map(Vec::from).collect();
            }
            if rows.is_empty() {
                refuse!(Invalid, "it has no row of a name and its reference");
            }
            let known: ahash::AHashSet<_> = references.names().iter().map(Vec::as_slice).collect();
            let [names, wanted] = columns(&rows, |cell| known.contains(cell));
            let is_title = |cell: &[u8]| {
                let cell = String::from_utf8_lossy(cell).to_lowercase();
                !cell.contains(|letter: char| letter.is_ascii_digit())
            };
            let has_header = rows.len() > 1
                && !known.contains(rows[0].cell(wanted))
                && is_title(rows[0].cell(names));
            let pair = |row: &Row| (row.cell(names).to_vec(), row.cell(wanted).to_vec());
            Self::new(references, rows[usize::from(has_header)..].iter().map(pair))
        })
    }

    /// The record's own name, or its sample's: whole, without its folders, or without its ending too.
    fn listed_name(&self, record: Record) -> Option<Vec<u8>> {
        let sample = Path::new(record.sample().name());
        let unpacked = unpacked_name(sample);
        let of_sample = [Some(sample.as_os_str()), sample.file_name(), unpacked.file_stem()];
        let mut names = [record.name()]
            .into_iter()
            .chain(of_sample.into_iter().flatten().map(|own| own.as_encoded_bytes()));
        names.find(|&name| self.by_name.contains_key(name)).map(Vec::from)
    }

    /// A record's diff against its reference, and the number of a closer one if there is any. One that is not
    /// listed is held against the closest.
    pub fn diff(&self, record: Record, circle: &Circle) -> (Option<Diff>, Option<usize>) {
        let differ = self.references.differ(record);
        match self.listed_name(record) {
            Some(name) => differ.diff_expecting(circle, self.by_name[&name]),
            None => (differ.diff(circle), None),
        }
    }

    /// Takes note of a record of the file at `path`, and warns if a reference is `closer` than its own.
    pub fn note(&self, record: Record, path: &Path, closer: Option<usize>) {
        let mut findings = self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        let name = self.listed_name(record);
        findings.unlisted.add_if(name.is_none(), record, path);
        if let Some((name, closer)) = name.as_ref().zip(closer) {
            findings.has_misplaced = true;
            let [expected, closer] = [self.by_name[name], closer]
                .map(|number| String::from_utf8_lossy(&self.references.names()[number]));
            log::warn!(
                "{}: is expected to be {expected}, but is closer to {closer}",
                record_place(record, path)
            );
        }
        findings.seen.extend(name);
    }

    /// Warns of the names that only the sheet or only the records have. Returns whether there are
    /// none, and every record was closest to its own reference.
    pub fn finish(self) -> bool {
        let SheetFindings { seen, unlisted, has_misplaced } =
            self.findings.into_inner().unwrap_or_else(PoisonError::into_inner);
        unlisted.warn("no reference is expected for it, so it is held against the closest");
        let unseen = self.by_name.keys().filter(|&name| !seen.contains(name));
        let unseen = first_of(unseen.map(|name| String::from_utf8_lossy(name))).inspect(|names| {
            log::warn!("{names}: is expected, but no record or sample has that name")
        });
        !has_misplaced && unlisted.count() == 0 && unseen.is_none()
    }
}
