//! Signals end a screen in good order, and not the process at once.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

struct Received {
    caught: Arc<AtomicBool>,
    /// With no screen open, a signal kills as usual.
    unwatched: Arc<AtomicBool>,
}

/// Handlers cannot be taken out again, so they are put in once.
static FLAGS: LazyLock<io::Result<Received>> = LazyLock::new(|| {
    let flags = Received { caught: Arc::default(), unwatched: Arc::default() };
    for &signal in TERM_SIGNALS {
        flag::register_conditional_default(signal, Arc::clone(&flags.unwatched))?;
        flag::register(signal, Arc::clone(&flags.caught))?;
    }
    // A dropped connection sends several, and none may cut short the closing of a capture.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGHUP, Arc::clone(&flags.caught))?;
    // Ctrl-Break would otherwise leave the console in the monitor's modes.
    #[cfg(windows)]
    flag::register(signal_hook::consts::SIGBREAK, Arc::clone(&flags.caught))?;
    Ok(flags)
});

pub struct SignalFlags(&'static Received);

impl SignalFlags {
    pub fn start() -> io::Result<Self> {
        let flags = FLAGS.as_ref().map_err(io::Error::other)?;
        flags.unwatched.store(false, Ordering::SeqCst);
        Ok(Self(flags))
    }

    pub fn caught(&self) -> bool {
        self.0.caught.load(Ordering::SeqCst)
    }
}

impl Drop for SignalFlags {
    fn drop(&mut self) {
        self.0.unwatched.store(true, Ordering::SeqCst);
    }
}
