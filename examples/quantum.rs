//! The paper's quantum setting, **simulated**: a PILLAR backend that counts the queries which a quantum
//! computer would make to the strings. The simulator reads every letter, so it saves no time.
//!
//! `cargo run --release --example quantum 22` goes up to patterns of 2^22 letters.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use slpcpm::Searcher;
use slpcpm::pillar::{Pillar, Progression};
use testkit::{inputs, oracle};

/// A full-length round of a search misses with a chance of about a half. After so many, it says "none".
const ROUNDS: u64 = 30;

/// Grover's search, drawn from its exact distribution.
struct Grover {
    rng: RefCell<Rng>,
    queries: Cell<u64>,
}

impl Grover {
    /// A random marked item, if there is any, by the method of Boyer, Brassard, Høyer and Tapp. To ask
    /// whether an item `is_marked` takes `price` queries.
    fn any(
        &self,
        items: Range<usize>,
        price: u64,
        is_marked: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let rng = &mut *self.rng.borrow_mut();
        let charge = |askings: u64| self.queries.set(self.queries.get() + askings * price);
        let marked: Vec<usize> = items.clone().filter(|&item| is_marked(item)).collect();
        let len = items.len() as f64;
        if len <= (ROUNDS * ROUNDS) as f64 {
            // So few are cheaper to ask one by one.
            charge(items.len() as u64);
            return rng.choice(marked);
        }
        // The state turns in a plane, from the unmarked items to the marked ones, by twice this in an iteration.
        let angle = (marked.len() as f64 / len).sqrt().asin();
        let growing = (0..).map(|round| 1.2f64.powi(round)).take_while(|&most| most < len.sqrt());
        for most in growing.chain((0..ROUNDS).map(|_| len.sqrt())) {
            let iterations = rng.u64(..most.ceil() as u64);
            // An iteration asks, and then undoes that. What is measured is asked once more.
            charge(2 * iterations + 1);
            if rng.f64() < ((2 * iterations + 1) as f64 * angle).sin().powi(2) {
                return rng.choice(marked);
            }
        }
        None
    }

    /// The lowest marked item, by searching below the best so far (Dürr and Høyer).
    fn first(&self, len: usize, price: u64, is_marked: impl Fn(usize) -> bool) -> Option<usize> {
        let below = |&best: &usize| self.any(0..best, price, &is_marked);
        std::iter::successors(below(&len), below).last()
    }

    /// The lowest and the highest.
    fn ends(
        &self,
        len: usize,
        price: u64,
        is_marked: impl Fn(usize) -> bool,
    ) -> Option<[usize; 2]> {
        let first = self.first(len, price, &is_marked)?;
        Some([first, len - 1 - self.first(len, price, |back| is_marked(len - 1 - back))?])
    }

    /// How many places come before the first that `differs`. Ever more are searched, so that the queries
    /// follow the root of the answer.
    fn agreeing(&self, len: usize, differs: impl Fn(usize) -> bool) -> usize {
        let mut done = 0;
        while done < len {
            let more = (3 * done + 1).min(len - done);
            match self.first(more, 2, |at| differs(done + at)) {
                Some(at) => return done + at,
                None => done += more,
            }
        }
        len
    }

    fn are_equal(&self, a: &[u8], b: &[u8]) -> bool {
        self.any(0..a.len(), 2, |at| a[at] != b[at]).is_none()
    }
}

/// What tells a needle from its shifts by up to a quarter of its length.
#[derive(Clone)]
enum Shape {
    /// Vishkin's deterministic sample: O(log m) positions of the needle. Of that many neighbouring starts
    /// that agree with it there, only the first and the last can be occurrences.
    Sample(Vec<usize>),
    /// Its shortest period, which is so short that nothing does.
    Period(usize),
}

/// The number of shifts, and so of the starts in a block.
fn block_len(needle: &[u8]) -> usize {
    (needle.len() / 4).max(1)
}

struct Quantum<'a> {
    grover: Grover,
    /// A needle is looked for in many places, and studied once.
    shapes: RefCell<Vec<(&'a [u8], Shape)>>,
}

/// Exact matching, after Ramesh and Vinay.
impl<'a> Quantum<'a> {
    fn new(seed: u64) -> Self {
        let grover = Grover { rng: Rng::with_seed(seed).into(), queries: 0.into() };
        Self { grover, shapes: RefCell::default() }
    }

