//! Frames, cleaning and bottom track, ping by ping.

use super::{Run, uncleaned};
use crate::model::profile::{CellFlags, Quantity, Reason};
use crate::model::{OutputFrame, Profile, Settings};
use crate::simulate::profiler::{Model, Scenario};

const MODELS: [Model; 3] = [Model::Signature, Model::Sentinel, Model::Workhorse];

fn small(model: Model) -> Scenario {
    Scenario { cells: 8, rate_hz: Some(2), pitch_deg: 9.0, roll_deg: -4.0, ..Scenario::of(model) }
}

fn largest_difference(a: &[Profile], b: &[Profile]) -> f32 {
    let values = |all: &[Profile]| -> Vec<f32> {
        all.iter()
            .flat_map(|profile| &profile.velocity_m_s)
            .flat_map(|cell| cell[..4].to_vec())
            .collect()
    };
    let differences = values(a).into_iter().zip(values(b)).map(|(a, b)| (a - b).abs());
    differences.max_by(f32::total_cmp).unwrap()
}

#[test]
fn earth_pings_turn_back_to_the_beams_that_made_them() {
    for (model, looks_down) in MODELS.into_iter().flat_map(|model| [(model, false), (model, true)])
    {
        let scenario = Scenario { looks_down, ..small(model) };
        let beams = Run::new(&scenario.bytes(5));
        let earth = Run::new(&Scenario { earth_coordinates: true, ..scenario }.bytes(5));
        for frame in
            [OutputFrame::Beam, OutputFrame::Instrument, OutputFrame::Earth, OutputFrame::Flow]
        {
            let [a, b] = [&beams, &earth].map(|run| run.profiles(&uncleaned(), frame));
            assert!(largest_difference(&a, &b) < 0.004, "{model:?} {looks_down} {frame:?}");
        }
    }
}

#[test]
fn declination_and_the_chosen_heading_turn_the_flow() {
    let (run, mut settings) = (Run::new(&small(Model::Workhorse).bytes(200)), Settings::default());
    settings.geometry.declination_deg = 15.0;
    settings.windows.principal_heading_deg = Some(225.0);
    let window = run.window(&settings);
    assert!((window.direction_deg - 135.0).abs() < 2.0, "{}", window.direction_deg);
    for (frame, along_and_left) in
        [(OutputFrame::Flow, [1.0, 0.0]), (OutputFrame::Principal, [0.0, 1.0])]
    {
        let profiles = run.profiles(&settings, frame);
        for (axis, share) in along_and_left.into_iter().enumerate() {
            let sum: f32 = profiles
                .iter()
                .flat_map(|profile| &profile.velocity_m_s)
                .map(|cell| cell[axis])
                .sum();
            assert!((f64::from(sum) / 3200.0 - share * window.speed).abs() < 0.05, "{frame:?}");
        }
    }
}

#[test]
fn bottom_track_takes_out_the_boat() {
    for (model, earth_coordinates) in
        MODELS.into_iter().flat_map(|model| [(model, false), (model, true)])
    {
        let still = Scenario { bottom_track: true, earth_coordinates, ..small(model) };
        let mut moving = Run::new(&Scenario { boat_m_s: 1.0, ..still.clone() }.bytes(120));
        let (still, mut settings) =
            (Run::new(&still.bytes(120)).window(&Settings::default()), Settings::default());
        assert!((moving.window(&settings).direction_deg - still.direction_deg).abs() > 25.0);
        settings.profiler.remove_bottom_track = true;
        let removed = moving.window(&settings);
        assert!(
            (0..3).all(|i| (removed.mean_enu[i] - still.mean_enu[i]).abs() < 0.005),
            "{model:?}"
        );
        moving.pings.iter_mut().for_each(|ping| ping.bottom = None);
        assert_eq!(moving.window(&settings).refused, Some(Reason::NoBottomTrack));
    }
}

#[test]
fn cleaning_flags_and_mends_what_the_recorded_frame_leaves_alone() {
    let mut run =
        Run::new(&Scenario { spike_share: 0.0, ..Scenario::of(Model::Signature) }.bytes(60));
    let truth = run.pings[100].data.velocity_m_s[3];
    run.pings[100].data.velocity_m_s[3] += 1.5;
    run.pings[200].data.correlation_counts[3] = 49;
    run.pings[300].data.amplitude_counts[3] = 59;
    let cleaned = run.profiles(&Settings::default(), OutputFrame::Beam);
    for (ping, flag) in [
        (100, CellFlags::SPIKE),
        (200, CellFlags::LOW_CORRELATION),
        (300, CellFlags::LOW_AMPLITUDE),
    ] {
        assert!(cleaned[ping].flags[3].any(flag) && cleaned[ping].flags[3].any(CellFlags::FILLED));
    }
    assert!((cleaned[100].velocity_m_s[3][0] - truth).abs() < 0.15);

    // The head is 20 m down, so the limit is 18.1 m, and the cell centred there is the first lost.
    assert!((cleaned[0].boundary_m.unwrap() - 20.0).abs() < 0.1);
    assert_eq!(cleaned[0].flags.iter().position(|flags| flags.any(CellFlags::SIDELOBE)), Some(17));
    assert!(cleaned[0].velocity_m_s[17][0].is_nan());

    for (settings, frame) in
        [(Settings::default(), OutputFrame::Recorded), (uncleaned(), OutputFrame::Beam)]
    {
        for (profile, ping) in run.profiles(&settings, frame).iter().zip(&run.pings) {
            assert!(
                (0..88)
                    .all(|at| profile.velocity_m_s[at % 22][at / 22] == ping.data.velocity_m_s[at])
            );
        }
    }
}

#[test]
fn a_line_in_one_beam_drops_its_cell_but_a_loud_receiver_does_not() {
    let mut run = Run::new(&small(Model::Sentinel).bytes(100));
    for (index, ping) in run.pings.iter_mut().enumerate() {
        ping.data.amplitude_counts[..8].iter_mut().for_each(|counts| *counts += 15);
        ping.data.amplitude_counts[8 + 2] += if index < 120 { 20 } else { 0 };
        ping.data.amplitude_counts[8 + 5] += if index < 60 { 20 } else { 0 };
    }
    let window = run.window(&Settings::default());
    let dropped: Vec<_> = window.column(Quantity::Speed).map(|estimate| estimate.reason).collect();
    assert_eq!(
        dropped,
        (0..8).map(|cell| (cell == 2).then_some(Reason::Interference)).collect::<Vec<_>>()
    );
    assert!((window.profile[5][Quantity::InterferenceFraction].value - 0.3).abs() < 0.02);
}
