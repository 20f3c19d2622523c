//! An interrupt or a termination ends a wait, so that the port is closed in good order.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::flag;

use crate::cli::Outcome;

/// After a signal, a command that has not looked for one in this long is ended. It may be writing
/// to a terminal that takes nothing. The capture is on the disk already.
const STUCK_AFTER: Duration = Duration::from_secs(4);

pub struct Signals {
    /// Since the last look.
    caught: Arc<AtomicBool>,
    has_looked: Arc<AtomicBool>,
}

impl Signals {
    pub fn watch() -> io::Result<Self> {
        let [caught, ever_caught, has_looked] = [(); 3].map(|()| Arc::<AtomicBool>::default());
        for &signal in signal_hook::consts::TERM_SIGNALS {
            flag::register(signal, Arc::clone(&caught))?;
            flag::register(signal, Arc::clone(&ever_caught))?;
        }
        // Neither a capture nor a dialogue should die with its terminal.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGHUP, Arc::default())?;
        let looked = Arc::clone(&has_looked);
        std::thread::spawn(move || {
            loop {
                let is_wanted = ever_caught.load(Ordering::SeqCst);
                looked.store(false, Ordering::SeqCst);
                std::thread::sleep(STUCK_AFTER);
                if is_wanted && !looked.load(Ordering::SeqCst) {
                    std::process::exit(Outcome::Unusable as i32);
                }
            }
        });
        Ok(Self { caught, has_looked })
    }

    /// Whether one has come since the last call.
    pub fn take(&self) -> bool {
        self.has_looked.store(true, Ordering::SeqCst);
        self.caught.swap(false, Ordering::SeqCst)
    }
}
