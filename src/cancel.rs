//! Stops long work from outside.
//!
//! The work unwinds from its next [`check`], so no engine has to pass a flag down or an error up.

use std::any::Any;
use std::cell::OnceCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

/// How often `should_stop` is asked: often enough that Ctrl-C seems instant.
const ASKING_INTERVAL: Duration = Duration::from_millis(50);
/// How long cancelled work is waited for. Work that takes longer is blocked, such as on a pipe.
const PATIENCE: Duration = Duration::from_secs(2);

thread_local! {
    /// The flag that cancels this thread's work. Only the threads of [`Workers`] have one.
    static CANCELLED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Ends this thread's work if it has been cancelled. Every long loop calls it now and then.
#[inline(never)]
#[cfg_attr(test, track_caller)]
pub(crate) fn check() {
    #[cfg(test)]
    {
        let file = panic::Location::caller().file();
        tests::CALLERS.with_borrow_mut(|files| files.insert(file));
    }
    let is_cancelled = CANCELLED.with(|flag| flag.get().is_some_and(|flag| flag.load(Relaxed)));
    if cfg!(panic = "unwind") && is_cancelled {
        // Unlike a panic, this prints nothing.
        panic::resume_unwind(Box::new(Error::Cancelled));
    }
}

/// Ends this thread's work by unwinding, for an error that no caller could return.
pub(crate) fn fail(error: Error) -> ! {
    panic::panic_any(error)
}

/// Ends the work by unwinding, for an error that a call of [`caught`] returns. This spares every loop that reads
/// letters the passing up of an error.
pub(crate) fn unwind(error: Error) -> ! {
    panic::resume_unwind(Box::new(error))
}

/// Runs `work`, and returns the error with which it unwinds, if it does. Cancelled work goes on unwinding.
pub(crate) fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|end| match end.downcast() {
        Ok(error) if matches!(*error, Error::Cancelled) => unwind(*error),
        Ok(error) => Err(*error),
        Err(bug) => panic::resume_unwind(bug),
    })
}

/// Threads on which any of the library's calls can be cancelled.
///
/// ```
/// use slpcpm::{Builder, Error, Workers};
///
/// let endless = || Builder::new().add("zeros", std::io::repeat(0)).map(drop);
/// let result = Workers::default().run(endless, || true);
/// assert!(matches!(result, Err(Error::Cancelled)));
/// ```
#[derive(Debug, Default)]
pub struct Workers(Option<(ThreadPool, Arc<AtomicBool>)>);

fn new_pool() -> Result<(ThreadPool, Arc<AtomicBool>)> {
    let flag = Arc::new(AtomicBool::new(false));
    let shared = flag.clone();
    let watch = move |_| _ = CANCELLED.with(|cell| cell.set(shared.clone()));
    let pool = ThreadPoolBuilder::new().start_handler(watch).build();
    Ok((pool.map_err(std::io::Error::other)?, flag))
}

impl Workers {
    /// Runs `work`, and meanwhile asks `should_stop` twenty times a second on the calling thread. Gives
    /// [`Error::Cancelled`] once `should_stop` is true, and [`Error::Io`] if no thread starts.
    ///
    /// Cancelled work unwinds, so a program built with `panic = "abort"` only stops waiting for it.
    pub fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
        mut should_stop: impl FnMut() -> bool,
    ) -> Result<T> {
        let (pool, flag) = self.0.take().map_or_else(new_pool, Ok)?;
        let (sender, receiver) = mpsc::channel();
        pool.spawn(move || _ = sender.send(panic::catch_unwind(AssertUnwindSafe(work))));
        loop {
            if let Ok(outcome) = receiver.recv_timeout(ASKING_INTERVAL) {
                self.0 = Some((pool, flag));
                let error = |end: Box<dyn Any + Send>| {
                    end.downcast().unwrap_or_else(|bug| panic::resume_unwind(bug))
                };
                return outcome.map_err(|end| *error(end));
            }
            if should_stop() {
                flag.store(true, Relaxed);
                _ = receiver.recv_timeout(PATIENCE);
                return Err(Error::Cancelled);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::collections::HashSet;

    use testkit::inputs;

    use crate::tuning::Route;
    use crate::{Builder, Index, Pattern, Searcher};

    thread_local! {
        /// The files that have checked on this thread.
        pub(super) static CALLERS: RefCell<HashSet<&'static str>> = RefCell::default();
    }

    #[test]
    fn every_long_loop_of_every_source_checks() {
        let mut rng = fastrand::Rng::with_seed(0);
        let genome = inputs::random(&mut rng, b"ACGT", 5000);
        let relatives: Vec<_> = (0..9).map(|_| inputs::mutated(&mut rng, &genome, 20)).collect();
        let mut builder = Builder::new();
        builder
            .quick(true)
            .add("sample", &inputs::fasta(&[&relatives[..], &relatives].concat())[..])
            .unwrap();
        let archive = builder.finish().unwrap();
        let index = Index::new(&archive);
        let pattern = Pattern::new(&genome[1000..1200]).unwrap();
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        for &route in Route::ALL {
            let files = match route {
                Route::Beginning => "executor",
                Route::Everything => "executor sources/mod",
                Route::Seeds | Route::DenseSeeds => "probes grammar/walk sources/mod",
                Route::Bounds | Route::AlignedBounds => {
                    "blocks gaps grammar/walk sources/mod bounds/mod"
                }
                Route::Pieces | Route::EditedPieces => {
                    "probes grammar/walk grammar/sites parents follow propagate"
                }
                Route::Index => "follow propagate",
            };
            let searcher =
                Searcher::new(3).forcing(Some(route), None).wanting(crate::cpm::Wanted::First);
            let archive = if route == Route::Index { index.archive() } else { &archive };
            let callers = one_thread.install(|| {
                assert_eq!(searcher.search(&pattern, archive).unwrap().decision().route, route);
                CALLERS.take()
            });
            for file in files.split(' ').map(|file| format!("/{file}.rs")) {
                assert!(callers.iter().any(|caller| caller.ends_with(&file)), "{route:?}: {file}");
            }
        }
    }
}
