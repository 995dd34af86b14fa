//! Turns the library's warnings into Python's.

use std::cell::RefCell;

use pyo3::prelude::*;

thread_local! {
    static COLLECTED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        COLLECTED.with_borrow_mut(|messages| messages.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

/// The result of `work`, and the warnings that it gave on this thread.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    // Not when the module loads, since the command has a logger of its own.
    _ = log::set_logger(&Collector);
    log::set_max_level(log::LevelFilter::Warn);
    let result = work();
    (result, COLLECTED.take())
}

pub fn emit(py: Python, messages: Vec<String>) -> PyResult<()> {
    /// The user's line, which called the package's Python, which called this.
    const STACK_LEVEL: u8 = 2;

    for message in messages {
        py.import("warnings")?.call_method1("warn", (message, py.None(), STACK_LEVEL))?;
    }
    Ok(())
}
