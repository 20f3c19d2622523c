//! Every method applied to every measured cell.

use nalgebra::{Matrix3, Vector3};

use super::context::FrameTurns;
use super::context::{Context, require};
use super::measure::Measured;
use super::stresses::Stresses;
use crate::methods::profiler::sampled::{Sampled, estimate, mean_of};
use crate::methods::profiler::spectrum::{Analyser, doppler_noise};
use crate::methods::profiler::stress::{Head, Slanted};
use crate::methods::profiler::{MAX_SLANTED, flow, production, stress, structure};
use crate::model::profile::{BEAMS, CellEstimates, Estimate, Quantity, Reason, VERTICAL};

pub fn estimates(
    context: &Context,
    cells: &[Measured],
    analyser: Option<&Analyser>,
    axes: &FrameTurns,
) -> Vec<CellEstimates> {
    let head = Head::new(&context.layout().beam_directions);
    let slopes: [_; BEAMS] = std::array::from_fn(|beam| structure_slopes(context, cells, beam));
    let one = |(index, cell): (usize, &Measured)| {
        let no_turbulence = cell.usable.and(context.turbulence).err();
        let mut out = CellEstimates::missing(no_turbulence.unwrap_or(Reason::NoData));
        mean_flow(cell, &mut out);
        let shear = |turn| shear(context, cells, index, turn);
        [out[Quantity::ShearU], out[Quantity::ShearV], _] = shear(&axes.to_output);
        if no_turbulence.is_none() {
            let slanted = slanted(context, cell);
            noise_and_intensity(context, cell, &slanted, &mut out);
            let shear = shear(&axes.to_flow);
            Stresses::new(context, &head, cell, slanted).fill(axes, shear, &mut out);
            [out[Quantity::Epsilon], out[Quantity::EpsilonPaper]] =
                spectral_epsilon(context, cell, analyser);
            structure_epsilon(
                context,
                cell,
                slopes.each_ref().map(|slopes| slopes[index]),
                &mut out,
            );
            out[Quantity::Imbalance] =
                production::imbalance(out[Quantity::Production], out.dissipation());
        }
        out
    };
    cells.iter().enumerate().map(one).collect()
}

fn mean_flow(cell: &Measured, out: &mut CellEstimates) {
    out[Quantity::Amplitude] = Estimate::plain(cell.amplitude_counts);
    out[Quantity::Correlation] = Estimate::plain(cell.correlation_percent);
    out[Quantity::BadFraction] = Estimate::plain(cell.bad_fraction);
    // Without amplitudes nothing was looked for.
    let looked = cell.amplitude_counts.is_finite();
    out[Quantity::InterferenceFraction] =
        Estimate::plain(if looked { cell.interference_fraction } else { f64::NAN });
    if cell.usable.is_ok() {
        (out[Quantity::Speed], out[Quantity::Direction]) =
            flow::speed_and_direction(&cell.mean_enu);
        for (quantity, mean) in Quantity::MEAN_ENU.into_iter().zip(&cell.mean_enu) {
            out[quantity] = estimate(mean);
        }
    }
}

fn shear(
    context: &Context,
    cells: &[Measured],
    index: usize,
    turn: &Matrix3<f64>,
) -> [Estimate; 3] {
    let beside = |at: Option<usize>| {
        let cell = at.and_then(|at| cells.get(at)).filter(|cell| cell.usable.is_ok());
        cell.map(|cell| &cell.mean_enu).ok_or(Reason::NoNeighbour)
    };
    let rise_m = context.pose.rise_m(context.layout().cells.size_m);
    let shear = cells[index].usable.and_then(|()| {
        Ok(production::shear(beside(index.checked_sub(1))?, beside(Some(index + 1))?, rise_m, turn))
    });
    shear.unwrap_or_else(|reason| [Estimate::missing(reason); 3])
}

fn slanted(context: &Context, cell: &Measured) -> Result<Slanted, Reason> {
    let beam = |beam: usize| {
        cell.beams[beam].as_ref().map_err(|&reason| match reason {
            Reason::OnlyNoise => Reason::FewerBeams,
            other => other,
        })
    };
    let beams = [beam(0)?, beam(1)?, beam(2)?, beam(3)?];
    let [x, y] = [0, 1].map(|axis| {
        let weights = context.layout().beam_to_instrument.row(axis);
        let mut component = vec![0.0; context.ramp.len()];
        for (beam, weight) in beams.iter().zip(&weights) {
            component
                .iter_mut()
                .zip(&beam.fluctuations_m_s)
                .for_each(|(sum, value)| *sum += weight * value);
        }
        component
    });
    let noises = beams.map(|beam| beam.spectrum.noise_variance);
    let noise_error = noises.iter().map(|noise| noise.1 * noise.1).sum::<f64>().sqrt();
    let noise = noises.iter().map(|noise| noise.0).sum::<f64>();
    require(noise.is_finite(), Reason::TooSlow)?;
    Ok(Slanted {
        variances: beams.map(|beam| beam.variance),
        covariance_xy: mean_of(&x, &y, |x, y| x * y),
        noise: (noise / MAX_SLANTED as f64, noise_error / MAX_SLANTED as f64),
    })
}

