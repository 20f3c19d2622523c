//! The real binary, a terminal to run it in, and a serial line to feed it through.

#[cfg(unix)]
mod far_end;
#[cfg(unix)]
mod serial_line;
mod simulator;
#[cfg(unix)]
mod terminal;

use std::path::Path;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::RwLock;
use std::time::{Duration, Instant};

#[cfg(unix)]
pub use serial_line::SerialLine;
pub use simulator::{Simulator, simulated_bytes};
#[cfg(unix)]
pub use terminal::Terminal;

pub const BINARY: &str = env!("CARGO_BIN_EXE_eddytop");

/// Only a failing test waits this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// A new pseudo-terminal is inheritable for a moment. Another test's child that inherited it would
/// keep it from hanging up, so opening one takes this to write, and starting a child to read.
static INHERITANCE: RwLock<()> = RwLock::new(());

#[cfg(unix)]
fn open_pty() -> (pty_process::blocking::Pty, pty_process::blocking::Pts) {
    let _alone = INHERITANCE.write();
    pty_process::blocking::open().unwrap()
}

/// Use this and [`output`] in place of the methods of `Command`: see [`INHERITANCE`].
pub fn spawn(command: &mut Command) -> Child {
    let _shared = INHERITANCE.read();
    command.spawn().unwrap()
}

/// Runs a command to its end, and keeps all that it writes.
pub fn output(command: &mut Command) -> Output {
    spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped())).wait_with_output().unwrap()
}

/// The binary with these arguments, in `folder`, with nothing on standard input.
pub fn eddytop(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(args).current_dir(folder).stdin(Stdio::null());
    command
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the binary to its end, with no terminal.
pub fn run(folder: &Path, args: &[&str]) -> Finished {
    let output = output(&mut eddytop(folder, args));
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Finished {
        code: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// The first value that `attempt` gives, or `None` when patience runs out.
pub fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Instant::now();
    loop {
        let value = attempt();
        if value.is_some() || started.elapsed() > PATIENCE {
            return value;
        }
        std::thread::sleep(Duration::from_millis(25));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    assert!(poll(|| holds().then_some(())).is_some(), "gave up waiting until {what}");
}

/// A child that is killed when the test ends, however it ends.
pub struct Process(pub Child);

impl Process {
    pub fn is_running(&mut self) -> bool {
        self.0.try_wait().unwrap().is_none()
    }

    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        poll(|| self.0.try_wait().unwrap()).expect("the process did not exit")
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.0), signal).unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
