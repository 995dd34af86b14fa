//! How a task tells its caller of warnings and progress.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::Searcher;
use crate::warning::{Warning, WarningKind};

/// How much work a step of a task has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// The step has this number of bytes, or 0 if their number is unknown.
    Bytes(u64),
    /// The step has this number of units of any kind.
    Units(u64),
    /// The step reports no progress.
    Unknown,
}

/// A callback that gets the amount of one step that is done. It is dropped when the step ends.
pub type Gauge = Box<dyn Fn(u64) + Send + Sync>;

/// Receives warnings and progress, from any thread. The default ignores both.
#[derive(Clone, Default)]
pub struct Observer {
    on_warning: Option<Arc<dyn Fn(Warning) + Send + Sync>>,
    on_step: Option<fn(&str, Extent) -> Gauge>,
}

// An archive holds an observer, and may cross `catch_unwind`. No state of ours depends on the callback.
impl std::panic::RefUnwindSafe for Observer {}
impl std::panic::UnwindSafe for Observer {}

impl std::fmt::Debug for Observer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Observer")
    }
}

impl Observer {
    /// Calls `on_warning` with each warning.
    pub fn new(on_warning: impl Fn(Warning) + Send + Sync + 'static) -> Self {
        Self { on_warning: Some(Arc::new(on_warning)), on_step: None }
    }

    /// Also calls `on_step` when a long step begins, with a label such as `reading a.fa`.
    #[must_use]
    pub fn progress(self, on_step: Option<fn(&str, Extent) -> Gauge>) -> Self {
        Self { on_step, ..self }
    }

    pub(crate) fn warn(&self, kind: WarningKind, message: String) {
        self.on_warning.iter().for_each(|call| call(Warning { kind, message: message.clone() }));
    }

    pub(crate) fn begin(&self, label: &str, extent: Extent) -> Progress {
        Progress(self.on_step.map(|call| Arc::new((call(label, extent), AtomicU64::new(0)))))
    }

    /// Begins a step that reports the fraction that is done.
    pub(crate) fn begin_fraction(&self, label: &str) -> Progress {
        self.begin(label, Extent::Units(WHOLE))
    }
}

/// Gives an [`Observer`] a warning of the named kind, with a formatted message.
macro_rules! warning {
    ($observer:expr, $kind:ident, $($message:tt)*) => {
        $observer.warn($crate::WarningKind::$kind, format!($($message)*))
    };
}
pub(crate) use warning;

/// The units of a step that reports fractions: more than any terminal has columns.
const WHOLE: u64 = 1 << 20;

/// A step's gauge with the amount that is done, if anybody watches. The step ends with the last clone.
#[derive(Clone)]
pub(crate) struct Progress(Option<Arc<(Gauge, AtomicU64)>>);

impl Progress {
    pub(crate) fn is_watched(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn advance(&self, amount: u64) {
        if let Some((gauge, done)) = self.0.as_deref() {
            gauge(done.fetch_add(amount, Relaxed) + amount);
        }
    }

    /// A step that reports fractions, and makes up `share` of this step.
    pub(crate) fn part(&self, share: f64) -> Self {
        let whole = self.clone();
        let reported = AtomicU64::new(0);
        let gauge = move |done: u64| {
            let done = (done as f64 * share) as u64;
            whole.advance(done.saturating_sub(reported.fetch_max(done, Relaxed)));
        };
        Self(self.is_watched().then(|| Arc::new((Box::new(gauge) as Gauge, AtomicU64::new(0)))))
    }

    /// Copies of a searcher for `count` searches, each of which makes up an equal part of this step.
    pub(crate) fn watch(&self, searcher: &Searcher, count: usize) -> Vec<Searcher> {
        let watched = |part: Self| match part.is_watched() {
            true => searcher.clone().progress(move |fraction| part.set_fraction(fraction)),
            false => searcher.clone(),
        };
        (0..count).map(|_| watched(self.part(1.0 / count as f64))).collect()
    }

    pub(crate) fn set_fraction(&self, fraction: f64) {
        self.0.iter().for_each(|step| step.0((fraction * WHOLE as f64) as u64));
    }
}

/// A reader or writer whose bytes advance a step.
pub(crate) struct Metered<T>(pub(crate) T, pub(crate) Progress);

impl<T: Read> Read for Metered<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        crate::cancel::check();
        self.0.read(buffer).inspect(|&bytes| self.1.advance(bytes as u64))
    }
}

impl<T: Write> Write for Metered<T> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.0.write(buffer).inspect(|&bytes| self.1.advance(bytes as u64))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
