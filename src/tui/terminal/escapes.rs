//! Frames as escape sequences, written by a thread of their own.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use ratatui::buffer::Buffer;

use super::output::Output;
use super::paint::Painter;

/// Alternate screen, no cursor, no wrapping, and pasted text marked as such.
pub const ENTER: &[u8] = b"\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
pub const LEAVE: &[u8] = b"\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const LONGEST_FAREWELL: Duration = Duration::from_millis(500);

/// Whoever clears this must leave the screen.
static ENTERED: AtomicBool = AtomicBool::new(false);

pub struct Escapes {
    painter: Painter,
    frames: Option<Sender<Vec<u8>>>,
    /// The writer has bytes that the terminal has not taken yet.
    writing: Arc<AtomicBool>,
    /// Disconnected once the writer has ended.
    writer: Receiver<()>,
}

impl Escapes {
    pub fn open() -> Self {
        let ((frames, received), (alive, writer)) = (channel::<Vec<u8>>(), channel());
        let writing = Arc::new(AtomicBool::new(false));
        let busy = Arc::clone(&writing);
        ENTERED.store(true, Ordering::SeqCst);
        std::thread::spawn(move || {
            if write(ENTER) {
                while received.recv().is_ok_and(|bytes| write(&bytes)) {
                    busy.store(false, Ordering::SeqCst);
                }
            }
            leave_screen();
            drop(alive);
        });
        Self { painter: Painter::default(), frames: Some(frames), writing, writer }
    }
}

impl Output for Escapes {
    fn draw(&mut self, frame: Buffer, bell: bool) -> usize {
        let mut bytes = self.painter.paint(frame);
        bytes.extend(bell.then_some(b'\x07'));
        let count = bytes.len();
        if let Some(frames) = self.frames.as_ref().filter(|_| count > 0) {
            self.writing.store(true, Ordering::SeqCst);
            let _ = frames.send(bytes);
        }
        count
    }

    fn forget(&mut self) {
        self.painter = Painter::default();
    }

    fn is_busy(&self) -> bool {
        self.writing.load(Ordering::SeqCst)
    }
}

impl Drop for Escapes {
    fn drop(&mut self) {
        // The writer leaves the screen as it ends.
        self.frames = None;
        let _ = self.writer.recv_timeout(LONGEST_FAREWELL);
    }
}

fn write(bytes: &[u8]) -> bool {
    let mut out = io::stdout().lock();
    ENTERED.load(Ordering::SeqCst) && out.write_all(bytes).and_then(|()| out.flush()).is_ok()
}

pub fn leave_screen() {
    let mut out = io::stdout().lock();
    if ENTERED.swap(false, Ordering::SeqCst) {
        let _ = out.write_all(LEAVE).and_then(|()| out.flush());
    }
}
