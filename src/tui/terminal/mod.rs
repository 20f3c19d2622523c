//! The terminal. Keys are read and bytes are written on threads of their
//! own, which are never waited for long: on a dead terminal a read can spin and a write can block.

mod paint;
mod signals;

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

use color_eyre::eyre::{Result, WrapErr, ensure};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use paint::Painter;

use super::{Canvas, Theme};

/// Alternate screen, no cursor, no wrapping, and pasted text marked as such.
const ENTER: &[u8] = b"\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
const LEAVE: &[u8] = b"\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const READER_WAKES: Duration = Duration::from_millis(100);
const LONGEST_FAREWELL: Duration = Duration::from_millis(500);
/// A larger terminal is drawn on in part.
const MOST_CELLS_A_SIDE: u16 = 1000;

/// The terminal is in the monitor's modes. Whoever clears this must restore it.
static OPEN: AtomicBool = AtomicBool::new(false);

pub enum Input {
    Key(KeyCode),
    /// Never taken as keys, so that a stray paste commands nothing.
    Paste(String),
    Redraw,
    /// The user pressed Ctrl-C, a signal came, or the terminal has gone.
    Quit,
}

pub struct Terminal {
    area: Rect,
    painter: Painter,
    events: Receiver<Event>,
    output: Option<Sender<Vec<u8>>>,
    /// The writer has bytes that the terminal has not taken yet.
    writing: Arc<AtomicBool>,
    /// Disconnected once both threads have ended.
    threads: Receiver<()>,
    signals: signals::SignalFlags,
}

pub fn require() -> Result<()> {
    ensure!(
        io::stdout().is_terminal(),
        "the monitor needs a terminal, and standard output is not one. Over SSH use `ssh -t`; \
         with no screen use `eddytop record`, `check`, `info` or `process`"
    );
    Ok(())
}

impl Terminal {
    pub fn open() -> Result<Self> {
        require()?;
        #[cfg(windows)]
        ensure!(
            crossterm::ansi_support::supports_ansi(),
            "this console is too old; use Windows Terminal"
        );
        let signals = signals::SignalFlags::start()?;
        crossterm::terminal::enable_raw_mode()
            .wrap_err("cannot read keys from this terminal. Over SSH use `ssh -t`")?;
        OPEN.store(true, Ordering::SeqCst);
        restore_on_panic();
        let (alive, threads) = bounded(0);
        let ((output, frames), (typed, events)) = (unbounded(), unbounded());
        let writing = Arc::new(AtomicBool::new(false));
        let (busy, also_alive) = (Arc::clone(&writing), alive.clone());
        std::thread::spawn(move || write_frames(&frames, &busy, also_alive));
        std::thread::spawn(move || read_events(&typed, alive));
        let area = area_of(crossterm::terminal::size().unwrap_or_default());
        let (painter, output) = (Painter::default(), Some(output));
        Ok(Self { area, painter, events, output, writing, threads, signals })
    }

    pub fn area(&self) -> Rect {
        self.area
    }

    /// Waits at most `patience`.
    pub fn input(&mut self, patience: Duration) -> Option<Input> {
        // A terminal that has hung up is no longer one.
        if self.signals.caught() || !OPEN.load(Ordering::SeqCst) || !io::stdout().is_terminal() {
            return Some(Input::Quit);
        }

        match self.events.recv_timeout(patience) {
            Ok(Event::Resize(columns, rows)) => Some(self.resize(columns, rows)),
            Ok(event) => {
                let input = input_of(event);
                if matches!(input, Some(Input::Redraw)) {
                    self.painter = Painter::default();
                }
                input
            }
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Input::Quit),
        }
    }

    fn resize(&mut self, columns: u16, rows: u16) -> Input {
        (self.area, self.painter) = (area_of((columns, rows)), Painter::default());
        Input::Redraw
    }

    /// While it is, frames are dropped rather than queued.
    pub fn is_busy(&self) -> bool {
        self.writing.load(Ordering::SeqCst)
    }

    /// Sends what differs from the last frame. Returns how many bytes that took.
    pub fn draw(&mut self, theme: &Theme, bell: bool, draw: impl FnOnce(&mut Canvas)) -> usize {
        let mut buffer = Buffer::empty(self.area);
        draw(&mut Canvas::new(&mut buffer, theme));
        theme.finish(&mut buffer);
        let mut bytes = self.painter.paint(buffer);
        bytes.extend(bell.then_some(b'\x07'));
        let count = bytes.len();
        if let Some(output) = self.output.as_ref().filter(|_| count > 0) {
            self.writing.store(true, Ordering::SeqCst);
            let _ = output.send(bytes);
        }
        count
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // The writer restores the screen as it ends.
        self.output = None;
        let _ = self.threads.recv_timeout(LONGEST_FAREWELL);
        let _ = crossterm::terminal::disable_raw_mode();
    }
}

