//! The methods on real recordings.

use super::{Run, uncleaned, windows_of};
use crate::model::profile::{Quantity, Reason};
use crate::model::{OutputFrame, Settings};
use crate::signal::stats::{centred_ramp, covariance, remove_line};
use crate::testing::real_recording;

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(real_recording(name)).unwrap()
}

#[test]
#[ignore = "needs the real recordings"]
fn the_stress_from_beam_variances_is_the_covariance_of_x_and_z() {
    let (run, mut settings) = (Run::new(&bytes("Sig_SkippedPings01.ad2cp")), uncleaned());
    settings.windows.frame = Some(OutputFrame::Instrument);
    settings.profiler.min_record_s = 20.0;
    let (window, profiles) =
        (run.window(&settings), run.profiles(&settings, OutputFrame::Instrument));
    let mut compared = 0;
    for (cell, estimates) in window.detail.profile.iter().enumerate() {
        // The error velocity is Z1 - Z2, and Z their mean.
        let [x, z1] = [|v: [f32; 5]| v[0], |v: [f32; 5]| v[2] + v[3] / 2.0].map(|of| {
            let mut values: Vec<f32> =
                profiles.iter().map(|profile| of(profile.velocity_m_s[cell])).collect();
            remove_line(&mut values, &centred_ramp(profiles.len()));
            values
        });
        for (stress, _) in
            [Quantity::Uw, Quantity::UwFourBeam].into_iter().flat_map(|q| estimates[q].get())
        {
            let direct = covariance(&x, &z1);
            assert!(
                (stress - direct).abs() < 1e-3 * direct.abs() + 1e-6,
                "cell {cell}: {stress} {direct}"
            );
            compared += 1;
        }
    }
    assert!(compared > 40, "{compared}");
}

#[test]
#[ignore = "needs the real recordings"]
fn recordings_of_noise_say_so_cleaned_or_not() {
    for name in ["Sig1000_IMU.ad2cp", "VelEchoBT01.ad2cp"] {
        for settings in [Settings::default(), uncleaned()] {
            let window = windows_of(&bytes(name), &settings).remove(0);
            assert_eq!(
                [window.refused, window.detail.no_turbulence],
                [Some(Reason::OnlyNoise); 2],
                "{name}"
            );
            assert!(
                window.tke.is_nan() && window.epsilon.or(window.detail.epsilon_structure).is_none()
            );
        }
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn the_surface_is_found_where_its_echo_is() {
    for (name, echo_m) in [("sentinelv_b5.pd0", 48.3), ("Sig_SkippedPings01.ad2cp", 50.5)] {
        let window = windows_of(&bytes(name), &Settings::default()).remove(0);
        assert!(
            (window.detail.boundary_m.unwrap() - echo_m).abs() < 1.5,
            "{name}: {:?}",
            window.detail.boundary_m
        );
        assert_eq!(window.detail.profile[50][Quantity::Speed].reason, Some(Reason::Sidelobe));
        assert_eq!((window.refused, window.detail.no_turbulence), (None, Some(Reason::TooShort)));
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn averages_give_a_flow_and_no_turbulence() {
    let windows = windows_of(&bytes("Sig100_avg.ad2cp"), &Settings::default());
    assert!(windows.iter().all(|window| window.samples == 1 && window.tke.is_nan()));
    assert_eq!(
        (windows[40].refused, windows[40].detail.no_turbulence),
        (None, Some(Reason::AveragedPings))
    );
}

#[test]
#[ignore = "needs the real recordings"]
fn noise_that_correlates_on_a_bench_is_still_noise() {
    let window = windows_of(&bytes("BenchFile01.ad2cp"), &Settings::default()).remove(0);
    assert_eq!([window.refused, window.detail.no_turbulence], [Some(Reason::FlatEcho); 2]);
}
