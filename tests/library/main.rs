//! The library through its public API.

mod alignments;
mod api;
mod archives;
mod bounds;
mod circles;
mod collections;
mod deciding;
mod diff;
mod expansion;
mod fast_paths;
mod gates;
mod giants;
#[cfg(feature = "files")]
mod grep;
mod hits;
mod index;
mod locked;
mod many;
mod routes;
mod screen;
mod starts;
mod tandem;
mod trim;

/// How often the named engine ran.
fn runs(stats: slpcpm::Stats, engine: &str) -> u64 {
    stats.details().find(|&(name, _)| name == engine).unwrap().1
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
