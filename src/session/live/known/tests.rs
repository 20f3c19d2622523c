//! One cable and several simulated instruments, in simulated time.

use std::cell::RefCell;
use std::time::Duration;

use color_eyre::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::health::{Grade, Verdict};
use crate::instruments::dialogue::{Done, Line, Operator, Question, perform};
use crate::instruments::simulator::{Device, Fault, InitialState, Mode};
use crate::instruments::{dialogues, driver, families};
use crate::model::Settings;
use crate::testing::{SIGNATURE, VECTOR, WORKHORSE};

fn start() -> Time {
    Time::from_calendar(2026, 3, 1, 12, 0, 0).unwrap()
}

fn known() -> Known {
    let mut settings = crate::health::rig::planned();
    (settings.battery.measured_volts, settings.battery.sampling_w) = (None, Some(0.1));
    known_with(settings)
}

fn known_with(settings: Settings) -> Known {
    let mut monitor = Monitor::new("COM3".into(), Arc::new(settings));
    monitor.leave_unwatched();
    Known::new(monitor, None, LinkStatus { utc: start(), local: start(), ..LinkStatus::default() })
}

struct Unit {
    family: Family,
    serial: &'static str,
    device: Box<dyn Device>,
    /// Its measurement was started by `deploy`.
    is_deployed: bool,
}

fn unit(
    family: Family,
    serial: &'static str,
    flags: &[&str],
    mode: Mode,
    faults: &[Fault],
) -> Unit {
    let flags = [flags, &["--rate", "2"]].concat();
    let mut simulation = driver(family).simulator().with_flags(&flags).unwrap();
    simulation.apply_faults(faults, true).unwrap();
    let device = simulation.device(&InitialState { mode, faults: faults.into() }).unwrap();
    Unit { family, serial, device, is_deployed: false }
}

struct Deck {
    units: Vec<Unit>,
    plugged: Option<usize>,
    now: Time,
    last_byte: Time,
    arriving: Vec<u8>,
}

impl Deck {
    fn advance(&mut self, seconds: f64) {
        self.now = self.now.plus_seconds(seconds);
        for (place, unit) in self.units.iter_mut().enumerate() {
            let mut sent = Vec::new();
            unit.device.advance(seconds, &mut sent);
            if self.plugged == Some(place) && !sent.is_empty() {
                self.arriving.extend(sent);
                self.last_byte = self.now;
            }
        }
    }

    fn link(&self) -> LinkStatus {
        let silent_s = self.now.seconds_since(self.last_byte);
        LinkStatus { utc: self.now, local: self.now, silent_s, ..LinkStatus::default() }
    }
}

/// As a station joins them.
struct Bench {
    deck: RefCell<Deck>,
    known: Known,
    /// What the dialogue took from the line since it sent a command to start.
    opening: RefCell<Option<Vec<u8>>>,
}

struct Cable<'a>(&'a RefCell<Deck>, &'a RefCell<Option<Vec<u8>>>);

impl Line for Cable<'_> {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let Deck { units, plugged, arriving, .. } = &mut *self.0.borrow_mut();
        plugged.iter().for_each(|&place| units[place].device.hear(bytes, arriving));
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        let mut deck = self.0.borrow_mut();
        if deck.arriving.is_empty() && !wait.is_zero() {
            deck.advance(wait.as_secs_f64().min(0.1));
        }
        self.1.borrow_mut().iter_mut().for_each(|opening| opening.extend(&deck.arriving));
        Ok(std::mem::take(&mut deck.arriving))
    }

    fn note(&mut self, _text: &str) {}

    fn now(&self) -> Time {
        self.0.borrow().now
    }
}

struct Crew<'a>(&'a mut Known, &'a RefCell<Option<Vec<u8>>>);

impl Operator for Crew<'_> {
    fn agrees(&mut self, _question: Question) -> bool {
        true
    }

    fn step(&mut self, _words: &str) {}

    fn state(&mut self, state: InstrumentState) {
        self.0.enter(state);
    }

    fn learned(&mut self, info: &InstrumentInfo) {
        self.0.learn(info.clone());
    }

    fn starting(&mut self) {
        self.1.replace(Some(Vec::new()));
    }

    fn cleared(&mut self, start: ClearedStart) {
        self.0.clear_start(start);
    }
}

impl Bench {
    fn new(units: Vec<Unit>) -> Self {
        let (now, arriving) = (start(), Vec::new());
        let deck = RefCell::new(Deck { units, plugged: Some(0), now, last_byte: now, arriving });
        Self { deck, known: known(), opening: RefCell::default() }
    }

