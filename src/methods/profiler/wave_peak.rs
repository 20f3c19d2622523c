//! The peak that surface waves make in a spectrum of pressure or velocity.

use crate::signal::stats::median;

const BAND_HZ: std::ops::RangeInclusive<f64> = 0.05..=0.7;
/// The spectrum of turbulence only falls with frequency, so a peak stands above what comes before it.
const OVER_LOWEST: f32 = 5.0;
/// That of noise is level, so it stands above the middle value too.
const OVER_MEDIAN: f32 = 8.0;

/// The variance in the band of surface waves, if the spectrum has a peak there.
pub fn wave_variance(frequency_hz: &[f64], density: &[f32]) -> Option<f64> {
    let bins =
        || frequency_hz.iter().zip(density).enumerate().filter(|(_, (hz, _))| BAND_HZ.contains(hz));
    let smoothed =
        |bin: usize| Some(density.get(bin.checked_sub(1)?..=bin + 1)?.iter().sum::<f32>() / 3.0);
    let mut lowest = (density.first()? + density[0].min(*density.get(1)?)) / 2.0;
    let middle = median(density.iter().copied().map(f64::from)) as f32;
    let has_peak = bins().filter_map(|(bin, _)| smoothed(bin)).any(|level| {
        lowest = lowest.min(level);
        level > OVER_LOWEST * lowest && level > OVER_MEDIAN * middle
    });
    let variance =
        bins().map(|(_, (_, &density))| f64::from(density)).sum::<f64>() * frequency_hz[0];
    has_peak.then_some(variance)
}
