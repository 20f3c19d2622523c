//! Hold still: whatever the accelerometers then show is noise, which the correction would add.

use std::f64::consts::TAU;

use super::shared::{BenchProgress, BenchResult, gather, span_s};
use crate::health::Grade;
use crate::health::instrument_view::InstrumentView;
use crate::health::second_stats::SecondStats;
use crate::methods::components;
use crate::model::Sample;
use crate::signal::welch::Welch;

/// Where the spectrum is quoted, as the mean over an octave.
const QUOTED_HZ: [f64; 3] = [0.03, 0.1, 1.0];

#[derive(Clone, Debug, Default)]
pub struct Still {
    samples: Vec<Sample>,
    disturbed: bool,
}

impl Still {
    pub fn observe(&mut self, sample: &Sample, view: &InstrumentView) -> Option<BenchResult> {
        sample.imu.zip(sample.to_earth)?;
        let rate_hz = gather(&mut self.samples, sample, view.limits().bench_still_s)?;
        let spectrum = self.velocity_spectrum(rate_hz);
        self.samples.clear();
        Some(outcome(&spectrum?, view))
    }

    pub fn observe_second(&mut self, second: &SecondStats, view: &InstrumentView) {
        let rotation = second.varying_rotation_rad_s().hypot(second.steady_rotation_rad_s());
        if rotation > view.limits().rest_rotation_rad_s {
            *self = Self { samples: Vec::new(), disturbed: true };
        }
    }

    /// Frequency and density, summed over east, north and up, in (m/s)2/Hz.
    fn velocity_spectrum(&self, rate_hz: f64) -> Option<Vec<(f64, f64)>> {
        let in_earth = |sample: &Sample| Some(sample.to_earth? * sample.imu?.acceleration_m_s2);
        let accelerations: Vec<_> = self.samples.iter().filter_map(in_earth).collect();
        let mut welch = Welch::new(accelerations.len() / 2, rate_hz);
        let mut spectrum: Vec<_> = welch.frequencies_hz().into_iter().map(|hz| (hz, 0.0)).collect();
        for component in components(accelerations.into_iter()) {
            for ((hz, sum), density) in spectrum.iter_mut().zip(welch.density(&component)?.0) {
                *sum += f64::from(density) / (TAU * *hz).powi(2);
            }
        }
        Some(spectrum)
    }

    pub fn progress(&self, view: &InstrumentView) -> BenchProgress {
        let (done_s, wanted_s) = (span_s(&self.samples), f64::from(view.limits().bench_still_s));
        let again = if self.disturbed { "it moved, so began again; " } else { "" };
        (done_s / wanted_s, format!("{again}{:.0} s to go", wanted_s - done_s))
    }
}

fn outcome(spectrum: &[(f64, f64)], view: &InstrumentView) -> BenchResult {
    let (most_m_s, cutoff_hz) = (view.limits().max_imu_noise_m_s, view.settings.motion.cutoff_hz);
    let bin_hz = spectrum[0].0;
    let noise_above_m_s = |from_hz: f64| {
        let above = spectrum.iter().filter(|(hz, _)| *hz > from_hz - bin_hz / 2.0);
        above.map(|(_, density)| density * bin_hz).sum::<f64>().sqrt()
    };
    let lowest_hz = spectrum.iter().map(|&(hz, _)| hz).find(|&hz| noise_above_m_s(hz) <= most_m_s);
    let quoted = QUOTED_HZ.into_iter().filter_map(|at_hz| {
        let octave = spectrum.iter().filter(|(hz, _)| (0.7..1.42).contains(&(hz / at_hz)));
        let mean = octave.clone().map(|(_, density)| density).sum::<f64>() / octave.count() as f64;
        mean.is_finite().then(|| format!("{mean:.0e} at {at_hz} Hz"))
    });
    let noise_m_s = noise_above_m_s(cutoff_hz);
    let findings = vec![
        match lowest_hz {
            Some(hz) if hz == bin_hz => format!("lowest sensible cutoff {hz:.3} Hz or below"),
            Some(hz) => format!("lowest sensible cutoff {hz:.3} Hz"),
            None => "too noisy at any cutoff".into(),
        },
        format!("{:.1} mm/s of noise above the cutoff in use, {cutoff_hz} Hz", 1000.0 * noise_m_s),
        format!("noise in (m/s)2/Hz: {}", quoted.collect::<Vec<_>>().join(", ")),
    ];
    (if noise_m_s <= most_m_s { Grade::Pass } else { Grade::Warn }, findings)
}