    fn look(&mut self, seconds: f64, was_reopened: bool) {
        let deck = self.deck.get_mut();
        deck.advance(seconds);
        self.known.hear(&std::mem::take(&mut deck.arriving), deck.link(), was_reopened);
    }

    fn wait(&mut self, seconds: u32) {
        (0..seconds).for_each(|_| self.look(1.0, false));
    }

    fn plug(&mut self, unit: Option<usize>) {
        self.deck.get_mut().plugged = unit;
    }

    fn act(&mut self, action: Action, family: Family) {
        let request = self.known.begin_talk(action);
        self.known.enter(InstrumentState::Uncertain);
        self.known.hand_over_line(&[]);
        let (mut line, mut crew) =
            (Cable(&self.deck, &self.opening), Crew(&mut self.known, &self.opening));
        let done = perform(request, &mut dialogues(Some(family)), &mut line, &mut crew);
        let deck = self.deck.get_mut();
        if let Some(unit) = deck.plugged.map(|place| &mut deck.units[place]) {
            unit.is_deployed = action == Action::Deploy && matches!(done, Ok(Done::Fully));
        }
        self.known.hear(&[], deck.link(), false);
        self.known.end_talk(done.err().map(Failure::from));
        let data = self.opening.take().unwrap_or_default().into_iter();
        deck.arriving.splice(..0, data.skip_while(|&byte| byte < 0x7F));
    }

    fn serial(&self) -> Option<&str> {
        self.known.snapshot.setup()?.serial.as_deref()
    }

    fn is_go(&self) -> bool {
        self.known.snapshot.health.checklist.verdict == Verdict::Go
    }

    /// Everything that the screen claims must be true of the instrument on the cable. While nothing
    /// can be heard, it may also be true of the instrument that the screen names, as at a time.
    fn assert_claims_are_true(&self, story: &str) {
        let (deck, state) = (self.deck.borrow(), self.known.facts().state);
        let plugged = deck.plugged.map(|place| &deck.units[place]);
        let is_heard = deck.link().silent_s < 2.0 && self.known.facts().last_sample.is_some();
        let dated = self.known.last_heard_in_words().filter(|_| !is_heard);
        let named = dated.and_then(|words| deck.units.iter().find(|it| words.contains(it.serial)));
        let subject = named.or(plugged);
        let claims = (state, self.serial(), self.is_go());
        let is_true = |holds: fn(&Unit) -> bool| subject.is_some_and(holds);
        match state.records() {
            Some(true) => assert!(is_true(|it| it.is_deployed), "{claims:?} after{story}"),
            Some(false) => assert!(is_true(|it| !it.is_deployed), "{claims:?} after{story}"),
            None => {}
        }
        if state == InstrumentState::Recording {
            assert!(is_true(|it| it.device.mode() == Mode::Deployed), "{claims:?} after{story}");
        }
        if named.is_some() || !self.known.has_paused() {
            let serial = subject.map(|it| it.serial);
            assert!(self.serial().is_none() || self.serial() == serial, "{claims:?} after{story}");
            assert!(!self.is_go() || serial != Some(FAULTY), "{claims:?} after{story}");
        }
    }
}

const FAULTY: &str = "VEC 0013";

fn vector(serial: &'static str, flags: &[&str], mode: Mode, faults: &[Fault]) -> Unit {
    unit(VECTOR, serial, &[flags, &["--serial", &serial[4..]]].concat(), mode, faults)
}

#[test]
fn the_screen_never_claims_more_than_is_true_of_the_instrument_on_the_cable() {
    let (mut recordings, mut gos) = (0, 0);
    for seed in 0..24 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let silent: &[Fault] = if seed % 2 == 0 { &[Fault::RecordOnly] } else { &[] };
        let mut bench = Bench::new(vec![
            vector("VEC 0011", &[], Mode::Asleep, &[]),
            vector("VEC 0012", &["--burst-samples=20", "--burst-interval=50"], Mode::Asleep, &[]),
            vector(FAULTY, &[], Mode::Testing, &[Fault::DeadBeam]),
            unit(SIGNATURE, "100001", &["--cells=4"], Mode::Asleep, &[]),
            unit(WORKHORSE, "10001", &["--cells=4"], Mode::Asleep, silent),
        ]);
        let mut story = format!(" seed {seed}:");
        for _ in 0..14 {
            let deck = bench.deck.get_mut();
            let family = deck.plugged.map_or(VECTOR, |place| deck.units[place].family);
            match random.random_range(0..8) {
                0..3 => {
                    let (loose_s, unit) = (random.random_range(4..30), random.random_range(0..6));
                    story += &format!(" {loose_s} s loose, then unit {unit};");
                    bench.plug(None);
                    bench.wait(loose_s);
                    bench.plug((unit < 5).then_some(unit));
                }
                3 => {
                    story += " port reopened;";
                    bench.look(0.5, true);
                    assert_eq!((bench.known.facts().state.records(), bench.is_go()), (None, false));
                }
                choice => {
                    let action =
                        [Action::Test, Action::Deploy, Action::Deploy, Action::Stop][choice - 4];
                    story += &format!(" {action:?};");
                    bench.act(action, family);
                }
            }
            // No silence can be told from a pause until the alarm's limit has passed.
            bench.wait(8);
            for _ in 0..random.random_range(1..25) {
                bench.assert_claims_are_true(&story);
                recordings += u32::from(bench.known.facts().state == InstrumentState::Recording);
                gos += u32::from(bench.is_go());
                bench.wait(1);
            }
        }
    }
    assert!(recordings > 500 && gos > 500, "it claimed too little: {recordings}, {gos}");
}

