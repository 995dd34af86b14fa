//! Turns the command's warnings into Python's.

use std::cell::RefCell;
use std::fmt::Display;

use pyo3::prelude::*;

thread_local! {
    /// `None` outside a job, as when the command itself runs.
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

pub fn warn(message: impl Display) {
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(messages) => messages.push(message.to_string()),
        None => crate::command::warn(message),
    });
}

/// The result of `work`, and the warnings that it gave on this thread.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    COLLECTED.set(Some(Vec::new()));
    let result = work();
    (result, COLLECTED.take().unwrap_or_default())
}

pub fn emit(py: Python, messages: Vec<String>) -> PyResult<()> {
    /// The user's line, which called the package's Python, which called this.
    const STACK_LEVEL: u8 = 2;

    for message in messages {
        py.import("warnings")?.call_method1("warn", (message, py.None(), STACK_LEVEL))?;
    }
    Ok(())
}
