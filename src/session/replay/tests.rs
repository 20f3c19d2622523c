//! The player, driven without its thread.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use super::player::Player;
use super::{PlayOptions, PlayerCommand, PlayerState};
use crate::analysis::Group;
use crate::instruments::vector::simulator::Scenario;
use crate::model::{Settings, Time};
use crate::monitor::Snapshot;
use crate::pipeline::Recording;
use crate::session::{Command, Transport};

fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn open(path: &Path, options: PlayOptions) -> Player {
    let recording = Recording::open(path, None).unwrap();
    Player::open(
        &Group::open(vec![crate::deployment::Deployment::new(recording, Settings::default())])
            .unwrap(),
        options,
    )
    .unwrap()
}

fn look(player: &mut Player) -> (Arc<Snapshot>, PlayerState) {
    let view = player.settled_view();
    let Transport::Replay(state) = view.transport else { unreachable!() };
    (Arc::clone(&view.instruments[0]), state)
}

fn wait_for_survey(player: &mut Player) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while look(player).1.surveyed < 1.0 {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(20));
        player.catch_up().unwrap();
    }
}

fn press(player: &mut Player, command: PlayerCommand) {
    player.handle([Command::Player(command)].into_iter()).unwrap();
}

/// One record second at a time, up to `target`.
fn play_from_the_top(path: &Path, target: Time) -> Arc<Snapshot> {
    let mut player = open(path, PlayOptions { speed: 1.0, ..PlayOptions::default() });
    press(&mut player, PlayerCommand::SeekTo(Time::MIN));
    while player.position() < target {
        player.play(target.seconds_since(player.position()).min(1.0)).unwrap();
    }
    look(&mut player).0
}

fn figures(snapshot: &Snapshot) -> String {
    format!("{:?} {:?} {:?}", snapshot.rolling, snapshot.now, snapshot.summary.gap_count)
}

#[test]
fn a_seek_gives_what_playing_would_have_given() {
    let scenario = Scenario::default();
    let mut bytes = scenario.bytes(2400);
    bytes.drain(500_000..500_333);
    let file = file_of(&bytes);
    let target = scenario.start.plus_seconds(2000.0);
    let played = play_from_the_top(file.path(), target);
    assert!(played.rolling.as_ref().unwrap().epsilon.is_some());

    let mut player = open(file.path(), PlayOptions::default());
    wait_for_survey(&mut player);
    press(&mut player, PlayerCommand::SeekTo(Time::MAX));
    press(&mut player, PlayerCommand::SeekTo(target));
    let sought = look(&mut player).0;
    assert_eq!(figures(&sought), figures(&played));
    assert_eq!(sought.summary.stats.lost_samples, played.summary.stats.lost_samples);
    assert!(sought.summary.stats.lost_samples > 0);
    for name in ["data", "intact"] {
        let [sought, played] = [&sought, &played].map(|snapshot| {
            let check = snapshot.health.checklist.checks.iter().find(|check| check.name == name);
            check.map(|check| (check.status, check.measured.clone())).unwrap()
        });
        assert_eq!(sought, played);
    }

    player.seek_without_survey(target).unwrap();
    let (searched, played) =
        (look(&mut player).0.rolling.clone().unwrap(), played.rolling.as_ref().unwrap());
    assert!((searched.tke / played.tke - 1.0).abs() < 1e-3);
    assert!((searched.epsilon.unwrap() / played.epsilon.unwrap() - 1.0).abs() < 1e-2);
}

#[test]
fn gaps_between_bursts_can_be_jumped_to_and_keep_the_last_figures() {
    let scenario = Scenario { burst_samples: 3200, burst_interval_s: 1500, ..Scenario::default() };
    let file = file_of(&scenario.bytes(4000));
    let mut player = open(file.path(), PlayOptions::default());
    wait_for_survey(&mut player);
    press(&mut player, PlayerCommand::NextGap);
    let (at_gap, state) = look(&mut player);
    assert!(state.paused && (state.position.seconds_since(scenario.start) - 1700.0).abs() < 3.0);
    press(&mut player, PlayerCommand::Skip(1000.0));
    assert_eq!(format!("{:?}", look(&mut player).0.rolling), format!("{:?}", at_gap.rolling));
    press(&mut player, PlayerCommand::NextGap);
    assert_eq!(look(&mut player).1.message.as_deref(), Some("no later gap"));

    press(&mut player, PlayerCommand::TogglePause);
    player.play(0.1).unwrap();
    assert!(player.position() >= scenario.start.plus_seconds(3000.0), "the gap is skipped");
}

#[test]
fn a_clock_that_steps_back_is_played_to_the_end() {
    let later = Scenario::default();
    let earlier = Scenario { start: later.start.plus_seconds(-3600.0), ..later.clone() };
    let file = file_of(&[later.bytes(100), earlier.bytes(100)].concat());
    let mut player =
        open(file.path(), PlayOptions { speed: f64::INFINITY, ..PlayOptions::default() });
    while player.play(0.1).unwrap() {}
    let (snapshot, state) = look(&mut player);
    assert!(state.at_end && snapshot.summary.stats.samples > 3100);
}

#[test]
fn following_takes_in_what_is_appended_with_no_false_damage() {
    let bytes = Scenario::default().bytes(120);
    let (first, rest) = bytes.split_at(100_001);
    let mut file = file_of(first);
    let mut player = open(file.path(), PlayOptions { follow: true, ..PlayOptions::default() });
    while player.play(0.1).unwrap() {}
    let before = player.position();
    file.write_all(rest).unwrap();
    while player.play(0.1).unwrap() {}
    let snapshot = look(&mut player).0;
    assert!(player.position().seconds_since(before) > 60.0);
    assert_eq!((snapshot.summary.stats.skipped_bytes, snapshot.summary.gap_count), (0, 0));
}
