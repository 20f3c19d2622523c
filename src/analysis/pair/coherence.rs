//! Magnitude-squared coherence and phase of two velocities (Kilcher et al. 2016, 2017).

use rustfft::num_complex::Complex64;
use serde::Serialize;

use super::signals::Series;
use crate::analysis::array::{array, scalar};
use crate::methods::{Components, components};
use crate::model::column::Column;
use crate::model::frame::{earth_to_heading, heading_deg};
use crate::model::{Time, Vec3};
use crate::signal::stats::mean;
use crate::signal::welch::{Welch, independent_segments};

/// With fewer, chance alone gives a coherence near 1.
const MIN_SEGMENTS: usize = 4;
const MIN_SEGMENT_SAMPLES: usize = 16;

/// Each array is per component (along the flow, to its left, up), then frequency.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Coherence {
    pub frequency: Vec<f64>,
    pub coherence: [Vec<f32>; 3],
    /// Positive where the second instrument leads the first.
    pub phase_deg: [Vec<f32>; 3],
    pub segments: usize,
    /// Unrelated signals stay under this at 95 % of the frequencies.
    pub level_95: f64,
}

impl Coherence {
    /// The unbroken band above the 95 % level that holds the most coherence on a log axis, and
    /// its greatest value. `None` where chance could explain it.
    pub fn band(&self, component: usize) -> Option<([f64; 2], f32)> {
        const MIN_BINS: usize = 4;
        let values = &self.coherence[component];
        let above: Vec<bool> = values.iter().map(|&c| f64::from(c) > self.level_95).collect();
        let weight = |run: &std::ops::Range<usize>| -> f32 {
            run.clone().map(|bin| values[bin] / (bin + 1) as f32).sum()
        };
        let runs = crate::signal::fill::stretches(&above).filter(|run| run.len() >= MIN_BINS);
        let run = runs.max_by(|a, b| weight(a).total_cmp(&weight(b)))?;
        let band_hz = [self.frequency[run.start], self.frequency[run.end - 1]];
        Some((band_hz, values[run].iter().copied().fold(0.0, f32::max)))
    }

    /// Whether the same large eddies pass both. Only the lowest frequencies count, since waves are
    /// coherent between sites that are far apart.
    pub fn shares_eddies(&self) -> bool {
        const BINS: usize = 3;
        const LEAST: f64 = 0.3;
        self.coherence.iter().any(|values| mean(&values[..BINS]) > self.level_95.max(LEAST))
    }

    pub fn sentences(&self) -> Vec<String> {
        let component = |(i, name): (usize, &str)| match self.band(i) {
            Some(([low, high], peak)) => {
                format!("{name} is coherent from {low:.2} to {high:.2} Hz, up to {peak:.2}.")
            }
            None => format!("{name} is not coherent."),
        };
        let level = format!(
            "The 95 % level of zero coherence is {:.3}, from {} segments.",
            self.level_95, self.segments
        );
        ["u", "v", "w"].into_iter().enumerate().map(component).chain([level]).collect()
    }

    /// Every name starts with `prefix`, as those of the two dimensions do.
    pub fn arrays(&self, [prefix, component, frequency]: [&'static str; 3]) -> Vec<Column> {
        let name = |ending: &str| format!("{prefix}_{ending}");
        let dims = [(component, 3), (frequency, self.frequency.len())];
        let flat =
            |all: &[Vec<f32>; 3]| Vec::from_iter(all.iter().flatten().map(|&x| f64::from(x)));
        vec![
            array(frequency, "frequency", "Hz", &dims[1..], self.frequency.clone()),
            array(
                &name("coherence"),
                "squared coherence of u, v, w",
                "1",
                &dims,
                flat(&self.coherence),
            ),
            array(
                &name("phase"),
                "lead of the second instrument",
                "degree",
                &dims,
                flat(&self.phase_deg),
            ),
            scalar(&name("level_95"), "95 % level of zero coherence", "1", Some(self.level_95)),
        ]
    }
}

/// Sums over half-overlapping segments, at the slower instrument's rate.
#[derive(Clone, Debug)]
pub struct CrossSpectra {
    segment_s: f64,
    /// Where the next segment may start.
    pub cursor: Time,
    rate_hz: Option<f64>,
    /// Per component, then frequency: the first's power, the second's, and their product.
    sums: [Vec<(f64, f64, Complex64)>; 3],
    segments: usize,
}

impl CrossSpectra {
    pub fn new(segment_s: f64) -> Self {
        Self { segment_s, cursor: Time::MIN, rate_hz: None, sums: Default::default(), segments: 0 }
    }

