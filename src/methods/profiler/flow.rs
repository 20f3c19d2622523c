//! A cell's mean flow and turbulence intensity (Thomson et al. 2010).

use super::sampled::{Sampled, mean, mean_of, standard_error};

use crate::model::frame::heading_deg;
use crate::model::profile::{Estimate, Reason};

/// Speed and direction of a mean east, north, up.
pub fn speed_and_direction([east, north, _]: &[Sampled; 3]) -> (Estimate, Estimate) {
    let speed = east[0].hypot(north[0]);
    let (sin, cos) = east[0].atan2(north[0]).sin_cos();
    let (along, across) = (east * sin + north * cos, north * sin - east * cos);
    let veer_deg = (standard_error(&across) / speed).atan().to_degrees();
    (
        Estimate::new(speed, standard_error(&along)),
        Estimate::new(heading_deg(east[0], north[0]), veer_deg),
    )
}

/// From the eastward and the northward velocity.
pub fn speed_variance(components: &[Vec<f32>]) -> Sampled {
    let (east, north) = (&components[0], &components[1]);
    let speeds: Vec<f32> = east.iter().zip(north).map(|(e, n)| (e * e + n * n).sqrt()).collect();
    let usual = mean(&speeds)[0] as f32;
    mean_of(&speeds, &speeds, |speed, _| (speed - usual) * (speed - usual))
}

/// `noise` is the variance that Doppler noise adds to the speed, and its standard error.
pub fn intensity(speed_variance: &Sampled, speed_m_s: f64, noise: (f64, f64)) -> Estimate {
    let variance = speed_variance[0] - noise.0;
    if variance <= 0.0 {
        return Estimate::missing(Reason::BelowNoise);
    }
    let error = standard_error(speed_variance).hypot(noise.1) / (2.0 * variance.sqrt());
    Estimate::new(variance.sqrt() / speed_m_s, error / speed_m_s)
}
