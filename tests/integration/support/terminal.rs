//! The real binary in a pseudo-terminal, and the screen that a user would see.

use std::io::Write;
use std::num::NonZeroU16;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::{Arc, Mutex};

use pty_process::Size;
use pty_process::blocking::Command;

use super::far_end::FarEnd;
use super::{BINARY, Process, poll};

pub struct Terminal {
    pub process: Process,
    far_end: Option<FarEnd>,
    seen: Arc<Mutex<Seen>>,
}

struct Seen {
    parser: vt100::Parser,
    bytes: Vec<u8>,
}

impl Terminal {
    /// eddytop at 80x24, in `folder`.
    pub fn start(folder: &Path, args: &[&str]) -> Self {
        Self::start_with(folder, args, (80, 24), &[])
    }

    /// `size` is columns and rows; `env` adds to the environment of a 256-colour UTF-8 terminal.
    pub fn start_with(
        folder: &Path,
        args: &[&str],
        size: (u16, u16),
        env: &[(&str, &str)],
    ) -> Self {
        let (pty, pts) = super::open_pty();
        pty.resize(Size::new(size.1, size.0)).unwrap();
        let command = Command::new(BINARY)
            .args(args)
            .current_dir(folder)
            .env_remove("NO_COLOR")
            .env_remove("COLORTERM")
            .envs([("TERM", "xterm-256color"), ("LC_ALL", "C.UTF-8")])
            .envs(env.iter().copied());
        let process = {
            let _shared = super::INHERITANCE.read();
            Process(command.spawn(pts).unwrap())
        };
        let parser = vt100::Parser::new(nonzero(size.1), nonzero(size.0), 0);
        let seen = Arc::new(Mutex::new(Seen { parser, bytes: Vec::new() }));
        let theirs = Arc::clone(&seen);
        let far_end = FarEnd::new(pty, move |bytes, mut pty| {
            let mut seen = theirs.lock().unwrap();
            seen.parser.process(bytes);
            seen.bytes.extend_from_slice(bytes);
            if memchr::memmem::find(bytes, b"\x1b[6n").is_some() {
                let (row, column) = seen.parser.screen().cursor_position();
                let _ = write!(pty, "\x1b[{};{}R", row + 1, column + 1);
            }
        });
        Self { process, far_end: Some(far_end), seen }
    }

    /// The screen, a line to a row.
    pub fn text(&self) -> String {
        let screen = self.screen();
        screen.rows(0, screen.size().1.get()).collect::<Vec<_>>().join("\n")
    }

    /// For colours, the cursor and the alternate screen.
    pub fn screen(&self) -> vt100::Screen {
        self.seen.lock().unwrap().parser.screen().clone()
    }

    /// Every byte that the program has written.
    pub fn output(&self) -> Vec<u8> {
        self.seen.lock().unwrap().bytes.clone()
    }

    /// Returns the screen that showed `text`.
    #[track_caller]
    pub fn wait_for(&self, text: &str) -> String {
        self.wait_until(text, |screen| screen.contains(text))
    }

    /// Returns the screen for which `holds` held.
    #[track_caller]
    pub fn wait_until(&self, what: &str, holds: impl Fn(&str) -> bool) -> String {
        let screen = poll(|| Some(self.text()).filter(|screen| holds(screen)));
        assert!(screen.is_some(), "gave up waiting for {what:?}; the screen is\n{}", self.text());
        screen.unwrap()
    }

    /// Escape sequences too: `"\x1b[C"` is the right arrow.
    pub fn press(&self, keys: &str) {
        self.far_end().write(keys.as_bytes());
    }

    pub fn resize(&self, columns: u16, rows: u16) {
        self.seen.lock().unwrap().parser.screen_mut().set_size(nonzero(rows), nonzero(columns));
        self.far_end().pty().resize(Size::new(rows, columns)).unwrap();
    }

    /// The terminal echoes and edits lines, as a shell expects to find it.
    pub fn is_cooked(&self) -> bool {
        use rustix::termios::{LocalModes, tcgetattr};
        tcgetattr(self.far_end().pty())
            .unwrap()
            .local_modes
            .contains(LocalModes::ICANON | LocalModes::ECHO)
    }

    /// Stops reading the program's output, like a frozen SSH connection, or reads on.
    pub fn stall(&self, stalled: bool) {
        self.far_end().stall(stalled);
    }

    /// As Ctrl-S does: the program's very next write blocks.
    pub fn stop_output(&self) {
        use rustix::fs::{Mode, OFlags, open};
        let name = rustix::pty::ptsname(self.far_end().pty(), Vec::new()).unwrap();
        let slave =
            open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        rustix::termios::tcflow(slave, rustix::termios::Action::OOff).unwrap();
    }

    /// The terminal vanishes, like a dropped SSH connection.
    pub fn hang_up(&mut self) {
        self.far_end = None;
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let status = poll(|| self.process.0.try_wait().unwrap());
        assert!(status.is_some(), "it did not exit; the screen is\n{}", self.text());
        self.far_end.iter().for_each(FarEnd::catch_up);
        status.unwrap()
    }

    fn far_end(&self) -> &FarEnd {
        self.far_end.as_ref().expect("the terminal has hung up")
    }
}

/// A pseudo-terminal may have no size, but vt100's screen must.
fn nonzero(cells: u16) -> NonZeroU16 {
    NonZeroU16::new(cells).unwrap_or(NonZeroU16::MIN)
}
