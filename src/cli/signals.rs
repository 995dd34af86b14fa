//! Removes temporary files when a signal ends the run.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::NamedTempFile;

static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn temporary_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, a signal removes the file at its path.
pub struct RemovedOnSignal(PathBuf);

impl Drop for RemovedOnSignal {
    fn drop(&mut self) {
        temporary_paths().retain(|path| path != &self.0);
    }
}

/// Makes a temporary file with `create`, which no signal can then leave behind.
pub fn guarded(
    create: impl FnOnce() -> io::Result<NamedTempFile>,
) -> io::Result<(NamedTempFile, RemovedOnSignal)> {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(watch);
    // The lock keeps a signal from falling between making the file and listing it.
    let mut paths = temporary_paths();
    let file = create()?;
    paths.push(file.path().into());
    let guard = RemovedOnSignal(file.path().into());
    Ok((file, guard))
}

/// Whether the parent asked for this signal to be ignored, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(unix)]
fn watch() {
    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;

    // The thread sets the handlers itself: if it cannot start, signals must still end the run.
    let (ready, wait_until_ready) = std::sync::mpsc::channel::<()>();
    _ = std::thread::Builder::new().spawn(move || {
        let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ];
        let signals = Signals::new(fatal.into_iter().filter(|&signal| !is_ignored(signal)));
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            let paths = temporary_paths();
            for path in paths.iter() {
                _ = std::fs::remove_file(path);
            }
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    _ = wait_until_ready.recv();
}

#[cfg(not(unix))]
fn watch() {}
