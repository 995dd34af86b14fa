//! The engines for a pattern and a window that are held as byte slices.

mod gates;
mod goals;
mod grams;
mod junction;
mod mismatches;
mod results;
mod scan;
mod short;
mod sieve;
mod stages;
mod turns;

use std::ops::Range;
use std::sync::OnceLock;

use gates::{Copies, Probes};
use goals::ByteGoal;
use junction::CutRepeat;
use mismatches::Mismatches;
use scan::Scanner;
use short::Short;
use sieve::Sieve;
use stages::{Stage, StagedWindow};
pub(crate) use turns::{CirclePair, Closest};

use super::best::Best;
use super::starts::Union;
use super::strings::Strings;
use super::{Algorithm, Stats, Wanted};
use crate::align::myers::band::FAR;
use crate::align::myers::rotations::Rotations;
use crate::align::waves::Wave;
use crate::align::{Cigar, Rules};
use crate::cost;
use crate::error::{Error, Result};
use crate::pillar::{Counting, Plain};
use crate::seq::iupac::code_matches;
use crate::seq::{CodeRuns, root_len};
use crate::tuning::{Engine, FastPath};

/// The longest pattern that is held as letters.
pub(crate) const MAX_PATTERN: u64 = 1 << 28;

type ByteStrings<'p, 'a> = Strings<'p, Counting<'p, Plain<'a>>>;

/// A pattern with the tables that the engines need, each made on first use.
pub(crate) struct Prepared {
    /// The pattern three times, so that a match seldom runs off either end.
    unrolled: Vec<u8>,
    m: usize,
    /// The number of distinct rotations.
    root: usize,
    rules: Rules,
    /// The IUPAC codes that are to match their bases.
    codes: CodeRuns,
    sieve: OnceLock<Option<Sieve>>,
    probes: OnceLock<Probes>,
    copies: Copies,
    cut_repeat: OnceLock<Option<CutRepeat>>,
    masks: OnceLock<Rotations>,
    short: OnceLock<Short>,
    stages: Vec<Stage>,
}

/// Refuses a pattern whose tables would not fit, since running out of memory later would abort.
pub(crate) fn check_memory(m: u64) -> Result<()> {
    const BYTES_PER_LETTER: u64 = 20;
    /// Shorter patterns are not worth a call to the system.
    const CHECKED_FROM: u64 = 1 << 20;
    let bytes = m * BYTES_PER_LETTER;
    let mut room = Vec::<u8>::new();
    if m < CHECKED_FROM || room.try_reserve_exact(bytes as usize).is_ok() {
        // The compiler may leave out an allocation that is never used.
        std::hint::black_box(room);
        return Ok(());
    }
    Err(Error::Limit(format!(
        "not enough memory: a pattern or circle of {m} letters needs up to {} MiB",
        bytes >> 20
    )))
}

/// The pattern's fewest edits from any prefix of the text, or `most + 1`. The work, in about nanoseconds, is
/// taken off `budget`. Returns `None` if the budget runs out.
pub(crate) fn edits_from_start(
    pattern: &[u8],
    text: &[u8],
    most: u64,
    budget: &mut u64,
) -> Option<u64> {
    const CELL_COST: u64 = 2;
    /// The letters that slide in a nanosecond. In a repeat, long slides cost more than the cells do.
    const LETTERS_SLID: u64 = 4;

    let plain = Plain::new();
    let counting = Counting::new(&plain);
    let rules = Rules { k: most, linear: true, ..Rules::default() };
    let strings = Strings::new(&counting, pattern, pattern.len() as u64, text, rules);
    let extender = &mut strings.anchor(0, 0);
    let mut wave = Wave::<_, true>::new(extender, most);
    let mut edits = 0;
    loop {
        let is_done = wave.furthest(extender) >= pattern.len() as i64;
        if is_done || edits == most || edits % 256 == 0 {
            let slid: u64 = wave.cells().map(|(d, reach)| (reach - d.abs()).max(0) as u64).sum();
            let left = budget.checked_sub(CELL_COST * edits * edits + slid / LETTERS_SLID)?;
            if is_done || edits == most {
                *budget = left;
                return Some(edits + u64::from(!is_done));
            }
        }
        wave.advance(extender);
        edits += 1;
    }
}

