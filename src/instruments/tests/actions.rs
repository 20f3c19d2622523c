//! Whole actions against the simulated devices.

use std::time::Duration;

use color_eyre::Report;

use crate::instruments::dialogue::download::{RecorderFile, Store};
use crate::instruments::dialogue::{
    Action, ClearedStart, Consent, Done, InstrumentInfo, InstrumentState, Line, Operator, Question,
    Request, contains, perform,
};
use crate::instruments::dialogues;
use crate::instruments::driver;
use crate::instruments::families_with_own_commands;
use crate::instruments::new_decoder;
use crate::instruments::simulator::{Fault, InitialState, Loopback, Mode, WAIT_S};
use crate::model::{Family, Time};
use crate::testing::SIGNATURE;
use crate::testing::VECTOR;
use crate::testing::{SENTINEL_V, WORKHORSE};

const EVERY_CONSENT: &[Consent] = &[Consent::Break, Consent::EndMeasurement];

#[derive(Default)]
struct User {
    gives: Vec<Consent>,
    asked: Vec<Consent>,
    state: InstrumentState,
    facts: Vec<InstrumentInfo>,
    cleared: Option<ClearedStart>,
    copy: Copied,
}

#[derive(Default)]
struct Copied(Vec<u8>);

impl Store for Copied {
    fn choose(
        &mut self,
        _instrument: Option<&str>,
        files: &[RecorderFile],
    ) -> Result<Vec<usize>, Report> {
        Ok((0..files.len()).collect())
    }

    fn open(&mut self, _place: usize, _name: &str, _bytes: u64) -> Result<u64, Report> {
        Ok(0)
    }

    fn holds(&mut self, _offset: u64, bytes: &[u8]) -> Result<bool, Report> {
        Ok(bytes.is_empty())
    }

    fn pass_over(&mut self) -> Result<u64, Report> {
        Ok(0)
    }

    fn skip_checked(&mut self) -> Result<(), Report> {
        Ok(())
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), Report> {
        self.0.extend(bytes);
        Ok(())
    }

    fn close(&mut self) {}

    fn finish(&mut self) -> Result<(), Report> {
        Ok(())
    }

    fn say(&mut self, _words: &str) {}

    fn may_go_on(&self) -> Result<(), Report> {
        Ok(())
    }
}

impl Operator for User {
    fn agrees(&mut self, question: Question) -> bool {
        self.asked.push(question.consent);
        self.gives.contains(&question.consent)
    }

    fn step(&mut self, _words: &str) {}

    fn state(&mut self, state: InstrumentState) {
        self.state = state;
    }

    fn learned(&mut self, facts: &InstrumentInfo) {
        self.facts.push(facts.clone());
    }

    fn starting(&mut self) {}

    fn cleared(&mut self, start: ClearedStart) {
        self.cleared = Some(start);
    }

    fn store(&mut self) -> Option<&mut dyn Store> {
        Some(&mut self.copy)
    }
}

/// The Aquadopps' simulators answer no command.
fn with_a_dialogue() -> impl Iterator<Item = Family> {
    families_with_own_commands()
}

fn line_to(family: Family, mode: Mode, faults: &[Fault]) -> Loopback {
    let initial = InitialState { mode, faults: faults.into() };
    let mut instrument = driver(family).simulator().with_flags(&["--rate", "1"]).unwrap();
    instrument.apply_faults(faults, true).unwrap();
    let now = Loopback::new(instrument.device(&initial).unwrap()).now.plus_seconds(0.3);
    instrument.start_at(now);
    let mut line = Loopback::new(instrument.device(&initial).unwrap());
    line.now = now;
    line
}

fn act(
    family: Option<Family>,
    line: &mut Loopback,
    action: Action,
    gives: &[Consent],
) -> (Result<Done, String>, User) {
    act_with_start(family, line, action, gives, None)
}

fn act_with_start(
    family: Option<Family>,
    line: &mut Loopback,
    action: Action,
    gives: &[Consent],
    start: Option<Time>,
) -> (Result<Done, String>, User) {
    let mut user = User { gives: gives.into(), ..User::default() };
    let request = Request {
        known_to_measure: line.device.mode() == Mode::Deployed,
        start,
        ..Request::new(action)
    };
    let done = perform(request, &mut dialogues(family), line, &mut user);
    (done.map_err(|error| error.to_string()), user)
}

/// A Workhorse is not left at its prompt.
fn left_stopped(family: Family) -> (Mode, InstrumentState) {
    match family == WORKHORSE {
        true => (Mode::Asleep, InstrumentState::PoweredDown),
        false => (Mode::Command, InstrumentState::Idle),
    }
}

