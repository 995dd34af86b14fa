//! `slpcpm._native`: what the Python package needs of the library, and the command.
//!
//! The package's public face is the Python in `../slpcpm`. Only `compare` is exported as it is.

mod binding;
#[expect(dead_code, reason = "Python's script takes the place of its `main`")]
#[path = "../../src/bin/slpcpm/main.rs"]
mod command;

// The command's modules find each other through the crate's root. `warn` hides the command's own.
use binding::warnings::warn;
use command::*;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::binding::{
        archive::{Archive, compress, open},
        circles::{cluster, compare, rotate},
        rows::{Found, Rows},
        script::run_command,
        search::{find, search},
    };

    #[pymodule_init]
    fn add_version(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
