//! The `slpcpm` command, for the script that pip installs.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use pyo3::prelude::*;

use crate::command::{Cli, execute};

/// Runs the command and gives its exit status. It takes over the process, so it runs only once.
#[pyfunction]
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    let code = execute(Cli::parse_from(arguments));
    // Rust flushes this only at the end of a program of its own.
    _ = io::stdout().flush();
    // An `ExitCode` does not tell its number.
    (0..u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(u8::MAX)
}