#[test]
fn each_action_leaves_the_device_as_it_says() {
    for family in with_a_dialogue() {
        for (action, mode, state) in [
            (Action::Status, Mode::Command, InstrumentState::Idle),
            (Action::Stop, Mode::Command, InstrumentState::Idle),
            (Action::Deploy, Mode::Deployed, InstrumentState::Recording),
            (Action::Test, Mode::Testing, InstrumentState::Testing),
            (Action::PowerDown, Mode::Asleep, InstrumentState::PoweredDown),
        ] {
            for before in [Mode::Asleep, Mode::Deployed] {
                // A profiler's test follows its stored set-up, which here is to record.
                let records = action == Action::Test && family.is_profiler();
                let (mode, state) = match state {
                    _ if records => (Mode::Deployed, InstrumentState::RecordedTest),
                    InstrumentState::Idle => left_stopped(family),
                    _ => (mode, state),
                };
                let mut line = line_to(family, before, &[]);
                let (done, user) = act(Some(family), &mut line, action, EVERY_CONSENT);
                let found = (done, line.device.mode(), user.state);
                assert_eq!(
                    found,
                    (Ok(Done::Fully), mode, state),
                    "{family:?} {action:?} from {before:?}"
                );
            }
        }
    }
}

#[test]
fn nothing_is_sent_without_consent() {
    for (family, action) in
        with_a_dialogue().flat_map(|family| Action::ALL.map(|action| (family, action)))
    {
        let mut line = line_to(family, Mode::Deployed, &[]);
        let (done, user) = act(Some(family), &mut line, action, &[Consent::EndMeasurement]);
        assert!(done != Ok(Done::Fully) && user.state == InstrumentState::Untouched);
        assert_eq!(line.commands.len(), 0);
    }
}

#[test]
fn consent_to_the_break_does_not_end_a_deployment() {
    for family in with_a_dialogue() {
        let mut line = line_to(family, Mode::Deployed, &[]);
        let (done, user) = act(Some(family), &mut line, Action::Stop, &[Consent::Break]);
        assert_eq!(done, Ok(Done::Declined(Consent::EndMeasurement)), "{family:?}");
        assert_eq!(user.asked, EVERY_CONSENT);
        assert!(!contains(&line.commands.concat(), b"MC"));
        assert!(
            (&mut line as &mut dyn Line)
                .hears_data(new_decoder(None), Duration::from_secs(70))
                .unwrap()
        );
        assert_eq!(line.device.mode(), Mode::Deployed);
    }
}

#[test]
fn either_nortek_is_recognised_by_its_answer_and_a_teledyne_is_left_alone() {
    for family in with_a_dialogue() {
        let mut line = line_to(family, Mode::Deployed, &[]);
        let (done, user) = act(None, &mut line, Action::Status, EVERY_CONSENT);
        if family == VECTOR || family == SIGNATURE {
            assert_eq!(
                (done, user.facts[0].setup.as_ref().unwrap().family),
                (Ok(Done::Fully), family)
            );
        } else {
            assert!(done.unwrap_err().contains("--instrument"));
            assert_eq!(line.device.mode(), Mode::Deployed);
        }
    }
}

#[test]
fn the_drift_is_noted_before_the_clock_is_set() {
    for family in with_a_dialogue() {
        let mut line = line_to(family, Mode::Asleep, &[Fault::WrongClock]);
        let (done, user) = act(Some(family), &mut line, Action::SetClock, EVERY_CONSENT);
        assert_eq!(done, Ok(Done::Fully));
        let ahead_s: Vec<f64> =
            user.facts.iter().map(|facts| facts.clock_ahead_s.unwrap()).collect();
        assert!(
            (ahead_s[0] + 2820.0).abs() < 0.2 && ahead_s.last().unwrap().abs() < 0.3,
            "{family:?} {ahead_s:?}"
        );
    }
}

#[test]
fn a_refusal_is_an_error_and_never_called_recording() {
    for (family, fault) in
        with_a_dialogue().flat_map(|family| [(family, Fault::FullRecorder), (family, Fault::Naks)])
    {
        let mut line = line_to(family, Mode::Asleep, &[fault]);
        let (done, user) = act(Some(family), &mut line, Action::Deploy, EVERY_CONSENT);
        assert!(done.is_err(), "{family:?} {fault:?}");
        let awake = (Mode::Command, InstrumentState::Idle);
        assert_eq!(
            (line.device.mode(), user.state),
            if fault == Fault::Naks { awake } else { left_stopped(family) },
            "{family:?} {fault:?}"
        );
    }
}

/// By how they begin. None of these erases a file, or writes or saves a configuration.
fn is_harmless(family: Family, command: &[u8]) -> bool {
    let allowed: &[&str] = match family.keyword {
        "vector" => {
            &["@", "K1W%!Q", "I", "MC", "GA", "BV", "RC", "RF", "FC", "RD", "SC", "ST", "SD", "PD"]
        }
        "signature" => &[
            "@",
            "K1W%!Q",
            "\r\n",
            "MC",
            "RM",
            "CO\r",
            "INQ",
            "GET",
            "RECSTAT",
            "LISTFILES",
            "DOWNLOAD,",
            "SETCLOCK,",
            "START",
            "DEPLOY,",
            "POWERDOWN",
            "BBPWAKEUP",
        ],
        _ => &[
            "===", "\r", "PS0", "PA\r", "PT200", "CF?", "TE?", "EX?", "WN?", "TF", "TS", "RR",
            "RS", "RA", "RY", "CS", "CZ", "CB",
        ],
    };
    let is_ymodem =
        family == WORKHORSE && command.iter().all(|byte| b"C\x06\x15\x18".contains(byte));
    is_ymodem || allowed.iter().any(|start| command.starts_with(start.as_bytes()))
}

