//! Variances, stresses, turbulence intensity and coherent TKE of a window (Thomson et al. 2010).

use crate::methods::{Components, PAIRS};
use crate::signal::stats::{centred_ramp, covariance, mean, mean_pairs, remove_line};

/// In m2/s2, after a straight line is removed from each component.
pub struct Moments {
    pub variance: [f64; 3],
    pub stress: [f64; 3],
    pub coherent_tke: f64,
}

pub fn fluctuations(mut velocity: Components) -> Components {
    let ramp = centred_ramp(velocity[0].len());
    velocity.iter_mut().for_each(|values| remove_line(values, &ramp));
    velocity
}

pub fn moments(velocity: Components) -> Moments {
    let fluctuations = fluctuations(velocity);
    let product =
        |(i, j): (usize, usize)| mean_pairs(&fluctuations[i], &fluctuations[j], |a, b| a * b);
    Moments {
        variance: [0, 1, 2].map(|i| product((i, i))),
        stress: PAIRS.map(product),
        coherent_tke: mean(&coherent_tke(&fluctuations)),
    }
}

/// Per sample, in m2/s2.
pub fn coherent_tke([u, v, w]: &Components) -> Vec<f32> {
    let energy = |((u, v), w): ((&f32, &f32), &f32)| {
        0.5 * ((u * v).powi(2) + (u * w).powi(2) + (v * w).powi(2)).sqrt()
    };
    u.iter().zip(v).zip(w).map(energy).collect()
}

pub fn horizontal_speed_variance([u, v, _]: &Components) -> f64 {
    let speeds: Vec<f32> = u.iter().zip(v).map(|(u, v)| (u * u + v * v).sqrt()).collect();
    covariance(&speeds, &speeds)
}

/// `None` where the noise is larger than the variance, or not known.
pub fn intensity(speed_variance: f64, speed_m_s: f64, noise_m_s: f64) -> Option<f64> {
    Some((speed_variance - noise_m_s * noise_m_s).sqrt() / speed_m_s)
        .filter(|share| share.is_finite())
}