fn noise_and_intensity(
    context: &Context,
    cell: &Measured,
    slanted: &Result<Slanted, Reason>,
    out: &mut CellEstimates,
) {
    let noise = slanted.as_ref().map(|slanted| slanted.noise).map_err(|&reason| reason);
    let vertical = cell.beams[VERTICAL].as_ref().map_err(|&reason| reason);
    out[Quantity::Noise] = noise.map(doppler_noise).into();
    out[Quantity::NoiseVertical] =
        vertical.map(|beam| doppler_noise(beam.spectrum.noise_variance)).into();

    let layout = context.layout();
    let (angle_deg, rise_m) =
        (f64::from(layout.beam_angle_deg), context.pose.rise_m(layout.cells.size_m));
    let pings = (1.0 - cell.bad_fraction) * context.ramp.len() as f64;
    let seen = out[Quantity::Noise].get().map(|(noise, _)| noise * noise);
    out[Quantity::StressLimit] =
        seen.map(|noise| Estimate::plain(stress::noise_limit(noise, pings, angle_deg))).into();
    out[Quantity::ShearLimit] = seen
        .map(|noise| {
            Estimate::plain(production::shear_noise_limit(noise, pings, rise_m, angle_deg))
        })
        .into();

    let mean = Vector3::new(cell.mean_enu[0][0], cell.mean_enu[1][0], 0.0);
    let flowing = mean.norm() >= context.settings.turbulence.intensity_slack_m_s;
    let allowed = context.steady().and(require(flowing, Reason::Slack));
    let intensity = |noise| flow::intensity(&cell.speed_variance, mean.norm(), noise);
    // The beams' noise reaches the speed through the weights that give the along-flow component.
    let along = context.pose.to_earth.transpose() * mean.normalize();
    let gain = (layout.beam_to_instrument.cast::<f64>().fixed_rows::<3>(0).transpose() * along)
        .norm_squared();
    out[Quantity::Intensity] = allowed.map(|()| intensity((0.0, 0.0))).into();
    out[Quantity::IntensityCorrected] =
        allowed.and(noise).map(|(noise, error)| intensity((gain * noise, gain * error))).into();
}

fn flowing_m_s(context: &Context, cell: &Measured) -> Result<f64, Reason> {
    let speed_m_s = cell.advection_m_s(context)?;
    require(speed_m_s >= context.limits.epsilon_slack_m_s, Reason::Slack).map(|()| speed_m_s)
}

/// With the noise removed, and as in the paper.
pub fn spectral_epsilon(
    context: &Context,
    cell: &Measured,
    analyser: Option<&Analyser>,
) -> [Estimate; 2] {
    let both = || {
        context.turbulence?;
        let spectrum = &cell.beams[VERTICAL].as_ref().map_err(|&reason| reason)?.spectrum;
        context.steady()?;
        let (speed_m_s, analyser) = (flowing_m_s(context, cell)?, analyser.ok_or(Reason::NoData)?);
        Ok([analyser.epsilon(spectrum, speed_m_s), analyser.epsilon_paper(spectrum, speed_m_s)])
    };
    both().unwrap_or_else(|reason| [Err(reason); 2]).map(Estimate::from)
}

fn structure_slopes(
    context: &Context,
    cells: &[Measured],
    beam: usize,
) -> Vec<Result<Sampled, Reason>> {
    let layout = context.layout();
    let slant = if beam == VERTICAL { 1.0 } else { layout.beam_angle_deg.to_radians().cos() };
    let fluctuations: Vec<Option<&[f32]>> = cells
        .iter()
        .map(|cell| Some(cell.beams[beam].as_ref().ok()?.fluctuations_m_s.as_slice()))
        .collect();
    let slopes =
        structure::slopes(&fluctuations, (layout.cells.size_m / slant).into(), context.limits);
    let with_reason = |(cell, slope): (&Measured, _)| {
        cell.beams[beam].as_ref().map_err(|&reason| reason).and(slope)
    };
    cells.iter().zip(slopes).map(with_reason).collect()
}

fn structure_epsilon(
    context: &Context,
    cell: &Measured,
    slopes: [Result<Sampled, Reason>; BEAMS],
    out: &mut CellEstimates,
) {
    let flowing = flowing_m_s(context, cell);
    for (quantity, slope) in Quantity::EPSILON_BEAMS.into_iter().zip(slopes) {
        out[quantity] =
            slope.and_then(|slope| flowing.and(structure::epsilon(&slope, context.limits))).into();
    }
    out[Quantity::EpsilonStructure] =
        flowing.and(structure::epsilon_of_beams(&slopes, context.limits)).into();
}
