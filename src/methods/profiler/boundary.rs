//! The distance to the surface or bed, and the cells that its echo spoils.

use super::echoes::Echoes;
use super::pose::Pose;
use crate::model::settings::Profiler;
use crate::model::{GRAVITY_M_S2, Ping, Setup};
use crate::signal::stats::median;

/// How far a sensor that includes the air's pressure puts the surface beyond its echo.
const ATMOSPHERE_M: std::ops::Range<f64> = 8.0..12.0;
/// An altimeter further than this share from the pressure has found something else.
const ALTIMETER_TOLERANCE: f64 = 0.2;

/// Measured vertically, for each ping; NaN where it is not known.
pub fn distances_m(
    pings: &[Ping],
    setup: &Setup,
    pose: &Pose,
    echoes: &Echoes,
    settings: &Profiler,
) -> Vec<f32> {
    if let Some(given) = settings.boundary_distance_m {
        return vec![given as f32; pings.len()];
    }
    let upright = pose.tilt_deg.to_radians().cos();
    let cells = pings[0].layout.cells;
    let echo_cell = echoes.boundary_cell(settings.boundary_echo_counts);
    let echo_m = echo_cell.map_or(f64::NAN, |cell| f64::from(cells.range_m(cell)) * upright);
    let typical = |of: fn(&Ping) -> Option<f32>| median(pings.iter().filter_map(of).map(f64::from));
    let altimeter_m = typical(|ping| ping.altimeter_m.filter(|&m| m > 0.0)) * upright;
    let steady_m = if pose.looks_up {
        let dbar = typical(|ping| ping.pressure_dbar) - settings.pressure_offset_dbar;
        let depth_m = depth_m(dbar, setup.salinity_ppt);
        surface_m(depth_m, altimeter_m, echo_m, cells.first_m.into())
    } else {
        first_known([altimeter_m, echo_m])
    };
    // Under a boat the bed moves from ping to ping; a lost lock keeps the last distance.
    let tracked = |ping: &Ping| {
        let nearest = ping.bottom?.range_m.into_iter().filter(|&m| m > 0.0).reduce(f32::min)?;
        (!pose.looks_up).then_some(nearest * upright as f32)
    };
    let mut last = pings.iter().find_map(tracked).unwrap_or(steady_m as f32);
    let follow = |ping| {
        last = tracked(ping).unwrap_or(last);
        last
    };
    pings.iter().map(follow).collect()
}

fn surface_m(depth_m: f64, altimeter_m: f64, echo_m: f64, first_cell_m: f64) -> f64 {
    if depth_m < first_cell_m {
        // On deck, or a sensor that is not fitted and reads zero.
        echo_m
    } else if (altimeter_m / depth_m - 1.0).abs() < ALTIMETER_TOLERANCE {
        altimeter_m
    } else if ATMOSPHERE_M.contains(&(depth_m - echo_m)) {
        echo_m
    } else {
        first_known([depth_m, altimeter_m, echo_m])
    }
}

fn first_known(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().find(|value| value.is_finite()).unwrap_or(f64::NAN)
}

/// Sea water unless the instrument was told otherwise.
pub fn depth_m(dbar: f64, salinity_ppt: Option<f64>) -> f64 {
    let density_kg_m3 = 1000.0 + 0.75 * salinity_ppt.unwrap_or(35.0);
    dbar * 1e4 / (density_kg_m3 * GRAVITY_M_S2)
}

/// The range that a slanted beam's pulse has reached when the boundary's nearest point answers.
pub fn sidelobe_limit_m(distance_m: f32, beam_angle_deg: f32) -> f32 {
    distance_m * beam_angle_deg.to_radians().cos()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_surface_is_taken_from_the_sensor_that_can_be_believed() {
        let nan = f64::NAN;
        assert_eq!(surface_m(30.0, 29.0, nan, 1.0), 29.0);
        assert_eq!(surface_m(30.0, 3.0, 5.0, 1.0), 30.0, "a fish is not the surface");
        assert_eq!(surface_m(60.2, nan, 50.0, 1.0), 50.0, "the pressure includes the air's");
        assert_eq!(surface_m(nan, nan, 12.0, 1.0), 12.0);
        assert!(surface_m(0.1, 35.0, nan, 1.0).is_nan(), "on deck");
    }
}
