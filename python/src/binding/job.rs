//! Runs long work on other threads, while the caller waits without the GIL and heeds Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use std::{io, mem, process};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::errors::exception;
use super::warnings;

/// Short enough that Ctrl-C seems instant, and long enough to leave the GIL to other threads.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Tells a job that nobody waits for it any more.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn check(&self) -> io::Result<()> {
        if self.0.load(Relaxed) { Err(io::Error::other("interrupted")) } else { Ok(()) }
    }

    /// Like `check`, for a callback that cannot fail. Unlike a panic, it prints nothing.
    pub fn check_by_unwinding(&self) {
        if let Err(error) = self.check() {
            panic::resume_unwind(Box::new(error));
        }
    }
}

/// A job has a pool to itself, so that it never queues behind another. Rayon's global pool would
/// also hang in a child of `fork`, as `multiprocessing` makes them.
struct Pool {
    threads: ThreadPool,
    process: u32,
}

/// Locked only with the GIL held, and so never during a `fork`.
fn idle_pools(_: Python) -> MutexGuard<'static, Vec<Pool>> {
    static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_pool(py: Python) -> io::Result<Pool> {
    let process = process::id();
    while let Some(pool) = idle_pools(py).pop() {
        if pool.process == process {
            return Ok(pool);
        }
        // Its threads stayed in the parent, perhaps holding the locks that a drop would take.
        mem::forget(pool);
    }
    let threads = ThreadPoolBuilder::new().build().map_err(io::Error::other)?;
    Ok(Pool { threads, process })
}

/// Raises at once if a signal's handler does. `work` is then left to notice its `Interrupt`.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Interrupt) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let pool = take_pool(py)?;
    let interrupt = Interrupt::default();
    let (sender, mut receiver) = mpsc::channel();
    let its_interrupt = interrupt.clone();
    pool.threads.spawn(move || {
        let work = AssertUnwindSafe(|| work(&its_interrupt));
        _ = sender.send(warnings::collect(|| panic::catch_unwind(work)));
    });
    loop {
        // Only a unique borrow of a receiver may be sent.
        let receiver = &mut receiver;
        if let Ok((outcome, messages)) = py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            idle_pools(py).push(pool);
            let result = outcome.unwrap_or_else(|bug| panic::resume_unwind(bug));
            warnings::emit(py, messages)?;
            return result.map_err(|error| exception(py, error));
        }
        py.check_signals().inspect_err(|_| interrupt.0.store(true, Relaxed))?;
    }
}
