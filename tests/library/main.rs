//! The library through its public API.

mod archives;
mod collections;
mod giants;
mod hits;
mod inputs;
mod locked;
mod oracle;
mod starts;
