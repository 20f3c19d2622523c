//! The offset between two instruments' clocks, by cross-correlation.
//!
//! Both signals are whitened first. A swaying mooring's plain correlation has a peak every period;
//! the whitened one has a single sharp peak, on a floor whose height chance alone sets.

use realfft::RealFftPlanner;

use super::signals::{SERIES_NAMES, Series, Signals};
use crate::deployment::clock_offset::{ClockOffset, MIN_OVERLAP_S, Method};
use crate::model::Time;
use crate::signal::stats::{dot, median};
use crate::signal::welch::Complex32;

const GRID_HZ: f64 = 16.0;
const TOP_HZ: f64 = 3.0;
/// Spectra are smoothed over this width for whitening.
const SMOOTHING_HZ: f64 = 0.02;
/// No single jolt may decide, so whitened values are held within this many standard deviations.
const CLIP: f32 = 3.0;
/// In standard deviations of the floor. Chance gives about 4 among thousands of lags.
const MIN_STRENGTH: f64 = 7.0;
/// No other peak may reach this share of the highest.
const MAX_RIVAL_SHARE: f32 = 0.75;

impl ClockOffset {
    /// From the same minutes of two instruments, each on its own clock.
    pub fn between(first: &Signals, other: &Signals, max_offset_s: f64) -> Self {
        let pairs = first.series().into_iter().zip(other.series()).zip(SERIES_NAMES);
        let peaks: Vec<_> = pairs
            .filter_map(|((a, b), name)| Some((Peak::find(a, b, max_offset_s)?, name)))
            .collect();
        let clear = peaks.iter().filter(|(peak, _)| peak.is_clear);
        let of_motion = clear.clone().filter(|(_, name)| *name != SERIES_NAMES[3]);
        let best = of_motion.max_by(|a, b| a.0.strength.total_cmp(&b.0.strength));
        match best.or(clear.clone().next()) {
            Some(&(Peak { offset_s, strength, at, .. }, signal)) => Self {
                seconds: offset_s,
                method: Method::CrossCorrelation { signal, strength, at },
            },
            None if peaks.is_empty() => Self::no_overlap(),
            None => Self::not_found(format!(
                "no motion, pressure or velocity matches within {max_offset_s} s either way"
            )),
        }
    }
}

#[derive(Clone, Copy)]
struct Peak {
    offset_s: f64,
    strength: f64,
    at: Time,
    is_clear: bool,
}

impl Peak {
    /// `None` if the two have too little time in common.
    fn find(first: &Series, other: &Series, max_offset_s: f64) -> Option<Self> {
        let ((a_from, a_to), (b_from, b_to)) = (first.span()?, other.span()?);
        let from = a_from.max(b_from).plus_seconds(-max_offset_s).max(a_from.min(b_from));
        let to = a_to.min(b_to).plus_seconds(max_offset_s).min(a_to.max(b_to));
        let count = (to.seconds_since(from) * GRID_HZ) as usize;
        if (count as f64) < MIN_OVERLAP_S * GRID_HZ {
            return None;
        }
        // The floor is measured over many lags, even where few are searched.
        let searched = (max_offset_s * GRID_HZ) as usize + 1;
        let reach = searched.max((2.0 * MIN_OVERLAP_S * GRID_HZ) as usize).min(count);
        let top_hz = TOP_HZ.min(0.45 * first.rate_hz()?.min(other.rate_hz()?));
        let mut fourier =
            Fourier { planner: RealFftPlanner::new(), length: (count + reach).next_power_of_two() };

        let [a, b] = [first, other].map(|series| series.resampled(from, GRID_HZ, count).map(steps));
        let [a_known, b_known] = [&a[0], &b[0]]
            .map(|steps| Vec::from_iter(steps.iter().map(|x| f32::from(x.is_finite()))));
        let overlaps = fourier.correlation(&a_known, &b_known, reach);
        let mut sums = vec![0.0; overlaps.len()];
        for (a, b) in a.iter().zip(&b) {
            if let Some((a, b)) = fourier.whitened(a, top_hz).zip(fourier.whitened(b, top_hz)) {
                let products = fourier.correlation(&a, &b, reach);
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
            }
        }
        let enough = |overlap: f32| f64::from(overlap) >= MIN_OVERLAP_S * GRID_HZ;
        let score = |(sum, overlap): (&f32, f32)| {
            if enough(overlap) { sum / overlap.sqrt() } else { f32::NAN }
        };
        let scores: Vec<f32> = sums.iter().zip(overlaps).map(score).collect();

        let is_top = |&i: &usize| scores[i] >= scores[i - 1] && scores[i] >= scores[i + 1];
        let lags = reach.saturating_sub(searched).max(1)..(reach + searched).min(2 * reach);
        let mut tops: Vec<usize> = lags.filter(is_top).collect();
        tops.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        let top = *tops.first()?;
        let [before, height, after] = [top - 1, top, top + 1].map(|i| f64::from(scores[i]));
        let between_steps = 0.5 * (before - after) / (before - 2.0 * height + after);
        let strength = height / (1.4826 * median(scores.iter().map(|score| score.abs().into())));
        let alone = tops.get(1).is_none_or(|&rival| scores[rival] < MAX_RIVAL_SHARE * scores[top]);
        Some(Self {
            offset_s: (top as f64 - reach as f64 + between_steps) / GRID_HZ,
            strength,
            at: from.plus_seconds(to.seconds_since(from) / 2.0),
            is_clear: alone && strength >= MIN_STRENGTH && between_steps.is_finite(),
        })
    }
}

