//! The engine for a *cut repeat*: a short unit, repeated and cut to any length, such as 5,000 bases
//! of TTAGGG.
//!
//! ```text
//! TTAGGGTTAGGGTT|TTAGGGTTAGGG      As a circle it has one flaw, the junction between its end and its
//! TTAGGGTT|TTAGGGTTAGGGTTAGGG      beginning. Its rotations are so alike that no bound tells them
//! TT|TTAGGGTTAGGGTTAGGGTTAGGG      apart, but those of one phase can share their waves.
//! ```

mod layers;

use std::ops::Range;

use layers::{Junctions, Layers};

use super::ByteStrings;
use super::grams::Grams;
use crate::cpm::Best;
use crate::cpm::goal::{Goal, Visitor};
use crate::cpm::starts::{Union, merged};
use crate::pillar::{Pillar, Plain};

/// The longest unit that is looked for. The time grows with it.
const LONGEST_UNIT: usize = 1 << 10;
/// The length of the text's probes. A short unit has few such words, so chance seldom finds one.
const PROBE: usize = 8;

pub(super) struct CutRepeat {
    pub(super) period: usize,
    /// The position in the pattern after the junction.
    junction: usize,
    words: Grams,
}

impl CutRepeat {
    /// `unrolled` is a pattern of `m` letters, three times.
    pub(super) fn detect(unrolled: &[u8], m: usize, linear: bool) -> Option<Self> {
        let longest = LONGEST_UNIT.min(m / 8);
        if longest == 0 || m < 2 * PROBE {
            return None;
        }
        // The junction lies in at most one of these two stretches.
        let (period, junction) = [m, m + m / 2].into_iter().find_map(|at| {
            let needle = &unrolled[at..at + 2 * longest];
            let period = 1 + memchr::memmem::find(&unrolled[at + 1..at + 3 * longest], needle)?;
            let back = Plain::new().lcp_r(&unrolled[..at], &unrolled[..at + period]) as usize;
            let junction = if linear { 0 } else { (at - back) % m };
            (unrolled[junction..junction + m - period] == unrolled[junction + period..junction + m])
                .then_some((period, junction))
        })?;
        Some(Self {
            period,
            junction,
            words: Grams::new(unrolled, PROBE, junction..junction + period),
        })
    }

    /// The starts whose shortest occurrence would hold few enough probes that the repeat lacks: one for each
    /// edit, and one for the junction.
    pub(super) fn candidates(&self, strings: &ByteStrings, starts: Range<u64>) -> Vec<Range<u64>> {
        let k = strings.rules.k;
        let shortest = (strings.m - k) as usize;
        let text = &strings.text[starts.start as usize..];
        let end =
            ((starts.end - starts.start) as usize).min((text.len() + 1).saturating_sub(shortest));
        let mut foreign_before = vec![0];
        for probe in 0..(end + shortest).min(text.len()) / PROBE {
            let foreign = self.words.find(text, probe * PROBE).is_none();
            foreign_before.push(foreign_before[probe] + u64::from(foreign));
        }
        let is_open = |&at: &usize| {
            foreign_before[(at + shortest) / PROBE]
                <= foreign_before[at.div_ceil(PROBE).min((at + shortest) / PROBE)] + k + 1
        };
        let open = (0..end).filter(is_open).map(|at| starts.start + at as u64);
        merged(open.map(|start| start..start + 1)).collect()
    }

    fn letters<'a>(&self, strings: &ByteStrings<'_, 'a>) -> &'a [u8] {
        &strings.unrolled[self.junction..self.junction + strings.m as usize]
    }

    /// Calls `found` with each start, phase and fewest edits. `found` returns the most edits that still
    /// matter. The result has, for each number of edits, the longest suffix of a rotation that matches
    /// anywhere.
    fn each_start(
        &self,
        strings: &ByteStrings,
        starts: Range<u64>,
        mut k: u64,
        mut found: impl FnMut(u64, i64, u64) -> u64,
    ) -> Vec<i64> {
        let m = strings.m as i64;
        let period = self.period as i64;
        // Read backwards, the waves begin at every end and arrive at the starts.
        let end = strings.n.min(starts.end + strings.m + k);
        let reversed = |letters: &[u8]| letters.iter().rev().copied().collect();
        let text = reversed(&strings.text[starts.start as usize..end as usize]);
        let layers = Layers::new(reversed(self.letters(strings)), self.period, text);
        let len = (end - starts.start) as i64;
        let mut furthest = vec![0; k as usize + 1];
        for phase in 0..if strings.rules.linear { 1 } else { period } {
            let rows = vec![if strings.rules.linear { m..=m } else { 1..=m }];
            let junctions = Junctions { phase: (m - phase) % period, rows };
            let reaches = layers.run(
                &junctions,
                0..(len + 1).min(len - m + k as i64 + 1),
                k,
                |_| 0,
                |d, edits| {
                    let start = end - (d + m) as u64;
                    if start < starts.end {
                        k = found(start, phase, edits);
                    }
                    k
                },
            );
            furthest.iter_mut().zip(reaches).for_each(|(most, reach)| *most = reach.max(*most));
        }
        furthest
    }

