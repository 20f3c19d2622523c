//! Whether a head is in water. The timeline and the checks both ask this of each reading.

use std::ops::Range;

use super::profiler::echoes;
use crate::model::{Ping, Sample, Settings, Setup};

/// More than a sensor's zero is usually out by.
pub const WET_DBAR: f64 = 0.5;
/// More than the air can give a sensor that reads absolute pressure.
pub const SURELY_WET_DBAR: f64 = 12.0;
/// The air at sea level, and up to 5000 m above it.
const SEA_LEVEL_DBAR: Range<f64> = 9.3..10.8;
const ANY_HEIGHT_DBAR: Range<f64> = 5.4..10.8;
/// With no correlation, a point instrument hears more than this in water: where its pressure
/// suggests water, and where it does not. One on a bench has heard 45.
const ECHO_COUNTS: [u8; 2] = [40, 60];
/// What noise correlates to in air.
const AIR_PERCENT: f64 = 40.0;

/// Two beams must hear it, so that neither a dead beam nor a ringing one decides.
#[inline]
pub fn sample_has_echo(sample: &Sample, setup: &Setup, settings: &Settings) -> bool {
    let typical = |[a, b, c]: [u8; 3]| match setup.sensors.beams {
        ..3 => a.max(b),
        _ => a.max(b).min(a.min(b).max(c)),
    };
    if !setup.sensors.correlation {
        let is_shallow = f64::from(sample.pressure_dbar) <= WET_DBAR;
        return typical(sample.amplitude_counts) > ECHO_COUNTS[usize::from(is_shallow)];
    }
    let usual_percent = settings.limits.water_correlation_percent;
    let accepted_percent = settings.cleaning.min_correlation_percent.unwrap_or(usual_percent);
    f64::from(typical(sample.correlation_percent))
        >= usual_percent.min(accepted_percent.max(AIR_PERCENT))
}

/// `None` if it records neither amplitude nor correlation.
pub fn ping_has_echo(ping: &Ping, settings: &Settings) -> Option<bool> {
    let floor_percent = settings.profiler.min_correlation_percent(&ping.layout);
    let floor_percent = floor_percent.max(settings.limits.profiler_water_correlation_percent);
    echoes::hears_water(ping, floor_percent, settings.profiler.min_echo_fade_counts)
}

/// The pressure may be that of the air, for a sensor that does not subtract it.
pub fn is_atmosphere(dbar: f64, setup: &Setup) -> bool {
    let air = if setup.sensors.pressure_is_absolute { ANY_HEIGHT_DBAR } else { SEA_LEVEL_DBAR };
    setup.family.pressure_may_include_air && air.contains(&dbar)
}

/// By the pressure, with the echo only to tell the air's pressure from the water's.
pub fn is_submerged(dbar: f64, has_echo: bool, setup: &Setup, settings: &Settings) -> bool {
    dbar > settings.limits.submerged_dbar && (has_echo || !is_atmosphere(dbar, setup))
}
