//! What a receiver makes of the water: echo strength, correlation, noise and the boundary's glare.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::Scenario;
use crate::model::ping::{BeamData, Cells};

const COUNTS_LOST_A_DECADE: f32 = 36.0;
const COUNTS_LOST_A_METRE: f32 = 0.3;
const DEAD_COUNTS: u8 = 8;
const BOUNDARY_COUNTS: f32 = 70.0;
/// The share of the velocity that is left where the still boundary is heard with the water.
const SIDELOBE_SHARE: f32 = 0.6;
const AMBIGUITY_M_S: f32 = 2.5;

/// Where one beam meets the surface or bed, in range.
#[derive(Clone, Copy)]
pub struct Boundary {
    pub range_m: f32,
    pub sidelobe_m: f32,
}

/// Appends one beam. With no boundary it hears nothing at all.
pub fn listen(
    scenario: &Scenario,
    cells: Cells,
    water_m_s: &[f32],
    boundary: Option<Boundary>,
    random: &mut ChaCha8Rng,
    out: &mut BeamData,
) {
    let model = scenario.model();
    let ([loudest, quiet], [correlated, uncorrelated]) =
        (model.amplitude_counts, model.correlation_counts);
    let noise_m_s = scenario.noise() as f32;
    // Each cell's noise is a mixture of its own draw and that of the cell before.
    let (borrowed, own) = (((2.0 * scenario.shared_noise).asin() / 2.0) as f32).sin_cos();
    let mut before: Option<f32> = None;
    for (cell, &water_m_s) in water_m_s.iter().enumerate() {
        let range_m = cells.range_m(cell);
        let flicker = random.random::<f32>() - 0.5;
        let heard = boundary.filter(|boundary| range_m < boundary.range_m + 1.5 * cells.size_m);
        let (velocity_m_s, amplitude, correlation) = match heard {
            Some(boundary) => {
                let glare =
                    (1.0 - (range_m - boundary.range_m).abs() / (1.5 * cells.size_m)).max(0.0);
                let faded = loudest
                    - COUNTS_LOST_A_DECADE * range_m.log10()
                    - COUNTS_LOST_A_METRE * range_m;
                let kept = if range_m > boundary.sidelobe_m { SIDELOBE_SHARE } else { 1.0 };
                let spike = if random.random_bool(scenario.spike_share) {
                    0.6_f32.copysign(flicker) + flicker
                } else {
                    0.0
                };
                let draw: f32 = random.sample(StandardNormal);
                let mixed =
                    before.replace(draw).map_or(draw, |before| own * draw + borrowed * before);
                let noise = noise_m_s * mixed;
                let correlation = correlated * (1.0 - 0.002 * range_m - 0.2 * glare);
                (
                    kept * water_m_s + noise + spike,
                    faded.max(quiet) + BOUNDARY_COUNTS * glare,
                    correlation,
                )
            }
            None if model.marks_bad_velocities => (f32::NAN, quiet, uncorrelated),
            None => (random.random_range(-AMBIGUITY_M_S..AMBIGUITY_M_S), quiet, uncorrelated),
        };
        out.velocity_m_s.push(velocity_m_s);
        out.amplitude_counts.push((amplitude * (1.0 + 0.04 * flicker)).round() as u8);
        out.correlation_counts.push((correlation + 10.0 * flicker).round() as u8);
    }
}

/// A dead receiver lacks even the hiss of a live one. Silences the beam appended last.
pub fn deafen(cells: Cells, out: &mut BeamData) {
    out.amplitude_counts
        .iter_mut()
        .rev()
        .take(cells.count)
        .for_each(|counts| *counts = DEAD_COUNTS);
}
