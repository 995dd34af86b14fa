//! Finds the header, the sequences and the names among the rows of a pattern list.

use super::cells::{Title, holds_dna, is_well, names_oligos, sequence, title};
use super::rows::Row;
use super::{List, ListedPattern};
use crate::error::{Result, refuse};
use crate::formats::bases::is_dna;
use crate::formats::oligo;

/// Where the patterns are among the rows.
pub(super) struct PatternTable<'a> {
    rows: &'a [Row],
    header: Option<usize>,
    /// The columns that hold anything.
    columns: Vec<usize>,
}

impl<'a> PatternTable<'a> {
    pub(super) fn new(rows: &'a [Row]) -> Self {
        let mut columns: Vec<_> = rows.iter().flat_map(Row::filled_columns).collect();
        columns.sort_unstable();
        columns.dedup();
        let is_header = |row: &Row| {
            row.filled_columns().count() >= columns.len().min(2)
                && row.cells.iter().any(|cell| title(cell) != Title::None)
        };
        // A title may stand above the header, and use the same words.
        let header = match rows.iter().position(|row| row.cells.iter().any(|cell| holds_dna(cell)))
        {
            Some(first_dna) => rows[..first_dna].iter().rposition(is_header),
            None => {
                rows.iter().position(|row| row.filled_columns().count() >= columns.len().min(2))
            }
        };
        let header = header.filter(|&at| is_header(&rows[at]));
        Self { rows, header, columns }
    }

