//! The Morlet scalogram of coherent TKE, in the window that has most of it (Thomson et al. 2010).

use std::f64::consts::{SQRT_2, TAU};
use std::sync::{Arc, OnceLock};

use rustfft::FftPlanner;
use serde::Serialize;

use crate::methods::components;
use crate::methods::point::moments::{coherent_tke, fluctuations};
use crate::model::frame::earth_to_heading;
use crate::model::{PointWindow, Time};
use crate::pipeline::Chunk;
use crate::signal::stats::mean;
use crate::signal::welch::Complex32;

/// Radians of the wave in one standard deviation of its envelope.
const MORLET_WAVENUMBER: f64 = 6.0;
const SCALES_PER_OCTAVE: f64 = 4.0;
const COLUMNS: usize = 256;
/// Of a longer window, the part around its peak is taken.
const MAX_SAMPLES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Scalogram {
    pub start: Time,
    /// The time that each column spans.
    pub step_s: f64,
    /// The greatest in each column, m2/s2.
    pub coherent_tke: Vec<f32>,
    /// Rising, in quarter octaves.
    pub frequency: Vec<f64>,
    /// By frequency, then column: the squared amplitude of that wave, (m2/s2)2.
    /// NaN where the wavelet reaches beyond the window.
    pub power: Vec<Vec<f32>>,
}

/// Windows with an inertial range come first, since handling and sinking outdo any turbulence.
#[derive(Clone, Debug, Default)]
pub struct Strongest(Option<Arc<Event>>);

#[derive(Debug)]
struct Event {
    rank: (bool, f64),
    start: Time,
    rate_hz: f64,
    energy: Vec<f32>,
    scalogram: OnceLock<Arc<Scalogram>>,
}

impl Strongest {
    pub fn add(&mut self, chunk: &Chunk) {
        for window in chunk.windows().iter().filter(|it| it.stage == crate::model::Stage::InPlace) {
            let rank = (window.detail.epsilon_interval.is_some(), window.detail.coherent_tke);
            let usable = window.detail.coherent_tke.is_finite() && window.speed.is_finite();
            if usable && self.0.as_ref().is_none_or(|event| rank > event.rank) {
                self.0 = Some(Arc::new(Event::of(window, rank, chunk)));
            }
        }
    }

    pub fn scalogram(&self) -> Option<Arc<Scalogram>> {
        let event = self.0.as_ref()?;
        let transform = || Arc::new(Scalogram::of(&event.energy, event.start, event.rate_hz));
        Some(Arc::clone(event.scalogram.get_or_init(transform)))
    }
}

impl Event {
    fn of(window: &PointWindow, rank: (bool, f64), chunk: &Chunk) -> Self {
        let index = |time: Time| chunk.corrected().partition_point(|sample| sample.time < time);
        let last = window.end.plus_seconds(-0.5 / window.rate_hz);
        let samples = &chunk.corrected()[index(window.start)..index(last).max(index(window.start))];
        let to_flow = earth_to_heading(window.direction_deg);
        let velocity = components(samples.iter().map(|sample| to_flow * sample.velocity_m_s()));
        let mut energy = coherent_tke(&fluctuations(velocity));
        let greatest = energy.iter().copied().fold(0.0, f32::max);
        let peak = energy.iter().position(|&value| value == greatest).unwrap_or(0);
        let first =
            peak.saturating_sub(MAX_SAMPLES / 2).min(energy.len().saturating_sub(MAX_SAMPLES));
        energy.truncate(first + MAX_SAMPLES);
        Self {
            rank,
            start: window.start.plus_seconds(first as f64 / window.rate_hz),
            rate_hz: window.rate_hz,
            energy: energy.split_off(first),
            scalogram: OnceLock::new(),
        }
    }
}

impl Scalogram {
    fn of(energy: &[f32], start: Time, rate_hz: f64) -> Self {
        let (length, level) = (energy.len(), mean(energy) as f32);
        let per_column = length.div_ceil(COLUMNS).max(1);
        let padded = (length + length / 2).next_power_of_two();
        let centred = energy.iter().map(|value| if value.is_nan() { 0.0 } else { value - level });
        let mut spectrum: Vec<Complex32> = centred.map(Complex32::from).collect();
        spectrum.resize(padded, Complex32::ZERO);
        let mut planner = FftPlanner::new();
        planner.plan_fft_forward(padded).process(&mut spectrum);
        let inverse = planner.plan_fft_inverse(padded);

        // In samples: where the envelope's power has fallen to 1/e^2 (Torrence and Compo 1998).
        let reach = |hz: f64| SQRT_2 * MORLET_WAVENUMBER / (TAU * hz) * rate_hz;
        let octaves_down = (0..).map(|step| f64::from(step) / SCALES_PER_OCTAVE);
        let falling = octaves_down.map(|octaves| rate_hz / 3.0 / octaves.exp2());
        let mut frequency: Vec<f64> =
            falling.take_while(|&hz| reach(hz) < length as f64 / 4.0).collect();
        frequency.reverse();
        let row = |&hz: &f64| {
            let mut wave = vec![Complex32::ZERO; padded];
            let centre = hz / rate_hz * padded as f64;
            for bin in 1..((2.0 * centre) as usize).min(padded / 2) {
                let gain = (-0.5 * (MORLET_WAVENUMBER * (bin as f64 / centre - 1.0)).powi(2)).exp();
                wave[bin] = spectrum[bin] * (2.0 * gain / padded as f64) as f32;
            }
            inverse.process(&mut wave);
            let column = |(i, part): (usize, &[Complex32])| {
                let middle = (i as f64 + 0.5) * per_column as f64;
                let inside = middle.min(length as f64 - middle) >= reach(hz);
                let power = part.iter().map(Complex32::norm_sqr).sum::<f32>() / part.len() as f32;
                if inside { power } else { f32::NAN }
            };
            wave[..length].chunks(per_column).enumerate().map(column).collect()
        };
        let greatest = |part: &[f32]| part.iter().copied().fold(f32::NAN, f32::max);
        Self {
            start,
            step_s: per_column as f64 / rate_hz,
            coherent_tke: energy.chunks(per_column).map(greatest).collect(),
            power: frequency.iter().map(row).collect(),
            frequency,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_of_waves_shows_at_its_time_frequency_and_amplitude() {
        let wave =
            |i: u32| if i / 512 == 5 { 0.3 * (TAU * f64::from(i) / 12.0).sin() } else { 0.0 };
        let energy: Vec<f32> = (0..4096).map(|i| 1.0 + wave(i) as f32).collect();
        let found = Scalogram::of(&energy, Time::default(), 16.0);
        let at = |row: usize, seconds: f64| found.power[row][(seconds / found.step_s) as usize];
        let rows = 0..found.frequency.len();
        let row = rows.max_by(|&a, &b| at(a, 176.0).total_cmp(&at(b, 176.0))).unwrap();
        assert!((found.frequency[row] - 16.0 / 12.0).abs() < 1e-9);
        assert!((at(row, 176.0) / 0.09 - 1.0).abs() < 0.01 && at(row, 100.0) < 1e-6);
        assert!(at(0, 1.0).is_nan());
    }
}
