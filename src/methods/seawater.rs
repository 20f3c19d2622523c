//! Depth from pressure, and the speed of sound, by which every velocity and range is scaled.

use crate::model::{GRAVITY_M_S2, Settings, Setup, Status};

/// Of sea water, at 1025 kg/m3.
pub const METRES_PER_DBAR: f64 = 0.9948;

/// Of sea water, unless a salinity is known.
pub fn depth_m(dbar: f64, salinity_ppt: Option<f64>) -> f64 {
    let density_kg_m3 = 1000.0 + 0.75 * salinity_ppt.unwrap_or(35.0);
    dbar * 1e4 / (density_kg_m3 * GRAVITY_M_S2)
}

/// Medwin (1975), which holds from fresh water to 45 PSU, up to 35 C and down to 1000 m.
pub fn sound_speed_m_s(temperature_c: f64, salinity_psu: f64, depth_m: f64) -> f64 {
    let t = temperature_c;
    1449.2
        + t * (4.6 + t * (0.00029 * t - 0.055))
        + (1.34 - 0.01 * t) * (salinity_psu - 35.0)
        + 0.016 * depth_m
}

/// The true sound speed over the one that the instrument used, if the user gave a salinity.
pub fn sound_speed_ratio(status: &Status, setup: &Setup, settings: &Settings) -> Option<f64> {
    let (true_psu, temperature_c) =
        (settings.deployment.salinity_psu?, status.temperature_c?.into());
    let (used_m_s, true_m_s) =
        (f64::from(status.sound_speed_m_s), sound_speed_m_s(temperature_c, true_psu, 0.0));
    let corrected_m_s = match setup.salinity_ppt.filter(|_| setup.sound_speed_fixed != Some(true)) {
        // Only the salinity's part changes, so that the one that was set changes nothing.
        Some(set_psu) => used_m_s + true_m_s - sound_speed_m_s(temperature_c, set_psu, 0.0),
        None => true_m_s,
    };
    Some(corrected_m_s / used_m_s).filter(|ratio| (0.8..1.25).contains(ratio))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_tabulated_speeds_of_sea_water_and_of_fresh_water() {
        assert!((sound_speed_m_s(10.0, 35.0, 0.0) - 1489.8).abs() < 0.5);
        assert!((sound_speed_m_s(20.0, 0.0, 0.0) - 1482.3).abs() < 1.0);
    }
}
