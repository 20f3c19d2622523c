//! Whole downloads from the simulated devices over a simulated cable, in simulated time.

use color_eyre::eyre::ensure;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::instruments::dialogue::{
    Action, ClearedStart, Consent, Done, InstrumentInfo, InstrumentState, Line, Operator, Question,
    Request, perform,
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
    /// From this time the process does nothing more.
    killed: Time,
    /// Changes what the device answers.
    tamper: Tamper,
}

/// Is given a command, and the answer to it.
type Tamper = Box<dyn FnMut(&[u8], &mut Vec<u8>)>;

impl Line for CabledLine {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        ensure!(self.now < self.killed, "killed");
        if self.cable.is_understood(Some(self.baud)) && self.now < self.dies {
            self.device.hear(bytes, &mut self.answer);
            (self.tamper)(bytes, &mut self.answer);
            self.cable.follow(self.device.as_mut());
        }
        Ok(())
    }

    fn hard_break(&mut self, _hold: Duration) -> Result<bool> {
        self.device.hear_line_break(&mut self.answer);
        self.cable.follow(self.device.as_mut());
        Ok(true)
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        ensure!(self.now < self.killed, "killed");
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

/// With the one consent that is not given, if there is one.
struct User(Folder, Option<Consent>);

impl Operator for User {
    fn agrees(&mut self, question: Question) -> bool {
        Some(question.consent) != self.1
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
        killed: Time::MAX,
        tamper: Box::new(|_, _| {}),
    }
}

fn download(family: Family, line: &mut CabledLine, folder: &Path) -> Result<Done> {
    download_declining(None, family, line, folder)
}

fn download_declining(
    consent: Option<Consent>,
    family: Family,
    line: &mut CabledLine,
    folder: &Path,
) -> Result<Done> {
    let options = DownloadOptions { folder: Some(folder.into()), ..DownloadOptions::default() };
    let request = Request {
        known_to_measure: line.device.mode() == Mode::Deployed,
        ..Request::new(Action::Download)
    };
    perform(
        request,
        &mut dialogues(Some(family)),
        line,
        &mut User(Folder::new(options, drop), consent),
    )
}

fn contents(folder: &Path) -> Vec<Vec<u8>> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| !path.to_string_lossy().ends_with(".sums.part"));
    paths.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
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
fn an_instrument_is_put_back_as_it_was_found_if_the_user_agrees() {
    for family in [VECTOR, SIGNATURE, WORKHORSE] {
        let waits = (family == SIGNATURE).then_some(Mode::Waiting);
        for mode in [Mode::Command, Mode::Deployed].into_iter().chain(waits) {
            let (file, folder) = (recorded(family, "1", 30_000), tempfile::tempdir().unwrap());
            let mut line = line_to(family, mode, &[], &file);
            download(family, &mut line, folder.path()).unwrap();
            let mode =
                if (family, mode) == (WORKHORSE, Mode::Command) { Mode::Asleep } else { mode };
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
        [("../../.bashrc", "bashrc"), ("C:\\Sør 2.000", "C--Sør 2.000"), ("..", "file")]
    {
        assert_eq!(plain_name(name), plain);
    }
}

#[test]
fn a_recovered_instrument_is_not_deployed_again_unasked() {
    for family in [VECTOR, WORKHORSE] {
        let (file, folder) = (recorded(family, "1", 30_000), tempfile::tempdir().unwrap());
        let mut line = line_to(family, Mode::Deployed, &[], &file);
        download_declining(Some(Consent::DeployAgain), family, &mut line, folder.path()).unwrap();
        assert!(contents(folder.path()) == [file] && line.device.mode() == Mode::Asleep);
    }
}

/// Each download is killed once, and the instrument is found as that left it. Returns the least
/// share of the line's rate, over both runs. A Workhorse sends its file again from the beginning, so
/// its share is that of the second run alone.
fn killed_and_resumed(family: Family, kills: u64) -> f64 {
    const BYTES: usize = 1_000_000;
    let file = recorded(family, "1", BYTES);
    let seconds_for = |line: &mut CabledLine, folder: &Path| {
        let began = line.now;
        download(family, line, folder).unwrap();
        line.now.seconds_since(began)
    };
    let mut short = line_to(family, Mode::Asleep, &[], &file[..800]);
    let dialogue_s = seconds_for(&mut short, tempfile::tempdir().unwrap().path());
    let share = |seed| {
        let (mut line, folder) =
            (line_to(family, Mode::Asleep, &[], &file), tempfile::tempdir().unwrap());
        let first_s = ChaCha8Rng::seed_from_u64(seed).random_range(0.0..BYTES as f64 / 11_520.0);
        let baud = line.baud;
        line.killed = line.now.plus_seconds(first_s);
        assert!(download(family, &mut line, folder.path()).is_err());
        (line.killed, line.baud) = (Time::MAX, baud);
        // A command listens before it sends.
        (&mut line as &mut dyn Line).pause(Duration::from_secs(3)).unwrap();
        let second_s = seconds_for(&mut line, folder.path());
        assert!(fs::read_dir(folder.path()).unwrap().count() == 1, "{family:?} {seed}");
        assert!(contents(folder.path()) == [&file[..]], "{family:?} {seed}");
        let taken_s = second_s - dialogue_s + if family == WORKHORSE { 0.0 } else { first_s };
        BYTES as f64 / taken_s / 11_520.0
    };
    (0..kills).map(share).fold(1.0, f64::min)
}

fn assert_resumed_exactly_at_nine_tenths_of_the_rate(kills: u64) {
    for family in [VECTOR, SIGNATURE, WORKHORSE] {
        let share = killed_and_resumed(family, kills);
        println!("{family:?}: at least {:.1} % of the line's rate", 100.0 * share);
        assert!((0.9..1.0).contains(&share), "{family:?}: {share}");
    }
}

#[test]
fn a_download_that_is_killed_is_resumed() {
    assert_resumed_exactly_at_nine_tenths_of_the_rate(3);
}

#[test]
#[ignore = "copies 150 MB"]
fn a_download_that_is_killed_at_any_of_50_points_is_resumed() {
    assert_resumed_exactly_at_nine_tenths_of_the_rate(50);
}

#[test]
fn no_fault_in_what_an_earlier_download_left_reaches_the_copy() {
    type Spoil = fn(&mut Vec<u8>, &[u8]);
    let spoils: [Spoil; 4] = [
        |kept, _| kept[8192..24_576].fill(0),
        |kept, _| kept[30_000] ^= 1,
        |kept, other| kept[10_000..40_000].copy_from_slice(&other[10_000..40_000]),
        |kept, _| kept.truncate(12_345),
    ];
    for family in [VECTOR, SIGNATURE, WORKHORSE] {
        let [file, other] = ["1", "2"].map(|seed| recorded(family, seed, 100_000));
        // With its sums, as a release left it, and whole.
        for (spoil, stage) in spoils.iter().flat_map(|spoil| [0, 1, 2].map(|stage| (spoil, stage)))
        {
            let (mut line, folder) =
                (line_to(family, Mode::Asleep, &[], &file), tempfile::tempdir().unwrap());
            line.killed = if stage < 2 { line.now.plus_seconds(8.0) } else { Time::MAX };
            assert_eq!(download(family, &mut line, folder.path()).is_ok(), stage == 2);
            for path in fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()) {
                if !path.to_string_lossy().ends_with(".sums.part") {
                    let mut kept = fs::read(&path).unwrap();
                    spoil(&mut kept, &other);
                    fs::write(path, kept).unwrap();
                } else if stage == 1 {
                    fs::remove_file(path).unwrap();
                }
            }
            let spoilt = contents(folder.path()).remove(0);
            download(family, &mut line_to(family, Mode::Asleep, &[], &file), folder.path())
                .unwrap();
            let mut left = contents(folder.path());
            left.retain(|copy| *copy != spoilt);
            assert!(left == [&file[..]], "{family:?} {stage}");
            let is_kept = contents(folder.path()).contains(&spoilt) || file.starts_with(&spoilt);
            assert!(is_kept, "{family:?} {stage}");
        }
    }
}

fn finished_copies(folder: &Path) -> usize {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_none_or(|ending| ending != "part")).count()
}

