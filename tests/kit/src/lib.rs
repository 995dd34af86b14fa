//! What the unit tests, the library's tests and the fuzzers share.

pub mod inputs;
pub mod oracle;
pub mod sections;

/// Says that a test could not run. The test harness holds back `eprintln!`, but not this.
pub fn skip(why: &str) {
    let thread = std::thread::current();
    let line = format!("skipped {}: {why}\n", thread.name().unwrap_or("a test"));
    _ = std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes());
}
