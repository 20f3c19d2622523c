//! The terminal. Keys are read and bytes are written on threads of their
//! own, which are never waited for long: on a dead terminal a read can spin and a write can block.

#[cfg(windows)]
mod console;
mod escapes;
pub mod keyboard;
mod output;
mod paint;
mod signals;

use std::io::{self, IsTerminal};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use color_eyre::eyre::{Result, WrapErr, ensure};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

pub use keyboard::Input;
use output::Output;

use super::{Canvas, Theme};

/// A larger terminal is drawn on in part.
const MOST_CELLS_A_SIDE: u16 = 1000;

/// The terminal is in the monitor's modes. A panic clears this.
static OPEN: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    area: Rect,
    // Dropped in this order: the screen must be left before its modes are.
    output: Box<dyn Output>,
    _modes: Modes,
    signals: signals::SignalFlags,
}

pub fn require() -> Result<()> {
    ensure!(
        io::stdout().is_terminal(),
        "the monitor needs a terminal, and standard output is not one. Over SSH, use `ssh -t`. \
         With no screen, use `eddytop record`, `check`, `info` or `process`"
    );
    Ok(())
}

/// False for an old Windows console, which has 16 colours.
pub fn obeys_escapes() -> bool {
    #[cfg(windows)]
    return *console::OBEYS_ESCAPES;
    #[cfg(not(windows))]
    true
}

impl Terminal {
    pub fn open() -> Result<Self> {
        require()?;
        let signals = signals::SignalFlags::start()?;
        let modes = Modes::enter().wrap_err(match cfg!(windows) {
            true => "cannot read keys from this window. Use Windows Terminal or the Command Prompt",
            false => "cannot read keys from this terminal. Over SSH, use `ssh -t`",
        })?;
        restore_on_panic();
        keyboard::listen();
        Ok(Self { output: open_output()?, area: area_now(), _modes: modes, signals })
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
        // A Windows console reports a change of its buffer, but not of its window.
        let input = match cfg!(windows) && area_now() != self.area {
            true => Some(Input::Redraw),
            false => keyboard::next(patience),
        };
        if matches!(input, Some(Input::Redraw)) {
            self.area = area_now();
            self.output.forget();
        }
        input
    }

    /// While it is, frames are dropped rather than queued.
    pub fn is_busy(&self) -> bool {
        self.output.is_busy()
    }

    /// Returns how many bytes were sent.
    pub fn draw(&mut self, theme: &Theme, bell: bool, draw: impl FnOnce(&mut Canvas)) -> usize {
        let mut frame = Buffer::empty(self.area);
        draw(&mut Canvas::new(&mut frame, theme));
        theme.finish(&mut frame);
        self.output.draw(frame, bell)
    }
}

fn open_output() -> io::Result<Box<dyn Output>> {
    #[cfg(windows)]
    if !obeys_escapes() {
        return Ok(Box::new(console::Cells::open()?));
    }
    Ok(Box::new(escapes::Escapes::open()))
}

/// A serial console has no size.
fn area_now() -> Rect {
    match crossterm::terminal::size().unwrap_or_default() {
        (0, _) | (_, 0) => Rect::new(0, 0, 80, 24),
        (columns, rows) => {
            Rect::new(0, 0, columns.min(MOST_CELLS_A_SIDE), rows.min(MOST_CELLS_A_SIDE))
        }
    }
}

/// Keys come one by one, and are not echoed, while this lives.
struct Modes;

impl Modes {
    fn enter() -> io::Result<Self> {
        #[cfg(windows)]
        console::remember()?;
        let modes = Self;
        crossterm::terminal::enable_raw_mode()?;
        OPEN.store(true, Ordering::SeqCst);
        Ok(modes)
    }
}

impl Drop for Modes {
    fn drop(&mut self) {
        OPEN.store(false, Ordering::SeqCst);
        #[cfg(windows)]
        console::restore();
        #[cfg(not(windows))]
        let _ = crossterm::terminal::disable_raw_mode();
    }
}

/// Before the report is printed, whichever thread panics, so that it can be read.
fn restore_on_panic() {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            escapes::leave_screen();
            drop(Modes);
            report(panic);
        }));
    });
}

#[cfg(all(test, unix))]
mod tests {
    use super::escapes::{ENTER, LEAVE};
    use super::*;

    /// Runs itself again on a pseudo-terminal, and panics there.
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
}
