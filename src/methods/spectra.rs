//! Spectra of measured, head and corrected velocity, and the flags on them (Kilcher et al. 2017).

use super::{Components, PAIRS};
use crate::model::Spectra;
use crate::model::settings::Turbulence;
use crate::signal::welch::{Complex32, Welch};

/// The band in which a correction must not add energy.
const GEOMETRY_BAND_HZ: std::ops::RangeInclusive<f64> = 0.1..=1.0;
/// With less head motion than this share of the measured energy, the ratio is 1 give or take chance.
const MIN_HEAD_SHARE: f64 = 0.1;

/// `head` is `None` without a correction. `None` if no segment is free of holes.
pub fn spectra(
    measured: &Components,
    head: Option<&Components>,
    segment: usize,
    rate_hz: f64,
) -> Option<Spectra> {
    let mut welch = Welch::new(segment, rate_hz);
    let bins = welch.bins();
    let filled = |value: f32| [(); 3].map(|()| vec![value; bins]);
    let mut spectra = Spectra {
        frequency: welch.frequencies_hz(),
        measured: filled(0.0),
        corrected: filled(0.0),
        head: filled(if head.is_some() { 0.0 } else { f32::NAN }),
        masked: [(); 3].map(|()| vec![false; bins]),
        added: [(); 3].map(|()| vec![false; bins]),
        cospectra: filled(0.0),
        segment_s: segment as f64 / rate_hz,
        ..Spectra::default()
    };
    let mut coefficients = [(); 3].map(|()| vec![Complex32::ZERO; bins]);
    'segments: for range in welch.segments(measured[0].len()) {
        for (kept, series) in coefficients.iter_mut().zip(measured) {
            let Some(transformed) = welch.transform(&series[range.clone()]) else {
                continue 'segments;
            };
            kept.copy_from_slice(transformed);
        }
        for (i, kept) in coefficients.iter_mut().enumerate() {
            add_product(&mut spectra.measured[i], kept, kept);
            // The transform is linear, so the corrected velocity needs none of its own.
            if let Some(head) = head.and_then(|head| welch.transform(&head[i][range.clone()])) {
                add_product(&mut spectra.head[i], head, head);
                kept.iter_mut().zip(head).for_each(|(sum, head)| *sum += head);
            }
            add_product(&mut spectra.corrected[i], kept, kept);
        }
        for (sum, (i, j)) in spectra.cospectra.iter_mut().zip(PAIRS) {
            add_product(sum, &coefficients[i], &coefficients[j]);
        }
        spectra.segments += 1;
    }
    let weight = 1.0 / spectra.segments as f32;
    let Spectra { measured, corrected, head, cospectra, .. } = &mut spectra;
    for sums in [measured, corrected, head, cospectra].into_iter().flatten() {
        sums.iter_mut().for_each(|sum| *sum *= weight);
    }
    (spectra.segments > 0).then_some(spectra)
}

fn add_product(sums: &mut [f32], a: &[Complex32], b: &[Complex32]) {
    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum += a.re * b.re + a.im * b.im;
    }
}

/// Sets the mask and the "added" flag. Near the cutoff the correction amplifies the IMU's drift
/// whatever the geometry, so "added" starts at three times it.
pub fn flag(spectra: &mut Spectra, cutoff_hz: f64, limits: &Turbulence) {
    let (mask_ratio, added_ratio) = (limits.mask_ratio as f32, limits.added_ratio as f32);
    for i in 0..3 {
        for (bin, &corrected) in spectra.corrected[i].iter().enumerate() {
            spectra.masked[i][bin] = spectra.head[i][bin] > mask_ratio * corrected;
            spectra.added[i][bin] = spectra.frequency[bin] > 3.0 * cutoff_hz
                && corrected > added_ratio * spectra.measured[i][bin];
        }
    }
}

/// Corrected over measured energy at 0.1-1 Hz, and whether that shows the geometry to be wrong.
pub fn energy_ratio(spectra: &Spectra, limits: &Turbulence) -> Option<(f64, bool)> {
    let from = spectra.frequency.partition_point(|hz| hz < GEOMETRY_BAND_HZ.start());
    let to = spectra.frequency.partition_point(|hz| hz <= GEOMETRY_BAND_HZ.end());
    let energy = |densities: &[Vec<f32>; 3]| {
        densities.iter().flat_map(|one| &one[from..to]).map(|&s| f64::from(s)).sum::<f64>()
    };
    let measured = energy(&spectra.measured);
    let ratio = energy(&spectra.corrected) / measured;
    let head_moves = energy(&spectra.head) > MIN_HEAD_SHARE * measured;
    ratio.is_finite().then_some((ratio, head_moves && ratio > limits.geometry_alarm_ratio))
}
