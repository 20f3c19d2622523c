//! Motion correction, the mask and the wrong-geometry alarm.

use crate::instruments::vector::simulator::{ImuFormat, Scenario};
use crate::model::settings::VectorFrame;
use crate::model::{Flags, NoCorrection, Vec3};
use crate::testing::simulated::Simulated;

const CABLED_HEAD_M: [f64; 3] = [0.48, -0.07, -0.27];

fn swaying_without_noise() -> Scenario {
    Scenario {
        sway_m_s: 0.2,
        sway_hz: 0.15,
        noise_m_s: 0.0,
        spike_share: 0.0,
        ..Scenario::default()
    }
}

fn cabled() -> Scenario {
    Scenario { head_position_m: CABLED_HEAD_M, ..Scenario::default() }
}

#[test]
fn corrected_velocity_is_within_a_centimetre_a_second_of_the_truth() {
    let fixed = swaying_without_noise();
    let turned = Scenario {
        head_position_m: CABLED_HEAD_M,
        head_angles_deg: [20.0, -80.0, 135.0],
        z_down: true,
        ..fixed.clone()
    };
    for head in [fixed, turned] {
        for (imu, rate_hz) in [(ImuFormat::Cc, 32), (ImuFormat::C3, 16)] {
            for coordinates in [VectorFrame::Xyz, VectorFrame::Beam] {
                let scenario = Scenario { imu, rate_hz, coordinates, ..head.clone() };
                let mut simulated = Simulated::vector(&scenario, 500);
                let error_m_s = simulated.error_m_s(&simulated.chunks());
                assert!(error_m_s < 0.01, "{error_m_s} m/s for {scenario:?}");
                simulated.settings.motion.correct = false;
                assert!(simulated.error_m_s(&simulated.chunks()) > 0.15);
            }
        }
    }
}

#[test]
fn a_compass_gives_the_true_flow_either_way_up_and_no_mask() {
    for (z_down, coordinates) in
        [(false, VectorFrame::Xyz), (true, VectorFrame::Beam), (true, VectorFrame::Enu)]
    {
        let tripod = Scenario { sway_m_s: 0.0, yaw_deg: 0.0, ..swaying_without_noise() };
        let scenario = Scenario { imu: ImuFormat::None, z_down, coordinates, ..tripod };
        let simulated = Simulated::vector(&scenario, 300);
        let chunks = simulated.chunks();
        assert!(simulated.error_m_s(&chunks) < 0.005);
        let window = &chunks[0].windows()[0];
        assert_eq!(
            (window.detail.uncorrected, window.detail.masked_bins),
            (Some(NoCorrection::NoImu), 0)
        );
    }
}

#[test]
fn declination_turns_the_corrected_flow() {
    let mut simulated = Simulated::vector(&swaying_without_noise(), 400);
    simulated.settings.geometry.declination_deg = Some(90.0);
    for (_, truth) in &mut simulated.truth {
        truth.water_m_s = Vec3::new(truth.water_m_s.y, -truth.water_m_s.x, truth.water_m_s.z);
    }
    assert!(simulated.error_m_s(&simulated.chunks()) < 0.01);
}

#[test]
fn spikes_are_found_and_little_else() {
    let spiky = Simulated::vector(&Scenario { spike_share: 0.01, ..Scenario::default() }, 600);
    let chunks = spiky.chunks();
    let samples = || chunks.iter().flat_map(|chunk| chunk.corrected()).zip(&spiky.truth);
    let rejected = samples().filter(|(sample, _)| sample.flags.any(Flags::BAD)).count();
    let missed = samples()
        .skip(1600)
        .take(6400)
        .filter(|(sample, (_, truth))| (sample.velocity_m_s() - truth.water_m_s).norm() > 0.3);
    let share = rejected as f64 / spiky.truth.len() as f64;
    assert_eq!(missed.count(), 0);
    assert!((0.009..0.011).contains(&share), "{share}");
    let calm = Simulated::vector(&Scenario { spike_share: 0.0, ..Scenario::default() }, 302);
    assert!(calm.windows()[0].bad_fraction < 0.01);
}

#[test]
fn the_mask_covers_the_sway_band_and_not_a_still_mooring() {
    for window in
        Simulated::vector(&Scenario { sway_m_s: 0.2, ..Scenario::default() }, 902).windows()
    {
        let spectra = window.detail.spectra.unwrap();
        for (bin, hz) in spectra.frequency.iter().enumerate() {
            let masked = spectra.masked.each_ref().map(|component| component[bin]);
            assert!(masked[1] || !(0.13..0.175).contains(hz), "v is not masked at {hz} Hz");
            assert!(masked == [false; 3] || (0.07..0.6).contains(hz), "masked at {hz} Hz");
        }
    }
    let still = Scenario { sway_m_s: 0.0, yaw_deg: 0.0, ..cabled() };
    for window in Simulated::vector(&still, 902).windows() {
        assert_eq!(
            (window.detail.masked_bins, window.detail.added_bins, window.detail.wrong_geometry),
            (0, 0, false)
        );
    }
}

#[test]
fn a_wrong_head_position_or_rotation_raises_the_alarm() {
    let yawing = Scenario { sway_m_s: 0.05, yaw_deg: 8.0, ..cabled() };
    let mut simulated = Simulated::vector(&yawing, 602);
    let right = simulated.settings.geometry.clone();
    let half_turn = Scenario { head_angles_deg: [180.0, 0.0, 0.0], ..yawing }.geometry();
    let at = |head_position_m| Scenario { head_position_m, ..cabled() }.geometry();
    for wrong in [at(CABLED_HEAD_M.map(|metres| -metres)), at([-1.0, 0.5, 0.2]), half_turn] {
        simulated.settings.geometry = wrong;
        for window in simulated.windows() {
            assert!(
                window.detail.wrong_geometry,
                "{:?}",
                (window.detail.energy_ratio, &simulated.settings.geometry)
            );
        }
    }
    simulated.settings.geometry = right;
    assert!(simulated.windows().iter().all(|window| !window.detail.wrong_geometry));
}

#[test]
fn the_right_geometry_raises_no_alarm_however_little_the_mooring_moves() {
    for (seed, sway_m_s) in (1..).zip([0.005, 0.01, 0.02, 0.025, 0.03, 0.05, 0.2]) {
        let scenario =
            Scenario { seed, sway_m_s, yaw_deg: 20.0 * sway_m_s, rate_hz: 8, ..cabled() };
        for window in Simulated::vector(&scenario, 3002).windows() {
            assert!(
                !window.detail.wrong_geometry,
                "{:?} at {sway_m_s} m/s",
                window.detail.energy_ratio
            );
        }
    }
}
