//! The alignment of one occurrence, as a CIGAR string.

use std::fmt::Write;

use super::progression::{Line, Memory, Sweep};
use super::strings::Strings;
use super::waves::{Ruler, Wave};
use crate::pillar::{Pillar, Progression};

/// Aligns the whole text with the rotation that begins at `x`. Their distance is `edits`.
pub(crate) fn cigar<B: Pillar>(strings: &Strings<B>, x: u64, edits: u64) -> String {
    let mut memory = Memory::default();
    let mut ruler = Sweep::new(*strings, &mut memory, Progression::single(0), x);
    let (m, n) = (strings.m as i64, strings.n as i64);
    let mut wave = Wave::<Line, true>::new(&mut ruler, edits);
    // For each number of edits: the lowest diagonal that can still reach the end, and the reaches.
    let mut waves: Vec<(i64, Vec<i64>)> = Vec::new();
    for spent in 0..=edits {
        if spent > 0 {
            wave.advance(&mut ruler);
        }
        let mut useful =
            wave.cells().filter(|(d, _)| d.abs_diff(n - m) <= edits - spent).peekable();
        let low = useful.peek().map_or(0, |&(d, _)| d);
        waves.push((low, useful.map(|(_, y)| ruler.ends(y)[0].min(m.into()) as i64).collect()));
    }

    // Walk back from the end. The cell (y, d) always costs exactly the number of waves left.
    let mut steps: Vec<(char, i64)> = Vec::new();
    let mut step = |kind, count| match steps.last_mut() {
        _ if count == 0 => {}
        Some((last, total)) if *last == kind => *total += count,
        _ => steps.push((kind, count)),
    };
    let (mut y, mut d) = (m, n - m);
    for (low, reaches) in waves[..edits as usize].iter().rev() {
        let reach = |d: i64| usize::try_from(d - low).ok().and_then(|at| reaches.get(at)).copied();
        let options = [('I', 1, 1), ('D', -1, 0), ('X', 0, 1)].into_iter();
        let (landing, kind, turn, consumed) = options
            .filter_map(|(kind, turn, consumed)| {
                Some(((reach(d + turn)? + consumed).min(y), kind, turn, consumed))
            })
            .max_by_key(|&(landing, ..)| landing)
            .expect("an alignment with this many edits exists");
        step('=', y - landing);
        step(kind, 1);
        (y, d) = (landing - consumed, d + turn);
    }
    step('=', y);
    steps.iter().rev().fold(String::new(), |mut cigar, (kind, count)| {
        _ = write!(cigar, "{count}{kind}");
        cigar
    })
}
