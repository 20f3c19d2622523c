//! A folder that takes the copies of a recorder's files. No file in it is ever replaced.

mod copy;
mod sidecar;
mod verdict;

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Report, Result, bail, eyre};
use copy::{DiskCopy, Found, Opened, part, sums};
pub use sidecar::{ClockReading, save as save_sidecar};
pub use verdict::{DownloadVerdict, verdict_in_words};

use crate::config::Section;
use crate::instruments::dialogue::Failure;
use crate::instruments::dialogue::download::{RecorderFile, Store};
use crate::model::text::{bytes_in_words, counted, inert_path};
use crate::model::time::duration_in_words;

/// Another file of the same name differs within this many bytes, where the configuration stands.
const OPENING_BYTES: usize = 1024;
const PROGRESS_EVERY: Duration = Duration::from_millis(250);

#[derive(Clone, Debug, Default)]
pub struct DownloadOptions {
    /// By default one in the current folder, named after the instrument.
    pub folder: Option<PathBuf>,
    /// Names, or numbers in the list. With none, all are copied.
    pub files: Vec<String>,
    pub list_only: bool,
}

pub enum DownloadEvent {
    Step(String),
    /// How far it has come, and the time left.
    Progress(String),
    /// Every chosen file has been copied, to these paths.
    Complete(Vec<PathBuf>),
}

pub struct Folder {
    options: DownloadOptions,
    path: PathBuf,
    tell: Box<dyn FnMut(DownloadEvent) + Send>,
    pub cancelled: Arc<AtomicBool>,
    instrument: String,
    /// Of a mooring's file, if its `files` say where the copies go.
    section: Option<Section>,
    /// The place in the list of the last file that is to be copied.
    last_place: usize,
    /// For each place in the list: the recorder's name, and one that no other place has.
    names: Vec<(String, String)>,
    /// The file that is being copied: its place in the list, and its name.
    wanted: (usize, String),
    open: Option<DiskCopy>,
    /// Copies that proved not to be of that file.
    passed_over: Vec<PathBuf>,
    /// The whole copies, and of what.
    finished: Vec<((usize, String), PathBuf)>,
    /// Listed for the chosen files that have not been opened yet.
    bytes_after: u64,
    /// When the first new byte came, and how many have come.
    pace: Option<(Instant, u64)>,
    told: Instant,
}

impl Folder {
    pub fn new(options: DownloadOptions, tell: impl FnMut(DownloadEvent) + Send + 'static) -> Self {
        Self {
            path: options.folder.clone().unwrap_or_default(),
            options,
            tell: Box::new(tell),
            cancelled: Arc::default(),
            instrument: String::new(),
            section: None,
            last_place: 0,
            names: Vec::new(),
            wanted: Default::default(),
            open: None,
            passed_over: Vec::new(),
            finished: Vec::new(),
            bytes_after: 0,
            pace: None,
            told: Instant::now(),
        }
    }

    /// Unless the user has named a folder, the copies go where this section will find them.
    pub fn follow(&mut self, section: &Section) {
        if let (None, Some(folder)) = (&self.options.folder, section.folder()) {
            (self.options.folder, self.path) = (Some(folder.clone()), folder);
            self.section = Some(section.clone());
        }
    }

    fn with_copy<T>(&mut self, work: impl FnOnce(&mut DiskCopy) -> io::Result<T>) -> Result<T> {
        let copy = self.open.as_mut().ok_or_else(|| eyre!("no file is being copied"))?;
        work(copy).map_err(|error| unwritable(&copy.path, &error))
    }

    fn take_copy(&mut self) -> Result<DiskCopy> {
        self.open.take().ok_or_else(|| eyre!("no file is being copied"))
    }

    /// Under the name that an earlier download gave it, or else the first that is free or may hold it.
    fn open_copy(&mut self, bytes: u64) -> Result<u64> {
        fs::create_dir_all(&self.path).map_err(|error| unwritable(&self.path, &error))?;
        let (name, title) =
            (plain_name(&self.wanted.1), copy::title(&self.instrument, &self.wanted.1));
        let is_last = self.wanted.0 == self.last_place;
        let name = self.section.as_ref().and_then(|it| it.name_for(&name, is_last)).unwrap_or(name);
        let mut candidates = Vec::new();
        for path in (1..10_000).map(|number| self.path.join(numbered(&name, number))) {
            let is_anothers = |(of, done): &(_, PathBuf)| *done == path && *of != self.wanted;
            if self.passed_over.contains(&path) || self.finished.iter().any(is_anothers) {
                continue;
            }
            let found = Found::at(&path, &title, bytes);
            candidates.push((found, path));
            if found == Found::Nothing {
                break;
            }
        }
        candidates.sort_by_key(|(found, _)| *found != Found::Ours);
        for (found, path) in candidates {
            // Even another file's copy is tried for its lock, if it is under way.
            let is_under_way = !path.exists() && part(&path).is_file() && !part(&path).is_symlink();
            if found == Found::Other && !is_under_way {
                continue;
            }
            match DiskCopy::open(&path, &title, bytes).map_err(|error| unwritable(&path, &error))? {
                Opened::Copy(copy) => return Ok(self.open.insert(*copy).checked),
                Opened::Taken => {}
                Opened::Busy => bail!(Failure::new(
                    format!("another download is writing {}", inert_path(&path)),
                    "Give each instrument a folder of its own with --output, and download again"
                )),
            }
        }
        bail!(Failure::new(
            format!("{} has no free name for {name}", inert_path(&self.path)),
            "Choose another folder"
        ))
    }

