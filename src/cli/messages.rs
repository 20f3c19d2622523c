//! How a command ends, and what it says on standard error.

use std::io::{self, Write};

use crate::model::text::inert;

/// How a command ended, if not in an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Fine = 0,
    NoGo = 1,
    /// Some input was unusable; that has been said, and the rest was done.
    Unusable = 2,
}

/// One labelled message on standard error, as inert text. It cannot panic if that has gone away.
pub fn say(label: &str, message: &str) {
    let lines: Vec<String> = message.lines().map(inert).collect();
    let _ = writeln!(io::stderr(), "{label}: {}", lines.join("\n  "));
}

/// Prints a result. If its reader has gone, the command goes on, and so keeps its exit status.
pub fn print_result(text: &str) -> io::Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

pub fn print_exit_summary(lines: &[String]) {
    for line in lines {
        let _ = writeln!(io::stderr(), "{}", inert(line));
    }
}
