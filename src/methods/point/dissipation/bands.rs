//! The bands of a window's spectra that dissipation may be fitted to.

use super::likelihood::{Band, Model};
use super::response::Response;
use crate::methods::point::level::Level;
use crate::model::Spectra;
use crate::model::settings::Turbulence;
use crate::signal::bands::log_bands;
use crate::signal::welch::{BINS_PER_INDEPENDENT_BIN, independent_segments};

const BANDS_PER_DECADE: f64 = 12.0;
/// The fit ends at this share of the Nyquist frequency.
pub const TOP_SHARE: f64 = 0.9;
/// The lowest bins lose energy to the trend that is removed, and gain it from their neighbours.
const FIRST_BIN: usize = 2;
/// Near the mask's limit a bin escapes it only by being high by chance, which would raise the fit.
/// So a band is left out whole once its head motion reaches this share of that limit.
const MASK_MARGIN: f64 = 1.0 / 3.0;
/// A band this far above the fit is a vibration or a wake, not turbulence.
const PEAK_RATIO: f64 = 2.2;
const MOST_PEAKS: usize = 4;

/// In order of frequency, in levelled axes, without masked or added bins, and as yet without shapes.
/// Of the bands above `resolved_hz` only the top octave is kept, for the noise floor.
pub fn usable(
    spectra: &Spectra,
    level: &Level,
    limits: &Turbulence,
    resolved_hz: f64,
) -> Vec<Band> {
    let top = (spectra.frequency.len() as f64 * TOP_SHARE) as usize;
    let per_bin = independent_segments(spectra.segments) / BINS_PER_INDEPENDENT_BIN;
    let densities = level.densities(spectra);
    let mut bands = Vec::new();
    for (place, bins) in log_bands(top, BANDS_PER_DECADE).into_iter().enumerate().skip(FIRST_BIN) {
        let floor_only =
            spectra.frequency[bins.start].midpoint(spectra.frequency[bins.end - 1]) > resolved_hz;
        if floor_only && 2 * bins.start < top {
            continue;
        }
        for (component, densities) in densities.iter().enumerate() {
            let [head, flow] = [&spectra.head, &spectra.corrected]
                .map(|all| f64::from(all[component][bins.clone()].iter().sum::<f32>()));
            if head > MASK_MARGIN * limits.mask_ratio * flow {
                continue;
            }
            let (masked, added) = (&spectra.masked[component], &spectra.added[component]);
            let (mut count, mut hz, mut density) = (0.0, 0.0, 0.0);
            for bin in bins.clone().filter(|&bin| !masked[bin] && !added[bin]) {
                (count, hz) = (count + 1.0, hz + spectra.frequency[bin]);
                density += f64::from(densities[bin]);
            }
            if density > 0.0 {
                let (hz, density, weight) = (hz / count, density / count, count * per_bin);
                bands.push(Band { component, place, hz, density, weight, shape: 0.0, floor_only });
            }
        }
    }
    bands
}

/// The bands from a frequency up, with the shapes that this dissipation gives them.
pub fn shaped(all: &[Band], from_hz: f64, response: &Response, epsilon_w_kg: f64) -> Vec<Band> {
    let spectrum = response.spectrum(epsilon_w_kg);
    let mut last = (f64::NAN, [0.0; 3]);
    let with_shape = |band: &Band| {
        if band.hz != last.0 {
            last = (band.hz, spectrum(band.hz));
        }
        Band { shape: last.1[band.component], ..*band }
    };
    all.iter().filter(|band| band.hz >= from_hz).map(with_shape).collect()
}

/// Takes each narrow peak out of all components, and gives the fit to the rest and the frequency
/// of the highest peak.
pub fn fit_without_peaks(bands: &mut Vec<Band>) -> Option<(Model, Option<f64>)> {
    let (mut model, mut peak_hz) = (Model::of(bands)?, None);
    for _ in 0..MOST_PEAKS {
        let ratio = |band: &Band| band.density / model.density(band);
        let is_peak = |band: &&Band| {
            if ratio(band) <= PEAK_RATIO.max((4.5 / band.weight.sqrt()).exp()) {
                return false;
            }
            let own = || bands.iter().filter(|other| other.component == band.component);
            let is_lower = |other: &&Band| ratio(other) < ratio(band) / 1.5;
            // A spectrum that is only steeper than the model is high at its start, with no peak.
            let rises = own().filter(is_lower).any(|other| other.place < band.place);
            // One that is only flatter is high at its end, though its density never climbs.
            let falls = own().filter(is_lower).any(|it| it.place > band.place && !it.floor_only);
            let climbs = own().any(|it| it.place < band.place && it.density < band.density / 1.5);
            (rises || ratio(band) > 2.0 * PEAK_RATIO) && (falls || climbs)
        };
        let Some(&peak) = bands.iter().filter(is_peak).max_by(|a, b| ratio(a).total_cmp(&ratio(b)))
        else {
            break;
        };
        let rest = Vec::from_iter(
            bands.iter().copied().filter(|band| band.place.abs_diff(peak.place) > 1),
        );
        let Some(better) = Model::of(&rest) else { break };
        (*bands, model, peak_hz) = (rest, better, peak_hz.or(Some(peak.hz)));
    }
    Some((model, peak_hz))
}
