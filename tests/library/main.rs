//! The library through its public API.

mod api;
mod archives;
mod bounds;
mod circles;
mod codes;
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
mod outer_gates;
mod routes;
mod screen;
mod starts;
mod tandem;
mod tasks;
mod trim;

use std::sync::mpsc;

use slpcpm::files::Input;
use slpcpm::tasks::{Query, Source, search};
use slpcpm::{Archive, Observer, WarningKind};

fn source(archive: &Archive) -> Source {
    Source::archive(archive.clone(), "archive")
}

/// The messages of one kind that a task gives while `run` runs it.
fn warnings(kind: WarningKind, run: impl FnOnce(Input)) -> Vec<String> {
    let (sender, warnings) = mpsc::channel();
    let observer = Observer::new(move |warning| sender.send(warning).unwrap());
    run(Input { observer, ..Input::default() });
    warnings
        .try_iter()
        .filter(|warning| warning.kind == kind)
        .map(|warning| warning.message)
        .collect()
}

/// The messages of one kind that a search for DNA gives before it begins.
fn search_warnings(kind: WarningKind, archive: &Archive) -> Vec<String> {
    warnings(kind, |input| {
        let query = Query::Letters("gene".into(), "GATTACA".into());
        search::Task::new(
            &[query],
            &[source(archive)],
            search::Options { input, ..Default::default() },
        )
        .unwrap();
    })
}

/// How often the named engine ran.
fn runs(stats: slpcpm::Stats, engine: &str) -> u64 {
    stats.details().find(|&(name, _)| name == engine).unwrap().1
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
