//! Reads the catalog and the grammar of formats 1 and 2, which are no longer written.

mod catalog;
mod grammar;

pub(super) use catalog::catalog;
pub(super) use grammar::grammar;
