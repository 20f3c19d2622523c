//! Sway and vibration that the motion correction left in the velocity (Kilcher et al. 2017), found
//! where the head moves and bridged out of the variances and stresses.

use std::ops::Range;

use super::level::{Level, Tensor, summed};
use super::waves::CrossSpectra;
use crate::methods::PAIRS;
use crate::model::Spectra;
use crate::model::spectra::Bridge;
use crate::signal::bands::PowerLaw;
use crate::signal::fill::stretches;

/// What is left raises S, and so hides from the mask. It is therefore sought wherever the head's
/// motion reaches this share of the mask's limit.
const MASK_SHARE: f64 = 1.0 / 6.0;
/// Bins on each side of a band that the line under it rests on.
const ANCHOR_BINS: usize = 3;
/// A band counts from this many times its line, if it is also coherent with the head's motion.
const COHERENT_PEAK: f64 = 1.3;
const MIN_COHERENT_SHARE: f64 = 0.25;
/// From this many times its line it counts anyway.
const PLAIN_PEAK: f64 = 4.0;
/// A spectrum that bends inside the band can hold up to this many times the line.
const MOST_OVER_LINE: f64 = 2.0;
/// A band that holds a smaller share of its component's variance is left alone.
const MIN_VARIANCE_SHARE: f64 = 0.05;

pub struct Residual {
    /// Levelled, in m2/s2.
    covariance: Tensor,
    pub bridges: Vec<Bridge>,
}

impl Residual {
    /// The window's covariance without this motion. Where there is any, it is taken from the
    /// covariance `by_spectra`, which weighs the samples as it does itself.
    pub fn removed(&self, covariance: &Tensor, by_spectra: &Tensor) -> Tensor {
        let without = |whole, spectral, own| if own == 0.0 { whole } else { spectral - own };
        covariance.zip_zip_map(by_spectra, &self.covariance, without)
    }

    pub fn share(&self, turbulent_tke: f64) -> f64 {
        self.covariance.trace() / (self.covariance.trace() + 2.0 * turbulent_tke)
    }
}

/// One window, and the bins that its waves fill.
pub struct Search<'a> {
    pub spectra: &'a Spectra,
    pub cross: &'a CrossSpectra,
    pub level: &'a Level,
    pub wave_bins: Range<usize>,
    pub mask_ratio: f64,
}

impl Search<'_> {
    /// `variances` are those of the window without its waves. `None` if no motion is left.
    pub fn residual(&self, variances: &Tensor) -> Option<Residual> {
        let mut found = Residual { covariance: Tensor::zeros(), bridges: Vec::new() };
        for band in self.moving_bands() {
            self.bridge(band, variances, &mut found);
        }
        (!found.bridges.is_empty()).then_some(found)
    }

    /// Sway in one direction leaks into the others, so the components share their bands. Each has
    /// room on both sides, and one that touches the waves takes them in, so that no line rests on them.
    fn moving_bands(&self) -> Vec<Range<usize>> {
        let Spectra { head, corrected, added, .. } = self.spectra;
        let (limit, count) = ((MASK_SHARE * self.mask_ratio) as f32, self.spectra.frequency.len());
        let mut moving = vec![false; count];
        for i in 0..3 {
            let around = head[i].array_windows().zip(corrected[i].array_windows());
            for ((is, &added), ([a, b, c], [x, y, z])) in
                moving[1..].iter_mut().zip(&added[i][1..]).zip(around)
            {
                *is |= added | (a + b + c > limit * (x + y + z));
            }
        }
        moving[self.wave_bins.clone()].fill(true);
        let mut bands: Vec<Range<usize>> = Vec::new();
        for run in stretches(&moving) {
            let run = run.start.max(ANCHOR_BINS)..run.end.min(count.saturating_sub(ANCHOR_BINS));
            match bands.last_mut() {
                _ if run.is_empty() => {}
                Some(last) if run.start < last.end + ANCHOR_BINS => last.end = run.end,
                _ => bands.push(run),
            }
        }
        bands
    }

    fn bridge(&self, band: Range<usize>, variances: &Tensor, found: &mut Residual) {
        let frequency = &self.spectra.frequency;
        let density = |bin: usize| self.level.tensor(summed(self.spectra, bin..bin + 1));
        let bins = || band.clone().filter(|bin| !self.wave_bins.contains(bin));
        let whole = self.level.tensor(bins().map(|bin| summed(self.spectra, bin..bin + 1)).sum());
        let least = |i: usize| MIN_VARIANCE_SHARE * variances[(i, i)] / frequency[0];
        if (0..3).all(|i| whole[(i, i)] < least(i)) {
            return;
        }
        // For each component of the head's velocity, less what is coherent with it by chance.
        let gain = self.cross.incoherent_gain();
        let coherent = [0, 1, 2].map(|reference| {
            let known = bins().map_while(|bin| self.cross.bins.get(bin));
            known
                .map(|bin| bin.velocity - (bin.velocity - bin.coherent_with_head(reference)) * gain)
                .sum::<Tensor>()
        });
        let least_coherent = MIN_COHERENT_SHARE.max(0.8 * (gain - 1.0).sqrt());
        let sides = [band.start - ANCHOR_BINS..band.start, band.end..band.end + ANCHOR_BINS];
        // For each component: the share of the band that is motion, and that motion's co-spectra.
        let mut motion = [(0.0, Tensor::zeros()); 3];
        for i in 0..3 {
            let line = PowerLaw::between(&sides, |bin| (frequency[bin], density(bin)[(i, i)]));
            let (all, under) =
                (whole[(i, i)], bins().map(|bin| line.at(frequency[bin])).sum::<f64>());
            let best =
                coherent.into_iter().reduce(|a, b| if b[(i, i)] > a[(i, i)] { b } else { a });
            let best = best.filter(|best| best[(i, i)] > least_coherent * all && gain > 1.0);
            // Eddies also move the mooring, so what is coherent is removed only down to the line.
            let (turbulence, covariance) = match best {
                Some(best) if all > COHERENT_PEAK * under => {
                    ((all - best[(i, i)]).min(MOST_OVER_LINE * under).max(under), best)
                }
                _ if all > PLAIN_PEAK * under => (under, whole),
                _ => continue,
            };
            let excess = all - turbulence;
            if excess > least(i) {
                found.covariance[(i, i)] += excess * frequency[0];
                motion[i] = (excess / all, covariance * (excess / covariance[(i, i)]).min(1.0));
                let hz = [frequency[band.start], frequency[band.end - 1]];
                let density = hz.map(|hz| line.at(hz) * turbulence / under);
                found.bridges.push(Bridge { component: i, hz, density });
            }
        }
        for (i, j) in PAIRS {
            let (_, covariance) = if motion[i].0 > motion[j].0 { motion[i] } else { motion[j] };
            found.covariance[(i, j)] += covariance[(i, j)] * frequency[0];
            found.covariance[(j, i)] = found.covariance[(i, j)];
        }
    }
}
