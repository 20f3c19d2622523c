//! The inertial range as a point instrument sees it: carried past by current and waves, smoothed by
//! viscosity and the sampling volume, averaged over each sample, and aliased.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use super::paper::INERTIAL_SLOPE;
use crate::methods::Components;
use crate::model::Vec3;

/// Along the flow, from Kolmogorov's constant of 1.5. Across the flow it is 4/3 of this.
const ALPHA: f64 = 18.0 / 55.0 * 1.5;
const ALIASES: i32 = 3;
/// The wavenumber times the sampling volume at which the volume leaves about half of the spectrum.
/// Beyond it, what is left depends on a size and a shape that are only assumed.
const LAST_RESOLVED: f64 = 1.5;

/// How fast eddies pass the probe (Lumley and Terray 1983, as a mean over the samples).
#[derive(Clone, Copy, Debug)]
pub struct Advection {
    /// Root mean square.
    pub speed_m_s: f64,
    /// For each component, the weights of the spectrum along the passing flow and across it.
    weights: [[f64; 2]; 3],
}

impl Advection {
    /// From the slow part of the water's velocity past the head, mean included.
    pub fn new([u, v, w]: &Components) -> Option<Self> {
        let (mut along, mut whole, mut squares, mut count) = (Vec3::zeros(), 0.0, 0.0, 0.0);
        for velocity in (0..u.len()).map(|i| Vec3::new(u[i], v[i], w[i])) {
            let square = velocity.norm_squared();
            if square > 0.0 {
                let weight = square.cbrt();
                along += velocity.component_mul(&velocity) * (weight / square);
                (whole, squares, count) = (whole + weight, squares + square, count + 1.0);
            }
        }
        let scale = ALPHA / TAU.powf(2.0 / 3.0) / count;
        let weights = along.data.0[0]
            .map(|along| [along, 4.0 / 3.0 * (whole - along)].map(|sum| scale * f64::from(sum)));
        (count > 0.0).then(|| Self { speed_m_s: (f64::from(squares) / count).sqrt(), weights })
    }

    /// S f^(5/3) / epsilon^(2/3) of each component, for a perfect instrument.
    pub fn levels(&self) -> [f64; 3] {
        self.weights.map(|[along, across]| along + across)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Response {
    pub advection: Advection,
    pub rate_hz: f64,
    pub sampling_volume_m: f64,
    /// The share of each sample's interval over which the instrument averages.
    pub averaging_fraction: f64,
    pub viscosity_m2_s: f64,
}

impl Response {
    /// At which eddies of this wavenumber pass the probe.
    pub fn hz_of(&self, rad_m: f64) -> f64 {
        rad_m * self.advection.speed_m_s / TAU
    }

    /// Of the smallest eddies that the sampling volume resolves.
    pub fn resolved_hz(&self) -> f64 {
        self.hz_of(LAST_RESOLVED / self.sampling_volume_m)
    }

    /// S / epsilon^(2/3) of each component without noise, as a function of the frequency.
    pub fn spectrum(&self, epsilon_w_kg: f64) -> impl Fn(f64) -> [f64; 3] {
        let kolmogorov_m = (self.viscosity_m2_s.powi(3) / epsilon_w_kg).powf(0.25);
        let ln_per_hz = |length_m: f64| (TAU * length_m / self.advection.speed_m_s).ln();
        let (ln_volume, ln_viscous) = (ln_per_hz(self.sampling_volume_m), ln_per_hz(kolmogorov_m));
        move |hz| {
            let mut seen = [0.0; 2];
            for alias in -ALIASES..=ALIASES {
                let true_hz = (hz + f64::from(alias) * self.rate_hz).abs();
                let (ln_hz, phase) =
                    (true_hz.ln(), PI * self.averaging_fraction * true_hz / self.rate_hz);
                let averaged = if phase > 0.0 { (phase.sin() / phase).powi(2) } else { 1.0 };
                let law = (INERTIAL_SLOPE * ln_hz).exp() * averaged;
                let kept = kept_shares(ln_hz + ln_volume, ln_hz + ln_viscous);
                seen = [0, 1].map(|i| seen[i] + law * kept[i]);
            }
            self.advection.weights.map(|[along, across]| along * seen[0] + across * seen[1])
        }
    }
}

/// The table runs from a wavenumber times a length of e^-7 to one of e^3.
const LN_FIRST: f64 = -7.0;
const LN_STEP: f64 = 0.125;
const NODES: usize = 81;
/// Steps of the integral from one node to the next, and in all.
const STEPS_PER_NODE: usize = 2;
const STEPS: usize = 80;

/// The share of the one-dimensional spectrum that the sampling volume and viscosity (Pope 2000)
/// leave, along the flow and across it. Both smooth in three dimensions, so each is an integral
/// over all the wavenumbers from the one that is seen.
static KEPT: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
    let ln_at = |step: usize| (step as f64 + 0.5) * LN_STEP / STEPS_PER_NODE as f64;
    let scaled = (0..NODES * STEPS_PER_NODE + STEPS).map(|step| (LN_FIRST + ln_at(step)).exp());
    let volume: Vec<f64> = scaled.clone().map(|kd| (-kd * kd / 12.0).exp()).collect();
    let pope = |k_eta: f64| (-5.2 * ((k_eta.powi(4) + 0.4_f64.powi(4)).powf(0.25) - 0.4)).exp();
    let viscous: Vec<f64> = scaled.map(pope).collect();
    let weights = [-1.0, 1.0].map(|sign| {
        let weight = |ratio: f64| ratio.powf(INERTIAL_SLOPE) * (1.0 + sign / (ratio * ratio));
        let weights: Vec<f64> = (0..STEPS).map(|step| weight(ln_at(step).exp())).collect();
        let whole: f64 = weights.iter().sum();
        Vec::from_iter(weights.iter().map(|weight| weight / whole))
    });
    let node = |n: usize| {
        let (volume, viscous) =
            (&volume[n / NODES * STEPS_PER_NODE..], &viscous[n % NODES * STEPS_PER_NODE..]);
        weights
            .each_ref()
            .map(|all| all.iter().zip(volume).zip(viscous).map(|((w, a), b)| w * a * b).sum())
    };
    (0..NODES * NODES).map(node).collect()
});