#[test]
fn a_deployment_stays_known_through_the_pauses_that_its_plan_explains() {
    let bursts = ["--burst-samples=20", "--burst-interval=60"];
    for unit in [
        vector("VEC 0011", &bursts, Mode::Asleep, &[]),
        unit(SIGNATURE, "100001", &bursts, Mode::Asleep, &[]),
        unit(WORKHORSE, "10001", &["--burst-samples=1", "--burst-interval=60"], Mode::Asleep, &[]),
        unit(WORKHORSE, "10001", &[], Mode::Asleep, &[Fault::RecordOnly]),
    ] {
        let (family, serial) = (unit.family, unit.serial);
        let mut bench = Bench::new(vec![unit]);
        bench.act(Action::Deploy, family);
        bench.wait(200);
        let found = (bench.known.facts().state, bench.serial());
        assert_eq!(
            found,
            (InstrumentState::Recording, Some(serial)),
            "{:#?}",
            bench.known.snapshot.health.events
        );
    }
}

#[test]
fn a_sheet_is_of_one_instrument_and_unplugging_it_does_not_spoil_that() {
    let mut bench = Bench::new(vec![
        vector("VEC 0011", &[], Mode::Asleep, &[]),
        vector("VEC 0012", &[], Mode::Testing, &[]),
    ]);
    bench.act(Action::Deploy, VECTOR);
    bench.wait(20);
    bench.plug(None);
    bench.wait(60);
    assert_eq!(
        (bench.known.facts().state.records(), bench.serial(), bench.is_go()),
        (None, None, false)
    );
    let recording = |sheet: &Snapshot| crate::health::rig::item(&sheet.health, "recording").status;
    let sheet = bench.known.sheet().unwrap();
    assert_eq!(sheet.setup().unwrap().serial.as_deref(), Some("VEC 0011"));
    assert_eq!((sheet.health.checklist.verdict, recording(&sheet)), (Verdict::Go, Grade::Pass));
    assert!(sheet.health.alarms.is_empty());
    assert!(bench.known.parted[0].in_words().contains("VEC 0011 was RECORDING"));

    bench.plug(Some(1));
    bench.wait(20);
    let sheet = bench.known.sheet().unwrap();
    assert_eq!(
        (sheet.setup().unwrap().serial.as_deref(), recording(&sheet)),
        (None, Grade::Unknown)
    );
    assert!(sheet.health.events.iter().all(|event| !event.words.contains("0011")));
}

#[test]
fn deploy_hears_of_what_the_data_and_the_answers_have_shown_but_not_of_what_was_accepted() {
    let faults = [Fault::DeadBeam, Fault::WrongClock];
    for unit in [
        vector("VEC 0011", &[], Mode::Asleep, &faults),
        unit(SIGNATURE, "100001", &[], Mode::Asleep, &faults),
        unit(WORKHORSE, "10001", &[], Mode::Asleep, &faults),
    ] {
        let family = unit.family;
        let mut bench = Bench::new(vec![unit]);
        let names = |bench: &mut Bench| {
            let faults = bench.known.faults_before_start();
            Vec::from_iter(faults.iter().map(|words| words.split(' ').nth(1).unwrap().to_owned()))
        };
        bench.act(Action::Status, family);
        assert_eq!(names(&mut bench), ["clock"], "{family:?}");
        bench.act(Action::Test, family);
        bench.wait(10);
        assert!(bench.known.facts().state.is_test(), "{family:?}");
        assert_eq!(names(&mut bench), ["amplitude", "clock"], "{family:?}");
        let (item, reason) = ("clock".into(), "ship's time".into());
        bench
            .known
            .monitor
            .health_mut()
            .command(crate::health::Command::Acknowledge { item, reason });
        assert_eq!(names(&mut bench), ["amplitude"], "{family:?}");
    }
}

