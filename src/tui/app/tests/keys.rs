//! What keys send, and what they must never send.

use super::*;
use crate::health::{Alarm, Level};
use crate::instruments::dialogue::{Consent, Question};
use crate::model::Family;
use crate::session::live::{LinkState, LiveState};
use crate::session::replay::PlayerCommand;
use crate::testing::SIGNATURE;

fn sent(app: &mut App) -> String {
    format!("{:?}", app.take_commands())
}

fn live(family: Option<Family>, consent: Option<Consent>) -> Arc<View> {
    let question = consent.map(|consent| Question { consent, text: format!("{consent:?}?") });
    let state = LiveState { link: LinkState::Receiving, family, question, ..Default::default() };
    Arc::new(View { transport: Transport::Live(vec![state]), ..view_of(VECTOR.clone()) })
}

#[test]
fn no_single_key_reaches_the_instrument() {
    let view = live(Some(crate::testing::VECTOR), None);
    for key in (' '..='~').chain(['\n']) {
        let mut app = App::new(fixture::theme(), Arc::clone(&view));
        assert!(!sent(app.type_in(&key.to_string())).contains("Live"), "{key:?}");
    }
}

#[test]
fn the_menu_asks_the_family_of_a_silent_line_first() {
    let mut app = App::new(fixture::theme(), live(None, None));
    assert_eq!(sent(app.type_in("ij\n")), "[Live(0, SetFamily(signature))]");
    app.show(live(Some(SIGNATURE), None));
    assert_eq!(sent(app.type_in("\n")), "[Live(0, Act(Status))]");
}

#[test]
fn a_yes_counts_once_and_only_for_a_question_that_was_seen() {
    let mut app = App::new(fixture::theme(), live(None, None));
    assert!(app.show(live(None, Some(Consent::Break))));
    assert_eq!(sent(app.type_in("y")), "[]");
    assert_shows(&mut app, &["Break?", "y yes"]);
    assert_eq!(sent(app.type_in("\n ")), "[]");
    assert_eq!(sent(app.type_in("y")), "[Live(0, Answer(true))]");
    app.show(live(None, Some(Consent::Break)));
    app.text();
    assert_eq!(sent(app.type_in("y")), "[]");
    app.show(live(None, Some(Consent::EndMeasurement)));
    assert_eq!(sent(app.type_in("y\x1b")), "[Live(0, Answer(false))]");
}

#[test]
fn a_frozen_view_still_shows_an_alarm_and_rings_once() {
    let mut app = app_on(view_of(VECTOR.clone()));
    let body = |text: String| text.lines().skip(1).take(21).collect::<String>();
    let before = body(app.type_in(" ").text());
    let mut later = Snapshot { recent: Arc::default(), ..VECTOR.clone() };
    later.health.rings += 1;
    later.health.alarms = vec![Alarm {
        level: Level::Alarm,
        words: "beam 2 hears no echo".into(),
        advice: "",
        since: None,
        active: true,
        acknowledged: false,
    }];
    let rang = [(); 2].map(|()| {
        app.show(Arc::new(view_of(later.clone())));
        app.take_bell()
    });
    assert_eq!(rang, [true, false]);
    assert_shows(&mut app, &["FROZEN", "! beam 2 hears no echo", "x acknowledge"]);
    assert_eq!(body(app.text()), before);
    assert_ne!(body(app.type_in(" ").text()), before);
    assert_eq!(sent(app.type_in("x")), "[Monitor(0, Health(AcknowledgeAlarms))]");
}

#[test]
fn a_typed_time_seeks_and_a_prompt_keeps_every_key() {
    let mut app = app_on(replay_of(VECTOR.clone()));
    let mut seek = |typed: &str| match app.type_in(typed).take_commands()[..] {
        [Command::Player(PlayerCommand::SeekTo(time))] => time,
        ref other => panic!("{other:?}"),
    };
    assert_eq!(seek("t12:03\n").date_and_time(), "2026-03-01 12:03:00");
    assert_eq!(seek("t-1m\n").seconds_since(VECTOR.now.unwrap()), -60.0);
    assert_eq!(sent(app.type_in("tq 2\n")), "[]");
    assert!(!app.has_quit());
    assert_shows(&mut app, &["is not a date", "Orientation"]);
}

#[test]
fn quick_presses_move_the_cell_by_as_many() {
    let mut app = app_on(replay_of(PROFILER.clone()));
    let cell = PROFILER.selection.cell + 2;
    assert!(sent(app.type_in("]]b")).ends_with(&format!("{{ cell: {cell}, beam: 0 }}))]")));
    assert!(sent(app.type_in(&"]".repeat(30))).ends_with("{ cell: 9, beam: 0 }))]"));
}

#[test]
fn the_next_instrument_is_shown_with_its_clock_offset() {
    let mut view = replay_of(VECTOR.clone());
    let clock_offset = Some((-2.5, "from the pressures".into()));
    view.instruments.push(Arc::new(Snapshot { clock_offset, ..PROFILER.clone() }));
    assert_shows(app_on(view).type_in("n"), &["2/2", "Signature", "clock offset -2.500 s"]);
}

#[test]
fn the_timeline_marks_gaps_and_alarms_in_their_places() {
    let mut snapshot = VECTOR.clone();
    let at = |seconds| VECTOR.summary.start.unwrap().plus_seconds(seconds);
    Arc::make_mut(&mut snapshot.archive)
        .add_gap(crate::pipeline::Gap { from: at(900.0), to: at(950.0) });
    let mut view = replay_of(snapshot);
    if let Transport::Replay(player) = &mut view.transport {
        player.alarms = vec![at(300.0)];
    }
    let text = app_on(view).text();
    let row: Vec<char> =
        text.lines().nth(22).unwrap().chars().filter(|it| "━─░!●".contains(*it)).collect();
    let quarter =
        |mark| 4.0 * row.iter().position(|it| *it == mark).unwrap() as f64 / row.len() as f64;
    assert_eq!(['!', '●', '░'].map(|mark| quarter(mark).round()), [1.0, 2.0, 3.0]);
}