    /// The open copy differs from the recorder's next bytes. It is kept, since it may be all that
    /// is left of something. What has been checked so far goes into another.
    fn leave_copy(&mut self) -> Result<()> {
        let mut left = self.take_copy()?;
        let (path, at) = (left.path.clone(), left.at);
        if !left.was_whole && at >= OPENING_BYTES as u64 && at >= left.checked {
            let name = plain_name(&self.wanted.1);
            let aside = (1..10_000)
                .map(|number| self.path.join(numbered(&format!("{name}.differs"), number)))
                .map(|path| part(&path))
                .find(|path| path.symlink_metadata().is_err())
                .unwrap_or_default();
            left.rename(&aside).map_err(|error| unwritable(&aside, &error))?;
            self.say(&format!(
                "The partial copy differs from the recorder after byte {at}. It is set aside as {}, and the rest is copied again",
                inert_path(&aside)
            ));
        } else {
            self.pass_by(&left);
        }
        self.open_copy(left.bytes)?;
        let mut offset = 0;
        while offset < at {
            let bytes = left.read(offset, (at - offset).min(1 << 16) as usize);
            let bytes = bytes.map_err(|error| unwritable(&path, &error))?;
            self.take(&bytes)?;
            offset += bytes.len() as u64;
        }
        Ok(())
    }

    fn pass_by(&mut self, copy: &DiskCopy) {
        let path = if copy.was_whole { copy.path.clone() } else { part(&copy.path) };
        self.say(&format!(
            "{} differs from the recorder's file, and is left as it is",
            inert_path(&path)
        ));
        if copy.checked == 0 {
            let _ = fs::remove_file(sums(&copy.path));
        }
        self.passed_over.push(copy.path.clone());
    }

    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.chunks(OPENING_BYTES) {
            while !self.with_copy(|copy| copy.take(piece))? {
                self.leave_copy()?;
            }
        }
        Ok(())
    }

    fn tell_progress(&mut self, new_bytes: usize) {
        let (began, moved) = self.pace.get_or_insert((Instant::now(), 0));
        *moved += new_bytes as u64;
        let Some(copy) = self.open.as_ref().filter(|_| {
            self.told.elapsed() >= PROGRESS_EVERY && began.elapsed() >= 4 * PROGRESS_EVERY
        }) else {
            return;
        };
        let bytes_per_s = *moved as f64 / began.elapsed().as_secs_f64();
        let left_s = (copy.bytes.saturating_sub(copy.at) + self.bytes_after) as f64 / bytes_per_s;
        let words = format!(
            "{} {:.0} % of {}, {}/s, {} left",
            self.wanted.1,
            (100.0 * copy.at as f64 / copy.bytes as f64).floor(),
            bytes_in_words(copy.bytes as f64),
            bytes_in_words(bytes_per_s),
            duration_in_words(left_s)
        );
        (self.tell)(DownloadEvent::Progress(words));
        self.told = Instant::now();
    }
}

impl Store for Folder {
    fn choose(&mut self, instrument: Option<&str>, files: &[RecorderFile]) -> Result<Vec<usize>> {
        self.say(&format!("The recorder holds {}", counted(files.len() as u64, "file")));
        let names = distinct_names(files);
        for ((number, file), name) in (1..).zip(files).zip(&names) {
            let size =
                file.bytes.map_or("size not known".into(), |bytes| bytes_in_words(bytes as f64));
            self.say(&format!("{number:4}  {name:24} {size}"));
        }
        let mut chosen = Vec::new();
        for wanted in &self.options.files {
            let by_name = |is_it: &dyn Fn(&String) -> bool| names.iter().position(is_it);
            let place = by_name(&|name| name == wanted)
                .or_else(|| by_name(&|name| name.to_lowercase() == wanted.to_lowercase()))
                .or_else(|| (0..files.len()).find(|place| wanted.parse() == Ok(place + 1)));
            chosen.push(place.ok_or_else(|| {
                Failure::new(
                    format!("the recorder has no file {wanted}"),
                    "Give --file a name or a number from the list",
                )
            })?);
        }
        chosen.sort();
        chosen.dedup();
        if self.options.list_only {
            chosen.clear();
        } else if chosen.is_empty() {
            chosen.extend(0..files.len());
        }
        self.last_place = chosen.last().copied().unwrap_or(0);
        self.instrument = instrument.unwrap_or("recorder").into();
        if self.options.folder.is_none() {
            self.path = plain_name(&self.instrument).replace(' ', "-").into();
        }
        self.names = files.iter().map(|file| file.name.clone()).zip(names).collect();
        self.bytes_after =
            chosen.iter().filter_map(|&place| files[place].bytes).fold(0, u64::saturating_add);
        Ok(chosen)
    }

