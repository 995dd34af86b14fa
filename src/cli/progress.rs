//! Progress bars: on a terminal only, and only once the work has taken a while.

use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{Extent, Gauge};

/// Work that ends sooner shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(300);
/// Often enough for the spinner to look alive.
const TICK: Duration = Duration::from_millis(120);

/// The newest bar. Its lock is held while rows are printed, so that no bar appears among them.
static NEWEST: Mutex<Weak<Progress>> = Mutex::new(Weak::new());

/// A bar that appears late, and is cleared when it is dropped.
pub struct Progress {
    label: String,
    extent: Extent,
    began: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub fn begin(label: &str, extent: Extent) -> Gauge {
        let progress = Arc::new(Self {
            label: label.into(),
            extent,
            began: Instant::now(),
            bar: OnceLock::new(),
        });
        let weak = Arc::downgrade(&progress);
        NEWEST.lock().iter_mut().for_each(|newest| **newest = weak.clone());
        // Bytes come steadily, but any other step may be long silent.
        if !matches!(extent, Extent::Bytes(_)) {
            _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(2 * PATIENCE);
                let _alone = NEWEST.lock();
                weak.upgrade().inspect(|progress| _ = progress.bar());
            });
        }
        Box::new(move |done| _ = progress.bar().map(|bar| bar.set_position(done)))
    }

    fn bar(&self) -> Option<&ProgressBar> {
        let show = || {
            let (template, total) = match self.extent {
                Extent::Bytes(0) => ("{spinner} {msg} {bytes} {elapsed}", 0),
                Extent::Bytes(total) => {
                    ("{spinner} {msg} {wide_bar} {bytes}/{total_bytes} {elapsed}", total)
                }
                Extent::Units(total) => ("{spinner} {msg} {wide_bar} {percent}% {elapsed}", total),
                Extent::Unknown => ("{spinner} {msg} {elapsed}", 0),
            };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            let bar = ProgressBar::new(total).with_style(style).with_message(self.label.clone());
            bar.enable_steady_tick(TICK);
            bar.with_elapsed(self.began.elapsed()).with_finish(ProgressFinish::AndClear)
        };
        (self.began.elapsed() > PATIENCE).then(|| self.bar.get_or_init(show))
    }

    /// Keeps the bar off the terminal while `print` runs. `print` may call this again.
    pub fn hidden<T>(print: impl FnOnce() -> T) -> T {
        let Ok(newest) = NEWEST.try_lock() else { return print() };
        match newest.upgrade().as_ref().and_then(|progress| progress.bar.get()) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
