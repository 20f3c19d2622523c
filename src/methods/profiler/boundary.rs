//! The distance to the surface or bed, and the cells that its echo spoils.

use super::echoes::{Echoes, Peak};
use super::pose::Pose;
use crate::methods::seawater::depth_m;
use crate::model::{Ping, Settings, Setup};
use crate::signal::stats::median;

/// How far a sensor that includes the air's pressure puts the surface beyond its echo.
const ATMOSPHERE_M: std::ops::Range<f64> = 8.0..12.0;
/// The weather and the offset that was set put the pressure's depth out by this much.
const PRESSURE_ERROR_M: f64 = 1.5;
/// An altimeter further than this share from the pressure has found something else.
const ALTIMETER_TOLERANCE: f64 = 0.2;
/// A working pressure sensor does not read exactly the same in so many pings.
const STUCK_PINGS: usize = 8;
/// Without bottom track, the bed's echo is followed through so many parts of a window.
const BED_PARTS: usize = 16;
const PINGS_A_PART: usize = 4;

/// Measured vertically, for each ping; NaN where it is not known.
pub fn distances_m(
    pings: &[Ping],
    setup: &Setup,
    pose: &Pose,
    echoes: &Echoes,
    dives: bool,
    settings: &Settings,
) -> Vec<f32> {
    let limits = &settings.profiler;
    let height_m = settings.geometry.height_m.filter(|_| !pose.looks_up && !pose.is_sideways());
    if let Some(given) = limits.boundary_distance_m.or(height_m) {
        return vec![given as f32; pings.len()];
    }
    if pose.is_sideways() {
        return vec![f32::NAN; pings.len()];
    }
    let upright = pose.tilt_deg.to_radians().cos() as f32;
    let peaks = |echoes: &Echoes| {
        Vec::from_iter(
            echoes
                .peaks(limits.boundary_echo_counts)
                .into_iter()
                .map(|peak| Peak { range_m: peak.range_m * upright, ..peak }),
        )
    };
    let altimeter_m = |ping: &Ping| ping.altimeter_m.filter(|&m| m > 0.0).map(|m| m * upright);
    let usual_altimeter_m = median(pings.iter().filter_map(altimeter_m).map(f64::from));
    if pose.looks_up {
        let salinity = settings.deployment.salinity_psu.or(setup.salinity_ppt);
        let depth = |ping: &Ping| {
            ping.pressure_dbar.map_or(f64::NAN, |dbar| {
                depth_m(f64::from(dbar) - limits.pressure_offset_dbar, salinity)
            })
        };
        if dives && pings[0].pressure_dbar.is_some() {
            let has_air = setup.sensors.pressure_is_absolute && limits.pressure_offset_dbar == 0.0;
            let air_m = if has_air { ATMOSPHERE_M.start.midpoint(ATMOSPHERE_M.end) } else { 0.0 };
            return pings.iter().map(|ping| (depth(ping) - air_m) as f32).collect();
        }
        let cells = pings[0].layout.cells;
        let is_steady = pings.iter().all(|ping| ping.pressure_dbar == pings[0].pressure_dbar);
        let surface_m = surface_m(
            median(pings.iter().map(depth)),
            if is_steady { pings.len() } else { 0 },
            usual_altimeter_m,
            &peaks(echoes),
            [cells.first_m, cells.size_m].map(f64::from),
        );
        return vec![surface_m as f32; pings.len()];
    }
    // Under a boat the bed moves from ping to ping.
    let tracked = |ping: &Ping| {
        Some(ping.bottom?.range_m.into_iter().filter(|&m| m > 0.0).reduce(f32::min)? * upright)
    };
    if let Some(followed) = held(pings.iter().map(tracked)) {
        return followed;
    }
    if usual_altimeter_m.is_finite() {
        return vec![usual_altimeter_m as f32; pings.len()];
    }
    // A bottom track that finds no bed is evidence that a rise of the echo is something else.
    let least_strength = if pings.iter().any(|ping| ping.bottom.is_some()) { 2.0 } else { 1.0 };
    let parts = pings.chunks(pings.len().div_ceil(BED_PARTS).max(PINGS_A_PART));
    let found: Vec<(Option<f32>, usize)> = parts
        .map(|part| {
            (loudest_m(&peaks(&Echoes::new(part, PINGS_A_PART)), least_strength), part.len())
        })
        .collect();
    let mostly = 2 * found.iter().filter(|(bed_m, _)| bed_m.is_some()).count() > found.len();
    let each = found.iter().flat_map(|&(bed_m, pings)| std::iter::repeat_n(bed_m, pings));
    held(each).filter(|_| mostly).unwrap_or_else(|| {
        vec![loudest_m(&peaks(echoes), least_strength).unwrap_or(f32::NAN); pings.len()]
    })
}

/// A lost reading keeps the last one. `None` if there is none at all.
fn held(readings: impl Iterator<Item = Option<f32>> + Clone) -> Option<Vec<f32>> {
    let first = readings.clone().flatten().next()?;
    Some(
        readings
            .scan(first, |last, reading| {
                *last = reading.unwrap_or(*last);
                Some(*last)
            })
            .collect(),
    )
}