    fn open(&mut self, place: usize, name: &str, bytes: u64) -> Result<u64> {
        let distinct = self.names.get(place).filter(|(listed, _)| listed == name);
        let wanted = (place, distinct.map_or(name, |(_, distinct)| distinct).to_owned());
        if std::mem::replace(&mut self.wanted, wanted) != self.wanted {
            self.bytes_after = self.bytes_after.saturating_sub(bytes);
            self.passed_over.clear();
        }
        self.open = None;
        let checked = self.open_copy(bytes)?;
        let (held, name) = (self.with_copy(|copy| Ok(copy.held))?, self.wanted.1.clone());
        if (1..bytes).contains(&checked) {
            self.say(&format!("{} of {name} were copied before", bytes_in_words(checked as f64)));
        } else if checked == 0 && held > 0 {
            let size = bytes_in_words(held as f64);
            self.say(&format!(
                "{size} of {name} are here already, and are compared with the recorder"
            ));
        }
        Ok(checked)
    }

    fn holds(&mut self, offset: u64, bytes: &[u8]) -> Result<bool> {
        self.with_copy(|copy| Ok(copy.read(offset, bytes.len())? == bytes))
    }

    fn pass_over(&mut self) -> Result<u64> {
        let copy = self.take_copy()?;
        self.pass_by(&copy);
        self.open_copy(copy.bytes)
    }

    fn skip_checked(&mut self) -> Result<()> {
        self.with_copy(|copy| {
            copy.skip_checked();
            Ok(())
        })
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.take(bytes)?;
        self.tell_progress(bytes.len());
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let is_whole = self.with_copy(DiskCopy::is_whole)?;
        let (copy, name) = (self.take_copy()?, self.wanted.1.clone());
        let (bytes, path) = (copy.bytes, inert_path(&copy.path));
        if !is_whole {
            bail!(Failure::new(
                format!("the copy of {name} does not read back from the disk as it was written"),
                "Close any other program that writes to its folder, and download again"
            ));
        }
        if !copy.was_whole {
            copy.rename(&copy.path).map_err(|error| unwritable(&copy.path, &error))?;
            // The new name must outlast a power cut too.
            let _ = fs::File::open(Path::new(".").join(&self.path)).and_then(|it| it.sync_all());
        }
        if self.finished.iter().any(|(_, done)| *done == copy.path) {
            return Ok(());
        }
        self.say(&match (bytes, copy.was_whole) {
            (0, _) => format!("{name} is EMPTY on the recorder, and so is {path}"),
            (_, true) => {
                format!("{name} was copied before, and is checked: {bytes} bytes in {path}")
            }
            (_, false) => format!("Copied and checked {name}: {bytes} bytes in {path}"),
        });
        self.finished.push((self.wanted.clone(), copy.path));
        Ok(())
    }

    fn close(&mut self) {
        let paths: Vec<PathBuf> = self.finished.drain(..).map(|(_, path)| path).collect();
        paths.iter().for_each(|path| _ = fs::remove_file(sums(path)));
        (self.tell)(DownloadEvent::Complete(paths));
    }

    fn say(&mut self, words: &str) {
        (self.tell)(DownloadEvent::Step(words.into()));
    }

    fn may_go_on(&self) -> Result<()> {
        if self.cancelled.load(Ordering::SeqCst) {
            bail!(Failure::new(
                "the download was interrupted",
                "What was copied is kept: download again to go on"
            ));
        }
        Ok(())
    }
}

/// A name that comes again is numbered, with a number that the recorder does not use itself.
fn distinct_names(files: &[RecorderFile]) -> Vec<String> {
    let mut used: HashSet<String> = files.iter().map(|file| file.name.clone()).collect();
    let mut seen = HashSet::new();
    let mut distinct = |name: &String| match seen.insert(name.clone()) {
        true => None,
        false => (2..).map(|number| numbered(name, number)).find(|name| used.insert(name.clone())),
    };
    files.iter().map(|file| distinct(&file.name).unwrap_or_else(|| file.name.clone())).collect()
}

/// A name from an instrument must not lead out of the folder.
fn plain_name(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_alphanumeric() && !"._ ".contains(c), "-");
    let plain = plain.trim_matches(['.', '-', ' ']);
    if plain.is_empty() { "file" } else { plain }.into()
}

/// `TIDE01.VEC`, then `TIDE01-2.VEC`.
fn numbered(name: &str, number: u32) -> String {
    let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    if number == 1 { name.into() } else { format!("{stem}-{number}{ending}") }
}

fn unwritable(path: &Path, error: &io::Error) -> Report {
    eyre!(Failure::new(
        format!("cannot write {}: {error}", inert_path(path)),
        "Make room or choose another folder, and download again"
    ))
}

#[cfg(test)]
mod tests;