/// A serial console has no size.
fn area_of((columns, rows): (u16, u16)) -> Rect {
    match columns.min(rows) {
        0 => Rect::new(0, 0, 80, 24),
        _ => Rect::new(0, 0, columns.min(MOST_CELLS_A_SIDE), rows.min(MOST_CELLS_A_SIDE)),
    }
}

fn input_of(event: Event) -> Option<Input> {
    match event {
        Event::Paste(text) => Some(Input::Paste(text)),
        Event::Key(key) if key.kind != KeyEventKind::Release => {
            // Windows reports AltGr, which types `[` on many keyboards, as Ctrl and Alt.
            let held = key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
            match (held == KeyModifiers::CONTROL, key.code) {
                (true, KeyCode::Char('c' | '\\' | '4')) => Some(Input::Quit),
                (true, KeyCode::Char('l')) => Some(Input::Redraw),
                (true, KeyCode::Char('h')) => Some(Input::Key(KeyCode::Backspace)),
                (true, KeyCode::Char('j')) => Some(Input::Key(KeyCode::Enter)),
                (true, KeyCode::Char(_)) => None,
                (_, code) => Some(Input::Key(code)),
            }
        }
        _ => None,
    }
}

fn read_events(typed: &Sender<Event>, _alive: Sender<()>) {
    while OPEN.load(Ordering::SeqCst) {
        let passed_on = event::poll(READER_WAKES)
            .and_then(|ready| Ok(!ready || typed.send(event::read()?).is_ok()));
        if !passed_on.unwrap_or(false) {
            return;
        }
    }
}

fn write_frames(frames: &Receiver<Vec<u8>>, writing: &AtomicBool, _alive: Sender<()>) {
    for bytes in std::iter::once(ENTER.to_vec()).chain(frames) {
        let mut out = io::stdout().lock();
        let is_open = OPEN.load(Ordering::SeqCst);
        if !is_open || out.write_all(&bytes).and_then(|()| out.flush()).is_err() {
            break;
        }
        writing.store(!frames.is_empty(), Ordering::SeqCst);
    }
    leave_screen();
}

fn leave_screen() {
    let mut out = io::stdout().lock();
    if OPEN.swap(false, Ordering::SeqCst) {
        let _ = out.write_all(LEAVE).and_then(|()| out.flush());
    }
}

/// Before the report is printed, whichever thread panics, so that it can be read.
fn restore_on_panic() {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            let _ = crossterm::terminal::disable_raw_mode();
            leave_screen();
            report(panic);
        }));
    });
}

#[cfg(test)]
mod tests {
    use crossterm::event::KeyEvent;

    use super::*;

    /// Runs itself again on a pseudo-terminal, and panics there.
    #[cfg(unix)]
    #[test]
    fn a_panic_on_any_thread_is_reported_on_a_restored_terminal() {
        use std::io::Read;

        use rustix::termios::{LocalModes, tcgetattr};

        if std::env::var_os("EDDYTOP_TEST_PANIC").is_some() {
            let mut terminal = Terminal::open().unwrap();
            terminal.draw(&crate::tui::fixture::theme(), false, |_| {});
            while terminal.is_busy() {
                std::thread::sleep(Duration::from_millis(5));
            }
            std::thread::spawn(|| panic!("planted")).join().unwrap_err();
            assert!(matches!(terminal.input(Duration::ZERO), Some(Input::Quit)));
            // Only the hook may do the restoring.
            std::process::exit(7);
        }
        let (mut pty, pts) = pty_process::blocking::open().unwrap();
        let command = pty_process::blocking::Command::new(std::env::current_exe().unwrap())
            .args(["a_panic_on_any_thread", "--nocapture"])
            .env("EDDYTOP_TEST_PANIC", "1");
        let (mut child, mut output) = (command.spawn(pts).unwrap(), Vec::new());
        // The end of a pseudo-terminal's output is an error.
        let _ = pty.read_to_end(&mut output);
        assert_eq!(child.wait().unwrap().code(), Some(7));
        let find = |bytes: &[u8]| memchr::memmem::find(&output, bytes).unwrap();
        assert!(find(ENTER) < find(LEAVE) && find(LEAVE) < find(b"planted"));
        assert!(tcgetattr(&pty).unwrap().local_modes.contains(LocalModes::ICANON));
    }

    #[test]
    fn releases_and_control_letters_are_not_keys() {
        let event = |modifiers, kind| {
            input_of(Event::Key(KeyEvent::new_with_kind(KeyCode::Char('y'), modifiers, kind)))
        };
        assert!(matches!(event(KeyModifiers::NONE, KeyEventKind::Press), Some(Input::Key(_))));
        assert!(event(KeyModifiers::NONE, KeyEventKind::Release).is_none());
        assert!(event(KeyModifiers::CONTROL, KeyEventKind::Press).is_none());
    }
}
