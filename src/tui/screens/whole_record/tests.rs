//! Every view, with a day of tides and with nothing.

use std::sync::Arc;

use crossterm::event::KeyCode;

use super::{RecordScreen, VIEWS};
use crate::analysis::{Group, WholeRecord};
use crate::instruments::vector::simulator::Scenario;
use crate::monitor::Monitor;
use crate::session::View;
use crate::testing::simulated::Simulated;
use crate::tui::Screen;
use crate::tui::fixture::{assert_screen, scene, screen_text, view_of};

fn nothing_yet() -> View {
    view_of(Monitor::new("port".into(), Arc::default()).snapshot())
}

fn two_vectors_in_a_tide() -> View {
    let lower = Scenario {
        rate_hz: 8,
        speed_m_s: 2.0,
        epsilon: 4e-4,
        tide_period_h: Some(6.0),
        burst_samples: 1200,
        burst_interval_s: 300,
        ..Scenario::default()
    };
    let upper = Scenario { serial: 2, above_m: 1.0, ..lower.clone() };
    let both = [Simulated::vector(&lower, 30_000), Simulated::vector(&upper, 12_000)];
    let group = Group::open(both.iter().map(|one| one.deployment()).collect()).unwrap();
    let mut comparison = group.comparisons().unwrap().remove(0);
    comparison.names = ["lower.vec", "upper.vec"].map(String::from);
    let mut whole = WholeRecord::new(&both[0].settings);
    both[0].chunks().iter().for_each(|chunk| whole.add(chunk));

    let mut view = nothing_yet();
    let mut second = (*view.instruments[0]).clone();
    second.clock_offset =
        group.members[1].clock_offset.as_ref().map(|found| (found.seconds, found.how()));
    let first = Arc::make_mut(&mut view.instruments[0]);
    first.comparisons = vec![Arc::new(comparison)];
    Arc::make_mut(&mut first.archive).whole = whole;
    view.instruments.push(Arc::new(second));
    view
}

/// Each view in turn, and one speed class after the spectra of all.
fn tour(view: &View, width: u16, height: u16) -> String {
    let (mut screen, mut text) = (RecordScreen::default(), String::new());
    for (_, name) in VIEWS {
        text += &screen_text(&mut screen, view, width, height);
        if name == "Spectra" {
            screen.on_key(KeyCode::Char('c'), &scene(view));
            text += &screen_text(&mut screen, view, width, height);
        }
        screen.on_key(KeyCode::Down, &scene(view));
    }
    text
}

#[test]
fn every_view_shows_its_analysis_and_survives_any_size() {
    let view = two_vectors_in_a_tide();
    assert_screen!("tides_80x24", tour(&view, 80, 24));
    assert_screen!("tides_160x48", tour(&view, 160, 48));
    for width in [0, 1, 5, 12, 30] {
        for height in [0, 5, 6, 8, 11, 15] {
            assert_eq!(
                tour(&view, width, height).lines().count(),
                9 * usize::from(height.saturating_sub(4))
            );
        }
    }
}

#[test]
fn every_empty_view_says_why() {
    assert_screen!("empty", tour(&nothing_yet(), 80, 11));
}
