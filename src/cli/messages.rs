//! Warnings, errors and panics, as the user sees them.

use std::io::{self, IsTerminal, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;

use anyhow::Result;

use super::output::ClosedPipe;
use super::progress::Progress;
use crate::{Error, Observer, Warning, WarningKind};

/// Prints to standard error, which may be closed.
pub fn note(kind: &str, message: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "slpcpm: {kind}: {message}");
}

/// An error that the command has already printed.
#[derive(Debug, thiserror::Error)]
#[error("some inputs failed")]
pub struct Reported;

/// Prints warnings with advice, and shows progress on a terminal.
pub fn observer() -> Observer {
    let print = |Warning { kind, message, .. }| {
        let advice = advice_on(kind).map_or(String::new(), |advice| format!("; {advice}"));
        Progress::hidden(|| {
            note(if kind.is_hint() { "note" } else { "warning" }, message + &advice)
        });
    };
    Observer::new(print).progress(io::stderr().is_terminal().then_some(Progress::begin))
}

fn advice_on(kind: WarningKind) -> Option<&'static str> {
    use WarningKind::*;
    Some(match kind {
        UnusableIndex => "`slpcpm index` makes it again",
        ReadAsBytes => "pass --raw if bytes are meant",
        ReadAsProtein => "if it is DNA, read or compress it with --alphabet nucleotide",
        Unsearchable => "`search` needs --raw for that",
        NotMarkedCircular => "--circular-text all takes every record as circular",
        Overlap => "--no-trim keeps it",
        Repetitive => "`slpcpm tandem` finds the unit of a repeat",
        FalseMultimer => "`slpcpm diff` says what it is",
        NoReference => "`slpcpm diff` needs no k",
        PartOfCircle => "`slpcpm compare` accounts for every letter",
        LikeGene => "genes want --linear",
        PerhapsSplit => "`slpcpm screen` finds patterns that are split over records",
        _ => return None,
    })
}

/// An error with its causes, and with advice if the library's error has any.
pub fn with_advice(error: &anyhow::Error) -> String {
    let advice = match error.downcast_ref().map(Error::root) {
        Some(Error::DamagedIndex(_)) => "; `slpcpm index` makes that again",
        Some(Error::NotAList) => "; give it as PATTERN, without --pattern-list",
        Some(Error::SeveralLines(_)) => ", or read a list with --pattern-list",
        Some(Error::Unsearchable(_)) => " (--raw takes a file's bytes as they are)",
        Some(Error::MostlyN(_)) => "; with --no-iupac, N matches only N",
        Some(Error::OtherAlphabet(_)) => "; --alphabet says what the letters are",
        Some(Error::NotAscii(_)) => "; `slpcpm grep -k` counts characters, and --raw takes bytes",
        Some(Error::IupacCodes(_)) => "; --no-iupac lets each code match only itself",
        Some(Error::NoSuchSample(_)) => "; `slpcpm info` lists them",
        Some(Error::AmbiguousSample(_)) => "; choose with --sample",
        Some(Error::AmbiguousRecord(_)) => "; choose with --record",
        Some(Error::Overlap(_)) => "; --trim cuts the overlap off, and --no-trim keeps it",
        Some(Error::NameTaken(_)) => "; --prefix gives the new files other names",
        Some(Error::Unmatched(_)) => "; raise -k, or accept that with --allow-unmatched",
        Some(Error::Untrimmed(_)) => "; lower -k, or choose the circles with --circular-text",
        Some(Error::NotBases(_)) => "; `slpcpm screen` finds a protein in DNA",
        Some(Error::Exists) => "; pass --force to replace it",
        _ => "",
    };
    format!("{error:#}{advice}")
}

/// Runs a command, says what goes wrong, and gives the exit status. A panic unwinds to here, and so
/// removes the files that were being written.
pub fn reporting(command: impl FnOnce() -> Result<bool>) -> u8 {
    /// Several threads may meet the same bug.
    static FIRST_PANIC: OnceLock<String> = OnceLock::new();

    panic::set_hook(Box::new(|bug| _ = FIRST_PANIC.set(bug.to_string().replace('\n', " "))));
    let message = match panic::catch_unwind(AssertUnwindSafe(command)) {
        Ok(Ok(succeeded)) => return u8::from(!succeeded),
        Ok(Err(error)) if error.is::<ClosedPipe>() => return 0,
        Ok(Err(error)) if error.is::<Reported>() => return 2,
        Ok(Err(error)) => with_advice(&error),
        Err(ref end) if let Some(error) = end.downcast_ref::<Error>() => error.to_string(),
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
