//! A folder that takes the copies of a recorder's files. No file in it is ever replaced.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Report, Result, bail, eyre};

use super::exit_summary::shown;
use crate::deployment::{Deployment, Opened, Options};
use crate::health::Check;
use crate::instruments::dialogue::download::{RecorderFile, Store};
use crate::model::Settings;
use crate::model::text::{bytes_in_words, counted};
use crate::model::time::duration_in_words;
use crate::monitor::Scan;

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
    Copied(PathBuf),
}

pub struct Folder {
    options: DownloadOptions,
    path: PathBuf,
    tell: Box<dyn FnMut(DownloadEvent) + Send>,
    pub cancelled: Arc<AtomicBool>,
    open: Option<OpenCopy>,
    /// Copies that proved to be of other files.
    passed_over: Vec<PathBuf>,
    /// Listed for the chosen files that have not been opened yet.
    bytes_after: u64,
    /// When the first new byte came, and how many have come.
    pace: Option<(Instant, u64)>,
    told: Instant,
}

struct OpenCopy {
    /// On the recorder.
    name: String,
    bytes: u64,
    path: PathBuf,
    /// The whole copy at `path`, or the one under way beside it.
    file: File,
    held: u64,
    was_whole: bool,
}

impl Folder {
    pub fn new(options: DownloadOptions, tell: impl FnMut(DownloadEvent) + Send + 'static) -> Self {
        Self {
            path: options.folder.clone().unwrap_or_default(),
            options,
            tell: Box::new(tell),
            cancelled: Arc::default(),
            open: None,
            passed_over: Vec::new(),
            bytes_after: 0,
            pace: None,
            told: Instant::now(),
        }
    }

    fn copy(&mut self) -> Result<&mut OpenCopy> {
        self.open.as_mut().ok_or_else(|| eyre!("no file is being copied"))
    }

    /// Under the first name that is free, or that may hold this file.
    fn open_copy(&mut self, name: &str, bytes: u64) -> Result<u64> {
        fs::create_dir_all(&self.path).map_err(|error| unwritable(&self.path, &error))?;
        for path in (1..10_000).map(|number| numbered(&self.path, name, number)) {
            let length = |path: &Path| {
                path.symlink_metadata().ok().map(|found| found.is_file().then_some(found.len()))
            };
            let (file, held, was_whole) = match (length(&path), length(&part(&path))) {
                _ if self.passed_over.contains(&path) => continue,
                (Some(Some(held)), _) if held == bytes => (File::open(&path), held, true),
                (None, held) if held.is_none_or(|held| held.is_some_and(|held| held <= bytes)) => {
                    let file =
                        OpenOptions::new().read(true).append(true).create(true).open(part(&path));
                    (file, held.flatten().unwrap_or(0), false)
                }
                _ => continue,
            };
            let file = file.map_err(|error| unwritable(&path, &error))?;
            self.open = Some(OpenCopy { name: name.into(), bytes, path, file, held, was_whole });
            return Ok(held);
        }
        bail!("{} has no free name for {name}. Choose another folder", shown(&self.path))
    }

