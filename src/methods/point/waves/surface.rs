//! The height, period and direction of waves, from pressure and velocity beneath them (linear theory).

use std::f64::consts::TAU;

use super::{Bin, CrossSpectra, WaveBand};
use crate::methods::profiler::linear_waves::Wave;
use crate::model::{GRAVITY_M_S2, Waves};

/// Where the surface moves more than this many times what the pressure shows, noise would be
/// amplified too, so shorter waves are left out.
const MAX_GAIN: f64 = 5.0;

/// `depth_m` is the water above the head. `flow` is the current's speed and compass direction.
/// The share of the variance is left for the caller.
pub fn describe(
    cross: &CrossSpectra,
    band: &WaveBand,
    depth_m: f64,
    height_m: Option<f64>,
    (speed_m_s, flow_deg): (f64, f64),
) -> Waves {
    let bins = &cross.bins[band.bins.clone()];
    let with_pressure = |i: usize| bins.iter().map(|bin| bin.pressure_velocity[i].re).sum::<f64>();
    let left_of_flow = with_pressure(1).atan2(with_pressure(0));
    let current_m_s = speed_m_s * left_of_flow.cos();
    let head_height_m =
        height_m.unwrap_or_else(|| height_from_orbits_m(bins, depth_m, current_m_s));
    let surface = |bin: &Bin| {
        let k = Wave::new(1.0 / bin.hz, depth_m + head_height_m, current_m_s)?.wavenumber_rad_m;
        let gain = (k * depth_m).cosh() + (k * head_height_m).tanh() * (k * depth_m).sinh();
        let signal = if bin.pressure > 3.0 * band.noise { bin.pressure - band.noise } else { 0.0 };
        (gain <= MAX_GAIN).then_some((bin.hz, signal * gain * gain))
    };
    let mut spectrum: Vec<(f64, f64)> = bins.iter().map_while(surface).collect();
    let seen: f64 = bins[..spectrum.len()].iter().map(|bin| bin.pressure).sum();
    let reaches_surface =
        depth_m > 0.0 && seen > bins.iter().map(|bin| bin.pressure).sum::<f64>() / 2.0;
    if !reaches_surface {
        spectrum = bins.iter().map(|bin| (bin.hz, bin.pressure)).collect();
    }
    let sum = |of: &dyn Fn(f64, f64) -> f64| {
        spectrum.iter().map(|&(hz, density)| of(hz, density)).sum::<f64>()
    };
    Waves {
        share: f64::NAN,
        significant_height_m: reaches_surface
            .then(|| 4.0 * (sum(&|_, density| density) * cross.step_hz).sqrt()),
        // Weighted toward the peak, which is steadier than the highest bin (Young 1995).
        peak_period_s: sum(&|_, density| density.powi(4))
            / sum(&|hz, density| hz * density.powi(4)),
        toward_deg: (flow_deg - left_of_flow.to_degrees()).rem_euclid(360.0),
        band_hz: band.hz,
        head_height_m,
        head_height_given: height_m.is_some(),
    }
}

/// Orbits flatten toward the bed: their height over their width is tanh(k z).
fn height_from_orbits_m(bins: &[Bin], depth_m: f64, current_m_s: f64) -> f64 {
    let sum = |of: &dyn Fn(&Bin) -> f64| bins.iter().map(|bin| bin.pressure * of(bin)).sum::<f64>();
    let upward = sum(&|bin| bin.pressure_velocity[2].im.powi(2) / bin.pressure);
    let sideways = sum(&|bin| bin.coherent()[(0, 0)] + bin.coherent()[(1, 1)]);
    let flatness = (upward / sideways).sqrt().min(0.99);
    let omega = TAU * sum(&|bin| bin.pressure * bin.hz) / sum(&|bin| bin.pressure);
    let mut k = omega * omega / GRAVITY_M_S2;
    for _ in 0..40 {
        let tanh = (k * depth_m).tanh();
        let whole_depth = (tanh + flatness) / (1.0 + tanh * flatness);
        k = (k * (omega - k * current_m_s).powi(2) / (GRAVITY_M_S2 * whole_depth)).sqrt();
    }
    flatness.atanh() / k
}
