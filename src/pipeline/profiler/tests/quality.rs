//! Boundaries, doubtful cells, phase wraps and fine vertical cells.

use std::sync::Arc;

use super::{Run, assert_current};
use crate::instruments::simulator::profiler::Scenario;
use crate::model::ping::Layout;
use crate::model::profile::{CellFlags, Quantity, Reason};
use crate::model::{OutputFrame, Settings, Vec3};
use crate::testing::{SIGNATURE_1000, WORKHORSE_600};

#[test]
fn the_echo_places_the_surface_and_the_bed_where_the_pressure_cannot() {
    // The head is a metre from the other boundary, so 3 m from this one.
    for (looks_down, pressure_dbar) in [(false, Some(3.65)), (false, None), (true, Some(1.0))] {
        let shallow = Scenario {
            depth_m: 4.0,
            cell_size_m: 0.2,
            cells: 25,
            looks_down,
            ..Scenario::of(SIGNATURE_1000)
        };
        let mut run = Run::new(&shallow.bytes(10));
        run.pings.iter_mut().for_each(|ping| ping.pressure_dbar = pressure_dbar);
        let window = run.window(&Settings::default());
        assert!(
            (window.detail.boundary_m.unwrap() - 3.0).abs() < 0.1,
            "{:?}",
            window.detail.boundary_m
        );
        // 3 m times the cosine of 25 degrees is 2.72 m, and the cell at 2.7 m reaches past that.
        assert_eq!(window.detail.profile[12][Quantity::Speed].reason, Some(Reason::Sidelobe));
        assert_eq!(window.detail.profile[10][Quantity::Speed].reason, None);
    }
}

#[test]
fn averages_lose_cells_by_error_velocity_and_by_percent_good() {
    let mut run = Run::new(
        &Scenario { earth_coordinates: true, cells: 4, ..Scenario::of(WORKHORSE_600) }.bytes(1),
    );
    run.pings.truncate(1);
    let ping = &mut run.pings[0];
    ping.layout = Arc::new(Layout { pings_averaged: Some(60), ..Layout::clone(&ping.layout) });
    ping.data.velocity_m_s =
        [[0.5, 2.0, -1.0, 0.5], [0.0; 4], [0.0; 4], [0.1, 0.6, 0.0, 0.0]].concat();
    ping.percent_good = [[0, 0, 4, 50], [0; 4], [0, 0, 90, 45], [100, 100, 6, 5]].concat();
    let flags = &run.profiles(&Settings::default(), OutputFrame::Earth)[0].flags;
    assert_eq!(
        flags[..],
        [CellFlags(0), CellFlags::ERROR_VELOCITY, CellFlags::FEW_GOOD, CellFlags(0)]
    );
    assert_current(&run.window(&Settings::default()), [0.5, 0.0], 1e-6);
}

#[test]
fn single_pings_lose_a_cell_whose_beams_always_disagree() {
    let mut run = Run::new(&Scenario { cells: 4, ..Scenario::of(WORKHORSE_600) }.bytes(60));
    // At 20 degrees the error velocity is 1.03 times what one beam is out by.
    for ping in &mut run.pings {
        ping.data.velocity_m_s[1] += 1.3;
        ping.data.velocity_m_s[2] += 0.5;
    }
    let window = run.window(&Settings::default());
    let reasons = Vec::from_iter(window.column(Quantity::Speed).map(|speed| speed.reason));
    assert_eq!(reasons, [None, Some(Reason::BeamsDisagree), None, None]);
    assert_eq!(window.flag_words(), "error-velocity");
}

#[test]
fn where_every_cell_is_patchy_the_good_pings_give_a_flagged_mean() {
    let mut run = Run::new(&Scenario { cells: 4, ..Scenario::of(WORKHORSE_600) }.bytes(90));
    run.set_current(|_| Vec3::new(0.3, 0.1, 0.0));
    run.pings.iter_mut().step_by(3).for_each(|ping| ping.data.velocity_m_s.fill(f32::NAN));
    let window = run.window(&Settings::default());
    assert_current(&window, [0.3, 0.1], 0.001);
    assert!(window.flag_words() == "many-bad" && window.tke.is_nan());
}

fn fine(speed_m_s: f64) -> Scenario {
    let still = Scenario {
        speed_m_s,
        epsilon: 1e-6,
        decay: 0.0,
        spike_share: 0.0,
        noise_m_s: Some(0.002),
        ..Scenario::of(SIGNATURE_1000)
    };
    Scenario { cell_size_m: 0.04, cells: 30, rate_hz: Some(2), ..still }
}

#[test]
fn wrapped_profiles_in_slow_flow_give_their_dissipation() {
    let mut run = Run::new(&fine(0.2).bytes(300));
    let unwrapped = run.window(&Settings::default());
    for ping in &mut run.pings {
        ping.ambiguity_m_s = Some(0.08);
        ping.data
            .velocity_m_s
            .iter_mut()
            .for_each(|m_s| *m_s = (*m_s + 0.08).rem_euclid(0.16) - 0.08);
    }
    let window = run.window(&Settings::default());
    assert_eq!((window.flag_words().as_str(), unwrapped.flags.len()), ("phase-wrap", 0));
    assert!(
        (window.detail.epsilon_structure.unwrap() / 1e-6 - 1.0).abs() < 0.2,
        "{:?}",
        window.detail.epsilon_structure
    );
    assert!(
        (window.speed - unwrapped.speed).abs() < 1e-3
            && window.detail.epsilon_structure_paper.is_none()
    );
}

#[test]
fn a_vertical_beam_keeps_its_own_fine_cells_and_needs_no_others() {
    let mut run = Run::new(&Scenario { cell_size_m: 0.5, cells: 3, ..fine(0.2) }.bytes(300));
    for (ping, fine) in run.pings.iter_mut().zip(Run::new(&fine(0.2).bytes(300)).pings) {
        ping.vertical = fine.vertical;
    }
    let (_, exported) = run
        .profiles(&Settings::default(), OutputFrame::Recorded)
        .swap_remove(7)
        .own_vertical
        .unwrap();
    assert!(
        exported.iter().map(|(_, m_s)| m_s).eq(&run.pings[7]
            .vertical
            .as_ref()
            .unwrap()
            .data
            .velocity_m_s)
    );
    let alone = Arc::new(Layout { switched_off: [true; 4], ..Layout::clone(&run.pings[0].layout) });
    run.pings.iter_mut().for_each(|ping| ping.layout = Arc::clone(&alone));
    let window = run.window(&Settings::default());
    assert_eq!((window.refused, window.detail.no_turbulence), (Some(Reason::FewerBeams), None));
    assert!((window.depth_mean(Quantity::EpsilonBeam5).unwrap() / 1e-6 - 1.0).abs() < 0.25);
}