    pub(super) fn add_starts(&self, strings: &ByteStrings, starts: Range<u64>, union: &mut Union) {
        let k = strings.rules.k;
        let mut is_start = vec![false; (starts.end - starts.start) as usize];
        self.each_start(strings, starts.clone(), k, |start, _, _| {
            is_start[(start - starts.start) as usize] = true;
            k
        });
        let found = starts.zip(is_start).filter(|&(_, is_start)| is_start);
        for run in merged(found.map(|(start, _)| start..start + 1)) {
            union.add(run.start.into()..run.end.into());
        }
    }

    /// Finds the best occurrence one field at a time: edits, then length difference and start, then rotation.
    pub(super) fn improve(&self, strings: &ByteStrings, starts: Range<u64>, best: &mut Best) {
        let m = strings.m as i64;
        let mut fewest = best.budget(strings.rules.k);
        let mut ties = Vec::new();
        let last_rows = self.each_start(strings, starts.clone(), fewest, |start, phase, edits| {
            if edits < fewest {
                ties.clear();
                fewest = edits;
            }
            if edits == fewest {
                ties.push((start, phase));
            }
            fewest
        });
        ties.sort_unstable();

        let end = strings.n.min(starts.end + strings.m + fewest);
        let text = strings.text[starts.start as usize..end as usize].to_vec();
        let layers = Layers::new(self.letters(strings).to_vec(), self.period, text);
        // The least difference from the pattern's length at a start, among the rotations up to `most`.
        let len_diff = |&(start, phase): &(u64, i64), most: i64| {
            let source = (start - starts.start) as i64;
            let rows =
                self.junction_rows(m, best.mirrored, if strings.rules.linear { 0 } else { most });
            let mut least = u64::MAX;
            let least_reach = |edits: u64| m - last_rows[(fewest - edits) as usize];
            layers.run(
                &Junctions { phase, rows },
                source..source + 1,
                fewest,
                least_reach,
                |d, _| {
                    least = least.min(d.abs_diff(source));
                    fewest
                },
            );
            least
        };
        let mut winner: Option<(u64, u64)> = None;
        // An occurrence that can begin one matching letter earlier has a twin that wins over it.
        let follows_a_tie = |&&(start, phase): &&(u64, i64)| {
            !strings.rules.linear
                && start > starts.start
                && strings.text[start as usize - 1]
                    == self.letters(strings)[(m - phase - 1) as usize]
        };
        for tie in ties.iter().filter(|tie| !follows_a_tie(tie)) {
            let found = (len_diff(tie, m - 1), tie.0);
            winner = Some(winner.map_or(found, |old| old.min(found)));
            if found.0 == 0 {
                break;
            }
        }
        let Some((least, start)) = winner else { return };
        ties.retain(|tie| tie.0 == start);
        let mut rotations = 0..m - 1;
        while !rotations.is_empty() {
            let middle = rotations.start.midpoint(rotations.end - 1);
            if ties.iter().any(|tie| len_diff(tie, middle) == least) {
                rotations.end = middle;
            } else {
                rotations.start = middle + 1;
            }
        }
        let x = if best.mirrored { (m - rotations.start) % m } else { rotations.start };
        best.visit(&mut strings.with_k(fewest).anchor(start, x as u64));
    }

    /// The rows of the junction in the rotations numbered up to `most`, from the highest.
    fn junction_rows(
        &self,
        m: i64,
        mirrored: bool,
        most: i64,
    ) -> Vec<std::ops::RangeInclusive<i64>> {
        let first = if mirrored {
            self.junction as i64
        } else {
            (self.junction as i64 - most).rem_euclid(m)
        };
        vec![first..=(first + most).min(m - 1), 0..=first + most - m]
    }
}