    /// Takes every new segment that both series cover. `water` gives the direction of the flow.
    pub fn advance(&mut self, first: &Series, second: &Series, water: &Series) -> Option<()> {
        let (first_hz, second_hz) = (first.rate_hz()?, second.rate_hz()?);
        let slower = if first_hz <= second_hz { first } else { second };
        let rate_hz = *self.rate_hz.get_or_insert(first_hz.min(second_hz));
        let count = self.segment_samples(rate_hz);
        let (length_s, end) = (count as f64 / rate_hz, first.span()?.1.min(second.span()?.1));
        let mut welch = Welch::new(count, rate_hz);
        loop {
            // Starting on one of its samples spares the slower series any interpolation.
            let start = slower
                .next_time(first.next_time(self.cursor)?.max(second.next_time(self.cursor)?))?;
            if start.plus_seconds(length_s) > end {
                return Some(());
            }
            self.cursor = start.plus_seconds(length_s / 2.0);
            let [east, north, _] =
                water.between(start, start.plus_seconds(length_s)).map(|one| mean(&one));
            let both = [first, second].map(|series| {
                in_flow_frame(&series.resampled(start, rate_hz, count), heading_deg(east, north))
            });
            self.add(&both, &mut welch);
        }
    }

    fn add(&mut self, both: &[Components; 2], welch: &mut Welch) -> Option<()> {
        let transformed =
            both.iter().flatten().map(|series| Some(welch.transform(series)?.to_vec()));
        let transformed: Vec<_> = transformed.collect::<Option<_>>()?;
        for (i, sums) in self.sums.iter_mut().enumerate() {
            sums.resize(transformed[i].len(), Default::default());
            for ((sum, a), b) in sums.iter_mut().zip(&transformed[i]).zip(&transformed[3 + i]) {
                let [a, b] = [a, b].map(|c| Complex64::new(c.re.into(), c.im.into()));
                *sum = (sum.0 + a.norm_sqr(), sum.1 + b.norm_sqr(), sum.2 + a.conj() * b);
            }
        }
        self.segments += 1;
        Some(())
    }

    fn segment_samples(&self, rate_hz: f64) -> usize {
        ((self.segment_s * rate_hz).round() as usize).max(MIN_SEGMENT_SAMPLES)
    }

    /// The error says why there is none.
    pub fn coherence(&self) -> Result<Coherence, String> {
        let Some(rate_hz) = self.rate_hz.filter(|_| self.segments >= MIN_SEGMENTS) else {
            return Err(format!(
                "it needs {MIN_SEGMENTS} unbroken segments of {} s from both, and there are {}",
                self.segment_s, self.segments
            ));
        };
        let each = |of: fn(&(f64, f64, Complex64)) -> f64| {
            self.sums.each_ref().map(|sums| sums.iter().map(|sum| of(sum) as f32).collect())
        };
        Ok(Coherence {
            frequency: Welch::new(self.segment_samples(rate_hz), rate_hz).frequencies_hz(),
            coherence: each(|(first, second, product)| product.norm_sqr() / (first * second)),
            phase_deg: each(|(.., product)| product.arg().to_degrees()),
            segments: self.segments,
            level_95: 1.0 - 0.05_f64.powf(1.0 / (independent_segments(self.segments) - 1.0)),
        })
    }
}

fn in_flow_frame([east, north, up]: &Components, direction_deg: f64) -> Components {
    let to_flow = earth_to_heading(direction_deg);
    components((0..east.len()).map(|i| to_flow * Vec3::new(east[i], north[i], up[i])))
}