    fn tell_progress(&mut self, offset: u64, new_bytes: usize) {
        let (began, moved) = self.pace.get_or_insert((Instant::now(), 0));
        *moved += new_bytes as u64;
        let Some(copy) = self.open.as_ref().filter(|_| {
            self.told.elapsed() >= PROGRESS_EVERY && began.elapsed() >= 4 * PROGRESS_EVERY
        }) else {
            return;
        };
        let bytes_per_s = *moved as f64 / began.elapsed().as_secs_f64();
        let left_s = (copy.bytes.saturating_sub(offset) + self.bytes_after) as f64 / bytes_per_s;
        let words = format!(
            "{} {:.0} % of {}, {}/s, {} left",
            copy.name,
            (100.0 * offset as f64 / copy.bytes as f64).floor(),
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
        for (number, file) in (1..).zip(files) {
            let size =
                file.bytes.map_or("size not known".into(), |bytes| bytes_in_words(bytes as f64));
            self.say(&format!("{number:4}  {:24} {size}", file.name));
        }
        let mut chosen = Vec::new();
        for wanted in &self.options.files {
            let is_it = |place: &usize| {
                files[*place].name.eq_ignore_ascii_case(wanted) || wanted.parse() == Ok(place + 1)
            };
            let found = (0..files.len()).find(is_it);
            chosen.push(found.ok_or_else(|| eyre!("the recorder has no file {wanted}. Give --file a name or a number from the list"))?);
        }
        if self.options.list_only {
            chosen.clear();
        } else if chosen.is_empty() {
            chosen.extend(0..files.len());
        }
        if self.options.folder.is_none() {
            self.path = plain_name(instrument.unwrap_or("recorder")).into();
        }
        self.bytes_after = chosen.iter().filter_map(|&place| files[place].bytes).sum();
        Ok(chosen)
    }

    fn open(&mut self, name: &str, bytes: u64) -> Result<u64> {
        if self.open.as_ref().is_none_or(|copy| copy.name != name) {
            self.bytes_after = self.bytes_after.saturating_sub(bytes);
        }
        let held = self.open_copy(name, bytes)?;
        if (1..bytes).contains(&held) {
            self.say(&format!("{} of {name} were copied before", bytes_in_words(held as f64)));
        }
        Ok(held)
    }

    fn holds(&mut self, offset: u64, bytes: &[u8]) -> Result<bool> {
        if bytes.is_empty() {
            return Ok(true);
        }
        let (copy, mut held) = (self.copy()?, vec![0; bytes.len()]);
        let read =
            copy.file.seek(SeekFrom::Start(offset)).and_then(|_| copy.file.read_exact(&mut held));
        read.map_err(|error| {
            eyre!("cannot read {}: {error}. Choose another folder", shown(&copy.path))
        })?;
        self.tell_progress(offset + bytes.len() as u64, bytes.len());
        Ok(held == bytes)
    }

    fn pass_over(&mut self) -> Result<u64> {
        let OpenCopy { name, bytes, path, .. } =
            self.open.take().ok_or_else(|| eyre!("no file is being copied"))?;
        self.say(&format!("The copy at {} is of another file, and is left as it is", shown(&path)));
        self.passed_over.push(path);
        self.open_copy(&name, bytes)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let copy = self.copy()?;
        copy.file.write_all(bytes).map_err(|error| unwritable(&copy.path, &error))?;
        copy.held += bytes.len() as u64;
        let held = copy.held;
        self.tell_progress(held, bytes.len());
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let OpenCopy { name, bytes, path, file, was_whole, .. } =
            self.open.take().ok_or_else(|| eyre!("no file is being copied"))?;
        if was_whole {
            self.say(&format!("{name} was copied before, to {}", shown(&path)));
        } else {
            file.sync_all().map_err(|error| unwritable(&path, &error))?;
            drop(file);
            if path.symlink_metadata().is_ok() {
                bail!(
                    "{} appeared during the download, so the copy is left as {}",
                    shown(&path),
                    shown(&part(&path))
                );
            }
            fs::rename(part(&path), &path).map_err(|error| unwritable(&path, &error))?;
            self.say(&format!("Copied and checked {name}: {bytes} bytes in {}", shown(&path)));
        }
        (self.tell)(DownloadEvent::Copied(path));
        Ok(())
    }

    fn say(&mut self, words: &str) {
        (self.tell)(DownloadEvent::Step(words.into()));
    }

    fn may_go_on(&self) -> Result<()> {
        if self.cancelled.load(Ordering::SeqCst) {
            bail!("the download was interrupted. What was copied is kept: download again to go on");
        }
        Ok(())
    }
}

/// The verdict on each record among the files, and what stands in the way of GO.
pub fn verdicts_in_words(paths: &[PathBuf], settings: &Settings) -> Vec<String> {
    let Opened { deployments, errors } = Options::behind(settings)
        .open(paths)
        .unwrap_or_else(|error| Opened { deployments: Vec::new(), errors: vec![error] });
    let mut lines: Vec<String> =
        errors.iter().map(|error| format!("Not judged: {error}")).collect();
    for deployment @ Deployment { recording, .. } in &deployments {
        match Scan::judge(deployment, crate::pipeline::Wants::WINDOWS, |_, _| {})
            .map(|scan| scan.report().checklist)
        {
            Ok(list) => {
                lines
                    .extend(list.checks.iter().filter(|check| check.blocks()).map(Check::in_words));
                lines.push(format!(
                    "{}: {}, {}",
                    recording.name(),
                    list.verdict.name(),
                    list.summary
                ));
            }
            Err(error) => lines.push(format!("Not judged: {error}")),
        }
    }
    lines
}

/// A name from an instrument must not lead out of the folder.
fn plain_name(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._".contains(c), "-");
    Some(plain.trim_matches(['.', '-'])).filter(|name| !name.is_empty()).unwrap_or("file").into()
}

/// `TIDE01.VEC`, then `TIDE01-2.VEC`.
fn numbered(folder: &Path, name: &str, number: u32) -> PathBuf {
    let name = plain_name(name);
    let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    folder.join(if number == 1 { name.clone() } else { format!("{stem}-{number}{ending}") })
}

fn part(path: &Path) -> PathBuf {
    path.with_added_extension("part")
}

fn unwritable(path: &Path, error: &io::Error) -> Report {
    eyre!(
        "cannot write {}: {error}. Make room or choose another folder, and download again",
        shown(path)
    )
}

#[cfg(test)]
mod tests;