fn replace(answer: &mut Vec<u8>, old: &str, new: &str) {
    if let Some(at) = memchr::memmem::find(answer, old.as_bytes()) {
        answer.splice(at..at + old.len(), new.bytes());
    }
}

#[test]
fn a_refused_piece_or_a_list_that_is_not_understood_is_an_error_and_never_a_shorter_file() {
    type Change = fn(&[u8], &mut Vec<u8>);
    let cases: [(Family, usize, Change); 7] = [
        (VECTOR, 0, |command, answer| {
            if command.starts_with(b"RD") && command[7] >= 0x40 {
                *answer = vec![0x15; 2];
            }
        }),
        (SIGNATURE, 0, |command, answer| {
            let text = String::from_utf8_lossy(command);
            let offset = text.split(',').find_map(|it| it.strip_prefix("SA=")?.parse::<u32>().ok());
            if offset > Some(9000) {
                *answer = b"ERROR\r\n".into();
            }
        }),
        (SIGNATURE, 0, |_, answer| replace(answer, "-rw- 30000", "-rw- 40000")),
        (SIGNATURE, 1, |_, answer| replace(answer, "-rw- ", "-rw- 512 ???\r\n-rw- ")),
        (WORKHORSE, 0, |_, answer| replace(answer, " 30000\r", " 40000\r")),
        (WORKHORSE, 1, |_, answer| replace(answer, " 30000\r", " 3OOOO\r")),
        (WORKHORSE, 1, |_, answer| {
            replace(answer, "SIM__000 000", "LOST_000 000 77\r\nSIM__000 000")
        }),
    ];
    for (case, (family, whole_copies, change)) in cases.into_iter().enumerate() {
        let (file, folder) = (recorded(family, "1", 30_000), tempfile::tempdir().unwrap());
        let mut line = line_to(family, Mode::Asleep, &[], &file);
        line.tamper = Box::new(change);
        let error = download(family, &mut line, folder.path()).unwrap_err().to_string();
        assert!(
            error.contains("NOT COMPLETE") && error.contains("Do not erase"),
            "{case}: {error}"
        );
        assert_eq!(finished_copies(folder.path()), whole_copies, "{case}: {error}");
        assert!(line.now.seconds_since(Time::default()) < 60.0, "{case}");
    }
}

