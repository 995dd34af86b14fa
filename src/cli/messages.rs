//! Warnings, errors and panics, as the user sees them.

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;

use anyhow::Result;

use super::output::ClosedPipe;

/// Prints to standard error, which may be closed.
pub fn note(kind: &str, message: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "slpcpm: {kind}: {message}");
}

/// The command has said itself what went wrong.
#[derive(Debug, thiserror::Error)]
#[error("some inputs failed")]
pub struct Reported;

struct Warnings;

impl log::Log for Warnings {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        note("warning", record.args());
    }

    fn flush(&self) {}
}

/// Runs a command, says what goes wrong, and gives the exit status. A panic unwinds to here, and so
/// removes the files that were being written.
pub fn reporting(command: impl FnOnce() -> Result<bool>) -> u8 {
    /// Several threads may meet the same bug.
    static FIRST_PANIC: OnceLock<String> = OnceLock::new();

    _ = log::set_logger(&Warnings);
    log::set_max_level(log::LevelFilter::Warn);
    panic::set_hook(Box::new(|bug| _ = FIRST_PANIC.set(bug.to_string().replace('\n', " "))));
    let message = match panic::catch_unwind(AssertUnwindSafe(command)) {
        Ok(Ok(succeeded)) => return u8::from(!succeeded),
        Ok(Err(error)) if error.is::<ClosedPipe>() => return 0,
        Ok(Err(error)) if error.is::<Reported>() => return 2,
        Ok(Err(error)) => format!("{error:#}"),
        Err(ref end) if let Some(error) = end.downcast_ref::<crate::Error>() => error.to_string(),
        Err(_) => format!(
            "this is a bug in slpcpm {}; please report it, with the command and its input: {}",
            env!("CARGO_PKG_VERSION"),
            FIRST_PANIC.get().map_or("", String::as_str)
        ),
    };
    note("error", message);
    2
}

#[cfg(test)]
mod tests {
    use std::{env, process};

    use rayon::prelude::*;

    use super::*;
    use crate::cli::output::Output;

    /// The hook is the whole process's, so the test runs itself again as a child.
    #[test]
    fn a_panic_is_one_line_and_status_2_and_leaves_no_file() {
        if let Some(path) = env::var_os("PANIC_WHILE_WRITING") {
            let status = reporting(|| {
                let mut file = Output::create(path.as_ref(), false)?;
                file.with(|out| Ok(out.write_all(&vec![0; 1 << 20])?))?;
                (0..8).into_par_iter().for_each(|_| panic!("two\nlines"));
                Output::finish([file]).map(|()| true)
            });
            process::exit(status.into());
        }
        let folder = tempfile::tempdir().unwrap();
        let child = process::Command::new(env::current_exe().unwrap())
            .args(["a_panic_is_one_line", "--nocapture"])
            .env("PANIC_WHILE_WRITING", folder.path().join("out.fa"))
            .output()
            .unwrap();
        let said = String::from_utf8(child.stderr).unwrap();
        assert_eq!((child.status.code(), said.lines().count()), (Some(2), 1), "{said}");
        assert!(said.contains("please report it") && said.contains("two lines"), "{said}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
