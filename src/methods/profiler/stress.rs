//! Reynolds stresses and kinetic energy from the variances of the beams. Each beam's variance,
//! less its noise, is n^T T n for its unit vector n and the stress tensor T.

use nalgebra::{Matrix3, Matrix6, RowVector6, Vector3};

use super::MAX_SLANTED;
use super::sampled::{Sampled, standard_error};
use crate::model::Vec3;
use crate::model::profile::{BEAMS, Estimate, VERTICAL};

/// What one cell's slanted beams measured, in m2/s2.
pub struct Slanted {
    pub variances: [Sampled; MAX_SLANTED],
    /// Of the instrument's X and Y, which no beam's variance holds.
    pub covariance_xy: Sampled,
    /// The variance of a ping's noise and its standard error, taken to be the same in each beam.
    pub noise: (f64, f64),
}

pub struct Vertical {
    pub variance: Sampled,
    pub noise: (f64, f64),
}

/// A head's geometry.
pub struct Head {
    directions: [Vector3<f64>; BEAMS],
    /// From the five variances and the covariance to xx, yy, zz, xy, xz, yz in instrument axes.
    solution: Option<Matrix6<f64>>,
}

/// The weights of xx, yy, zz, xy, xz, yz in a^T T b.
fn bilinear(a: &Vector3<f64>, b: &Vector3<f64>) -> RowVector6<f64> {
    let cross = |i: usize, j: usize| a[i] * b[j] + a[j] * b[i];
    RowVector6::new(a.x * b.x, a.y * b.y, a.z * b.z, cross(0, 1), cross(0, 2), cross(1, 2))
}

/// The weights of one component of the tensor in the frame that `turn` leads to.
fn component(turn: &Matrix3<f64>, (i, j): (usize, usize)) -> RowVector6<f64> {
    bilinear(&turn.row(i).transpose(), &turn.row(j).transpose())
}

impl Slanted {
    /// The mean beam variance less noise.
    pub fn turbulence(&self) -> Estimate {
        let mean = self.variances.iter().sum::<Sampled>() / MAX_SLANTED as f64;
        Estimate::new(mean[0] - self.noise.0, standard_error(&mean).hypot(self.noise.1))
    }
}

impl Head {
    pub fn new(directions: &[Vec3; BEAMS]) -> Self {
        let directions = directions.map(|direction| direction.cast::<f64>());
        let mut rows = directions.iter().map(|n| bilinear(n, n)).collect::<Vec<_>>();
        rows.push(bilinear(&Vector3::x(), &Vector3::y()));
        Self { directions, solution: Matrix6::from_rows(&rows).try_inverse() }
    }

    /// One component, exact at any tilt. `turn` leads from instrument axes to the frame wanted.
    pub fn five_beam(
        &self,
        slanted: &Slanted,
        vertical: &Vertical,
        turn: &Matrix3<f64>,
        pair: (usize, usize),
    ) -> Estimate {
        self.solve(slanted, vertical, component(turn, pair))
    }

    pub fn five_beam_tke(&self, slanted: &Slanted, vertical: &Vertical) -> Estimate {
        self.solve(slanted, vertical, RowVector6::new(0.5, 0.5, 0.5, 0.0, 0.0, 0.0))
    }

    fn solve(&self, slanted: &Slanted, vertical: &Vertical, wanted: RowVector6<f64>) -> Estimate {
        let weights = wanted * self.solution.unwrap_or(Matrix6::repeat(f64::NAN));
        let measured = slanted.variances.iter().chain([&vertical.variance, &slanted.covariance_xy]);
        let sum: Sampled =
            measured.zip(&weights).map(|(measured, &weight)| measured * weight).sum();
        let (of_slanted, of_vertical) = (weights.columns(0, MAX_SLANTED).sum(), weights[VERTICAL]);
        let noise = of_slanted * slanted.noise.0 + of_vertical * vertical.noise.0;
        let noise_error = (of_slanted * slanted.noise.1).hypot(of_vertical * vertical.noise.1);
        Estimate::new(sum[0] - noise, standard_error(&sum).hypot(noise_error))
    }

