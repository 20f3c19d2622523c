//! Pauses, wavering layouts and averages, through the cutter.

use std::sync::Arc;

use super::{Run, assert_current};
use crate::instruments::simulator::profiler::Scenario;
use crate::model::ping::{Cells, Layout};
use crate::model::{OutputFrame, Ping, Settings, Vec3};
use crate::testing::WORKHORSE_600;

/// With a ping at each of these seconds.
fn at(seconds: impl IntoIterator<Item = u32>) -> Run {
    let mut run = Run::new(&Scenario { cells: 4, ..Scenario::of(WORKHORSE_600) }.bytes(1));
    run.set_current(|_| Vec3::new(0.3, -0.2, 0.0));
    let first = run.pings[0].clone();
    run.pings = Vec::from_iter(
        seconds
            .into_iter()
            .map(|second| Ping { time: first.time.plus_seconds(second.into()), ..first.clone() }),
    );
    run
}

fn samples(run: &Run) -> Vec<usize> {
    let windows = run.windows();
    windows.iter().for_each(|window| assert_current(window, [0.3, -0.2], 0.001));
    windows.iter().map(|window| window.samples).collect()
}

#[test]
fn only_a_long_pause_after_a_long_burst_or_a_step_back_ends_a_window() {
    assert_eq!(samples(&at((0..100).chain(120..300))), [280], "a short pause");
    assert_eq!(samples(&at((0..600).filter(|second| second % 60 < 10))), [50, 50], "short bursts");
    assert_eq!(
        samples(&at((0..30).filter(|&step| step != 9).map(|step| 10 * step))),
        [29],
        "a lost ping"
    );
    assert_eq!(samples(&at((0..100).chain(200..300))), [100, 100], "long bursts");
    assert_eq!(samples(&at((500..700).chain(0..200))), [200, 200], "a step back");
}

#[test]
fn the_last_average_has_its_row() {
    for (step_s, expected) in [(600, vec![1; 6]), (60, vec![5, 1])] {
        let mut run = at((0..6).map(|step| step * step_s));
        let averaged =
            Arc::new(Layout { pings_averaged: Some(40), ..Layout::clone(&run.pings[0].layout) });
        run.pings.iter_mut().for_each(|ping| ping.layout = Arc::clone(&averaged));
        assert_eq!(samples(&run), expected);
    }
}

#[test]
fn a_wavering_cell_count_keeps_its_window_and_each_ping_its_own_cells() {
    let mut run = at(0..300);
    let whole = Layout::clone(&run.pings[0].layout);
    let shorter = Arc::new(Layout { cells: Cells { count: 3, ..whole.cells }, ..whole });
    fn three_of_four<T: Copy>(values: &[T]) -> Vec<T> {
        values.chunks(4).flat_map(|beam| beam[..3].to_vec()).collect()
    }
    for ping in run.pings.iter_mut().step_by(7) {
        let data = &mut ping.data;
        (ping.layout, ping.percent_good, data.velocity_m_s) =
            (Arc::clone(&shorter), Vec::new(), three_of_four(&data.velocity_m_s));
        (data.amplitude_counts, data.correlation_counts) =
            (three_of_four(&data.amplitude_counts), three_of_four(&data.correlation_counts));
    }
    assert_eq!(samples(&run), [300]);
    let profiles = run.profiles(&Settings::default(), OutputFrame::Earth);
    assert_eq!([0, 1].map(|ping| profiles[ping].velocity_m_s.len()), [3, 4]);
}

#[test]
fn one_odd_ping_changes_nothing_and_a_lasting_layout_starts_a_window() {
    let with_odd = |odd: std::ops::Range<usize>| {
        let mut run = at(0..300);
        let usual = Layout::clone(&run.pings[0].layout);
        let other = Arc::new(Layout { cells: Cells { size_m: 0.2, ..usual.cells }, ..usual });
        run.pings[odd].iter_mut().for_each(|ping| ping.layout = Arc::clone(&other));
        run
    };
    for odd in [0, 1, 20, 299] {
        let run = with_odd(odd..odd + 1);
        assert_eq!(samples(&run), [299], "ping {odd}");
        let profiles = run.profiles(&Settings::default(), OutputFrame::Earth);
        assert!(
            profiles
                .iter()
                .map(|it| (it.time, it.cells))
                .eq(run.pings.iter().map(|it| (it.time, it.layout.cells)))
        );
    }
    assert_eq!(samples(&with_odd(20..280)), [20, 260, 20]);
}

fn turn_over(ping: &mut Ping) {
    ping.attitude.z_down ^= true;
    ping.to_earth = crate::instruments::teledyne::geometry::to_earth(ping.attitude);
}

#[test]
fn a_flickering_orientation_bit_changes_nothing() {
    let mut run = at(0..300);
    let flags = run.windows()[0].flag_words();
    run.pings.iter_mut().step_by(10).for_each(turn_over);
    assert_eq!((samples(&run), run.windows()[0].flag_words()), (vec![300], flags));
}

#[test]
fn an_upward_and_a_downward_head_have_a_window_each() {
    for (every, speeds) in [(2, &[0.1, 0.5][..]), (3, &[0.1, 0.5]), (10, &[0.5])] {
        let mut run = at(0..300);
        run.pings.iter_mut().step_by(every).for_each(turn_over);
        run.set_current(|height_m| Vec3::x() * if height_m > 0.0 { 0.5 } else { 0.1 });
        let windows = run.windows();
        assert_eq!(windows.len(), speeds.len());
        for (window, &speed) in windows.iter().zip(speeds) {
            assert_current(window, [speed, 0.0], 0.001);
            assert!(
                window.flag_words().contains("up-and-down")
                    && window.detail.looks_up == (speed == 0.5)
            );
        }
    }
}