    fn body(&self) -> &'a [Row] {
        &self.rows[self.header.map_or(0, |header| header + 1)..]
    }

    fn title(&self, column: usize) -> Title {
        self.header.map_or(Title::None, |header| title(self.rows[header].cell(column)))
    }

    /// Whether some of a column's filled cells pass `test`, and at least half of them.
    fn holds(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        let cells = self.body().iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
        let passed = cells.clone().filter(|cell| test(cell)).count();
        passed > 0 && 2 * passed >= cells.count()
    }

    fn is_dna_column(&self, column: usize) -> bool {
        self.holds(column, holds_dna)
    }

    /// Whether the rows can hardly be anything but a table of patterns, such as one pattern of several lines.
    pub(super) fn is_evident(&self) -> bool {
        /// Words such as `data` are spelt with IUPAC codes, but are shorter and not in capitals.
        const LONGER_THAN_WORDS: usize = 10;

        let are_capitals = |cell: &[u8]| cell.iter().all(u8::is_ascii_uppercase);
        let is_bases = |cell: &[u8]| {
            holds_dna(cell) && (cell.len() >= LONGER_THAN_WORDS || are_capitals(cell))
        };
        self.columns.iter().any(|&column| {
            let is_titled = self.title(column) >= Title::Kind;
            (is_titled || self.columns.len() > 1) && self.holds(column, is_bases)
                || is_titled && self.holds(column, are_capitals)
                || self.title(column) == Title::Sequence
                    && self.columns.len() > 1
                    && self.body().is_empty()
        })
    }

    /// The column of the sequences, or several if the header gives them roles such as forward and reverse.
    fn sequence_columns(&self) -> Result<Vec<usize>> {
        let with_title =
            |least| self.columns.iter().copied().filter(move |&column| self.title(column) >= least);
        let has_any_dna =
            |&column: &usize| self.body().iter().any(|row| holds_dna(row.cell(column)));
        if with_title(Title::Role).any(|column| has_any_dna(&column)) {
            return Ok(with_title(Title::Kind)
                .filter(has_any_dna)
                .filter(|&column| self.title(column) == Title::Role || self.is_dna_column(column))
                .collect());
        }
        let mut candidates = self.columns.clone();
        let mut narrow = |keep: &dyn Fn(usize) -> bool| {
            if candidates.iter().any(|&column| keep(column)) {
                candidates.retain(|&column| keep(column));
            }
        };
        narrow(&|column| self.title(column) == Title::Sequence);
        narrow(&|column| self.is_dna_column(column));
        narrow(&|column| self.title(column) != Title::Name);
        narrow(&|column| self.title(column) == Title::Kind);
        match candidates[..] {
            [only] => Ok(vec![only]),
            [first, second] if self.columns.len() == 2 && !self.is_dna_column(first) => {
                Ok(vec![second])
            }
            _ => {
                let numbers: Vec<_> = candidates.iter().map(|at| (at + 1).to_string()).collect();
                refuse!(
                    Malformed,
                    "the patterns may be in any of columns {}; head just one `sequence`, or head them `forward` and `reverse`",
                    numbers.join(", ")
                )
            }
        }
    }

    /// Whether the table is BED, which has a chromosome, a start, an end and then the name.
    fn is_bed(&self, sequences: &[usize]) -> bool {
        let is_number = |cell: &[u8]| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit);
        let are_numbers = |column| self.body().iter().all(|row| is_number(row.cell(column)));
        sequences[0] > 3
            && are_numbers(1)
            && are_numbers(2)
            && !are_numbers(3)
            && self.title(0) != Title::Name
    }

    fn name_column(&self, sequences: &[usize]) -> Option<usize> {
        if self.is_bed(sequences) {
            return Some(3);
        }
        let all = |column: usize, test: &dyn Fn(&[u8]) -> bool| {
            self.body().iter().all(|row| test(row.cell(column)))
        };
        let rank = |&column: &usize| {
            let is_called_name = self
                .header
                .is_some_and(|at| self.rows[at].cell(column).eq_ignore_ascii_case(b"name"));
            let is_shared =
                self.body().len() > 1 && all(column, &|cell| cell == self.body()[0].cell(column));
            // A well or a plate names a pattern only if nothing else does.
            let is_place = self.title(column) == Title::Place
                || self.title(column) == Title::None && all(column, &is_well);
            let is_measure = column > sequences[0] && self.title(column) == Title::None;
            let title = [Title::Name, Title::Kind]
                .iter()
                .take_while(|&&title| title != self.title(column))
                .count();
            (!is_called_name, is_measure, is_shared && title > 0, is_place, title, is_shared)
        };
        self.columns.iter().copied().filter(|column| !sequences.contains(column)).min_by_key(rank)
    }

    /// The name of the pattern in a cell, if the table gives it one.
    fn name(
        &self,
        row: &Row,
        column: usize,
        sequences: &[usize],
        names: Option<usize>,
    ) -> Option<Vec<u8>> {
        let filled = |column: usize| Some(row.cell(column)).filter(|name| !name.is_empty());
        let Some(header) = self.header.filter(|_| sequences.len() > 1) else {
            return names.and_then(filled).map(Vec::from);
        };
        let follows_name = |&column: &usize| column > 0 && self.title(column - 1) == Title::Name;
        if sequences.iter().all(follows_name)
            && let Some(name) = filled(column - 1)
        {
            return Some(name.into());
        }
        let title = String::from_utf8_lossy(self.rows[header].cell(column));
        let title = title.split_whitespace().collect::<Vec<_>>().join("_");
        let line = format!("line{}", row.line);
        Some([names.and_then(filled).unwrap_or(line.as_bytes()), title.as_bytes()].join(&b'_'))
    }

    pub(super) fn list(&self) -> Result<List> {
        let sequences = self.sequence_columns()?;
        let names = self.name_column(&sequences);
        let dna = sequences.len() > 1 || self.is_dna_column(sequences[0]);
        let header = self.header.map(|header| &self.rows[header]);
        // Any other column, such as `Sequencing primer`, may describe something else than the pattern.
        let mut titled = sequences.iter().chain(&names);
        let are_oligos = self.is_bed(&sequences)
            || header.is_some_and(|header| titled.any(|&column| names_oligos(header.cell(column))));
        let mut list = List::default();
        for row in
            self.body().iter().filter(|row| header.is_none_or(|header| header.cells != row.cells))
        {
            let before = list.patterns.len();
            for &column in &sequences {
                let cell = row.cell(column);
                let letters = if dna { sequence(cell) } else { cell.into() };
                let is_letters = letters.iter().all(u8::is_ascii_alphabetic);
                // A row before the first pattern may be a title, or a header in unknown words.
                let leads = header.is_none() && list.patterns.is_empty();
                let is_heading =
                    dna && leads && !is_dna(&letters) && (names.is_some() || !is_letters);
                let is_none = sequences.len() > 1
                    && [&b"-"[..], b"NA", b"N/A"]
                        .iter()
                        .any(|none| cell.eq_ignore_ascii_case(none));
                if letters.is_empty() || is_heading || is_none {
                    continue;
                }
                if dna && !is_letters {
                    let cell = String::from_utf8_lossy(cell);
                    refuse!(
                        Malformed,
                        "line {}: `{cell}` is not a sequence, as the others are",
                        row.line
                    );
                }
                list.joined.extend((dna && cell.contains(&b'\n')).then_some(row.line));
                let name = self.name(row, column, &sequences, names).unwrap_or(letters.clone());
                let is_marked = dna && letters != oligo::letters(cell);
                let is_oligo = are_oligos || is_marked || dna && oligo::has_primes(cell);
                list.marked.extend(is_marked.then_some(list.patterns.len()));
                if is_marked {
                    oligo::check_known(&name, &oligo::unknown_marks(cell))?;
                }
                list.patterns.push(ListedPattern { name, letters, is_oligo });
            }
            list.skipped.extend((list.patterns.len() == before).then_some(row.line));
        }
        Ok(list)
    }
}
