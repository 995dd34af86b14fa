//! Removes temporary files when a signal ends the run.

use std::sync::{Once, OnceLock};

/// What the user must know if the signal comes after the files have changed.
pub static NOTE_IF_COMMITTED: OnceLock<String> = OnceLock::new();

/// Starts to watch for signals. Call this before the first temporary file is made.
pub fn watch() {
    static WATCHING: Once = Once::new();
    #[cfg(unix)]
    WATCHING.call_once(spawn_handler);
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
fn spawn_handler() {
    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;

    // The thread sets the handlers itself: if it cannot start, signals must still end the run.
    let (ready, wait_until_ready) = std::sync::mpsc::channel::<()>();
    _ = std::thread::Builder::new().spawn(move || {
        let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ];
        let signals = Signals::new(fatal.into_iter().filter(|&signal| !is_ignored(signal)));
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            if crate::files::StagedFile::abandon_all() {
                NOTE_IF_COMMITTED.get().inspect(|words| super::messages::note("note", words));
            }
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    _ = wait_until_ready.recv();
}
