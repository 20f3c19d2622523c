//! Output files that appear whole or not at all, and never take another's place unasked.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use color_eyre::eyre::{Report, Result, bail, eyre};
use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::NamedTempFile;

use crate::config;
use crate::model::text::inert_path;

/// Every temporary name used so far.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// For a command with no screen: Ctrl-C, or another signal that ends it, still does so at once, but
/// leaves no unfinished file.
pub fn tidy_on_interrupt() -> io::Result<()> {
    let received = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM].into_iter().chain(other_ending_signals()) {
        signal_hook::flag::register_usize(signal, Arc::clone(&received), signal as usize)?;
    }
    let watch = move || {
        while received.load(Ordering::Relaxed) == 0 {
            thread::sleep(Duration::from_millis(50));
        }
        // The lock is kept, so that no further file is begun.
        let paths = TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner);
        paths.iter().for_each(|path| drop(fs::remove_file(path)));
        signal_hook::low_level::emulate_default_handler(received.load(Ordering::Relaxed) as i32)
    };
    thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(unix)]
fn other_ending_signals() -> Vec<i32> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGALRM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU};
    // One that is ignored, as `nohup` arranges, must stay so. Only Linux says which those are, but
    // `nohup` also takes the output away from the terminal.
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    let ignored = ignored.unwrap_or(u64::from(!io::stdout().is_terminal()) << (SIGHUP - 1));
    let signals = [SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
    signals.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0).collect()
}

#[cfg(not(unix))]
fn other_ending_signals() -> Vec<i32> {
    vec![signal_hook::consts::SIGBREAK]
}

/// A write past `ulimit -f` then fails as on a full disk, and does not end the process.
pub fn survive_size_limit() {
    #[cfg(unix)]
    drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}

/// Written under a temporary name beside its own, which is removed if this is dropped unfinished.
pub struct OutputFile {
    path: PathBuf,
    force: bool,
    temporary: NamedTempFile,
}

impl OutputFile {
    /// `force` allows a file to be replaced, but never one of `inputs`, nor a file of settings.
    pub fn create(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        let name = inert_path(path);
        let sidecars = inputs.iter().flat_map(|input| config::sidecars_of(input));
        if inputs.iter().cloned().chain(sidecars).any(|input| same_file(&input, path)) {
            bail!("{name} is an input, and is never overwritten. Choose another name");
        }
        if holds_settings(path) {
            bail!(
                "{name} is the name of a sidecar or a deployment file, which is never overwritten. Choose another name"
            );
        }
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            bail!("{name} is a folder or a device. Give the name of a file");
        }
        if !force && path.symlink_metadata().is_ok() {
            return Err(unwritable(path, &ErrorKind::AlreadyExists.into()));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".eddytop-").suffix(".part");
        // A temporary file is private by default; the umask should decide, as for any other.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut paths = TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner);
        let temporary =
            builder.tempfile_in(folder_of(path)).map_err(|error| unwritable(path, &error))?;
        paths.push(temporary.path().to_owned());
        Ok(Self { path: path.to_owned(), force, temporary })
    }

    /// Gives the file its own name.
    pub fn finish(self) -> Result<()> {
        let Self { path, force, temporary } = self;
        temporary.as_file().sync_data().map_err(|error| unwritable(&path, &error))?;
        let named =
            if force { temporary.persist(&path) } else { temporary.persist_noclobber(&path) };
        named.map(drop).map_err(|failure| unwritable(&path, &failure.error))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.temporary.as_file().write(bytes);
        written.map_err(|error| {
            io::Error::new(error.kind(), unwritable(&self.path, &error).to_string())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A small file, all at once.
pub fn write_file(path: &Path, bytes: &[u8], force: bool, inputs: &[PathBuf]) -> Result<()> {
    let mut file = OutputFile::create(path, force, inputs)?;
    file.write_all(bytes)?;
    file.finish()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Says why a file cannot be written, and what to do.
pub fn unwritable(path: &Path, error: &io::Error) -> Report {
    let name = inert_path(path);
    match error.kind() {
        ErrorKind::AlreadyExists => {
            eyre!("{name} exists. Choose another name, or give --force to replace it")
        }
        ErrorKind::NotFound => eyre!("the folder of {name} does not exist. Create it first"),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            eyre!("you may not write {name}. Choose a folder of your own")
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            eyre!(
                "the disk is full, so {name} was not written. Free some space, or choose another disk"
            )
        }
        ErrorKind::FileTooLarge => eyre!(
            "{name} would be larger than a file may be here, so it was not written. Raise `ulimit -f`, choose another disk, or write parts with --from and --to"
        ),
        _ => eyre!("cannot write {name}: {error}. Check the disk, or choose another"),
    }
}

/// By its name, since another recording's sidecar is as precious as this one's.
fn holds_settings(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    config::SIDECAR_ENDINGS
        .iter()
        .chain(&["toml"])
        .any(|ending| name.ends_with(&format!(".{ending}")))
}

/// A second hard link does not count: a rename onto it leaves the input as it is.
fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// `deck.raw` and `upper Vector` give `deck-upper-Vector.raw`. No suffix leads out of the folder.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{}", suffix.replace(|c: char| !c.is_alphanumeric() && c != '_', "-")));
    path.with_file_name(Path::new(&name).with_added_extension(path.extension().unwrap_or_default()))
}