impl Prepared {
    /// `pattern` must be longer than `rules.k`, and no longer than [`MAX_PATTERN`]. With `iupac`, each code
    /// also matches the bases that it stands for. A `forced` engine solves all that it can.
    pub(crate) fn new(pattern: &[u8], rules: Rules, iupac: bool, forced: Option<Engine>) -> Self {
        let m = pattern.len();
        let codes = if iupac { CodeRuns::of(pattern) } else { CodeRuns::none(m as u64) };
        let mut prepared = Self {
            unrolled: pattern.repeat(3),
            m,
            root: if rules.linear { m } else { root_len(pattern) },
            rules: Rules { has_codes: !codes.is_empty(), ..rules },
            codes,
            sieve: OnceLock::new(),
            probes: OnceLock::new(),
            copies: Copies::new(forced == Some(Engine::OuterGates)),
            cut_repeat: OnceLock::new(),
            masks: OnceLock::new(),
            short: OnceLock::new(),
            stages: Vec::new(),
        };
        prepared.stages = stages::list(&prepared, forced);
        prepared
    }

    pub(crate) fn span(&self) -> u64 {
        self.m as u64 + self.rules.k
    }

    pub(crate) fn rules(&self) -> Rules {
        self.rules
    }

    /// Whether all the pattern's rotations fit in the SIMD lanes of one pass.
    pub(crate) fn is_short(&self) -> bool {
        self.m <= short::MAX_LEN
    }

    fn rotations(&self) -> usize {
        if self.rules.linear { 1 } else { self.root }
    }

    /// What one pass of the scan costs for each letter.
    fn pass_cost(&self) -> f64 {
        cost::SCAN_WORD * self.m.div_ceil(64) as f64
    }

    /// The scanner for a pattern that [`is_short`](Self::is_short).
    pub(crate) fn short(&self) -> &Short {
        self.short.get_or_init(|| {
            Short::new(&self.unrolled, self.m, self.rotations(), self.rules.has_codes)
        })
    }

    pub(crate) fn letters(&self) -> &[u8] {
        &self.unrolled[..self.m]
    }

    /// The starts among the first `owned` positions of `text`.
    pub(crate) fn starts(&self, text: &[u8], owned: u64, stats: &mut Stats) -> Union {
        let mut union = Union::new(0..owned);
        self.with_strings(text, stats, |strings, stats| {
            StagedWindow { pattern: self, strings: *strings, goal: &mut union, stats }.solve()
        });
        union
    }

    /// [`cpm::search`](super::search) on a byte slice. The adaptive algorithm gives all starts here,
    /// whichever are `wanted`.
    pub(crate) fn search(
        &self,
        text: &[u8],
        owned: u64,
        algorithm: Algorithm,
        wanted: Wanted,
        stats: &mut Stats,
    ) -> Union {
        match algorithm.for_rules(self.rules) {
            Algorithm::Adaptive => self.starts(text, owned, stats),
            Algorithm::Locked => self.with_strings(text, stats, |strings, stats| {
                super::search(strings, owned, algorithm, wanted, stats)
            }),
        }
    }

    /// Updates `best` with the occurrences that start in the part of `text` that it owns.
    pub(crate) fn improve(&self, text: &[u8], best: &mut Best) {
        best.root = self.root as u64;
        self.with_strings(text, &mut Stats::default(), |strings, stats| {
            StagedWindow { pattern: self, strings: *strings, goal: best, stats }.solve();
        });
    }

    /// The rotation that begins at `x`.
    pub(crate) fn rotation(&self, x: u64) -> &[u8] {
        &self.unrolled[x as usize..][..self.m]
    }

    /// Aligns the whole text with the rotation that begins at `x`, which is exactly `edits` away.
    pub(crate) fn align(&self, text: &[u8], x: u64, edits: u64) -> Cigar {
        self.with_strings(text, &mut Stats::default(), |strings, _| {
            let by_stretches = self.copies.align(|| self.probes(), strings, x, edits);
            by_stretches.unwrap_or_else(|| super::align(strings, x, edits))
        })
    }