/// Layers in the water, and the echoes that bounce twice, are weaker than the boundary.
fn loudest_m<'a>(peaks: impl IntoIterator<Item = &'a Peak>, least_strength: f64) -> Option<f32> {
    peaks
        .into_iter()
        .filter(|peak| peak.strength >= least_strength)
        .max_by(|a, b| a.counts.total_cmp(&b.counts))
        .map(|peak| peak.range_m)
}

/// The pressure says where to look, and the altimeter or the echo says where the surface is.
/// `steady_pings` is their number if all of them read exactly the same pressure.
fn surface_m(
    depth_m: f64,
    steady_pings: usize,
    altimeter_m: f64,
    peaks: &[Peak],
    [first_cell_m, cell_m]: [f64; 2],
) -> f64 {
    let echo_m = |least_strength, is_there: &dyn Fn(f64) -> bool| {
        loudest_m(
            peaks.iter().filter(|peak| is_there(depth_m - f64::from(peak.range_m))),
            least_strength,
        )
        .map(f64::from)
    };
    // On deck, or with a sensor that is not fitted and reads zero.
    if depth_m < first_cell_m {
        return echo_m(1.0, &|_| true).unwrap_or(f64::NAN);
    }
    if depth_m.is_nan() {
        return Some(altimeter_m)
            .filter(|m| m.is_finite())
            .or(echo_m(1.0, &|_| true))
            .unwrap_or(f64::NAN);
    }
    if (altimeter_m / depth_m - 1.0).abs() < ALTIMETER_TOLERANCE {
        return altimeter_m;
    }
    let near = |short_m: f64| short_m.abs() <= PRESSURE_ERROR_M + cell_m;
    // An echo at the pressure's depth must not be the second bounce of a louder one.
    let with_air = |short_m: f64| ATMOSPHERE_M.contains(&short_m);
    match echo_m(1.0, &|short_m| near(short_m) || with_air(short_m)).or(echo_m(0.5, &near)) {
        // Within the echo's own cell the pressure is the finer measure.
        Some(echo_m) if (depth_m - echo_m).abs() > cell_m / 2.0 => echo_m,
        // A sensor at the end of its range reads too little. Something nearer may be a fish or a
        // layer, so that takes a stuck sensor and a stronger echo.
        None if steady_pings > 0 => {
            let is_stuck = steady_pings >= STUCK_PINGS;
            (Some(altimeter_m).filter(|&m| m > depth_m || is_stuck && m.is_finite()))
                .or(echo_m(1.0, &|short_m| short_m < 0.0))
                .or(echo_m(2.0, &|_| is_stuck))
                .unwrap_or(depth_m)
        }
        _ => depth_m,
    }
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
        let surface = |depth_m, altimeter_m, peaks: &[(f32, f64)]| {
            let peaks = Vec::from_iter(peaks.iter().map(|&(range_m, counts)| Peak {
                range_m,
                counts,
                strength: 1.0,
            }));
            surface_m(depth_m, 0, altimeter_m, &peaks, [1.0, 0.5])
        };
        assert_eq!(surface(30.0, 29.0, &[]), 29.0);
        assert_eq!(surface(30.0, 3.0, &[(5.0, 150.0)]), 30.0, "a fish is not the surface");
        assert_eq!(surface(60.2, nan, &[(50.0, 150.0)]), 50.0, "the pressure includes the air's");
        assert_eq!(surface(3.6, nan, &[(3.0, 200.0), (6.0, 150.0)]), 3.0, "the offset is wrong");
        assert_eq!(
            surface(30.0, nan, &[(20.0, 120.0), (30.1, 190.0)]),
            30.0,
            "a layer is not the surface"
        );
        assert_eq!(surface(nan, nan, &[(7.0, 130.0), (12.0, 190.0), (24.0, 150.0)]), 12.0);
        assert!(surface(0.1, 35.0, &[]).is_nan(), "on deck");
    }

    #[test]
    fn a_pressure_that_never_varies_gives_way_to_the_echo_or_the_altimeter() {
        let surface = |steady_pings, altimeter_m, range_m, strength| {
            let peak = Peak { range_m, counts: 200.0, strength };
            surface_m(20.0, steady_pings, altimeter_m, &[peak], [1.0, 0.5])
        };
        let nan = f64::NAN;
        assert_eq!([0, 1, 300].map(|pings| surface(pings, nan, 32.0, 1.0)), [20.0, 32.0, 32.0]);
        assert_eq!([0, 1, 300].map(|pings| surface(pings, nan, 5.0, 2.0)), [20.0, 20.0, 5.0]);
        assert_eq!([0, 300].map(|pings| surface(pings, 45.0, 5.0, 1.0)), [20.0, 45.0]);
        assert_eq!(surface(300, nan, 5.0, 1.0), 20.0, "a layer is not the surface");
    }
}