/// From the logarithms of the wavenumber times the sampling volume, and times the Kolmogorov scale.
fn kept_shares(ln_volume: f64, ln_viscous: f64) -> [f64; 2] {
    let [(row, down), (column, right)] = [ln_volume, ln_viscous].map(|ln| {
        let place = ((ln - LN_FIRST) / LN_STEP).clamp(0.0, NODES as f64 - 1.001);
        // `fract` would be a call into the maths library.
        let node = place as u16;
        (usize::from(node), place - f64::from(node))
    });
    let corner = &KEPT[row * NODES + column..];
    let between = |at: usize, i: usize| corner[at][i] * (1.0 - right) + corner[at + 1][i] * right;
    [0, 1].map(|i| between(0, i) * (1.0 - down) + between(NODES, i) * down)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steady_flow_gives_the_papers_constants() {
        let advection = Advection::new(&[vec![1.3; 10], vec![0.0; 10], vec![0.0; 10]]).unwrap();
        let alphas = advection.levels().map(|level| level / (1.3 / TAU).powf(2.0 / 3.0));
        for (alpha, wanted) in alphas.into_iter().zip([0.491, 0.655, 0.655]) {
            assert!((alpha - wanted).abs() < 1e-3, "{alphas:?}");
        }
    }

    #[test]
    fn the_table_holds_the_integral() {
        for (kd, k_eta) in [(0.01, 0.001), (0.3, 0.02), (1.0, 0.3), (2.5, 0.05)] {
            let tabulated = kept_shares(f64::ln(kd), f64::ln(k_eta));
            for (tabulated, sign) in tabulated.into_iter().zip([-1.0, 1.0]) {
                let (mut kept, mut whole) = (0.0, 0.0);
                for s in (0..400_000).map(|i| 1.0005 + 0.001 * f64::from(i)) {
                    let weight = s.powf(-8.0 / 3.0) * (1.0 + sign / (s * s));
                    let viscous = 5.2 * (((k_eta * s).powi(4) + 0.0256).powf(0.25) - 0.4);
                    kept += weight * (-(kd * s).powi(2) / 12.0 - viscous).exp();
                    whole += weight;
                }
                assert!((tabulated / (kept / whole) - 1.0).abs() < 0.015, "{kd} {k_eta}");
            }
        }
    }
}
