//! The screen as text, from simulated bytes through the real monitor.

use std::sync::Arc;

use crossterm::event::KeyCode;

use super::ProfileScreen;
use crate::instruments::simulator::profiler::Scenario;
use crate::monitor::Monitor;
use crate::session::View;
use crate::testing::SENTINEL_V50;
use crate::testing::WORKHORSE_600;
use crate::tui::Screen;
use crate::tui::fixture::{assert_screen, scene, screen_text, view_of};

fn view(scenario: &Scenario, seconds: u64) -> View {
    let mut monitor = Monitor::new("simulated".into(), Arc::default());
    monitor.feed(&scenario.bytes(seconds));
    monitor.end_stream();
    monitor.refresh();
    view_of(monitor.snapshot())
}

fn after(keys: &str, view: &View, width: u16, height: u16) -> String {
    let mut screen = ProfileScreen::default();
    keys.chars().for_each(|key| _ = screen.on_key(KeyCode::Char(key), &scene(view)));
    screen_text(&mut screen, view, width, height)
}

#[test]
fn every_view_at_both_sizes() {
    let stormy = Scenario {
        wave_height_m: 2.0,
        wave_period_s: 5.0,
        storm_period_h: Some(2.0),
        burst_samples: 600,
        burst_interval_s: 900,
        ..Scenario::of(SENTINEL_V50)
    };
    let view = view(&stormy, 15_600);
    for (name, keys) in [("maps", ""), ("profiles", "v"), ("budget", "vv"), ("waves", "vvv")] {
        for (width, height) in [(80, 24), (160, 48)] {
            assert_screen!(format!("{name}_{width}x{height}"), after(keys, &view, width, height));
        }
        for (width, height) in [(0, 0), (1, 5), (13, 7), (30, 60), (121, 9), (250, 80)] {
            for pages in ["", "c", "ccccc"] {
                assert_eq!(
                    after(&format!("{keys}{pages}"), &view, width, height).lines().count(),
                    usize::from(height.saturating_sub(4))
                );
            }
        }
    }
}

#[test]
fn noise_is_called_noise_in_every_view() {
    let view = view(&Scenario { on_deck: true, ..Scenario::of(SENTINEL_V50) }, 120);
    for keys in ["", "v", "vv", "vvv"] {
        // In the heading and in place of the plots, where the words may wrap.
        assert!(after(keys, &view, 80, 24).matches("echoes").count() >= 2, "{keys}");
    }
}

#[test]
fn a_workhorse_says_what_it_lacks_and_looks_down_to_the_bed() {
    let view = view(&Scenario { bottom_track: true, ..Scenario::of(WORKHORSE_600) }, 200);
    assert!(after("", &view, 80, 24).contains("looking down, bed at 19."));
    assert!(after("vc", &view, 80, 24).contains("no fifth beam"));
}
