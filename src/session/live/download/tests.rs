//! Whole downloads from the simulated devices over a simulated cable, in simulated time.

use super::*;
use crate::instruments::dialogue::{
    Action, ClearedStart, Done, InstrumentInfo, InstrumentState, Line, Operator, Question, Request,
    perform,
};
use crate::instruments::simulator::{Device, Fault, InitialState, Mode};
use crate::instruments::{dialogues, driver};
use crate::link::simulated::{CUT_S, Cable};
use crate::model::{Family, Time};
use crate::testing::{SIGNATURE, VECTOR, WORKHORSE};

const STEP_S: f64 = 0.002;
const FILE_BYTES: usize = 1_500_000;

struct CabledLine {
    device: Box<dyn Device>,
    cable: Cable,
    baud: u32,
    now: Time,
    answer: Vec<u8>,
    /// The cable is pulled for good at this time.
    dies: Time,
}

impl Line for CabledLine {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        if self.cable.is_understood(Some(self.baud)) && self.now < self.dies {
            self.device.hear(bytes, &mut self.answer);
            self.cable.follow(self.device.as_mut());
        }
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        if wait.is_zero() {
            return Ok(Vec::new());
        }
        self.now = self.now.plus_seconds(STEP_S);
        let mut sent = std::mem::take(&mut self.answer);
        self.device.advance(STEP_S, &mut sent);
        let arrived = self.cable.carry(&sent, STEP_S, Some(self.baud));
        Ok(if self.now < self.dies { arrived } else { Vec::new() })
    }

    fn note(&mut self, _text: &str) {}

    fn now(&self) -> Time {
        self.now
    }

    fn baud(&self) -> Option<u32> {
        Some(self.baud)
    }

    fn set_baud(&mut self, rate: u32) -> Result<()> {
        self.baud = rate;
        Ok(())
    }
}

struct User(Folder);

impl Operator for User {
    fn agrees(&mut self, _question: Question) -> bool {
        true
    }

    fn step(&mut self, _words: &str) {}
    fn state(&mut self, _state: InstrumentState) {}
    fn learned(&mut self, _info: &InstrumentInfo) {}
    fn starting(&mut self) {}
    fn cleared(&mut self, _start: ClearedStart) {}

    fn store(&mut self) -> Option<&mut dyn Store> {
        Some(&mut self.0)
    }
}

/// With damage of its own, and cut off in the middle of a record, as real files are.
fn recorded(family: Family, seed: &str, bytes: usize) -> Vec<u8> {
    let minute =
        driver(family).simulator().with_flags(&["--seed", seed]).unwrap().recording(20).unwrap();
    let mut file: Vec<u8> = minute.into_iter().cycle().take(bytes).collect();
    file[20_000..20_300].fill(0xA5);
    file
}

fn line_to(family: Family, mode: Mode, faults: &[Fault], file: &[u8]) -> CabledLine {
    let initial = InitialState { mode, faults: faults.into() };
    let mut instrument = driver(family).simulator().with_flags(&["--rate", "1"]).unwrap();
    instrument.apply_faults(faults, true).unwrap();
    let mut device = instrument.device(&initial).unwrap();
    device.put_on_recorder(file.into());
    let baud = if family == WORKHORSE { 9600 } else { 115_200 };
    CabledLine {
        device,
        cable: Cable::new(&initial, Some(baud)),
        baud,
        now: Time::default(),
        answer: Vec::new(),
        dies: Time::MAX,
    }
}

fn download(family: Family, line: &mut CabledLine, folder: &Path) -> Result<Done> {
    let options = DownloadOptions { folder: Some(folder.into()), ..DownloadOptions::default() };
    let request = Request {
        known_to_measure: line.device.mode() == Mode::Deployed,
        ..Request::new(Action::Download)
    };
    perform(request, &mut dialogues(Some(family)), line, &mut User(Folder::new(options, drop)))
}

fn contents(folder: &Path) -> Vec<Vec<u8>> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort_by_key(|path| path.as_os_str().len());
    paths.into_iter().map(|path| fs::read(path).unwrap()).collect()
}

#[test]
fn a_link_that_is_cut_twice_and_corrupts_bytes_gives_the_file_exactly_at_nine_tenths_of_its_rate() {
    for family in [VECTOR, SIGNATURE, WORKHORSE] {
        let (file, folder) = (recorded(family, "1", FILE_BYTES), tempfile::tempdir().unwrap());
        let seconds_for = |file: &[u8], faults: &[Fault], folder: &Path| {
            let mut line = line_to(family, Mode::Asleep, faults, file);
            let baud = line.baud;
            download(family, &mut line, folder).unwrap();
            assert!(contents(folder) == [file], "{family:?}");
            assert_eq!((line.device.mode(), line.baud), (Mode::Asleep, baud), "{family:?}");
            assert!(line.cable.is_understood(Some(baud)));
            line.now.seconds_since(Time::default())
        };
        // Waking it and putting it back take the same time for a file of any size.
        let dialogue_s = seconds_for(&file[..800], &[], tempfile::tempdir().unwrap().path());
        let copying_s =
            seconds_for(&file, &[Fault::BadLink], folder.path()) - dialogue_s - 2.0 * CUT_S;
        let share = FILE_BYTES as f64 / copying_s / 11_520.0;
        assert!((0.9..1.0).contains(&share), "{family:?}: {share}");
    }
}

#[test]
fn a_second_download_goes_on_from_the_first_and_another_file_of_that_name_replaces_nothing() {
    for family in [VECTOR, SIGNATURE, WORKHORSE] {
        let (file, folder) = (recorded(family, "1", 200_000), tempfile::tempdir().unwrap());
        let mut line = line_to(family, Mode::Asleep, &[], &file);
        line.dies = line.now.plus_seconds(18.0);
        let error = download(family, &mut line, folder.path()).unwrap_err().to_string();
        let part = contents(folder.path()).remove(0);
        assert!(
            error.contains("is kept") && !part.is_empty() && file.starts_with(&part),
            "{error}"
        );
        let other = recorded(family, "2", 200_000);
        for (recorded, expected) in
            [(&file, vec![&file]), (&file, vec![&file]), (&other, vec![&file, &other])]
        {
            download(family, &mut line_to(family, Mode::Asleep, &[], recorded), folder.path())
                .unwrap();
            assert!(contents(folder.path()).iter().eq(expected), "{family:?}");
        }
    }
}

#[test]
fn an_instrument_is_left_in_the_mode_in_which_it_was_found() {
    for family in [VECTOR, SIGNATURE, WORKHORSE] {
        let waits = (family == SIGNATURE).then_some(Mode::Waiting);
        for mode in [Mode::Command, Mode::Deployed].into_iter().chain(waits) {
            let (file, folder) = (recorded(family, "1", 30_000), tempfile::tempdir().unwrap());
            let mut line = line_to(family, mode, &[], &file);
            download(family, &mut line, folder.path()).unwrap();
            assert!(
                contents(folder.path()) == [file] && line.device.mode() == mode,
                "{family:?} {mode:?}"
            );
        }
    }
}

#[test]
fn a_name_from_an_instrument_stays_in_the_folder() {
    for (name, plain) in
        [("../../.bashrc", "bashrc"), ("C:\\a b.000", "C--a-b.000"), ("..", "file")]
    {
        assert_eq!(plain_name(name), plain);
    }
}
