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
    std::thread::spawn(move || {
        io::stdin().lines().map_while(Result::ok).try_for_each(|line| typed.send(line))
    });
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
}

/// The line that has been entered, if one has. At the end of the input it is empty.
pub fn entered_line() -> Option<String> {
    LINES.try_recv().map_or_else(|error| error.is_disconnected().then(String::new), Some)
}