    /// The edits between the pattern as given and each of the `wanted` longest prefixes of the text, the shortest
    /// first. Unless `FORWARD`, they are suffixes. Edits past `limit` are given as [`FAR`].
    pub(crate) fn last_scores<const FORWARD: bool>(
        &self,
        text: &[u8],
        limit: u64,
        wanted: usize,
    ) -> Vec<u64> {
        let m = self.m as i64;
        let last = text.len() as i64 - m;
        let first = last + 1 - wanted as i64;
        let mut scores = vec![FAR; wanted];
        self.with_strings(text, &mut Stats::default(), |strings, _| {
            let strings = strings.of_stretch(0, strings.m);
            let [i, j] = if FORWARD { [0, 0] } else { [strings.n, strings.m] };
            let extender = &mut strings.anchor(i, j);
            let mut wave = Wave::<_, FORWARD>::new(extender, limit + 1);
            for edits in 0..=limit {
                let spare = (limit - edits) as i64;
                if !scores.contains(&FAR) || !wave.keep((first - spare).max(-m)..=last + spare) {
                    break;
                }
                for (_, score) in (first..).zip(&mut scores).filter(|(d, _)| wave.reach_on(*d) >= m)
                {
                    *score = edits.min(*score);
                }
                wave.advance(extender);
            }
        });
        scores
    }

    pub(crate) fn with_strings<'a, T>(
        &'a self,
        text: &'a [u8],
        stats: &mut Stats,
        work: impl FnOnce(&ByteStrings<'_, 'a>, &mut Stats) -> T,
    ) -> T {
        let plain = Plain::new();
        let counting = Counting::new(&plain);
        let result = work(
            &Strings::new(&counting, &self.unrolled[..], self.m as u64, text, self.rules),
            stats,
        );
        stats.calls += counting.calls();
        result
    }

    fn sieve(&self) -> Option<&Sieve> {
        self.sieve
            .get_or_init(|| Sieve::new(&self.unrolled, &self.codes, self.root, self.rules))
            .as_ref()
    }

    fn cut_repeat(&self) -> Option<&CutRepeat> {
        self.cut_repeat
            .get_or_init(|| CutRepeat::detect(&self.unrolled, self.m, self.rules.linear))
            .as_ref()
    }

    fn probes(&self) -> &Probes {
        let Rules { k, linear, .. } = self.rules;
        let new = || Probes::new(&self.unrolled, &self.codes, self.root, linear, k as usize);
        self.probes.get_or_init(new)
    }

    /// Scans for `starts`. Returns false if some are still open after `budget` nanoseconds for each letter.
    fn scan(
        &self,
        strings: &ByteStrings,
        starts: Range<u64>,
        budget: f64,
        goal: &mut impl ByteGoal,
    ) -> bool {
        let letters = (starts.end - starts.start + strings.span()) as f64;
        let letters_left = &mut ((budget / self.pass_cost() * letters) as i64);
        let starts = starts.start as usize..starts.end as usize;
        let Self { ref unrolled, m, root, .. } = *self;
        let Rules { k, linear, hamming, has_codes, without } = strings.rules;
        let text = strings.text;
        let mut found = goal.results(starts.clone(), k);
        let results = &mut found;
        if hamming {
            let scan = Mismatches { unrolled, m, root, linear, text, results };
            if has_codes { scan.run(|a, b| !code_matches(a, b)) } else { scan.run(|a, b| a != b) }
        } else if self.is_short() && FastPath::ShortScan.is_on(without) {
            self.short().scan(text, results);
        } else {
            let masks =
                self.masks.get_or_init(|| Rotations::new(self.letters(), has_codes, without));
            Scanner { masks, m, text, letters_left, results }.settle(0..self.rotations(), starts);
        }
        if *letters_left < 0 {
            found.forget_ties();
        }
        goal.accept(found, strings);
        *letters_left >= 0
    }
}
