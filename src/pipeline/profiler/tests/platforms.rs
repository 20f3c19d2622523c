//! Ships, boats and gliders, and heads whose attitude is not what they say.

use super::super::sample_warnings;
use super::{Run, assert_current};
use crate::instruments::simulator::profiler::Scenario;
use crate::model::ping::{HeadingSource, Position};
use crate::model::profile::{Quantity, Reason};
use crate::model::settings::Reference;
use crate::model::{OutputFrame, Settings, Vec3};
use crate::testing::{SIGNATURE_1000, WORKHORSE_600};

/// A ship that makes 6 m/s toward the north through 0.4 m/s toward the east.
fn ship() -> Run {
    let mut run = Run::new(
        &Scenario { bottom_track: true, cells: 6, ..Scenario::of(WORKHORSE_600) }.bytes(60),
    );
    run.set_current(|_| Vec3::new(0.4, -6.0, 0.0));
    for (index, ping) in run.pings.iter_mut().enumerate() {
        ping.bottom.as_mut().unwrap().bed_velocity_m_s = Some(Vec3::new(0.0, -6.0, 0.0));
        // A degree of latitude is 111 132 m at 45 degrees north.
        ping.navigation.position = Position::new(45.0 + 3.0 * index as f64 / 111_132.0, -60.0);
    }
    run
}

fn against(reference: Reference) -> Settings {
    let mut settings = Settings::default();
    settings.profiler.reference = Some(reference);
    settings
}

#[test]
fn a_ships_figures_are_over_the_ground_by_the_best_reference_that_there_is() {
    let mut run = ship();
    for (lost_pings, reference) in [(0, Reference::Bottom), (60, Reference::Gps)] {
        run.pings[..lost_pings].iter_mut().for_each(|ping| ping.bottom = None);
        let window = run.window(&Settings::default());
        assert_eq!(window.detail.reference, reference);
        assert!(window.flag_words().starts_with("platform-moving"));
        assert_current(&window, [0.4, 0.0], 0.002);
    }
    assert_current(&run.window(&against(Reference::Instrument)), [0.4, -6.0], 0.002);
    let half_locked = run.window(&against(Reference::Bottom));
    assert_current(&half_locked, [0.4, 0.0], 0.002);
    assert!(half_locked.flag_words().contains("patchy-reference"));
}

#[test]
fn gps_needs_true_north_and_a_disagreement_shows_that_it_lacks_it() {
    let mut run = ship();
    // The compass reads 10 degrees too little, so the ship seems to make for 350 degrees.
    let turn = *nalgebra::Rotation3::from_euler_angles(0.0, 0.0, 10_f32.to_radians()).matrix();
    run.pings
        .iter_mut()
        .for_each(|ping| ping.reorient(turn * ping.to_earth, HeadingSource::Compass));
    let mut settings = against(Reference::Gps);
    assert!(run.window(&settings).flag_words().ends_with("bottom-gps-disagree magnetic-heading"));
    settings.geometry.declination_deg = Some(10.0);
    assert_current(&run.window(&settings), [0.4, 0.0], 0.002);
}

#[test]
fn samples_stay_relative_to_the_instrument_and_say_so() {
    let (run, frame) = (ship(), OutputFrame::Earth);
    for (settings, north, words) in
        [(Settings::default(), -6.0, "--reference"), (against(Reference::Gps), 0.0, "by GPS")]
    {
        assert!((run.profiles(&settings, frame)[50].velocity_m_s[2][1] - north).abs() < 0.01);
        assert!(
            sample_warnings(&run.pings, &run.setup, &settings, frame, false)
                .concat()
                .contains(words)
        );
    }
}

#[test]
fn a_frame_at_rest_is_not_flagged_and_a_glider_is() {
    let still = Run::new(&Scenario { bottom_track: true, ..Scenario::of(WORKHORSE_600) }.bytes(60));
    let window = still.window(&Settings::default());
    assert_eq!(
        (window.detail.reference, window.flag_words().as_str()),
        (Reference::Instrument, "")
    );
    assert_eq!(still.window(&against(Reference::Gps)).refused, Some(Reason::NoGps));

    let mut glider =
        Run::new(&Scenario { rate_hz: Some(1), ..Scenario::of(SIGNATURE_1000) }.bytes(100));
    glider
        .pings
        .iter_mut()
        .zip(0..)
        .for_each(|(ping, second)| ping.pressure_dbar = Some(10.0 + 0.1 * second as f32));
    assert!(glider.window(&Settings::default()).flag_words().contains("platform-moving"));
    let surface_m = glider.profiles(&Settings::default(), OutputFrame::Earth)[99].boundary_m;
    assert!((surface_m.unwrap() - 19.8).abs() < 0.1, "19.9 dbar of sea water, not the mean");
}

