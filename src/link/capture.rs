//! A new file that takes bytes as they arrive, is synced once a second, and outlasts a full disk.

use std::collections::VecDeque;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use color_eyre::eyre::{Result, eyre};

use crate::model::text::inert_path;

/// What waits in memory for room on the disk: over half an hour of the fastest Vector.
const MAX_BACKLOG_BYTES: usize = 16 << 20;
const SYNC_EVERY: Duration = Duration::from_secs(1);

pub struct Capture {
    file: File,
    backlog: VecDeque<u8>,
    disk: Arc<Mutex<Disk>>,
    /// The syncing thread ends when this is dropped.
    _open: Sender<()>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Disk {
    pub written_bytes: u64,
    /// Held in memory until they can be written.
    pub waiting_bytes: u64,
    /// For which there was no room in memory either.
    pub lost_bytes: u64,
    pub free_bytes: Option<u64>,
    write_error: Option<String>,
    sync_error: Option<String>,
}

impl Disk {
    pub fn error(&self) -> Option<&str> {
        self.write_error.as_deref().or(self.sync_error.as_deref())
    }
}

impl Capture {
    /// Never opens a file that exists, except the devices that keep nothing.
    pub fn create(path: &Path) -> Result<Self> {
        let is_sink = Self::is_sink(path);
        let file = OpenOptions::new().write(true).create_new(!is_sink).open(path).map_err(|error| {
            let name = inert_path(path);
            match error.kind() {
                ErrorKind::AlreadyExists => eyre!("{name} exists, and a capture never overwrites a file. Give --capture another name"),
                _ => eyre!("cannot create the capture {name}: {error}. Give --capture a file in a folder that you can write to"),
            }
        })?;
        // Otherwise passing a file-size limit ends the process, and does not just fail the write.
        #[cfg(unix)]
        signal_hook::flag::register(
            signal_hook::consts::SIGXFSZ,
            Arc::new(std::sync::atomic::AtomicBool::new(false)),
        )?;
        let (open, closed) = channel();
        let disk = Arc::<Mutex<Disk>>::default();
        if !is_sink {
            let mut syncer = Syncer::new(file.try_clone()?, path, Arc::clone(&disk));
            std::thread::spawn(move || {
                while closed.recv_timeout(SYNC_EVERY) == Err(RecvTimeoutError::Timeout) {
                    syncer.sync();
                }
            });
        }
        Ok(Self { file, backlog: VecDeque::new(), disk, _open: open })
    }

    pub fn is_sink(path: &Path) -> bool {
        match cfg!(windows) {
            true => path.as_os_str().eq_ignore_ascii_case("NUL"),
            false => ["/dev/null", "/dev/full"].map(Path::new).contains(&path),
        }
    }

    /// That of the ship's NMEA, which lies beside an instrument's.
    pub fn of_ship(beside: &Path) -> PathBuf {
        if Self::is_sink(beside) { beside.into() } else { beside.with_added_extension("nmea") }
    }

    /// With no bytes, it only tries the backlog again.
    pub fn write(&mut self, bytes: &[u8]) {
        if bytes.is_empty() && self.backlog.is_empty() {
            return;
        }
        let kept = bytes.len().min(MAX_BACKLOG_BYTES - self.backlog.len());
        self.backlog.extend(&bytes[..kept]);
        let waiting = self.backlog.len();
        let outcome = drain(&mut self.backlog, &mut self.file);
        let mut disk = lock(&self.disk);
        disk.written_bytes += (waiting - self.backlog.len()) as u64;
        disk.waiting_bytes = self.backlog.len() as u64;
        disk.lost_bytes += (bytes.len() - kept) as u64;
        disk.write_error = outcome.err().map(|error| in_words(&error));
    }

    pub fn disk(&self) -> Disk {
        lock(&self.disk).clone()
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        let _ = self.file.sync_data();
    }
}

fn drain(backlog: &mut VecDeque<u8>, file: &mut impl Write) -> io::Result<()> {
    while !backlog.is_empty() {
        match file.write(backlog.as_slices().0) {
            Ok(0) => return Err(ErrorKind::StorageFull.into()),
            Ok(count) => drop(backlog.drain(..count)),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn in_words(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        ErrorKind::FileTooLarge => "the file has reached its size limit".into(),
        _ => error.to_string(),
    }
}

fn lock(disk: &Mutex<Disk>) -> MutexGuard<'_, Disk> {
    disk.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs on a thread of its own, because a sync can take seconds.
struct Syncer {
    file: File,
    folder: PathBuf,
    disk: Arc<Mutex<Disk>>,
    synced_bytes: u64,
}

impl Syncer {
    fn new(file: File, path: &Path, disk: Arc<Mutex<Disk>>) -> Self {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        lock(&disk).free_bytes = fs4::available_space(folder).ok();
        Self { file, folder: folder.into(), disk, synced_bytes: 0 }
    }

    fn sync(&mut self) {
        let written_bytes = lock(&self.disk).written_bytes;
        if written_bytes > self.synced_bytes {
            let outcome = self.file.sync_data();
            if self.synced_bytes == 0 {
                // The file's name must outlast a power cut too.
                let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
            }
            self.synced_bytes = written_bytes;
            lock(&self.disk).sync_error = outcome.err().map(|error| in_words(&error));
        }
        let free_bytes = fs4::available_space(&self.folder).ok();
        lock(&self.disk).free_bytes = free_bytes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn never_overwrites() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        Capture::create(&path).unwrap().write(b"first");
        assert!(
            Capture::create(&path)
                .is_err_and(|error| error.to_string().contains("never overwrites"))
        );
        assert_eq!(std::fs::read(path).unwrap(), b"first");
    }

    #[test]
    fn what_waited_for_room_is_written_in_order() {
        let mut backlog: VecDeque<u8> = (0..10).collect();
        let (mut small, mut large) = ([0; 4], Vec::new());
        assert!(drain(&mut backlog, &mut small.as_mut_slice()).is_err());
        backlog.extend(10..13);
        drain(&mut backlog, &mut large).unwrap();
        assert_eq!([small.to_vec(), large].concat(), (0..13).collect::<Vec<u8>>());
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_disk_costs_bounded_memory_and_is_counted() {
        let mut capture = Capture::create(Path::new("/dev/full")).unwrap();
        capture.write(&vec![0; MAX_BACKLOG_BYTES + 7]);
        let disk = capture.disk();
        assert_eq!(disk.error(), Some("the disk is full"));
        assert_eq!(
            (disk.written_bytes, disk.waiting_bytes, disk.lost_bytes),
            (0, MAX_BACKLOG_BYTES as u64, 7)
        );
    }
}
