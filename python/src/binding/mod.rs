//! The binding, apart from the command's modules, whose names the crate's root has.

pub mod archive;
mod arguments;
pub mod circles;
mod errors;
mod job;
pub mod rows;
pub mod script;
pub mod search;
pub mod warnings;
