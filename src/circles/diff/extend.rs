//! Aligns onwards from a match, for as long as the letters are more alike than chance.
//!
//! Edit distance would scatter a gap among chance matches, and never stops. So this has scores, with a
//! price for opening a gap (Gotoh, 1982), and gives up once it has fallen far behind its best.

use super::local::ExactMatch;
use super::pair::StrandView;

/// With these, stretches that are over two thirds alike gain.
const MATCH: i32 = 2;
const MISMATCH: i32 = -3;
const GAP_OPENING: i32 = -5;
const GAP_LETTER: i32 = -2;
const GIVE_UP: i32 = 60;
/// Chance gains so much once in tens of thousands of tries.
const LEAST_GAIN: i32 = 16;
/// It may lose so much to arrive at the next match.
const ARRIVAL: i32 = 12;
/// After this gain or so many letters it starts again, which keeps the table small.
const AMPLE_GAIN: i32 = 64;
const MOST_ROWS: i64 = 512;
/// The diagonals on each side of the first.
const BAND: usize = 24;

const WIDTH: usize = 2 * BAND + 1;
const UNREACHED: i32 = i32::MIN / 2;

/// How a path comes to a cell.
#[derive(Clone, Copy, Default, PartialEq)]
enum Move {
    #[default]
    Both,
    RecordOnly,
    ReferenceOnly,
}

#[derive(Clone, Copy, Default)]
struct Trace {
    best: Move,
    /// Whether the best gap in the record, and in the reference, began before this cell.
    goes_on: [bool; 2],
}

/// The traces, with a row for each letter of the record, and the cell at which to stop.
fn fill(
    view: StrandView,
    record: &[u8],
    reference: &[u8],
    meets: bool,
) -> (Vec<Trace>, [usize; 2]) {
    let mut traces = Vec::new();
    let mut scores = vec![UNREACHED; reference.len() + 1];
    let mut record_only = scores.clone();
    let mut best = (0, [0, 0]);
    for row in 0..=record.len() {
        traces.resize((row + 1) * WIDTH, Trace::default());
        let first = row.saturating_sub(BAND);
        let mut diagonal = first.checked_sub(1).and_then(|last| scores.get(last).copied());
        let mut left = UNREACHED;
        let mut reference_only = UNREACHED;
        let mut highest = UNREACHED;
        for column in first..=reference.len().min(row + BAND) {
            let gap = |open: &mut i32, from: i32| {
                let goes_on = *open > from + GAP_OPENING;
                *open = (*open).max(from + GAP_OPENING) + GAP_LETTER;
                goes_on
            };
            let goes_on =
                [gap(&mut record_only[column], scores[column]), gap(&mut reference_only, left)];
            let both = match diagonal.replace(scores[column]) {
                _ if row + column == 0 => 0,
                Some(before) if row > 0 => {
                    match view.matches(record[row - 1], reference[column - 1]) {
                        true => before + MATCH,
                        false => before + MISMATCH,
                    }
                }
                _ => UNREACHED,
            };
            left = both.max(record_only[column]).max(reference_only);
            let way = match left {
                _ if left == both => Move::Both,
                _ if left == reference_only => Move::ReferenceOnly,
                _ => Move::RecordOnly,
            };
            scores[column] = left;
            traces[row * WIDTH + column + BAND - row] = Trace { best: way, goes_on };
            highest = highest.max(left);
            if left > best.0 {
                best = (left, [row, column]);
            }
        }
        let is_at_corner = row == record.len() && row.abs_diff(reference.len()) <= BAND;
        if meets && is_at_corner && left + ARRIVAL >= best.0 {
            return (traces, [row, reference.len()]);
        }
        if highest + GIVE_UP < best.0 || best.0 >= AMPLE_GAIN {
            break;
        }
    }
    (traces, if best.0 >= LEAST_GAIN { best.1 } else { [0, 0] })
}

/// The cells before each aligned pair of letters, from the last to the first.
fn trace_back(traces: &[Trace], [mut row, mut column]: [usize; 2]) -> Vec<[usize; 2]> {
    let mut aligned = Vec::new();
    let mut in_gap = None;
    while row > 0 && column > 0 {
        let trace = traces[row * WIDTH + column + BAND - row];
        let way = in_gap.unwrap_or(trace.best);
        row -= usize::from(way != Move::ReferenceOnly);
        column -= usize::from(way != Move::RecordOnly);
        in_gap = match way {
            Move::Both => None,
            _ => trace.goes_on[usize::from(way == Move::ReferenceOnly)].then_some(way),
        };
        aligned.extend((way == Move::Both).then_some([row, column]));
    }
    aligned
}

/// The matches that follow `last`, within so many letters of the record and of the reference. With
/// `meets`, another match begins where those end.
pub(super) fn extension(
    view: StrandView,
    last: ExactMatch,
    room: [i64; 2],
    meets: bool,
) -> Vec<ExactMatch> {
    let (mut x, mut y) = (last.x_end(), last.y_end());
    let (x_end, y_end) = (x + room[0], y + room[1]);
    let mut matches = Vec::new();
    loop {
        let len = view.slide(x, y, (x_end - x).min(y_end - y));
        matches.push(ExactMatch { x, y, len });
        x += len;
        y += len;
        if x == x_end || y == y_end {
            return matches;
        }
        let record = view.record.read(x..x_end.min(x + MOST_ROWS));
        let reference = view.reference.read(y..y_end.min(y + MOST_ROWS));
        let meets = meets && (x_end - x).max(y_end - y) <= MOST_ROWS;
        let (traces, end) = fill(view, &record, &reference, meets);
        if end == [0, 0] {
            return matches;
        }
        for [row, column] in trace_back(&traces, end).into_iter().rev() {
            let len = view.matches(record[row], reference[column]).into();
            matches.push(ExactMatch { x: x + row as i64, y: y + column as i64, len });
        }
        x += end[0] as i64;
        y += end[1] as i64;
    }
}