#[test]
fn a_profiler_that_reports_seldom_is_go_on_one_report_or_if_the_crew_accepts_none() {
    for (family, interval_s) in [SIGNATURE, WORKHORSE].into_iter().zip([600, 3600]) {
        let flags = ["--burst-samples=1", &format!("--burst-interval={interval_s}")];
        for (faults, is_heard) in [(&[][..], true), (&[], false), (&[Fault::DeadBeam], true)] {
            let mut bench = Bench::new(vec![unit(family, "", &flags, Mode::Asleep, faults)]);
            bench.act(if is_heard { Action::Test } else { Action::Status }, family);
            bench.wait(30);
            let mut checklist = bench.known.snapshot.health.checklist.clone();
            assert_eq!(bench.is_go(), is_heard && faults.is_empty(), "{checklist:#?}");
            if !is_heard {
                checklist.acknowledge("data", "tested ashore").unwrap();
                assert_eq!(checklist.verdict, Verdict::Go, "{checklist:#?}");
                assert!(
                    checklist
                        .checks
                        .iter()
                        .any(|it| it.name == "memory" && it.status == Grade::Pass)
                );
            }
        }
    }
}

#[test]
fn one_instruments_scheduled_start_is_not_given_to_the_next() {
    let mut bench = Bench::new(vec![
        unit(SIGNATURE, "100001", &[], Mode::Waiting, &[]),
        unit(WORKHORSE, "10001", &[], Mode::Asleep, &[]),
    ]);
    bench.act(Action::Stop, SIGNATURE);
    bench.plug(Some(1));
    bench.wait(20);
    bench.act(Action::Deploy, WORKHORSE);
    assert_eq!(bench.deck.get_mut().units[1].device.mode(), Mode::Deployed);
    assert!(bench.known.parted[0].facts.cleared.and_then(ClearedStart::time).is_some());
}

/// At the pace of `record`, which looks every 4 s while data come and every second otherwise.
fn alarms_in(seconds: u32, family: Family, flags: &[&str]) -> Vec<String> {
    let simulation = driver(family).simulator().with_flags(flags).unwrap();
    let ((mut bytes, mut next_second), mut known) =
        (simulation.stream().unwrap(), known_with(Settings::default()));
    let mut silent_s = 0.0;
    for second in 1..=seconds {
        let before = bytes.len();
        next_second(&mut bytes);
        silent_s = if bytes.len() > before { 0.0 } else { silent_s + 1.0 };
        if second < 3 || second % 4 == 2 || silent_s > 0.0 {
            let utc = start().plus_seconds(second.into());
            let link = LinkStatus { utc, local: utc, silent_s, ..LinkStatus::default() };
            known.hear(&std::mem::take(&mut bytes), link, false);
        }
        if second % 300 == 0 {
            known.monitor.refresh();
        }
    }
    assert!(
        known.monitor.samples_heard() > 0 && known.facts().events_before == 0,
        "{family:?} {flags:?} {:#?}",
        known.snapshot.health.events
    );
    let events = known.snapshot.health.events.iter().filter(|event| event.level == Level::Alarm);
    events.map(|event| event.words.clone()).collect()
}

fn assert_no_alarm_in(seconds: u32) {
    let seldom = ["--burst-samples=1", "--burst-interval=600"];
    let bursts = ["--burst-samples=160", "--burst-interval=120"];
    let others =
        [(VECTOR, &bursts[..]), (SIGNATURE, &bursts), (SIGNATURE, &seldom), (WORKHORSE, &seldom)];
    for (family, flags) in families().map(|family| (family, &[][..])).chain(others) {
        let seconds = if flags == seldom { seconds.max(1300) } else { seconds };
        assert_eq!(alarms_in(seconds, family, flags), [""; 0], "{family:?} {flags:?}");
    }
}

#[test]
fn no_healthy_instrument_raises_an_alarm_in_its_first_minutes() {
    assert_no_alarm_in(130);
}

#[test]
#[ignore = "takes minutes"]
fn no_healthy_instrument_raises_an_alarm_in_a_day() {
    assert_no_alarm_in(86_400);
}

#[test]
fn every_outage_is_logged_and_rings_however_soon_after_the_last() {
    let mut bench = Bench::new(vec![vector("VEC 0011", &[], Mode::Testing, &[])]);
    for _ in 0..8 {
        bench.plug(Some(0));
        bench.wait(8);
        bench.plug(None);
        bench.wait(10);
    }
    let report = &bench.known.snapshot.health;
    let logged = report.events.iter().filter(|event| event.level == Level::Alarm).count();
    assert_eq!((logged, report.rings), (8, 8), "{:#?}", report.events);
}
