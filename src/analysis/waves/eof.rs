//! Empirical orthogonal functions.

use nalgebra::{DMatrix, DVector};

const MAX_ROUNDS: usize = 100_000;

pub struct Mode {
    /// Of the whole variance.
    pub share: f64,
    /// Of unit length, and positive in its first quarter.
    pub shape: DVector<f64>,
    /// Its weight at each time.
    pub coefficients: DVector<f64>,
}

/// The leading modes of values by time and then level, each level's mean removed. None if the
/// values never change.
pub fn modes(mut values: DMatrix<f64>, count: usize) -> Vec<Mode> {
    for mut level in values.column_iter_mut() {
        level.add_scalar_mut(-level.mean());
    }
    let covariance = values.tr_mul(&values);
    let total = covariance.trace();
    let Some(eigen) =
        covariance.try_symmetric_eigen(f64::EPSILON, MAX_ROUNDS).filter(|_| total > 0.0)
    else {
        return Vec::new();
    };
    let mut order: Vec<usize> = (0..values.ncols()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let mode = |index: usize| {
        let shape = eigen.eigenvectors.column(index);
        let shape = shape * shape.rows(0, shape.len().div_ceil(4)).sum().signum();
        Mode {
            share: eigen.eigenvalues[index].max(0.0) / total,
            coefficients: &values * &shape,
            shape,
        }
    };
    order.into_iter().take(count).map(mode).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_planted_patterns_come_back_in_order() {
        let (strong, weak) = ([0.5, 0.5, 0.5, 0.5], [0.5, -0.5, 0.5, -0.5]);
        let value = |time: usize, level: usize| {
            7.0 + [3.0, 3.0, -3.0, -3.0][time] * strong[level]
                + [1.0, -1.0, 1.0, -1.0][time] * weak[level]
        };
        let modes = modes(DMatrix::from_fn(4, 4, value), 2);
        assert!((modes[0].share - 0.9).abs() < 1e-9 && (modes[1].share - 0.1).abs() < 1e-9);
        assert!((&modes[1].shape - DVector::from_row_slice(&weak)).norm() < 1e-9);
        assert!((modes[0].coefficients[0] - 3.0).abs() < 1e-9);
    }
}
