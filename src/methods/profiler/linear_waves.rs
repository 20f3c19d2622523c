//! Linear waves on a uniform current.

use std::f64::consts::TAU;

use crate::model::GRAVITY_M_S2;

const MAX_ROUNDS: usize = 60;

#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub wavenumber_rad_m: f64,
    /// The frequency that the water feels.
    pub intrinsic_rad_s: f64,
    water_depth_m: f64,
}

impl Wave {
    /// Solves (omega - kappa U)^2 = g kappa tanh(kappa h) for the period seen from the bed and the
    /// current along the waves' travel. `None` where a current against them stops them.
    pub fn new(period_s: f64, water_depth_m: f64, current_m_s: f64) -> Option<Self> {
        let omega = TAU / period_s;
        // The observed frequency is concave in kappa, so Newton's steps climb to its first root.
        let mut kappa = 1e-3 / water_depth_m;
        for _ in 0..MAX_ROUNDS {
            let tanh = (kappa * water_depth_m).tanh();
            let sigma = (GRAVITY_M_S2 * kappa * tanh).sqrt();
            let group_m_s =
                GRAVITY_M_S2 * (tanh + kappa * water_depth_m * (1.0 - tanh * tanh)) / (2.0 * sigma);
            let short_by = omega - sigma - kappa * current_m_s;
            if short_by.abs() < 1e-10 * omega {
                return Some(Self {
                    wavenumber_rad_m: kappa,
                    intrinsic_rad_s: sigma,
                    water_depth_m,
                });
            }
            if group_m_s + current_m_s <= 0.0 {
                break;
            }
            kappa += short_by / (group_m_s + current_m_s);
        }
        None
    }

    /// The horizontal and vertical orbital speeds at a depth, for an amplitude of one metre.
    pub fn orbit_m_s(&self, depth_m: f64) -> [f64; 2] {
        // Written with decaying exponentials, since cosh and sinh overflow in deep water.
        let decay = |metres: f64| (-self.wavenumber_rad_m * metres).exp();
        let (direct, reflected) = (decay(depth_m), decay(2.0 * self.water_depth_m - depth_m));
        let scale = self.intrinsic_rad_s / (1.0 - decay(2.0 * self.water_depth_m));
        [scale * (direct + reflected), scale * (direct - reflected)]
    }

    /// The kinetic energy of the vertical motion alone, and of the whole orbit, in m2/s2.
    pub fn energy(&self, amplitude_m: f64, depth_m: f64) -> [f64; 2] {
        let [along, up] = self.orbit_m_s(depth_m).map(|speed| (amplitude_m * speed).powi(2) / 4.0);
        [up, along + up]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wavelengths_are_those_of_the_tables() {
        let length_m =
            |period_s, depth_m| TAU / Wave::new(period_s, depth_m, 0.0).unwrap().wavenumber_rad_m;
        assert!((length_m(10.0, 4000.0) - 156.08).abs() < 0.05);
        assert!((length_m(10.0, 10.0) - 92.35).abs() < 0.05);
    }

    #[test]
    fn a_current_shortens_waves_that_run_against_it_and_then_stops_them() {
        let against = Wave::new(6.0, 40.0, -2.0).unwrap();
        let kappa = against.wavenumber_rad_m;
        let intrinsic = TAU / 6.0 + 2.0 * kappa;
        assert!((intrinsic.powi(2) - GRAVITY_M_S2 * kappa * (40.0 * kappa).tanh()).abs() < 1e-8);
        assert!(kappa > Wave::new(6.0, 40.0, 0.0).unwrap().wavenumber_rad_m);
        assert!(Wave::new(6.0, 40.0, -2.4).is_none(), "a quarter of the phase speed is 2.34 m/s");
    }

    #[test]
    fn energies_are_the_hyperbolic_formulas() {
        let wave = Wave::new(8.0, 20.0, 0.5).unwrap();
        let kappa = wave.wavenumber_rad_m;
        let scale = (0.7 * wave.intrinsic_rad_s / (20.0 * kappa).sinh()).powi(2) / 4.0;
        let [vertical, whole] = wave.energy(0.7, 5.0);
        assert!((vertical / (scale * (15.0 * kappa).sinh().powi(2)) - 1.0).abs() < 1e-9);
        assert!((whole / (scale * (30.0 * kappa).cosh()) - 1.0).abs() < 1e-9);
    }
}
