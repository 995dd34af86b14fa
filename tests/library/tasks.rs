//! What an embedder sees of the tasks: rows, and warnings and errors that can be told apart without their text.

use std::sync::mpsc;

use slpcpm::files::Input;
use slpcpm::tasks::{Query, Source, compress, extract, search, trim};
use slpcpm::{Error, Observer, Warning, WarningKind};
use testkit::inputs;

fn source(file: &str) -> Source {
    Source::archive(inputs::archive(file.as_bytes()), "memory")
}

fn observed() -> (Input, mpsc::Receiver<Warning>) {
    let (sender, warnings) = mpsc::channel();
    let observer = Observer::new(move |warning| _ = sender.send(warning));
    (Input { observer, ..Input::default() }, warnings)
}

#[test]
fn a_search_gives_its_rows_and_its_warnings_as_values() {
    let (input, warnings) = observed();
    let queries = ["GATTACA", "GATTACAGATTACAGATTACA"]
        .map(|letters| Query::Letters(letters.into(), letters.into()));
    let options = search::Options { input, linear: true, ..Default::default() };
    let task = search::Task::new(&queries, &[source(">a\nCCGATTACACC\n")], options).unwrap();
    let counts: Vec<_> = task.run().map(|found| found.unwrap().matches.count()).collect();
    assert_eq!(counts, [1, 0]);
    let warnings: Vec<_> = warnings.try_iter().collect();
    assert_eq!(
        Vec::from_iter(warnings.iter().map(|warning| warning.kind)),
        [WarningKind::PatternTooLong]
    );
    assert!(!warnings[0].message.contains("--"));
}

#[test]
fn a_search_for_the_first_start_ends_with_the_first_pattern_that_has_one() {
    let queries =
        ["TTTT", "TACA", "GATT"].map(|letters| Query::Letters(letters.into(), letters.into()));
    let options =
        search::Options { linear: true, wanted: search::Wanted::First, ..Default::default() };
    let task = search::Task::new(&queries, &[source(">a\nCCGATTACACC\n")], options).unwrap();
    let starts = task.run().map(|found| found.unwrap().matches.first().map(|(.., start)| start));
    assert_eq!(starts.collect::<Vec<_>>(), [None, Some(5)]);
}

#[test]
fn errors_have_a_variant_for_their_cause() {
    let extract = |region: &str, sample: Option<&str>| {
        let options = extract::Options { sample: sample.map(Into::into), ..Default::default() };
        extract::run(source(">a\nGATTACA\n"), &[region.into()], &options, Vec::new()).unwrap_err()
    };
    assert!(matches!(extract("b", None).root(), Error::NoSuchRecord(name) if name == "b"));
    assert!(matches!(extract("a", Some("x")).root(), Error::NoSuchSample(name) if name == "x"));
    assert!(matches!(extract("a:5-2", None).root(), Error::BadPattern(_)));

    let file = tempfile::NamedTempFile::new().unwrap();
    let destination = compress::Destination::File { path: file.path().into(), replace: false };
    let options = compress::Options {
        destination,
        sequences: vec![("a".into(), "ACGT".into())],
        ..Default::default()
    };
    assert!(matches!(compress::run(&[], options).unwrap_err().root(), Error::Exists));
}

#[test]
fn an_error_of_the_caller_ends_a_task() {
    let mut rows = 0;
    let ended = trim::run(&[source(">a\nGATTACA\n>b\nCCC\n")], &trim::Options::default(), |_| {
        rows += 1;
        Err(Error::Cancelled)
    });
    assert!(matches!((ended, rows), (Err(Error::Cancelled), 1)));
}