    /// Stacks shifted copies of the needle. A column in which the two outermost differ, with the letter
    /// of one of them, rules out half of the copies on average.
    fn shape(&self, needle: &[u8]) -> Shape {
        let Self { grover, .. } = self;
        let m = needle.len();
        let mut columns: Vec<(usize, u8)> = Vec::new();
        loop {
            let survives =
                |shift: usize| columns.iter().all(|&(at, letter)| needle[at - shift] == letter);
            let outermost = grover.ends(block_len(needle), columns.len() as u64, survives);
            let [left, right] = outermost.expect("one copy always survives");
            let apart = right - left;
            if apart == 0 {
                return Shape::Sample(columns.iter().map(|&(at, _)| at - left).collect());
            }
            let Some(at) = grover.any(0..m - apart, 2, |at| needle[at] != needle[at + apart])
            else {
                return Shape::Period(self.shortest_period(needle, apart));
            };
            let side = grover.rng.borrow_mut().usize(..2);
            columns.push((right + at, needle[at + side * apart]));
        }
    }

    fn known_shape(&self, needle: &'a [u8]) -> Shape {
        let shapes = &mut *self.shapes.borrow_mut();
        let known = shapes.iter().position(|&(own, _)| std::ptr::eq(own, needle));
        let index = known.unwrap_or_else(|| {
            shapes.push((needle, self.shape(needle)));
            shapes.len() - 1
        });
        shapes[index].1.clone()
    }

    /// It divides any other that is as short as `multiple`, so each prime factor is tried.
    fn shortest_period(&self, needle: &[u8], multiple: usize) -> usize {
        let is_period = |p: usize| self.grover.are_equal(&needle[p..], &needle[..needle.len() - p]);
        let mut period = multiple;
        let mut unfactored = multiple;
        for factor in 2..=multiple {
            while unfactored.is_multiple_of(factor) {
                unfactored /= factor;
                period /= if is_period(period / factor) { factor } else { 1 };
            }
        }
        period
    }

    /// Of the occurrences in a block, which has few starts, at least the first two and the last.
    fn in_block(&self, needle: &'a [u8], shape: &Shape, block: &'a [u8]) -> Vec<usize> {
        let m = needle.len();
        let last = block.len() - m;
        match *shape {
            Shape::Sample(ref sample) => {
                let agrees =
                    |start: usize| sample.iter().all(|&at| block[start + at] == needle[at]);
                let ends = self.grover.ends(last + 1, sample.len() as u64, agrees);
                let occurs = |&start: &usize| self.grover.are_equal(needle, &block[start..][..m]);
                ends.into_iter().flatten().filter(occurs).collect()
            }
            Shape::Period(p) => {
                // Every occurrence covers `block[last..m]`. The needle's first 2p - 1 letters have no short
                // period, and give the phase there. The run around them gives the rest.
                let found = self.ipm(&needle[..2 * p - 1], &block[last..][..3 * p - 2]);
                let Some(at) = found.map(|found| last + found.first as usize) else {
                    return vec![];
                };
                let first = at - self.lcp_r(&block[..at], &block[..at + p]) as usize / p * p;
                let end = at + p + self.lcp(&block[at..], &block[at + p..]) as usize;
                let starts = (first..(end + 1).saturating_sub(m)).step_by(p);
                starts.clone().take(2).chain(starts.rev().take(1)).collect()
            }
        }
    }
}

impl<'a> Pillar for Quantum<'a> {
    type Str = &'a [u8];

    fn length(&self, s: &[u8]) -> u64 {
        s.len() as u64
    }

    fn access(&self, s: &[u8], index: u64) -> u8 {
        self.grover.queries.set(self.grover.queries.get() + 1);
        s[index as usize]
    }

    fn extract(&self, s: Self::Str, range: Range<u64>) -> Self::Str {
        &s[range.start as usize..range.end as usize]
    }

    fn lcp(&self, a: &[u8], b: &[u8]) -> u64 {
        self.grover.agreeing(a.len().min(b.len()), |at| a[at] != b[at]) as u64
    }

    fn lcp_r(&self, a: &[u8], b: &[u8]) -> u64 {
        let differs = |back: usize| a[a.len() - 1 - back] != b[b.len() - 1 - back];
        self.grover.agreeing(a.len().min(b.len()), differs) as u64
    }

