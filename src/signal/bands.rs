//! Log-spaced bands of spectral bins.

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
