//! A pseudo-terminal standing in for a serial port, with the test as the instrument.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use pty_process::blocking::Pts;
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use super::far_end::FarEnd;

/// No instrument uses it, so any other rate shows that the port has been opened.
const UNOPENED_BAUD: u32 = 50;

pub struct SerialLine {
    /// A link to the pseudo-terminal, so that the name outlasts an unplugging.
    path: PathBuf,
    plugged: Option<(FarEnd, Pts)>,
    received: Arc<Mutex<Vec<u8>>>,
}

impl SerialLine {
    pub fn new(folder: &Path, name: &str) -> Self {
        let mut line = Self { path: folder.join(name), plugged: None, received: Arc::default() };
        line.plug_in();
        line
    }

    pub fn port(&self) -> &str {
        self.path.to_str().unwrap()
    }

    /// Blocks when a few kilobytes lie unread.
    pub fn send(&self, bytes: &[u8]) {
        self.plugged.as_ref().unwrap().0.write(bytes);
    }

    /// Every byte that was sent to the instrument, echoes included.
    pub fn received(&self) -> Vec<u8> {
        self.plugged.iter().for_each(|(far_end, _)| far_end.catch_up());
        self.received.lock().unwrap().clone()
    }

    /// Bytes that were sent and that the program has not read yet.
    pub fn unread(&self) -> u64 {
        rustix::io::ioctl_fionread(&self.plugged.as_ref().unwrap().1).unwrap()
    }

    pub fn wait_until_opened(&self) {
        let pts = &self.plugged.as_ref().unwrap().1;
        super::wait_until("the port is open", || {
            tcgetattr(pts).unwrap().output_speed() != UNOPENED_BAUD
        });
    }

    pub fn unplug(&mut self) {
        std::fs::remove_file(&self.path).unwrap();
        self.plugged = None;
    }

    pub fn plug_in(&mut self) {
        let (pty, pts) = super::open_pty();
        let mut settings = tcgetattr(&pts).unwrap();
        settings.make_raw();
        settings.set_speed(UNOPENED_BAUD).unwrap();
        tcsetattr(&pts, OptionalActions::Now, &settings).unwrap();
        let name = rustix::pty::ptsname(&pty, Vec::new()).unwrap();
        std::os::unix::fs::symlink(OsStr::from_bytes(name.as_bytes()), &self.path).unwrap();
        let received = Arc::clone(&self.received);
        let far_end = FarEnd::new(pty, move |bytes, _| received.lock().unwrap().extend(bytes));
        self.plugged = Some((far_end, pts));
    }
}