/// Unlike the values themselves, their steps do not jump at the edge of a burst.
fn steps(values: Vec<f32>) -> Vec<f32> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

struct Fourier {
    planner: RealFftPlanner<f32>,
    length: usize,
}

impl Fourier {
    /// Flat up to `top_hz`, of unit variance, and 0 where unknown. `None` if nothing varies.
    fn whitened(&mut self, values: &[f32], top_hz: f64) -> Option<Vec<f32>> {
        let mut spectrum = self.forward(values);
        let bins_per_hz = self.length as f64 / GRID_HZ;
        let width = ((SMOOTHING_HZ * bins_per_hz) as usize).max(4);
        let top = (top_hz * bins_per_hz) as usize;
        for (i, band) in spectrum.chunks_mut(width).enumerate() {
            let size = band.iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
            let gain = if i > 0 && i * width < top && size > 0.0 { 1.0 / size } else { 0.0 };
            band.iter_mut().for_each(|coefficient| *coefficient *= gain);
        }
        let mut white = self.backward(spectrum);
        white.truncate(values.len());
        let mut known = 0.0;
        for (white, value) in white.iter_mut().zip(values) {
            if value.is_nan() { *white = 0.0 } else { known += 1.0 }
        }
        let spread = (dot(&white, &white) / known).sqrt() as f32;
        (spread > 0.0).then(|| white.iter().map(|x| (x / spread).clamp(-CLIP, CLIP)).collect())
    }

    /// The sums of a(t + lag) b(t), for lags from `-reach` to `reach`.
    fn correlation(&mut self, a: &[f32], b: &[f32], reach: usize) -> Vec<f32> {
        let (mut product, b) = (self.forward(a), self.forward(b));
        let scale = 1.0 / self.length as f32;
        product.iter_mut().zip(b).for_each(|(a, b)| *a *= b.conj() * scale);
        let mut sums = self.backward(product);
        sums.rotate_right(reach);
        sums.truncate(2 * reach + 1);
        sums.resize(2 * reach + 1, 0.0);
        sums
    }

    fn forward(&mut self, values: &[f32]) -> Vec<Complex32> {
        let fft = self.planner.plan_fft_forward(self.length);
        let (mut input, mut output) = (fft.make_input_vec(), fft.make_output_vec());
        input.iter_mut().zip(values).filter(|(_, x)| x.is_finite()).for_each(|(to, x)| *to = *x);
        // It fails only on buffers that it did not size itself.
        fft.process(&mut input, &mut output).ok();
        output
    }

    fn backward(&mut self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        let fft = self.planner.plan_fft_inverse(self.length);
        let mut output = fft.make_output_vec();
        fft.process(&mut spectrum, &mut output).ok();
        output
    }
}
