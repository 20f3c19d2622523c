//! The test's end of a pseudo-terminal, read by a thread of its own.

use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use pty_process::blocking::Pty;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

/// Dropping it closes the pseudo-terminal.
pub struct FarEnd {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    pty: Pty,
    stalled: AtomicBool,
    closing: AtomicBool,
}

impl FarEnd {
    /// `take` is given every byte that the program writes, and the means to reply.
    pub fn new(pty: Pty, mut take: impl FnMut(&[u8], &Pty) + Send + 'static) -> Self {
        let shared = Arc::new(Shared { pty, stalled: false.into(), closing: false.into() });
        let theirs = Arc::clone(&shared);
        let thread = std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while !theirs.closing.load(Ordering::SeqCst) {
                let reading = !theirs.stalled.load(Ordering::SeqCst) && has_bytes(&theirs.pty);
                match reading.then(|| (&theirs.pty).read(&mut buffer)) {
                    Some(Ok(count @ 1..)) => take(&buffer[..count], &theirs.pty),
                    _ => std::thread::sleep(Duration::from_millis(10)),
                }
            }
        });
        Self { shared, thread: Some(thread) }
    }

    pub fn pty(&self) -> &Pty {
        &self.shared.pty
    }

    pub fn write(&self, bytes: &[u8]) {
        self.pty().write_all(bytes).unwrap();
    }

    pub fn stall(&self, stalled: bool) {
        self.shared.stalled.store(stalled, Ordering::SeqCst);
    }

    /// Waits until all that has been written so far has been read, unless stalled.
    pub fn catch_up(&self) {
        super::poll(|| {
            (self.shared.stalled.load(Ordering::SeqCst) || !has_bytes(self.pty())).then_some(())
        });
    }
}

fn has_bytes(pty: &Pty) -> bool {
    let mut watched = [PollFd::new(pty, PollFlags::IN)];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().contains(PollFlags::IN)
}

impl Drop for FarEnd {
    fn drop(&mut self) {
        self.shared.closing.store(true, Ordering::SeqCst);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
