//! Spectra as plots.

use std::ops::Range;

use super::{Axis, Ink, Place, Plot, Series, Stroke};
use crate::model::Spectra;
use crate::model::profile::BeamSpectrum;
use crate::signal::bands::log_bands;

pub const UNIT: &str = "(m/s)²/Hz";
const MOST_DECADES: f64 = 7.0;

/// How much of a spectrum there is room to show.
#[derive(Clone, Copy)]
pub struct Detail {
    pub bands_per_decade: f64,
    /// The fit and the noise floor.
    pub with_fit: bool,
}

impl Detail {
    /// For a plot this many columns wide.
    pub fn for_width(columns: u16, with_fit: bool) -> Self {
        Self { bands_per_decade: (f64::from(columns) / 2.5).clamp(10.0, 30.0), with_fit }
    }
}

pub fn of_component(
    name: &str,
    spectra: &Spectra,
    i: usize,
    corrected: bool,
    detail: Detail,
) -> Plot {
    let bands = log_bands(spectra.frequency.len(), detail.bands_per_decade);
    let curve = |density: &Vec<f32>| averaged(&spectra.frequency, density, &bands);
    let flows: Vec<_> = spectra.measured.iter().chain(&spectra.corrected).flat_map(curve).collect();
    let heads: Vec<_> = spectra.head.iter().flat_map(curve).collect();
    let mut plot = axes(name, &spectra.frequency, &flows, &heads);
    if let Some(band_hz) = spectra.wave_band_hz {
        plot = plot.band("waves", Ink::Waves, band_hz);
    }
    let fit = spectra.fit.as_ref().filter(|_| detail.with_fit);
    if let Some(fit) = fit {
        plot = with_fit(plot, Some(fit.level[i]), Some(fit.noise_floor[i]));
    }
    // Drawn last, since it lies on the spectrum.
    let model = fit.map(|fit| {
        let points =
            fit.frequency.iter().zip(&fit.model[i]).map(|(&hz, &density)| [hz, density.into()]);
        Series::line("model", Ink::Fit, points)
    });
    let result =
        |name| Series::stroked(name, Ink::Corrected, Stroke::Thick, curve(&spectra.corrected[i]));
    if !corrected {
        return model.into_iter().fold(plot.with(result("measured")), Plot::with);
    }
    // The legend says that there is a mask even while nothing is masked.
    plot = plot.band("mask", Ink::Mask, [f64::NAN; 2]);
    for (name, ink, flags) in
        [("added", Ink::Added, &spectra.added[i]), ("mask", Ink::Mask, &spectra.masked[i])]
    {
        plot = stretches(&spectra.frequency, flags).fold(plot, |plot, hz| plot.band(name, ink, hz));
    }
    // Motion slower than the cutoff is not measured, and stays in the result.
    let head = curve(&spectra.head[i]);
    let slow = head.partition_point(|[hz, _]| Some(*hz) < spectra.motion_cutoff_hz);
    plot = plot
        .with(Series::dashed("", Ink::Head, head.iter().copied().take(slow + 1)))
        .with(Series::line("head", Ink::Head, head.into_iter().skip(slow)))
        .with(Series::stroked(
            "measured",
            Ink::Measured,
            Stroke::Dotted,
            curve(&spectra.measured[i]),
        ))
        .with(result("corrected"));
    for bridge in spectra.bridges.iter().filter(|bridge| bridge.component == i) {
        let ends = [0, 1].map(|end| [bridge.hz[end], bridge.density[end]]);
        plot = plot.with(Series::line("bridge", Ink::Warning, ends));
    }
    model.into_iter().fold(plot, Plot::with)
}

pub fn of_beam(name: &str, spectrum: &BeamSpectrum, detail: Detail) -> Plot {
    let bands = log_bands(spectrum.frequency.len(), detail.bands_per_decade);
    let curve = averaged(&spectrum.frequency, &spectrum.density, &bands);
    let plot = axes(name, &spectrum.frequency, &curve, &[]);
    with_fit(plot, spectrum.fit.ok().map(|(level, _)| level), spectrum.noise_floor)
        .with(Series::stroked("measured", Ink::Corrected, Stroke::Thick, curve))
}

pub fn frequency_axis(frequency: &[f64]) -> Axis {
    let range = frequency.first().zip(frequency.last()).map(|(&low, &high)| [low, high]);
    Axis { range, ..Axis::log("frequency", "Hz") }
}

/// In thirds of a decade, to hold the flow's curves, and the peaks of the head's.
pub fn axes(title: &str, frequency: &[f64], flows: &[[f64; 2]], heads: &[[f64; 2]]) -> Plot {
    let (x, y) = (frequency_axis(frequency), Axis::log("spectral density", UNIT));
    let peak = heads.iter().map(|[_, density]| *density).fold(f64::NAN, f64::max);
    let tight = y.tight_ruler(flows.iter().map(|[_, density]| *density).chain([peak]));
    let top = (3.0 * tight.to.log10()).ceil() / 3.0;
    let bottom = ((3.0 * tight.from.log10()).floor() / 3.0).clamp(top - MOST_DECADES, top - 2.0);
    Plot::new(title, x, y.between(10_f64.powf(bottom), 10_f64.powf(top)))
}

/// The power law is carried across the whole axis, where the spectrum does not hide it.
fn with_fit(mut plot: Plot, level: Option<f64>, noise_floor: Option<f64>) -> Plot {
    if let Some((level, ends_hz)) = level.zip(plot.x.range) {
        let line = ends_hz.map(|hz| [hz, level * hz.powf(-5.0 / 3.0)]);
        plot = plot.with(Series::dashed("f^-5/3", Ink::Fit, line));
    }
    plot.marker("noise", Ink::Muted, Place::Y(noise_floor.unwrap_or(f64::NAN)))
}

/// For drawing only.
pub fn averaged(frequency: &[f64], density: &[f32], bands: &[Range<usize>]) -> Vec<[f64; 2]> {
    let mean = |band: &Range<usize>| {
        let sum: f32 = density.get(band.clone())?.iter().sum();
        let middle_hz = (frequency[band.start] * frequency[band.end - 1]).sqrt();
        Some([middle_hz, f64::from(sum) / band.len() as f64])
    };
    bands.iter().filter_map(mean).collect()
}

/// The frequencies covered by each run of flagged bins.
fn stretches(frequency: &[f64], flags: &[bool]) -> impl Iterator<Item = [f64; 2]> {
    let step_hz = frequency.first().copied().unwrap_or(f64::NAN);
    let mut edge = 0.5;
    flags.chunk_by(bool::eq).filter_map(move |run| {
        edge += run.len() as f64;
        run[0].then_some([(edge - run.len() as f64) * step_hz, edge * step_hz])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_masked_run_reaches_half_a_bin_beyond_its_ends() {
        let found: Vec<_> = stretches(&[0.5, 1.0, 1.5, 2.0], &[false, true, true, false]).collect();
        assert_eq!(found, [[0.75, 1.75]]);
    }
}
