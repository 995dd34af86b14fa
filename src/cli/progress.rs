//! Progress bars: on a terminal only, and only once the work has taken a while.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(300);
/// Often enough for the spinner to look alive.
const TICK: Duration = Duration::from_millis(120);
/// The steps of a bar that shows a fraction: more than any terminal has columns.
const STEPS: u32 = 1 << 20;

/// The newest bar. Its lock is held while rows are printed, so that none appears among them.
static NEWEST: Mutex<Weak<Delayed>> = Mutex::new(Weak::new());

/// The bar is cleared when the last clone is dropped.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Delayed>>);

struct Delayed {
    label: String,
    template: &'static str,
    total: u64,
    done: AtomicU64,
    began: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    fn new(label: &str, template: &'static str, total: u64) -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let (done, bar) = Default::default();
        let began = Instant::now();
        let delayed = Arc::new(Delayed { label: label.into(), template, total, done, began, bar });
        NEWEST.lock().iter_mut().for_each(|newest| **newest = Arc::downgrade(&delayed));
        Self(Some(delayed))
    }

    /// `total` is 0 when it is unknown.
    pub fn bytes(label: &str, total: u64) -> Self {
        let known = "{spinner} {msg} {wide_bar} {bytes}/{total_bytes} {elapsed}";
        Self::new(
            label,
            if total == 0 { "{spinner} {msg} {bytes} {elapsed}" } else { known },
            total,
        )
    }

    pub fn steps(label: &str, total: u64) -> Self {
        Self::new(label, "{spinner} {msg} {wide_bar} {percent}% {elapsed}", total).shown_anyway()
    }

    /// A bar that is told the fraction that is done.
    pub fn fraction(label: &str) -> impl Fn(f64) + use<> {
        let progress = Self::steps(label, STEPS.into());
        move |done| _ = progress.bar().map(|bar| bar.set_position((done * f64::from(STEPS)) as u64))
    }

    /// For one long step, which has no progress to report.
    pub fn waiting(label: &str) -> Self {
        Self::new(label, "{spinner} {msg} {elapsed}", 0).shown_anyway()
    }

    fn shown_anyway(self) -> Self {
        if let Some(delayed) = self.0.as_ref().map(Arc::downgrade) {
            _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(2 * PATIENCE);
                let _alone = NEWEST.lock();
                Self(delayed.upgrade()).advance(0);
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

    /// Keeps the bar off the terminal while `print` runs.
    pub fn hidden<T>(print: impl FnOnce() -> T) -> T {
        let newest = NEWEST.lock();
        let delayed = newest.as_ref().ok().and_then(|newest| newest.upgrade());
        match delayed.as_ref().and_then(|delayed| delayed.bar.get()) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn advance(&self, steps: u64) {
        if let Some(delayed) = &self.0 {
            let done = delayed.done.fetch_add(steps, Ordering::Relaxed) + steps;
            self.bar().filter(|_| done > 0).inspect(|bar| bar.set_position(done));
        }
    }

    /// Counts the bytes that pass through a reader or writer.
    pub fn meter<T>(self, inner: T) -> Metered<T> {
        Metered { progress: self, inner }
    }
}

pub struct Metered<T> {
    progress: Progress,
    inner: T,
}

impl<T: Read> Read for Metered<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&bytes| self.progress.advance(bytes as u64))
    }
}

impl<T: Write> Write for Metered<T> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.inner.write(buffer).inspect(|&bytes| self.progress.advance(bytes as u64))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
