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

/// Short enough that Ctrl-C seems instant.
const ASKING_INTERVAL: Duration = Duration::from_millis(50);
/// Work that has not stopped by then waits for something else, such as a pipe.
const PATIENCE: Duration = Duration::from_secs(2);

thread_local! {
    /// Set on the threads of [`Workers`], and on no others.
    static CANCELLED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Ends this thread's work if it has been cancelled. Every long loop calls it now and then.
#[inline(never)]
pub(crate) fn check() {
    let is_cancelled = CANCELLED.with(|flag| flag.get().is_some_and(|flag| flag.load(Relaxed)));
    if cfg!(panic = "unwind") && is_cancelled {
        // Unlike a panic, this prints nothing.
        panic::resume_unwind(Box::new(Error::Cancelled));
    }
}

/// Ends this thread's work in the same way, for an error that no caller could return.
pub(crate) fn fail(error: Error) -> ! {
    panic::panic_any(error)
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
    let watch = move |_| _ = CANCELLED.with(|own| own.set(shared.clone()));
    let pool = ThreadPoolBuilder::new().start_handler(watch).build();
    Ok((pool.map_err(std::io::Error::other)?, flag))
}

impl Workers {
    /// Runs `work`, and meanwhile asks `should_stop` twenty times a second on the calling thread.
    ///
    /// Cancelled work unwinds, so a program built with `panic = "abort"` only stops waiting for it.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`] once `should_stop` has said so, and [`Error::Io`] if no thread starts.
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
