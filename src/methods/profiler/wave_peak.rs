//! The peak that surface waves make in a spectrum of pressure or velocity, for every instrument.

use std::ops::Range;

use crate::signal::stats::median;

/// Periods of 20 s down to 1.4 s.
const BAND_HZ: [f64; 2] = [0.05, 0.7];
/// The spectrum of turbulence only falls with frequency, so a peak stands above what comes before it.
const OVER_LONGER_PERIODS: f64 = 5.0;
/// That of noise is level, so a profiler's peak stands above the middle value too.
const OVER_MEDIAN: f64 = 8.0;

/// The bins in which waves are sought, among those of rising frequency.
pub fn wave_bins<Bin>(all: &[Bin], hz: impl Fn(&Bin) -> f64) -> Range<usize> {
    all.partition_point(|bin| hz(bin) < BAND_HZ[0])
        ..all.partition_point(|bin| hz(bin) <= BAND_HZ[1])
}

/// The highest bin that stands above the spectrum at longer periods, and above the level that
/// `noise_limit` gives it. `lowest` is the least density before these bins.
pub fn wave_peak(
    bins: Range<usize>,
    density: impl Fn(usize) -> f64,
    mut lowest: f64,
    noise_limit: impl Fn(usize) -> f64,
) -> Option<usize> {
    let peaks = bins.filter(|&bin| {
        lowest = lowest.min(density(bin));
        density(bin) > OVER_LONGER_PERIODS * lowest && density(bin) > noise_limit(bin)
    });
    peaks.max_by(|&a, &b| density(a).total_cmp(&density(b)))
}

/// The variance in the band of surface waves, if a profiler's spectrum has a peak there.
pub fn wave_variance(frequency_hz: &[f64], density: &[f32]) -> Option<f64> {
    let bins = wave_bins(frequency_hz, |&hz| hz);
    let smoothed = |bin: usize| f64::from(density[bin - 1..=bin + 1].iter().sum::<f32>() / 3.0);
    let lowest = (density.first()? + density[0].min(*density.get(1)?)) / 2.0;
    let limit = OVER_MEDIAN * median(density.iter().copied().map(f64::from));
    let inner = bins.start.max(1)..bins.end.min(density.len() - 1);
    wave_peak(inner, smoothed, lowest.into(), |_| limit)?;
    Some(density[bins].iter().copied().map(f64::from).sum::<f64>() * frequency_hz[0])
}
