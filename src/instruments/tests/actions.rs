//! Whole actions against the simulated devices.

use std::time::Duration;

use crate::instruments::dialogue::{
    Action, Consent, Done, InstrumentInfo, InstrumentState, Line, Operator, Question, Request,
    contains, perform,
};
use crate::instruments::dialogues;
use crate::instruments::driver;
use crate::instruments::families;
use crate::instruments::new_decoder;
use crate::instruments::simulator::{Fault, InitialState, Loopback, Mode};
use crate::model::Family;
use crate::testing::SIGNATURE;
use crate::testing::VECTOR;

const EVERY_CONSENT: &[Consent] = &[Consent::Break, Consent::EndMeasurement];

#[derive(Default)]
struct User {
    gives: Vec<Consent>,
    asked: Vec<Consent>,
    state: InstrumentState,
    facts: Vec<InstrumentInfo>,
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
}

fn with_a_dialogue() -> impl Iterator<Item = Family> {
    families().filter(|&family| driver(family).dialogue().is_some())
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
    let mut user = User { gives: gives.into(), ..User::default() };
    let request = Request { action, known_to_measure: line.device.mode() == Mode::Deployed };
    let done = perform(request, &mut dialogues(family), line, &mut user);
    (done.map_err(|error| error.to_string()), user)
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
                let (mode, state) = if records {
                    (Mode::Deployed, InstrumentState::Recording)
                } else {
                    (mode, state)
                };
                let mut line = line_to(family, before, &[]);
                let (done, user) = act(Some(family), &mut line, action, EVERY_CONSENT);
                let found = (done, line.device.mode(), user.state);
                assert_eq!(
                    found,
                    (Ok(Done::Fully), mode, state),
                    "{family:?} {action:?} from {before:?}"
                );
                for destructive in
                    ["FO", "CC", "ERASE", "FORMAT", "RE ", "CR1", "CK\r", "SAVE", "SETDEFAULT"]
                {
                    let mut commands =
                        line.notes.iter().filter_map(|note| note.strip_prefix("sent \""));
                    assert!(
                        !commands.any(|command| command.starts_with(destructive)),
                        "{destructive}"
                    );
                }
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
        assert_eq!(
            (done, user.state),
            (Ok(Done::Declined(Consent::Break)), InstrumentState::Untouched)
        );
        assert_eq!(line.sent, b"");
    }
}

#[test]
fn consent_to_the_break_does_not_end_a_deployment() {
    for family in with_a_dialogue() {
        let mut line = line_to(family, Mode::Deployed, &[]);
        let (done, user) = act(Some(family), &mut line, Action::Stop, &[Consent::Break]);
        assert_eq!(done, Ok(Done::Declined(Consent::EndMeasurement)), "{family:?}");
        assert_eq!(user.asked, EVERY_CONSENT);
        assert!(!contains(&line.sent, b"MC"));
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
            (ahead_s[0] + 2820.0).abs() < 0.2 && ahead_s[1].abs() < 0.2,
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
        assert_eq!(
            (user.state, line.device.mode()),
            (InstrumentState::Idle, Mode::Command),
            "{family:?} {fault:?}"
        );
    }
}
