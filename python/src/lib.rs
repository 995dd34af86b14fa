//! `slpcpm._native`: what the Python package needs of the library, and the command.
//!
//! The package's public face is the Python in `../slpcpm`. Only `compare` is exported as it is.

mod archive;
mod arguments;
mod circles;
mod errors;
mod features;
mod grep;
mod job;
mod rows;
mod search;
mod tables;
mod warnings;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::{self, Write};

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        archive::{
            Archive, compress, import_repair, index, of_sequences, open, pattern_list,
            read_sequences,
        },
        arguments::sequence_letters,
        circles::{cluster, compare, rotate, trim},
        features::{genbank, rotated_locations},
        grep::{LineRows, LineSearch, grep},
        rows::{Found, Rows},
        search::{find, search},
        tables::{diff, screen, tandem},
    };

    /// Runs the command and gives its exit status. It takes over the process, so it runs only once.
    #[pyfunction]
    fn run_command(arguments: Vec<OsString>) -> u8 {
        let status = slpcpm::cli::run(arguments);
        // Rust flushes this only at the end of a program of its own.
        _ = io::stdout().flush();
        status
    }

    #[pymodule_init]
    fn add_version(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
