//! Shear, and the production of turbulence by it: P = -uw dU/dz - vw dV/dz - ww dW/dz.

use nalgebra::Matrix3;

use super::sampled::{Sampled, estimate};
use crate::model::profile::Estimate;

/// By centred differences of the mean east, north, up in the cells before and after. `turn` leads
/// to the frame wanted.
pub fn shear(
    before: &[Sampled; 3],
    after: &[Sampled; 3],
    rise_m: f64,
    turn: &Matrix3<f64>,
) -> [Estimate; 3] {
    [0, 1, 2].map(|row| {
        let difference: Sampled = (0..3).map(|i| (after[i] - before[i]) * turn[(row, i)]).sum();
        estimate(&(difference / (2.0 * rise_m)))
    })
}

/// The standard error of the shear that Doppler noise alone leaves (Williams and Simpson 2004).
pub fn shear_noise_limit(noise_variance: f64, pings: f64, rise_m: f64, beam_angle_deg: f64) -> f64 {
    (noise_variance / pings).sqrt() / (rise_m.abs() * (2.0 * beam_angle_deg).to_radians().sin())
}

/// From each stress with its shear. The errors of a product's factors are taken as independent.
pub fn production(terms: impl IntoIterator<Item = (Estimate, Estimate)>) -> Estimate {
    let (mut sum, mut variance) = (0.0, 0.0);
    for (stress, shear) in terms {
        let ((stress, stress_error), (shear, shear_error)) = match (stress.get(), shear.get()) {
            (Ok(stress), Ok(shear)) => (stress, shear),
            (Err(reason), _) | (_, Err(reason)) => return Estimate::missing(reason),
        };
        sum -= stress * shear;
        variance += (stress * shear_error).powi(2)
            + (shear * stress_error).powi(2)
            + (stress_error * shear_error).powi(2);
    }
    Estimate::new(sum, variance.sqrt())
}

/// Production minus dissipation, which is zero where turbulence dies where it is made.
pub fn imbalance(production: Estimate, epsilon: Estimate) -> Estimate {
    let both = production.get().and_then(|production| Ok((production, epsilon.get()?)));
    both.map(|(made, lost)| Estimate::new(made.0 - lost.0, made.1.hypot(lost.1))).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_has_the_variance_of_its_factors() {
        let made = production([(Estimate::new(-3.0, 0.5), Estimate::new(2.0, 0.1))]);
        assert_eq!(made.value, 6.0);
        assert!((made.uncertainty.powi(2) - (0.09 + 1.0 + 0.0025)).abs() < 1e-6);
    }
}
