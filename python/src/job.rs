//! Runs long work on other threads, while the caller waits without the GIL and heeds Ctrl-C.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{mem, process};

use pyo3::prelude::*;
use slpcpm::Workers;

use crate::errors::exception;
use crate::warnings;

/// A job has a pool to itself, so that it never queues behind another. Rayon's global pool would
/// also hang in a child of `fork`, as `multiprocessing` makes them.
struct Pool {
    workers: Workers,
    process: u32,
}

/// The idle pools. They are locked only with the GIL held, and so never during a `fork`.
fn idle_pools(_: Python) -> MutexGuard<'static, Vec<Pool>> {
    static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_pool(py: Python) -> Pool {
    let process = process::id();
    while let Some(pool) = idle_pools(py).pop() {
        if pool.process == process {
            return pool;
        }
        // The pool's threads stayed in the parent, perhaps holding the locks that a drop would take.
        mem::forget(pool);
    }
    Pool { workers: Workers::default(), process }
}

/// Runs `work` on a pool. If a signal's handler raises an exception, this stops `work` and raises it.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let mut pool = take_pool(py);
    let mut signalled = Ok(());
    let should_stop = || {
        signalled = Python::attach(|py| py.check_signals());
        signalled.is_err()
    };
    let outcome = py.detach(|| pool.workers.run(|| warnings::collect(work), should_stop));
    signalled?;
    let (result, messages) = outcome.map_err(|error| exception(py, error))?;
    idle_pools(py).push(pool);
    warnings::emit(py, messages)?;
    result.map_err(|error| exception(py, error))
}
