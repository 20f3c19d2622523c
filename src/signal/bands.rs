//! Log-spaced bands of spectral bins, and the line that bridges a band.

use std::ops::Range;

/// Splits `bins` evenly spaced bins, the first at one step above 0 Hz, into about `per_decade`
/// bands a decade. Low bands hold a single bin.
pub fn log_bands(bins: usize, per_decade: f64) -> Vec<Range<usize>> {
    let growth = 10_f64.powf(1.0 / per_decade);
    let mut bands = Vec::new();
    let mut start = 0;
    while start < bins {
        let end = (((start + 1) as f64 * growth).round() as usize - 1).clamp(start + 1, bins);
        bands.push(start..end);
        start = end;
    }
    bands
}

/// A straight line on logarithmic axes.
#[derive(Clone, Copy)]
pub struct PowerLaw {
    hz: f64,
    density: f64,
    slope: f64,
}

impl PowerLaw {
    /// Through the means of two stretches of bins. `bin` gives a bin's frequency and density.
    pub fn between(sides: &[Range<usize>; 2], bin: impl Fn(usize) -> (f64, f64)) -> Self {
        let [(hz, density), (high_hz, high)] = sides.clone().map(|side| {
            let count = side.len() as f64;
            let sums = side.map(&bin).fold((0.0, 0.0), |sums, it| (sums.0 + it.0, sums.1 + it.1));
            (sums.0 / count, sums.1 / count)
        });
        Self { hz, density, slope: (high / density).ln() / (high_hz / hz).ln() }
    }

    pub fn at(self, hz: f64) -> f64 {
        self.density * (hz / self.hz).powf(self.slope)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_cover_every_bin_once() {
        let bands = log_bands(1024, 10.0);
        assert!(bands.iter().cloned().flatten().eq(0..1024));
        assert!((25..=32).contains(&bands.len()), "{}", bands.len());
    }
}