    fn ipm(&self, needle: &'a [u8], haystack: &'a [u8]) -> Option<Progression> {
        let last = haystack.len().checked_sub(needle.len())?;
        let shape = self.known_shape(needle);
        let mut starts = BTreeSet::new();
        for from in (0..=last).step_by(block_len(needle)) {
            let block = &haystack[from..last.min(from + block_len(needle) - 1) + needle.len()];
            starts.extend(self.in_block(needle, &shape, block).iter().map(|at| (from + at) as u64));
        }
        let first = *starts.first()?;
        let step = starts.iter().nth(1).map_or(0, |second| second - first);
        Some(Progression { first, step, count: (starts.last()? - first) / step.max(1) + 1 })
    }
}

/// A pattern with this period and one flaw, and a text twice as long that has it turned, with `k` edits.
fn simulated(rng: &mut Rng, m: usize, period: usize, k: usize) -> [Vec<u8>; 2] {
    let mut pattern = inputs::periodic(&inputs::random(rng, b"ACGT", period), m);
    pattern[rng.usize(..m)] = b'N';
    let turned = inputs::rotated(rng, &pattern);
    let flanks = [(); 2].map(|()| inputs::random(rng, b"ACGT", m / 2));
    let text = [&flanks[0][..], &inputs::mutated(rng, &turned, k), &flanks[1]].concat();
    [pattern, text]
}

fn main() -> slpcpm::Result<()> {
    const K: usize = 1;
    let searcher = Searcher::new(K as u32);
    let largest = std::env::args().nth(1).map_or(16, |power| power.parse().expect("a power of 2"));
    println!("A simulation, with k = {K} and n = 2m. A classical reader takes all m + n letters.");
    println!("period\tm\tletters\tqueries\tqueries / (√m log m)");
    for period in [usize::MAX, 7] {
        for power in (10..=largest).step_by(2) {
            let m = 1 << power;
            let [pattern, text] = simulated(&mut Rng::with_seed(power), m, period.min(m), K);
            let quantum = Quantum::new(power);
            let starts = searcher.find_with(&quantum, &pattern, &text)?;
            let expected = match power {
                ..=12 => oracle::starts_and_rotations(&pattern, &text, K)
                    .iter()
                    .map(|pair| pair.0 as u64)
                    .collect(),
                _ => searcher.find(&pattern, &text)?.positions().collect(),
            };
            assert_eq!(BTreeSet::from_iter(starts.positions()), expected);
            let queries = quantum.grover.queries.get();
            let scaled = queries as f64 / (m as f64).sqrt() / power as f64;
            let period = if period < m { period.to_string() } else { "none".into() };
            println!("{period}\t2^{power}\t{}\t{queries}\t{scaled:.0}", m + text.len());
        }
    }
    Ok(())
}

#[test]
fn searches_have_the_starts_of_brute_force() {
    for (seed, mut rng) in inputs::seeds(150) {
        let m = rng.usize(6..60);
        let k = rng.usize(..4);
        let (pattern, text) = inputs::pair(&mut rng, m, 3 * m, k);
        let starts = Searcher::new(k as u32).find_with(&Quantum::new(seed), &pattern, &text);
        let expected = oracle::starts(&pattern, &text, oracle::Rules::edits(k));
        assert_eq!(Vec::from_iter(starts.unwrap().positions()), expected, "seed {seed}");
    }
}

/// These strings are long enough for Grover's search, where short ones are only read.
#[test]
fn long_strings_get_the_answers_of_the_plain_backend() {
    let plain = slpcpm::pillar::Plain::new();
    let mut periodic = 0;
    for (seed, mut rng) in inputs::seeds(200) {
        let m = rng.usize(4000..9000);
        let period = [1, 6, 100, m / 4 - 1, m / 4, m / 2, m][seed as usize % 7];
        let repeat = inputs::periodic(&inputs::random(&mut rng, b"AC", period), 2 * m - 2);
        let haystack = inputs::mutated(&mut rng, &repeat, seed as usize % 3);
        let needle = &[&repeat, &haystack][rng.usize(..2)][rng.usize(..m - 4)..][..m];
        let quantum = Quantum::new(seed);
        assert_eq!(quantum.ipm(needle, &haystack), plain.ipm(needle, &haystack), "seed {seed}");
        assert_eq!(quantum.lcp(&repeat, &haystack), plain.lcp(&repeat, &haystack), "seed {seed}");
        assert_eq!(quantum.lcp_r(&repeat, &haystack), plain.lcp_r(&repeat, &haystack));
        periodic += usize::from(matches!(quantum.known_shape(needle), Shape::Period(_)));
    }
    assert!((40..160).contains(&periodic), "{periodic}");
}
