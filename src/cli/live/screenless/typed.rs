//! Lines typed on the terminal, for a command that has no screen.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::Duration;

use crossbeam_channel::{Receiver, unbounded};

/// Pasted text comes with shorter pauses than this.
const QUIET: Duration = Duration::from_millis(250);

/// One thread reads them all, so that a line is never left for a question that is yet to come.
static LINES: LazyLock<Receiver<String>> = LazyLock::new(|| {
    let (typed, lines) = unbounded();
    std::thread::spawn(move || std::iter::from_fn(read_line).try_for_each(|line| typed.send(line)));
    lines
});

pub fn can_ask() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// What was typed or pasted before a question cannot be an answer to it, on any system.
pub fn discard_typed() {
    while LINES.recv_timeout(QUIET).is_ok() {}
    // A line that has been begun and not entered.
    #[cfg(unix)]
    let _ = rustix::termios::tcflush(io::stdin(), rustix::termios::QueueSelector::IFlush);
    #[cfg(windows)]
    keys::begun().clear();
}

/// The line that has been entered, if one has. It is empty at the end of the input, and if it is
/// the first of several that were pasted.
pub fn entered_line() -> Option<String> {
    match LINES.try_recv() {
        Ok(line) => Some(LINES.recv_timeout(QUIET).map_or(line, |_| String::new())),
        Err(error) => error.is_disconnected().then(String::new),
    }
}

#[cfg(not(windows))]
fn read_line() -> Option<String> {
    io::stdin().lines().next()?.ok()
}

#[cfg(windows)]
use keys::read_line;

/// The console's own line editor cannot be made to forget half a line, so the keys are read here.
#[cfg(windows)]
mod keys {
    use std::io::{self, Write};
    use std::sync::{Mutex, MutexGuard, PoisonError};
    use std::time::Duration;

    use crossterm::event::KeyCode;

    use crate::tui::keyboard::{self, Input};

    pub fn begun() -> MutexGuard<'static, String> {
        static BEGUN: Mutex<String> = Mutex::new(String::new());
        BEGUN.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read_line() -> Option<String> {
        let echo = |text: &str| _ = io::stderr().write_all(text.as_bytes());
        loop {
            match keyboard::next(Duration::MAX)? {
                Input::Key(KeyCode::Enter) => {
                    echo("\n");
                    return Some(std::mem::take(&mut begun()));
                }
                Input::Key(KeyCode::Char(letter)) => {
                    begun().push(letter);
                    echo(&letter.to_string());
                }
                Input::Key(KeyCode::Backspace) if begun().pop().is_some() => echo("\x08 \x08"),
                Input::Quit => return None,
                _ => {}
            }
        }
    }
}
