//! Surface waves, found in the pressure and taken out of the velocity's variances and stresses.

mod cross_spectra;
mod surface;

use std::f64::consts::TAU;
use std::ops::Range;

pub use cross_spectra::{Bin, CrossSpectra, Signals};
pub use surface::describe;

use super::level::Tensor;
use crate::methods::profiler::wave_peak::{wave_bins, wave_peak};
use crate::model::GRAVITY_M_S2;
use crate::signal::bands::PowerLaw;
use crate::signal::stats::median;

/// A wave peak stands this far above the pressure's noise.
const OVER_NOISE: f64 = 30.0;
/// A lower peak counts if this share of the velocity is coherent with it.
const COHERENT_OVER_NOISE: f64 = 5.0;
const COHERENT_SHARE: f64 = 0.6;
/// Less is within the steps of a pressure sensor.
const MIN_PRESSURE_M: f64 = 0.002;
/// The band ends where the pressure spectrum falls to this share of its peak.
const EDGE_SHARE: f64 = 0.001;
const COARSE_EDGE_SHARE: f64 = 0.03;
/// Bins above the band that the line under it rests on.
const ANCHOR_BINS: usize = 4;

/// The least sideways energy, and the most that is coherent with pressure, over linear theory's.
const MIN_SIDEWAYS_OVER_THEORY: f64 = 0.3;
const MAX_SIDEWAYS_OVER_THEORY: f64 = 6.0;
/// With this share of theory's vertical energy a peak may be heave, and then this share of the
/// sideways energy must be coherent with it.
const HEAVE_OVER_THEORY: f64 = 0.6;
const MIN_COHERENT_IF_HEAVE: f64 = 0.5;
/// So must it be under a head that moves with this share of the water's energy.
const SWAYING_HEAD_OVER_WATER: f64 = 0.5;
const MAX_UPWARD_OVER_SIDEWAYS: f64 = 2.0;
const MAX_HEAD_OVER_WATER: f64 = 2.0;

pub struct WaveBand {
    pub bins: Range<usize>,
    pub hz: [f64; 2],
    /// The turbulence's spectra and co-spectra, summed over those bins.
    pub turbulence: Tensor,
    /// The pressure barely shows the waves, so the velocity sets the band.
    pub coarse: bool,
    /// Of the pressure, in m2/Hz.
    noise: f64,
}

impl WaveBand {
    /// `depth_m` is the water above the head. `None` where the pressure shows no waves.
    pub fn find(cross: &CrossSpectra, depth_m: f64) -> Option<Self> {
        let (all, step_hz) = (&cross.bins, cross.step_hz);
        let pressure = |bin: usize| all[bin].pressure;
        let Range { start, end } = wave_bins(all, |bin| bin.hz);
        let searched = start.max(2)..end.min(all.len().checked_sub(2)?);
        let noise = median(all[all.len() * 4 / 5..].iter().map(|bin| bin.pressure));
        let trough = |bin: usize| (1..bin).map(pressure).fold(f64::INFINITY, f64::min);
        let noise_limit = |bin: usize| match coherence(&all[bin]) > COHERENT_SHARE {
            true => COHERENT_OVER_NOISE * noise,
            false => OVER_NOISE * noise,
        };
        let peak = wave_peak(searched.clone(), pressure, trough(searched.start), noise_limit)?;
        let coarse = pressure(peak) < OVER_NOISE * noise;
        let in_band = |&bin: &usize| match coarse {
            true => sideways(&all[bin]) > COARSE_EDGE_SHARE * sideways(&all[peak]),
            false => pressure(bin) > (EDGE_SHARE * pressure(peak)).max(COHERENT_OVER_NOISE * noise),
        };
        let first = (2..peak).find(|&bin| pressure(bin) == trough(peak)).unwrap_or(1) + 1;
        let bins = (first..searched.end).find(in_band)?..searched.rev().find(in_band)? + 1;
        let variance_m2 = bins.clone().map(pressure).sum::<f64>() * step_hz;
        if variance_m2.sqrt() < MIN_PRESSURE_M
            || !moves_like_waves(&all[peak - 1..=peak + 1], depth_m)
        {
            return None;
        }
        let hz = [all[bins.start].hz - step_hz / 2.0, all[bins.end - 1].hz + step_hz / 2.0];
        Some(Self { turbulence: turbulence_under(cross, bins.clone()), bins, hz, coarse, noise })
    }
}

fn sideways(bin: &Bin) -> f64 {
    bin.velocity[(0, 0)] + bin.velocity[(1, 1)]
}

fn coherence(bin: &Bin) -> f64 {
    bin.coherent().trace() / bin.velocity.trace()
}

/// A head that rises and falls on its mooring, or swings in the current, also makes a pressure peak.
/// Under waves the water moves more than the head, sideways at least as fast as up and down, and
/// about as fast as linear theory gives for that pressure, in deep water or on the bed.
fn moves_like_waves(peak: &[Bin], depth_m: f64) -> bool {
    let sum = |of: &dyn Fn(&Bin) -> f64| peak.iter().map(of).sum::<f64>();
    let coherent = |i: usize| sum(&|bin| bin.coherent()[(i, i)]);
    let in_deep_water = sum(&|bin| (TAU * bin.hz).powi(2) * bin.pressure);
    let on_the_bed = in_deep_water + sum(&|bin| GRAVITY_M_S2 / depth_m.max(0.1) * bin.pressure);
    // Without an IMU, heave looks like waves in deep water, except that its sway is not coherent.
    let (head, water) = (sum(&|bin| bin.head.sum()), sum(&|bin| bin.velocity.trace()));
    let may_be_heave = head == 0.0 && coherent(2) > HEAVE_OVER_THEORY * in_deep_water;
    // So does the motion that a correction leaves.
    let may_be_residual = head > SWAYING_HEAD_OVER_WATER * water;
    let least_coherent = if may_be_heave || may_be_residual { MIN_COHERENT_IF_HEAVE } else { 0.0 };
    sum(&sideways) > MIN_SIDEWAYS_OVER_THEORY * in_deep_water
        && coherent(0) + coherent(1) > least_coherent * sum(&sideways)
        && coherent(0) + coherent(1) < MAX_SIDEWAYS_OVER_THEORY * on_the_bed
        && coherent(2) < MAX_UPWARD_OVER_SIDEWAYS * (coherent(0) + coherent(1))
        && head < MAX_HEAD_OVER_WATER * water
}

/// Stresses are what is not coherent with pressure (Benilov and Filyushkin 1970). Waves from many
/// directions are not all coherent, so variances are also held under a straight log-log line
/// between the band's sides (after Bricker and Monismith 2007).
fn turbulence_under(cross: &CrossSpectra, bins: Range<usize>) -> Tensor {
    let all = &cross.bins;
    let incoherent = |bin: &Bin| (bin.velocity - bin.coherent()) * cross.incoherent_gain();
    let mut turbulence: Tensor = all[bins.clone()].iter().map(incoherent).sum();
    let sides = [
        bins.start.saturating_sub(2).max(1)..bins.start,
        bins.end..all.len().min(bins.end + ANCHOR_BINS),
    ];
    for i in 0..3 {
        let line = PowerLaw::between(&sides, |bin| (all[bin].hz, all[bin].velocity[(i, i)]));
        let under_line: f64 = all[bins.clone()].iter().map(|bin| line.at(bin.hz)).sum();
        turbulence[(i, i)] = turbulence[(i, i)].min(under_line);
    }
    turbulence
}
