use std::sync::Arc;

use super::*;
use crate::health::rig::Rig;
use crate::health::{Alarm, Level};
use crate::instruments::dialogue::InstrumentState;
use crate::model::Time;
use crate::monitor::Snapshot;
use crate::output::mooring_sheet::EarlierSheet;
use crate::session::Transport;
use crate::session::live::{LinkState, LiveState, Remembered, RememberedState, SectionState};
use crate::tui::fixture::{self, VECTOR};

const NAMES: [&str; 12] = [
    "top float",
    "upper",
    "upper 2",
    "middle",
    "middle 2",
    "profiler",
    "lower",
    "lower 2",
    "a very long name",
    "sled",
    "anchor",
    "spare",
];

fn instrument(number: usize, verdict: Verdict) -> Snapshot {
    let mut snapshot = Snapshot { health: Rig::healthy_on_deck().report(), ..VECTOR.clone() };
    snapshot.source = format!("/dev/ttyUSB{number}");
    let settings = Arc::make_mut(&mut snapshot.settings);
    (settings.name, settings.deployment.name) =
        (Some(NAMES[number].into()), Some("Sound, mooring A".into()));
    snapshot
        .summary
        .setup
        .iter_mut()
        .for_each(|it| Arc::make_mut(it).serial = section(number).serial);
    snapshot.health.alarms.clear();
    if verdict == Verdict::NoGo {
        let (words, advice) = ("beam 2 dead or blocked".into(), "Clean that transducer.");
        let alarm = Alarm {
            level: Level::Alarm,
            words,
            advice,
            since: None,
            active: true,
            acknowledged: false,
        };
        snapshot.health.alarms.push(alarm);
        snapshot.health.checklist.summary = "failed: amplitude".into();
    }
    snapshot.health.checklist.verdict = verdict;
    snapshot
}

fn section(number: usize) -> SectionState {
    let serial = Some(format!("VEC {:04}", 11 + number));
    SectionState { name: NAMES[number].into(), serial, ..SectionState::default() }
}

fn checked(number: usize, verdict: Verdict, word: &str) -> SectionState {
    let heard_utc = VECTOR.now.unwrap_or(Time::MIN);
    let remembered = Remembered {
        sheet: Some(EarlierSheet::of(&instrument(number, verdict), None, heard_utc)),
        state: Some(RememberedState {
            word: word.into(),
            records: Some(word == "deployed"),
            heard_utc,
        }),
        ..Remembered::default()
    };
    SectionState { remembered: Arc::new(remembered), age_s: Some(900.0), ..section(number) }
}

fn view(instruments: Vec<Snapshot>, sections: Vec<SectionState>, port: LiveState) -> View {
    let transport = Transport::Live(vec![port; instruments.len()]);
    View { instruments: instruments.into_iter().map(Arc::new).collect(), transport, sections }
}

fn receiving(instrument: InstrumentState) -> LiveState {
    LiveState { link: LinkState::Receiving, instrument, ..LiveState::default() }
}

fn text(view: &View) -> String {
    fixture::screen_text(&mut MooringScreen::default(), view, 80, 24)
}

fn halfway() -> View {
    let mut sections = Vec::from_iter((0..12).map(section));
    sections[0] = checked(0, Verdict::Go, "deployed");
    sections[1] = checked(1, Verdict::NoGo, "stopped");
    sections[2] = checked(2, Verdict::Go, "stopped");
    sections[4] = SectionState {
        lapsed: Some("its settings have changed since"),
        ..checked(4, Verdict::Go, "deployed")
    };
    view(vec![instrument(3, Verdict::Go)], sections, receiving(InstrumentState::Recording))
}

#[test]
fn twelve_on_their_own_ports() {
    let each = (0..12).map(|at| instrument(at, if at == 6 { Verdict::NoGo } else { Verdict::Go }));
    let view =
        view(each.collect(), (0..12).map(section).collect(), receiving(InstrumentState::Recording));
    fixture::assert_screen!("twelve_80x24", text(&view));
}

#[test]
fn twelve_with_one_cable() {
    let (mut screen, view) = (MooringScreen::default(), halfway());
    fixture::assert_screen!("one_cable_80x24", text(&view));
    screen.on_key(KeyCode::Up, &fixture::scene(&view));
    fixture::assert_screen!("one_cable_160x48", fixture::screen_text(&mut screen, &view, 160, 48));
}

#[test]
fn an_instrument_that_has_gone_quiet_has_only_a_past() {
    let sections = vec![checked(0, Verdict::Go, "deployed"), checked(1, Verdict::Go, "deployed")];
    let quiet = LiveState {
        link: LinkState::Silent(60.0),
        has_paused: true,
        ..receiving(InstrumentState::Recording)
    };
    let text = text(&view(vec![instrument(1, Verdict::Go)], sections, quiet));
    assert!(
        text.contains("was GO  2 of 2 were GO")
            && text.contains("Every instrument has been checked"),
        "{text}"
    );
    assert_eq!(text.matches("was GO  deployed heard 15 min ago").count(), 2, "{text}");
}

#[test]
fn it_does_not_lead_away_from_an_instrument_that_is_not_deployed() {
    let sections = vec![section(0), section(1)];
    let text = text(&view(
        vec![instrument(0, Verdict::Go)],
        sections,
        receiving(InstrumentState::Testing),
    ));
    assert!(
        text.contains("top float is not deployed. Press i") && !text.contains("Next"),
        "{text}"
    );
}

#[test]
fn one_sheet_covers_the_present_the_past_and_what_is_missing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sheet.md");
    assert!(sheet::save(&path.to_string_lossy(), "A. Bosun", &halfway()).starts_with("Saved"));
    let sheet = std::fs::read_to_string(path).unwrap();
    for words in [
        "# NO-GO: Sound, mooring A: GO for 3 of 12; 3 checked earlier; NO-GO: upper, middle 2,",
        "| top float | Nortek Vector VEC 0011 | GO | earlier, at 2026-03-01 12:",
        "its state was: stopped, and NOT DEPLOYED.",
        "| middle 2 |  | NO-GO | not judged: it was checked, but its settings have changed since |",
        "**upper**, as it was checked earlier\n\n# NO-GO: failed: amplitude",
        "**middle**\n\n# GO",
    ] {
        assert!(sheet.contains(words), "no {words:?} in\n{sheet}");
    }
}
