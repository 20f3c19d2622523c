//! Frames, cleaning and bottom track, ping by ping.

use super::{Run, uncleaned};
use crate::instruments::simulator::profiler::{Model, Scenario};
use crate::model::profile::{CellFlags, Quantity, Reason};
use crate::model::settings::Reference;
use crate::model::{OutputFrame, Profile, Settings};
use crate::testing::SENTINEL_V50;
use crate::testing::SIGNATURE_1000;
use crate::testing::WORKHORSE_600;

const MODELS: [&Model; 3] = [SIGNATURE_1000, SENTINEL_V50, WORKHORSE_600];

fn small(model: &'static Model) -> Scenario {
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
    let (run, mut settings) = (Run::new(&small(WORKHORSE_600).bytes(200)), Settings::default());
    settings.geometry.declination_deg = Some(15.0);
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
        settings.profiler.reference = Some(Reference::Instrument);
        assert!((moving.window(&settings).direction_deg - still.direction_deg).abs() > 25.0);
        (settings.profiler.reference, settings.profiler.remove_bottom_track) = (None, true);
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
        Run::new(&Scenario { spike_share: 0.0, ..Scenario::of(SIGNATURE_1000) }.bytes(60));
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
    let mut run = Run::new(&small(SENTINEL_V50).bytes(100));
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
    assert!((window.detail.profile[5][Quantity::InterferenceFraction].value - 0.3).abs() < 0.02);
}

#[test]
fn a_head_with_three_beams_gives_the_current_from_beams_or_from_earth_components() {
    use nalgebra::Matrix4;

    use crate::model::ping::{BeamData, Layout};
    use crate::model::{Frame, Mat3, Vec3};

    let (sin, cos) = 25_f32.to_radians().sin_cos();
    let beam =
        |deg: f32| Vec3::new(sin * deg.to_radians().cos(), sin * deg.to_radians().sin(), cos);
    let beams = [0.0, 120.0, 240.0].map(beam);
    let mut beam_to_instrument = Matrix4::zeros();
    let inverse = Mat3::from_columns(&beams).transpose().try_inverse().unwrap();
    beam_to_instrument.fixed_view_mut::<3, 3>(0, 0).copy_from(&inverse);
    let current_m_s = Vec3::new(0.8, -0.5, 0.02);
    for frame in [Frame::Beam, Frame::Earth] {
        let mut run = Run::new(&Scenario { cells: 4, ..Scenario::of(WORKHORSE_600) }.bytes(90));
        let beam_directions = [beams[0], beams[1], beams[2], Vec3::zeros(), Vec3::z()];
        let four = Layout::clone(&run.pings[0].layout);
        let layout = std::sync::Arc::new(Layout {
            beams: 3,
            frame,
            beam_directions,
            beam_to_instrument,
            ..four
        });
        for ping in &mut run.pings {
            let own = ping.to_earth.tr_mul(&current_m_s);
            let stored = if frame == Frame::Beam {
                beams.map(|beam| beam.dot(&own))
            } else {
                current_m_s.into()
            };
            let velocity_m_s = stored.iter().flat_map(|&m_s| [m_s; 4]).collect();
            let (amplitude_counts, correlation_counts) =
                (ping.data.amplitude_counts[..12].into(), Vec::new());
            ping.data = BeamData { velocity_m_s, amplitude_counts, correlation_counts };
            ping.layout = layout.clone();
        }
        let found = run.window(&Settings::default()).mean_enu;
        let near = (0..3).all(|i| (found[i] - f64::from(current_m_s[i])).abs() < 1e-3);
        assert!(near, "{frame:?}: {found:?}");
    }
}
