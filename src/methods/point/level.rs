//! Levelling: turning the flow frame about its cross-stream axis until the mean flow has no
//! vertical part. A tilt of a few degrees is enough to give the stress the wrong sign.

use nalgebra::Matrix3;

use crate::methods::Components;
use crate::model::Spectra;

/// Variances on the diagonal and stresses off it, or their densities at one frequency.
pub type Tensor = Matrix3<f64>;

/// How far a tilt sensor or a mounting is usually out.
const USUAL_ERROR_DEG: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Level {
    sin: f32,
    cos: f32,
}

impl Level {
    /// In weak flow the mean's own scatter would tilt the axes, so the angle is drawn toward zero
    /// by as much as it is uncertain. `up_error_m_s` is the standard error of the vertical mean.
    pub fn new(speed_m_s: f64, up_m_s: f64, up_error_m_s: f64) -> Self {
        let (angle, error) = (up_m_s.atan2(speed_m_s), up_error_m_s / speed_m_s.hypot(up_m_s));
        let expected =
            USUAL_ERROR_DEG.to_radians().powi(2) + (angle * angle - error * error).max(0.0);
        let angle = angle * expected / (expected + error * error);
        let (sin, cos) = if angle.is_finite() { (angle as f32).sin_cos() } else { (0.0, 1.0) };
        Self { sin, cos }
    }

    pub fn angle_deg(&self) -> f64 {
        f64::from(self.sin.atan2(self.cos)).to_degrees()
    }

    pub fn turn(&self, [u, _, w]: &mut Components) {
        for (u, w) in u.iter_mut().zip(w) {
            (*u, *w) = (self.cos * *u + self.sin * *w, self.cos * *w - self.sin * *u);
        }
    }

    pub fn tensor(&self, unlevelled: Tensor) -> Tensor {
        let (sin, cos) = (f64::from(self.sin), f64::from(self.cos));
        let turn = Tensor::new(cos, 0.0, sin, 0.0, 1.0, 0.0, -sin, 0.0, cos);
        turn * unlevelled * turn.transpose()
    }

    /// The corrected spectra of the levelled components.
    pub fn densities(&self, spectra: &Spectra) -> Components {
        let ([uu, vv, ww], uw) = (&spectra.corrected, &spectra.cospectra[1]);
        let along = |a: f32, b: f32| {
            let each = uu.iter().zip(ww).zip(uw);
            each.map(|((uu, ww), uw)| a * a * uu + b * b * ww + 2.0 * a * b * uw).collect()
        };
        [along(self.cos, self.sin), vv.clone(), along(-self.sin, self.cos)]
    }
}

/// The sum of the corrected spectra and co-spectra over some bins, unlevelled.
pub fn summed(spectra: &Spectra, bins: std::ops::Range<usize>) -> Tensor {
    let sum = |all: &Components| {
        all.each_ref().map(|one| f64::from(one[bins.clone()].iter().sum::<f32>()))
    };
    let ([uu, vv, ww], [uv, uw, vw]) = (sum(&spectra.corrected), sum(&spectra.cospectra));
    Tensor::new(uu, uv, uw, uv, vv, vw, uw, vw, ww)
}