    /// uw or vw from the differences of opposite beams, in which the noise cancels (Stacey et al.
    /// 1999). Four beams cannot remove what a tilt mixes in, so `tilt_error` joins the uncertainty.
    pub fn four_beam(
        &self,
        slanted: &Slanted,
        turn: &Matrix3<f64>,
        pair: (usize, usize),
        tilt_error: f64,
    ) -> Estimate {
        let with_z = |axis: usize| {
            let weights = self.directions[..MAX_SLANTED].iter().map(|n| n[axis] * n.z);
            let sum: Sampled =
                slanted.variances.iter().zip(weights.clone()).map(|(v, w)| v * w).sum();
            sum / (2.0 * weights.map(|weight| weight * weight).sum::<f64>())
        };
        let weights = component(turn, pair);
        let stress = with_z(0) * weights[4] + with_z(1) * weights[5];
        Estimate::new(stress[0], standard_error(&stress).hypot(tilt_error))
    }

    /// `anisotropy` is the share of the energy in the vertical (Nezu and Nakagawa 1993).
    pub fn four_beam_tke(&self, slanted: &Slanted, anisotropy: f64) -> Estimate {
        let cos2 = self.directions[0].z.powi(2);
        let sin2 = 1.0 - cos2;
        let per_mean_variance = 1.0 / (sin2 * (1.0 - anisotropy * (1.0 - 2.0 * cos2 / sin2)));
        let turbulence = slanted.turbulence();
        let scaled = |value: f32| per_mean_variance * f64::from(value);
        Estimate::new(scaled(turbulence.value), scaled(turbulence.uncertainty))
    }
}

/// By Sylvester's criterion, from uu, vv, ww and uv, uw, vw.
pub fn is_positive_definite([uu, vv, ww]: [f32; 3], [uv, uw, vw]: [f32; 3]) -> bool {
    let tensor = Matrix3::new(uu, uv, uw, uv, vv, vw, uw, vw, ww).cast::<f64>();
    uu > 0.0 && uu * vv > uv * uv && tensor.determinant() > 0.0
}

/// The standard error of uw that Doppler noise alone leaves (Williams and Simpson 2004).
pub fn noise_limit(noise_variance: f64, pings: f64, beam_angle_deg: f64) -> f64 {
    noise_variance / (pings.sqrt() * (2.0 * beam_angle_deg).to_radians().sin())
}

#[cfg(test)]
mod tests {
    use nalgebra::Rotation3;

    use super::*;

    fn janus(angle_deg: f32) -> [Vec3; BEAMS] {
        let (s, c) = angle_deg.to_radians().sin_cos();
        [[s, 0.0, c], [0.0, -s, c], [-s, 0.0, c], [0.0, s, c], [0.0, 0.0, 1.0]].map(Vec3::from)
    }

    fn measure(own: &Matrix3<f64>, noise: f64) -> (Slanted, Vertical) {
        let variances =
            janus(25.0).map(|n| Sampled::repeat(n.cast().dot(&(own * n.cast())) + noise));
        let slanted = Slanted {
            variances: std::array::from_fn(|beam| variances[beam]),
            covariance_xy: Sampled::repeat(own[(0, 1)]),
            noise: (noise, 0.0),
        };
        (slanted, Vertical { variance: variances[VERTICAL], noise: (noise, 0.0) })
    }

    #[test]
    fn five_beams_are_exact_at_a_steep_tilt() {
        let tensor = Matrix3::new(9.0, 1.0, -2.0, 1.0, 5.0, 0.5, -2.0, 0.5, 3.0);
        let turn = *Rotation3::from_euler_angles(0.3, -0.4, 2.0).matrix();
        let (slanted, vertical) = measure(&(turn.transpose() * tensor * turn), 0.7);
        for pair in [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)] {
            let found = Head::new(&janus(25.0)).five_beam(&slanted, &vertical, &turn, pair);
            assert!((f64::from(found.value) - tensor[pair]).abs() < 1e-4, "{pair:?} {found:?}");
        }
    }

    #[test]
    fn four_beams_give_the_energy_when_the_anisotropy_is_right() {
        let (slanted, _) =
            measure(&Matrix3::new(9.0, 1.0, -2.0, 1.0, 7.0, 0.5, -2.0, 0.5, 4.0), 0.7);
        let head = Head::new(&janus(25.0));
        assert!((head.four_beam_tke(&slanted, 0.2).value - 10.0).abs() < 1e-4);
        assert!(
            (head.four_beam(&slanted, &Matrix3::identity(), (0, 2), 0.0).value + 2.0).abs() < 1e-4
        );
    }

    #[test]
    fn a_covariance_larger_than_its_variances_is_not_positive_definite() {
        assert!(is_positive_definite([4.0, 2.0, 1.0], [0.5, -1.0, 0.2]));
        assert!(!is_positive_definite([4.0, 2.0, 1.0], [0.5, -2.1, 0.2]));
    }
}
