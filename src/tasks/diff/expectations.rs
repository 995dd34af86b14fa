//! Checks records against a sheet that says which reference each is meant to be.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use bstr::ByteSlice;

use super::Expected;
use crate::diff::References;
use crate::error::{Result, refuse};
use crate::formats::sheets::{Entry, expected};
use crate::observer::warning;
use crate::tasks::input::Input;
use crate::tasks::input::names::{Tally, record_place, unpacked_name};
use crate::warning::first_of;
use crate::{Record, WarningKind};

/// For each name of a record or sample, the number of its reference.
pub(super) struct Expectations(BTreeMap<Vec<u8>, usize>);

impl Expectations {
    pub(super) fn new(expected: Expected, references: &References, input: &Input) -> Result<Self> {
        match expected {
            Expected::Pairs(pairs) => Self::of_pairs(pairs, references),
            Expected::Sheet(path) => input.parse(&path, |file| {
                Self::of_pairs(expected::read(file, references.names())?, references)
            }),
        }
    }

    fn of_pairs(pairs: Vec<Entry>, references: &References) -> Result<Self> {
        let numbers: BTreeMap<_, _> = references.names().iter().zip(0..).collect();
        let mut by_name = BTreeMap::new();
        for (name, reference) in &pairs {
            let [shown, wanted] = [name, reference].map(|name| name.as_bstr());
            let Some(&number) = numbers.get(reference) else {
                refuse!(
                    Invalid,
                    "{shown} is expected to be `{wanted}`, but no reference has that name"
                );
            };
            if by_name.insert(name.clone(), number).is_some_and(|other| other != number) {
                refuse!(Invalid, "{shown} is expected to be two different references");
            }
        }
        Ok(Self(by_name))
    }

    /// The entry for the record's name, or for its sample's: whole, without its folders, or without its ending too.
    fn entry(&self, record: Record) -> Option<(&Vec<u8>, &usize)> {
        let sample = Path::new(record.sample().name());
        let unpacked = unpacked_name(sample);
        let of_sample = [Some(sample.as_os_str()), sample.file_name(), unpacked.file_stem()];
        let of_sample = of_sample.into_iter().flatten().map(|name| name.as_encoded_bytes());
        [record.name()].into_iter().chain(of_sample).find_map(|name| self.0.get_key_value(name))
    }

    pub(super) fn reference_of(&self, record: Record) -> Option<usize> {
        self.entry(record).map(|(_, &reference)| reference)
    }

    pub(super) fn audit<'a>(&'a self, references: &'a References) -> Audit<'a> {
        let unseen = self.0.keys().collect();
        Audit {
            expectations: self,
            references,
            unseen,
            unlisted: Tally::default(),
            has_misplaced: false,
        }
    }
}

/// How the records so far depart from the sheet.
pub(super) struct Audit<'a> {
    expectations: &'a Expectations,
    references: &'a References,
    unseen: BTreeSet<&'a Vec<u8>>,
    unlisted: Tally,
    has_misplaced: bool,
}

impl Audit<'_> {
    /// Counts a record of the file at `path`, and warns if a reference is `closer` than the expected one.
    pub(super) fn add(&mut self, record: Record, path: &Path, closer: Option<usize>) {
        let Some((name, &expected)) = self.expectations.entry(record) else {
            return self.unlisted.add_if(true, record, path);
        };
        self.unseen.remove(name);
        if let Some(closer) = closer {
            self.has_misplaced = true;
            let [expected, closer] =
                [expected, closer].map(|number| self.references.names()[number].as_bstr());
            let place = record_place(record, path);
            warning!(
                self.references.observer,
                Unexpected,
                "{place}: is expected to be {expected}, but is closer to {closer}"
            );
        }
    }

    /// Warns of the names that only the sheet or only the records have. Returns whether all agreed.
    pub(super) fn finish(self) -> bool {
        let observer = &self.references.observer;
        self.unlisted.warn(
            observer,
            WarningKind::Unexpected,
            "no reference is expected for it, so it is compared with the closest",
        );
        if let Some(names) = first_of(self.unseen.iter().map(|name| name.as_bstr())) {
            warning!(
                observer,
                Unexpected,
                "{names}: is expected, but no record or sample has that name"
            );
        }
        !self.has_misplaced && self.unlisted.count == 0 && self.unseen.is_empty()
    }
}
