//! What the unit tests, the library's tests and the fuzzers share.

pub mod inputs;
pub mod oracle;
pub mod sections;
