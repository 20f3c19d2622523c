//! Welch spectra: half-overlapping segments, line removed, periodic Hann taper, one-sided.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
pub use rustfft::num_complex::Complex32;

use super::stats::{centred_ramp, dot, even_line};

/// Neighbouring bins of a Hann-tapered spectrum are correlated: this many count as one.
pub const BINS_PER_INDEPENDENT_BIN: f64 = 35.0 / 18.0;

thread_local! {
    /// Keeps every plan that it has made.
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
}

pub struct Welch {
    fft: Arc<dyn RealToComplex<f32>>,
    rate_hz: f64,
    /// Scaled so that a squared coefficient is a one-sided density.
    taper: Vec<f32>,
    ramp: Vec<f32>,
    input: Vec<f32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Welch {
    /// `segment` is in samples, at least 4.
    pub fn new(segment: usize, rate_hz: f64) -> Self {
        let segment = segment.max(4);
        let fft = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(segment));
        let mut taper = hann(segment);
        let scale = (2.0 / (rate_hz * dot(&taper, &taper))).sqrt() as f32;
        taper.iter_mut().for_each(|weight| *weight *= scale);
        let (input, output, scratch) =
            (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        Self { fft, rate_hz, taper, ramp: centred_ramp(segment), input, output, scratch }
    }

    /// Without 0 Hz.
    pub fn bins(&self) -> usize {
        self.taper.len() / 2
    }

    pub fn frequencies_hz(&self) -> Vec<f64> {
        (1..=self.bins()).map(|bin| bin as f64 * self.rate_hz / self.taper.len() as f64).collect()
    }

    /// The segments that fit in a series of this length.
    pub fn segments(&self, length: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let segment = self.taper.len();
        let starts = (0..(length + 1).saturating_sub(segment)).step_by(segment - segment / 2);
        starts.map(move |start| start..start + segment)
    }

    /// Coefficients of one segment, without 0 Hz, whose products are densities.
    /// `None` if the segment holds a NaN.
    pub fn transform(&mut self, segment: &[f32]) -> Option<&[Complex32]> {
        let (level, slope) = even_line(segment, &self.ramp)?;
        for (((input, value), x), weight) in
            self.input.iter_mut().zip(segment).zip(&self.ramp).zip(&self.taper)
        {
            *input = (value - level - slope * x) * weight;
        }
        self.fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch).ok()?;
        if self.taper.len().is_multiple_of(2) {
            // The Nyquist bin has no mirror image to fold in.
            *self.output.last_mut()? *= std::f32::consts::FRAC_1_SQRT_2;
        }
        Some(&self.output[1..])
    }

    /// The mean density of the segments without NaN, and how many those are.
    pub fn density(&mut self, series: &[f32]) -> Option<(Vec<f32>, usize)> {
        let mut sum = vec![0.0; self.bins()];
        let mut used = 0;
        for range in self.segments(series.len()) {
            if let Some(coefficients) = self.transform(&series[range]) {
                sum.iter_mut().zip(coefficients).for_each(|(sum, c)| *sum += c.norm_sqr());
                used += 1;
            }
        }
        sum.iter_mut().for_each(|sum| *sum /= used as f32);
        (used > 0).then_some((sum, used))
    }
}

/// By turning a unit vector, which is far quicker than a cosine for each sample.
fn hann(length: usize) -> Vec<f32> {
    let turn = rustfft::num_complex::Complex64::cis(TAU / length as f64);
    let phases = std::iter::successors(Some(turn.powu(0)), |phase| Some(phase * turn));
    phases.take(length).map(|phase| (0.5 - 0.5 * phase.re) as f32).collect()
}

/// How many independent segments a number of half-overlapping Hann segments are worth (Welch 1967).
pub fn independent_segments(segments: usize) -> f64 {
    let count = segments as f64;
    count / (1.0 + (count - 1.0) / count / 18.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_lands_in_its_bin_and_integrates_to_its_variance() {
        let series: Vec<f32> = (0..4096)
            .map(|i| (3.0 + 0.2 * (TAU * 2.0 * f64::from(i) / 32.0).sin()) as f32)
            .collect();
        let mut welch = Welch::new(512, 32.0);
        let (density, segments) = welch.density(&series).unwrap();
        let peak = (0..density.len()).max_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap();
        assert_eq!((welch.frequencies_hz()[peak], segments), (2.0, 15));
        assert!((density.iter().sum::<f32>() * 32.0 / 512.0 / 0.02 - 1.0).abs() < 1e-3);
    }

    #[test]
    fn no_segment_spans_a_hole() {
        let mut series = vec![1.0; 2048];
        series[1000] = f32::NAN;
        assert_eq!(Welch::new(512, 32.0).density(&series).unwrap().1, 5);
        assert!(Welch::new(512, 32.0).density(&series[..511]).is_none());
    }
}