#[test]
fn a_missing_heading_is_flagged_and_can_be_given() {
    for (model, earth_coordinates) in
        [(WORKHORSE_600, false), (WORKHORSE_600, true), (SIGNATURE_1000, true)]
    {
        let level = Scenario {
            heading_deg: 0.0,
            pitch_deg: 0.0,
            roll_deg: 0.0,
            direction_deg: 20.0,
            earth_coordinates,
            ..Scenario::of(model)
        };
        let (mut run, mut settings) = (Run::new(&level.bytes(120)), Settings::default());
        run.pings.iter_mut().for_each(|ping| ping.heading = HeadingSource::Ship);
        assert_eq!(run.window(&settings).flag_words(), "no-heading");
        settings.geometry.attitude_deg = Some([100.0, 0.0, 0.0]);
        let window = run.window(&settings);
        assert!(
            window.flags.is_empty() && (window.direction_deg - 120.0).abs() < 2.0,
            "{}",
            window.direction_deg
        );
    }
}

#[test]
fn tilted_beams_are_combined_at_equal_heights_steady_or_rolling() {
    let layer = |height_m: f32| Vec3::x() * 0.5 * ((height_m - 14.0) / 3.0).tanh();
    for roll_deg in [0.0, 6.0] {
        let tilted = Scenario {
            pitch_deg: 14.0,
            heading_deg: 90.0,
            depth_m: 60.0,
            ..Scenario::of(SIGNATURE_1000)
        };
        let (mut run, mut settings) = (Run::new(&tilted.bytes(10)), Settings::default());
        for (index, ping) in run.pings.iter_mut().enumerate() {
            ping.attitude.roll_deg = roll_deg * (index as f32 / 3.0).sin();
            ping.to_earth = ping.attitude.to_matrix();
        }
        run.set_current(layer);
        let worst_m_s = |settings: &Settings| {
            let window = run.window(settings);
            let error = |cell: usize| {
                window.detail.profile[cell][Quantity::East].value
                    - layer(window.detail.cells.range_m(cell) * 14_f32.to_radians().cos()).x
            };
            (2..18).map(|cell| error(cell).abs()).max_by(f32::total_cmp).unwrap()
        };
        assert!(worst_m_s(&settings) < 0.01, "{}", worst_m_s(&settings));
        settings.profiler.bin_mapping = false;
        assert!(worst_m_s(&settings) > 0.05);
    }
}

#[test]
fn with_a_lock_a_slow_boats_motion_is_removed_too() {
    let mut run = ship();
    run.set_current(|_| Vec3::new(-0.02, -0.1, 0.0));
    for (ping, noise_m_s) in run.pings.iter_mut().zip([0.01, -0.01].into_iter().cycle()) {
        ping.bottom.as_mut().unwrap().bed_velocity_m_s = Some(Vec3::new(-0.02, noise_m_s, 0.0));
        ping.navigation.position = None;
    }
    assert_current(&run.window(&Settings::default()), [0.0, -0.1], 0.002);
}

#[test]
fn salinity_scales_only_a_phased_arrays_velocity_along_its_axis() {
    use std::sync::Arc;

    use crate::model::Record;
    use crate::model::ping::Layout;

    for earth_coordinates in [false, true] {
        let scenario = Scenario {
            earth_coordinates,
            pitch_deg: 0.0,
            roll_deg: 0.0,
            ..Scenario::of(WORKHORSE_600)
        };
        let records = crate::instruments::new_decoder(None).decode_all(&scenario.bytes(10));
        let mean_enu = |is_phased_array, salinity_psu| {
            let (mut records, mut settings) = (records.clone(), Settings::default());
            settings.deployment.salinity_psu = salinity_psu;
            for record in &mut records {
                if let Record::Ping(ping) = record {
                    ping.layout =
                        Arc::new(Layout { is_phased_array, ..Layout::clone(&ping.layout) });
                    ping.data.velocity_m_s.iter_mut().for_each(|m_s| *m_s += 0.02);
                }
            }
            settings.cleaning.level = crate::model::settings::CleaningLevel::None;
            let window = super::windows_of_records(records, &settings).remove(0);
            Quantity::MEAN_ENU.map(|quantity| window.detail.profile[2][quantity].value)
        };
        let (stored, piston, array) =
            (mean_enu(true, None), mean_enu(false, Some(0.0)), mean_enu(true, Some(0.0)));
        let ratio = piston[0] / stored[0];
        assert!((0.96..0.98).contains(&ratio), "{ratio}");
        assert!((0..2).all(|i| (array[i] - stored[i]).abs() < 1e-4), "{array:?} {stored:?}");
        // The beams are steeper in slower water, which takes off a further 0.4 %.
        assert!((array[2] / stored[2] / ratio - 0.996).abs() < 0.001, "{array:?} {stored:?}");
    }
}
