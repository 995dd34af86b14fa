//! Turns the library's warnings into Python's, with advice that names arguments.

use std::cell::RefCell;

use pyo3::prelude::*;
use slpcpm::files::Input;
use slpcpm::{Observer, Warning, WarningKind};

thread_local! {
    static COLLECTED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub fn add(message: String) {
    COLLECTED.with_borrow_mut(|messages| messages.push(message));
}

/// The default settings for reading, with an observer that adds to the warnings of its thread.
pub fn input() -> Input {
    let observer = Observer::new(|Warning { kind, message, .. }| {
        let advice = match kind {
            _ if kind.is_hint() => return,
            WarningKind::UnusableIndex => "; slpcpm.index makes it again",
            WarningKind::ReadAsBytes => "; compress it with raw=True if bytes are meant",
            WarningKind::ReadAsProtein => {
                "; if it is DNA, compress it with alphabet=\"nucleotide\""
            }
            WarningKind::Unsearchable => "; search needs raw=True for that",
            WarningKind::Repetitive => "; slpcpm.tandem finds the unit of a repeat",
            WarningKind::Overlap => "; trim=False keeps it",
            _ => "",
        };
        add(message + advice);
    });
    Input { observer, ..Input::default() }
}

/// The result of `work`, and the warnings that it gave on this thread.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    (work(), COLLECTED.take())
}

pub fn emit(py: Python, messages: Vec<String>) -> PyResult<()> {
    for message in messages {
        py.import("slpcpm._letters")?.call_method1("warn", (message,))?;
    }
    Ok(())
}