#[test]
fn no_action_in_any_state_sends_an_erase_or_rewrites_a_configuration() {
    let every_consent = [
        Consent::Break,
        Consent::EndMeasurement,
        Consent::Overwrite,
        Consent::Faults,
        Consent::DeployAgain,
    ];
    let faults: [&[Fault]; 5] =
        [&[], &[Fault::FullRecorder], &[Fault::Naks], &[Fault::RecordOnly], &[Fault::LowBattery]];
    for family in with_a_dialogue() {
        let file = driver(family).simulator().with_flags(&[]).unwrap().recording(2).unwrap();
        for (action, faults) in
            Action::ALL.into_iter().flat_map(|action| faults.map(|faults| (action, faults)))
        {
            for mode in [Mode::Asleep, Mode::Deployed] {
                let mut line = line_to(family, mode, faults);
                line.device.put_on_recorder(file.clone());
                let start = (mode == Mode::Deployed && action == Action::Deploy)
                    .then(|| line.now.plus_seconds(WAIT_S));
                let (_, user) =
                    act_with_start(Some(family), &mut line, action, &every_consent, start);
                let harmful = line.commands.iter().find(|command| !is_harmless(family, command));
                assert_eq!(
                    harmful.map(|command| command.escape_ascii().to_string()),
                    None,
                    "{family:?} {action:?}"
                );
                if action == Action::Download && faults.is_empty() && family != SENTINEL_V {
                    assert!(user.copy.0 == file, "{family:?} {mode:?}");
                }
            }
        }
    }
}

#[test]
fn a_start_is_scheduled_and_read_back_where_it_can_be_sent() {
    for family in with_a_dialogue() {
        let mut line = line_to(family, Mode::Asleep, &[Fault::RecordOnly]);
        let start = line.now.plus_seconds(600.0).floor(1);
        let (done, user) =
            act_with_start(Some(family), &mut line, Action::Deploy, EVERY_CONSENT, Some(start));
        if family == SIGNATURE || family == WORKHORSE {
            assert_eq!(
                (done, user.state),
                (Ok(Done::Fully), InstrumentState::Waiting(Some(start)))
            );
            for (seconds, mode) in [(500.0, Mode::Waiting), (100.0, Mode::Deployed)] {
                line.device.advance(seconds, &mut Vec::new());
                assert_eq!(line.device.mode(), mode);
            }
        } else {
            assert!(done.unwrap_err().contains("maker's software"));
            assert!(matches!(line.device.mode(), Mode::Asleep | Mode::Command));
        }
    }
}

#[test]
fn every_action_keeps_a_scheduled_start_or_says_that_it_is_gone() {
    for action in Action::ALL {
        let mut line = line_to(SIGNATURE, Mode::Waiting, &[]);
        let start = line.now.plus_seconds(WAIT_S).floor(1);
        let (_, user) = act(Some(SIGNATURE), &mut line, action, EVERY_CONSENT);
        match action {
            Action::Deploy | Action::Download => assert_eq!(
                (user.state, line.device.mode()),
                (InstrumentState::Waiting(Some(start)), Mode::Waiting)
            ),
            _ => assert_eq!(user.cleared, Some(ClearedStart::At(start)), "{action:?}"),
        }
        let mut line = line_to(WORKHORSE, Mode::Waiting, &[]);
        assert_eq!(
            act(Some(WORKHORSE), &mut line, action, EVERY_CONSENT).1.cleared,
            Some(ClearedStart::Unread)
        );
    }
}

#[test]
fn a_workhorses_self_test_finds_a_dead_receiver() {
    for (faults, failures) in [(&[][..], 0), (&[Fault::DeadBeam], 2)] {
        let (_, user) = act(
            Some(WORKHORSE),
            &mut line_to(WORKHORSE, Mode::Asleep, faults),
            Action::SelfTest,
            EVERY_CONSENT,
        );
        assert_eq!(user.facts.last().unwrap().failed_tests.as_ref().map(Vec::len), Some(failures));
    }
}

#[test]
fn a_factory_set_sentinel_is_told_a_flow_control_of_six_digits() {
    let (done, _) = act(
        Some(SENTINEL_V),
        &mut line_to(SENTINEL_V, Mode::Testing, &[]),
        Action::Deploy,
        EVERY_CONSENT,
    );
    assert!(done.unwrap_err().contains("Set CF111110 "));
}
