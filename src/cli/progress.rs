//! Progress bars: on a terminal only, and only once the work has taken a while.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(300);
/// Often enough for the spinner to look alive.
const TICK: Duration = Duration::from_millis(120);
/// The steps of a bar that shows a fraction: more than any terminal has columns.
const STEPS: u32 = 1 << 20;

/// The bar is cleared when the last clone is dropped.
#[derive(Clone)]
pub struct Progress(Option<Arc<Delayed>>);

struct Delayed {
    label: String,
    template: &'static str,
    total: u64,
    began: Instant,
    bar: OnceLock<ProgressBar>,
    /// Held while a bar that appears by itself must wait.
    appearing: Mutex<()>,
}

impl Progress {
    fn new(label: String, template: &'static str, total: u64) -> Self {
        let delayed = || {
            Arc::new(Delayed {
                label,
                template,
                total,
                began: Instant::now(),
                bar: OnceLock::new(),
                appearing: Mutex::new(()),
            })
        };
        Self(io::stderr().is_terminal().then(delayed))
    }

    /// `total` is 0 when it is unknown.
    pub fn bytes(label: String, total: u64) -> Self {
        let known = "{spinner} {msg} {wide_bar} {bytes}/{total_bytes} {elapsed}";
        Self::new(
            label,
            if total == 0 { "{spinner} {msg} {bytes} {elapsed}" } else { known },
            total,
        )
    }

    pub fn none() -> Self {
        Self(None)
    }

    pub fn fraction(label: String) -> Self {
        Self::new(label, "{spinner} {msg} {wide_bar} {percent}% {elapsed}", STEPS.into())
            .shown_anyway()
    }

    /// For one long step, which has no progress to report.
    pub fn waiting(label: &str) -> Self {
        Self::new(label.into(), "{spinner} {msg} {elapsed}", 0).shown_anyway()
    }

    fn shown_anyway(self) -> Self {
        if let Some(delayed) = self.0.as_ref().map(Arc::downgrade) {
            _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(2 * PATIENCE);
                let progress = Self(delayed.upgrade());
                progress.hidden(|| _ = progress.bar());
            });
        }
        self
    }

    fn bar(&self) -> Option<&ProgressBar> {
        let delayed = self.0.as_ref().filter(|delayed| delayed.began.elapsed() > PATIENCE)?;
        Some(delayed.bar.get_or_init(|| {
            let style =
                ProgressStyle::with_template(delayed.template).expect("the templates are valid");
            let bar = ProgressBar::new(delayed.total)
                .with_style(style)
                .with_message(delayed.label.clone());
            bar.enable_steady_tick(TICK);
            bar.with_elapsed(delayed.began.elapsed()).with_finish(ProgressFinish::AndClear)
        }))
    }

    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    /// Keeps the bar off the terminal while `print` runs.
    pub fn hidden<T>(&self, print: impl FnOnce() -> T) -> T {
        let _alone = self.0.as_ref().map(|delayed| delayed.appearing.lock());
        match self.0.as_ref().and_then(|delayed| delayed.bar.get()) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn set_fraction(&self, fraction: f64) {
        self.bar().inspect(|bar| bar.set_position((fraction * f64::from(STEPS)) as u64));
    }

    /// Counts the bytes that pass through a reader or writer.
    pub fn meter<T>(self, inner: T) -> Metered<T> {
        Metered { progress: self, inner, bytes: 0 }
    }
}

pub struct Metered<T> {
    progress: Progress,
    inner: T,
    bytes: u64,
}

impl<T> Metered<T> {
    fn count(&mut self, bytes: usize) -> usize {
        self.bytes += bytes as u64;
        self.progress.bar().inspect(|bar| bar.set_position(self.bytes));
        bytes
    }
}

impl<T: Read> Read for Metered<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).map(|bytes| self.count(bytes))
    }
}

impl<T: Write> Write for Metered<T> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.inner.write(buffer).map(|bytes| self.count(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
