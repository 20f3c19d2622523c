//! The principal heading of a record (Kilcher et al. 2016).

use rustfft::num_complex::Complex64;

use crate::model::frame::heading_deg;
use crate::model::settings::Site;

/// Gathers mean velocities, one for each window.
#[derive(Clone, Copy, Debug, Default)]
pub struct PrincipalAxis {
    sum: Complex64,
    /// With each angle doubled, ebb and flood point the same way.
    doubled_sum: Complex64,
}

impl PrincipalAxis {
    pub fn add(&mut self, mean_enu: [f64; 3]) {
        let velocity = Complex64::new(mean_enu[0], mean_enu[1]);
        if velocity.is_finite() {
            self.sum += velocity;
            self.doubled_sum += Complex64::from_polar(velocity.norm(), 2.0 * velocity.arg());
        }
    }

    /// Of a tidal axis's two ends, the one toward which more water went.
    pub fn heading_deg(&self, site: Site) -> Option<f64> {
        let along = match site {
            Site::River => self.sum,
            Site::Tidal => {
                let axis = self.doubled_sum.sqrt();
                if (axis * self.sum.conj()).re < 0.0 { -axis } else { axis }
            }
        };
        (along.norm() > 0.0).then(|| heading_deg(along.re, along.im))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ebb_and_flood_share_an_axis() {
        let mut axis = PrincipalAxis::default();
        assert_eq!(axis.heading_deg(Site::Tidal), None);
        for speed in [-1.5, -0.5, 0.4, 1.4, f64::NAN] {
            axis.add([speed * 0.5, speed * 0.75_f64.sqrt(), 0.0]);
        }
        assert!((axis.heading_deg(Site::Tidal).unwrap() - 210.0).abs() < 1e-9);
    }
}