#[test]
fn a_cable_that_is_moved_to_another_instrument_does_not_mix_their_bytes() {
    for family in [VECTOR, SIGNATURE] {
        let ([file, other], folder) =
            (["1", "2"].map(|seed| recorded(family, seed, 100_000)), tempfile::tempdir().unwrap());
        let mut second = line_to(family, Mode::Command, &[], &other).device;
        let (mut line, mut pieces) = (line_to(family, Mode::Asleep, &[], &file), 0);
        line.tamper = Box::new(move |command, answer| {
            pieces += u32::from(answer.len() > 4000 && command != b"GETALL\r\n");
            if pieces >= 3 {
                answer.clear();
                pieces += 1;
                if pieces > 4 {
                    second.hear(command, answer);
                }
            }
        });
        let error = download(family, &mut line, folder.path()).unwrap_err().to_string();
        assert!(error.contains("cable was moved"), "{error}");
        assert!(
            file.starts_with(&contents(folder.path())[0]) && finished_copies(folder.path()) == 0
        );
    }
}

#[test]
fn a_second_process_on_a_name_is_refused_and_names_that_repeat_are_kept_apart() {
    let folder = tempfile::tempdir().unwrap();
    let listed = |name: &str| RecorderFile { name: name.into(), bytes: Some(3) };
    let files = ["a b.000", "a b.000", "a b-2.000"].map(listed);
    let [mut first, mut second] = ["one", "two"].map(|instrument| {
        let options = DownloadOptions { folder: Some(folder.path().into()), ..Default::default() };
        let mut store = Folder::new(options, drop);
        store.choose(Some(instrument), &files).unwrap();
        store
    });
    for (place, file) in files.iter().enumerate() {
        first.open(place, &file.name, 3).unwrap();
        let error = second.open(place, &file.name, 3).unwrap_err();
        assert!(error.to_string().contains("another download is writing"), "{error}");
        first.put(b"abc").unwrap();
        first.finish().unwrap();
    }
    first.close();
    for name in ["a b.000", "a b-2.000", "a b-3.000"] {
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"abc");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}
