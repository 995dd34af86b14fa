//! Solves windows on all threads, with progress and cancelling.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use rayon::prelude::*;

use super::options::ProgressCallback;
use super::windows::Window;
use crate::cancel;
use crate::cpm::Stats;
use crate::cpm::starts::StartSet;

/// Threads claim the windows in about this many parts each, so that they end together.
const CLAIMS: usize = 256;
/// Progress is a fixed-point number, in which this many ticks are the whole.
const TICKS: f64 = (1u64 << 52) as f64;

/// One query's sets of starts, each with its window's number, in order.
pub(super) type WindowStarts = Vec<(u32, StartSet)>;

/// Adds up the progress of one call.
pub(super) struct Meter<'a> {
    report: Option<&'a ProgressCallback>,
    done: AtomicU64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(report: Option<&'a ProgressCallback>) -> Self {
        Self { report, done: AtomicU64::new(0) }
    }

    /// Notes that another `share` of the call is done.
    pub(super) fn advance(&self, share: f64) {
        self.done.fetch_add((share * TICKS).ceil() as u64, Relaxed);
        if let Some(report) = self.report {
            report.0((self.done.load(Relaxed) as f64 / TICKS).min(1.0));
        }
    }
}

pub(super) struct Job<'a> {
    pub(super) windows: &'a [Window],
    pub(super) span: u64,
    /// How many queries are asked of each window.
    pub(super) queries: usize,
    pub(super) meter: &'a Meter<'a>,
    /// The fraction of the meter that the job fills.
    pub(super) share: f64,
}

impl Job<'_> {
    /// Each query's starts. Each thread calls `solver` once, for a function that gives each query's starts in
    /// a window, counted from the window's first start.
    pub(super) fn run<S: FnMut(&Window, &mut Stats) -> Vec<Vec<StartSet>>>(
        &self,
        solver: impl Fn() -> S + Sync,
    ) -> (Vec<WindowStarts>, Stats) {
        let Self { windows, span, queries, meter, share } = *self;
        let weigh = |windows: &[Window]| -> f64 {
            windows.iter().map(|window| (window.owned() + span) as f64).sum()
        };
        let share_of_letter = share / weigh(windows);
        let threads = rayon::current_num_threads().min(windows.len());
        let claim = (windows.len() / (CLAIMS * threads.max(1))).max(1);
        let next = AtomicUsize::new(0);
        let work = |_| {
            let mut solve = solver();
            let mut stats = Stats::default();
            let mut found = vec![WindowStarts::new(); queries];
            loop {
                let first = next.fetch_add(claim, Relaxed);
                let Some(claimed) = windows.get(first..).and_then(|rest| rest.chunks(claim).next())
                else {
                    return (found, stats);
                };
                for (number, window) in (first as u32..).zip(claimed) {
                    cancel::check();
                    for (found, sets) in found.iter_mut().zip(solve(window, &mut stats)) {
                        let sets = sets.into_iter();
                        found.extend(sets.map(|set| (number, set.shifted(window.starts.start))));
                    }
                }
                meter.advance(share_of_letter * weigh(claimed));
            }
        };
        let both = |(mut all, mut stats): (Vec<WindowStarts>, Stats),
                    (more, spent): (Vec<WindowStarts>, Stats)| {
            for (all, mut more) in all.iter_mut().zip(more) {
                all.append(&mut more);
                all.sort_by_key(|&(window, _)| window);
            }
            stats += spent;
            (all, stats)
        };
        (0..threads).into_par_iter().map(work).reduce_with(both).unwrap_or_else(|| {
            meter.advance(share);
            (vec![WindowStarts::new(); queries], Stats::default())
        })
    }
}
