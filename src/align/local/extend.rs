//! Aligns onwards from a match, for as long as the letters are more alike than chance.

use super::table::{GridCell, ScoreTable};
use super::{ExactMatch, MATCH, MISMATCH, StrandView};

/// The score that an extension may give up to arrive at the next match.
const ARRIVAL: i16 = 12;
/// An extension starts a new table after this many letters other than N, which keeps the tables small.
const MOST_ROWS: i64 = 512;
/// Substitutions are taken with no table if this many matching letters follow, or if the letters among them gain as
/// much as one substitution and those letters do.
const CONFIRMING: i64 = 12;
const CONFIRMING_GAIN: i64 = MISMATCH as i64 + CONFIRMING * MATCH as i64;
/// Substitutions that lose this much may stand for a gap, so a table must decide.
const DOUBTFUL_LOSS: i64 = 3 * MISMATCH as i64;
const MOST_SUBSTITUTIONS: usize = 12;

/// What lies where an extension's room ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Nothing that is worth reaching.
    Open,
    /// Another match, in both strings.
    Match,
    /// The end of either string. An extension that reaches it is taken whatever it gains.
    Edge,
    /// The reference's end, which must be reached. It is at most 20 letters away.
    Forced,
}

/// The cell at which an extension stops, if it gains enough. `room` is the furthest cell that it may reach.
fn stop(table: &ScoreTable, room: GridCell, ending: Ending) -> Option<GridCell> {
    let gain = table.score(table.best);
    match ending {
        Ending::Match if table.score(room) + ARRIVAL >= gain => Some(room),
        Ending::Edge if table.best[0] == room[0] || table.best[1] == room[1] => Some(table.best),
        Ending::Forced => (0..=table.letters_read())
            .map(|row| [row, room[1]])
            .min_by_key(|&cell| (-table.score(cell), cell[0].abs_diff(cell[1]))),
        _ => (gain >= table.scoring().least_gain()).then_some(table.best),
    }
}

/// Pushes the next matches on the last match's diagonal, within `most` letters, if they confirm that only
/// substitutions lie among them. Otherwise gives the number of letters that it read.
fn push_substitutions(
    view: StrandView,
    matches: &mut Vec<ExactMatch>,
    most: i64,
) -> Result<(), i64> {
    let before = matches.len();
    let [x, y] = [matches[before - 1].x_end(), matches[before - 1].y_end()];
    let mut at = 0;
    let mut gain = 0;
    for _ in 0..MOST_SUBSTITUTIONS {
        at += 1;
        let found = view.slide_to_n(x + at, y + at, most - at);
        matches.extend((found > 0).then_some(ExactMatch { x: x + at, y: y + at, len: found }));
        at += found;
        gain += i64::from(MISMATCH) + i64::from(MATCH) * found;
        if found >= CONFIRMING || gain >= CONFIRMING_GAIN {
            return Ok(());
        }
        // N matches on any diagonal, and so confirms none.
        if gain <= DOUBTFUL_LOSS || view.has_codes && view.reference.letter(y + at) == b'N' {
            break;
        }
    }
    matches.truncate(before);
    Err(most.min(at + 1))
}

/// The most rows of a table that begins at `y` of the reference. N gains nothing, so only the letters beyond a
/// run of N can repay an edit before it.
fn rows_from(view: StrandView, y: i64, y_end: i64) -> i64 {
    if !view.has_codes {
        return MOST_ROWS;
    }
    let mut known = (y..y_end).filter(|&at| view.reference.letter(at) != b'N');
    known.nth(MOST_ROWS as usize).map_or(y_end - y + MOST_ROWS, |at| at - y)
}

/// Adds the matches that follow the last of `matches`, within `room` letters of the record and of the
/// reference. If the extension stops after an edit, the last match that it adds is empty.
///
/// Returns the position up to which the record was read.
pub(crate) fn extend(
    view: StrandView,
    matches: &mut Vec<ExactMatch>,
    room: [i64; 2],
    ending: Ending,
) -> i64 {
    let first = matches[matches.len() - 1];
    let x_end = first.x_end() + room[0];
    let y_end = first.y_end() + room[1];
    let mut read = first.x_end();
    loop {
        let last = matches.last_mut().expect("there is a match");
        let most = (x_end - last.x_end()).min(y_end - last.y_end());
        let len = view.slide(last.x_end(), last.y_end(), most);
        last.len += len;
        let x = last.x_end();
        let y = last.y_end();
        read = read.max(x);
        if len == most {
            return read;
        }
        let Err(tried) = push_substitutions(view, matches, most - len) else { continue };
        let rows = rows_from(view, y, y_end);
        let record = view.record.read(x..x_end.min(x + rows));
        let reference = view.reference.read(y..y_end.min(y + rows));
        let table = ScoreTable::new(view, &record, &reference);
        read = read.max(x + tried.max(table.letters_read() as i64));
        let Some(end) = stop(&table, [x_end - x, y_end - y].map(|len| len as usize), ending) else {
            return read;
        };
        let pairs = table.trace_back(end).into_iter().rev().map(|cell| (cell, 1));
        for ([row, column], len) in pairs.chain([(end, 0)]) {
            let next = ExactMatch { x: x + row as i64, y: y + column as i64, len };
            match matches.last_mut() {
                Some(last) if last.runs_into(next) => last.len += len,
                _ => matches.push(next),
            }
        }
        if end == [0, 0] {
            return read;
        }
    }
}
