//! Every method applied to every measured cell.

use nalgebra::{Matrix3, Vector3};

use super::context::FrameTurns;
use super::context::{Context, require};
use super::measure::{Column, Measured};
use super::stresses::Stresses;
use crate::methods::profiler::sampled::{Fluctuations, estimate, mean_of};
use crate::methods::profiler::spectrum::{Analyser, doppler_noise};
use crate::methods::profiler::stress::{Head, Slanted};
use crate::methods::profiler::structure::Slopes;
use crate::methods::profiler::{flow, production, stress, structure};
use crate::model::profile::{BEAMS, CellEstimates, Estimate, Quantity, Reason, VERTICAL};

pub fn estimates(
    context: &Context,
    column: &Column,
    analyser: Option<&Analyser>,
    axes: &FrameTurns,
) -> Vec<CellEstimates> {
    let cells = &column.cells;
    let head = Head::new(&context.layout().beam_directions);
    let slopes: [_; BEAMS] = std::array::from_fn(|beam| structure_slopes(context, column, beam));
    let one = |(index, cell): (usize, &Measured)| {
        let whole = require(
            cell.bad_fraction <= context.settings.cleaning.bad_limit_fraction(),
            Reason::TooManyBad,
        );
        let no_turbulence = cell.usable.and(context.turbulence).and(whole).err();
        let mut out = CellEstimates::missing(no_turbulence.unwrap_or(Reason::NoData));
        mean_flow(cell, &mut out);
        let shear = |turn| shear(context, cells, index, turn);
        [out[Quantity::ShearU], out[Quantity::ShearV], _] = shear(&axes.to_output);
        if cell.clear.and(context.turbulence).is_ok() {
            structure_epsilon(
                context,
                cell,
                slopes.each_ref().map(|slopes| slopes[index]),
                &mut out,
            );
        }
        if no_turbulence.is_none() {
            let slanted = slanted(context, cells, index);
            noise_and_intensity(context, cell, &mut out);
            let shear = shear(&axes.to_flow);
            Stresses::new(context, &head, cell, slanted).fill(axes, shear, &mut out);
            [out[Quantity::Epsilon], out[Quantity::EpsilonPaper]] =
                spectral_epsilon(context, cell, analyser);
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
    let shear = cells[index]
        .usable
        .and(require(!context.pose.is_sideways(), Reason::Sideways))
        .and_then(|()| {
            Ok(production::shear(
                beside(index.checked_sub(1))?,
                beside(Some(index + 1))?,
                rise_m,
                turn,
            ))
        });
    shear.unwrap_or_else(|reason| [Estimate::missing(reason); 3])
}

/// The variance of one ping's noise and its standard error, as the mean of the slanted beams.
fn noise(context: &Context, cell: &Measured) -> Result<(f64, f64), Reason> {
    let (mut sum, mut squares, mut count) = (0.0, 0.0, 0.0);
    for beam in context.layout().beams_on() {
        let (variance, error) =
            cell.beams[beam].as_ref().map_err(one_beam)?.spectrum.noise_variance;
        (sum, squares, count) = (sum + variance, squares + error * error, count + 1.0);
    }
    require(sum.is_finite(), Reason::TooSlow).map(|()| (sum / count, f64::sqrt(squares) / count))
}

/// One beam that holds only noise leaves the cell with fewer beams.
fn one_beam(&reason: &Reason) -> Reason {
    if reason == Reason::OnlyNoise { Reason::FewerBeams } else { reason }
}

/// Each beam gives the variance of its cell nearest to this height, if that is a good one.
fn slanted(context: &Context, cells: &[Measured], index: usize) -> Result<Slanted, Reason> {
    let variance = |beam: usize| {
        let own = cells[index].beams[beam].as_ref().map_err(one_beam)?;
        let level = context
            .heights
            .as_ref()
            .and_then(|heights| cells[heights.nearest(index, beam)?].beams[beam].as_ref().ok());
        Ok(level.unwrap_or(own).variance)
    };
    let variances = [variance(0)?, variance(1)?, variance(2)?, variance(3)?];
    let [x, y] = [0, 1].map(|axis| {
        let weights = context.layout().beam_to_instrument.row(axis);
        let mut component = vec![0.0; context.ramp.len()];
        for (values, weight) in cells[index]
            .fluctuations
            .iter()
            .flatten()
            .zip(&weights)
            .filter(|(_, weight)| **weight != 0.0)
        {
            component
                .iter_mut()
                .zip(&values.values)
                .for_each(|(sum, value)| *sum += weight * value);
        }
        component
    });
    Ok(Slanted {
        variances,
        covariance_xy: mean_of(&x, &y, |x, y| x * y),
        noise: noise(context, &cells[index])?,
    })
}

fn noise_and_intensity(context: &Context, cell: &Measured, out: &mut CellEstimates) {
    let noise = noise(context, cell);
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

/// For each slanted cell. The vertical beam's are fitted in its own cells, which may be finer.
fn structure_slopes(context: &Context, column: &Column, beam: usize) -> Vec<Slopes> {
    fn values(fluctuations: &Result<Fluctuations, Reason>) -> Result<&Fluctuations, Reason> {
        fluctuations.as_ref().map_err(|&reason| reason)
    }
    let (layout, cells) = (context.layout(), context.layout().cells);
    let noise = |cell: &Measured| {
        cell.beams[beam].as_ref().map_or(f64::NAN, |beam| beam.spectrum.noise_variance.0)
    };
    if beam != VERTICAL {
        let spacing_m =
            cells.size_m / layout.beam_directions[beam].normalize().dot(&layout.axis).abs();
        let along =
            Vec::from_iter(column.cells.iter().map(|cell| values(&cell.fluctuations[beam])));
        let noise = Vec::from_iter(column.cells.iter().map(noise));
        return structure::slopes(&along, &noise, spacing_m.into(), context.limits);
    }
    let Some(own) = context.cleaner.vertical_cells else {
        return vec![Slopes::missing(Reason::NoFifthBeam); cells.count];
    };
    let beside = |at: usize| column.cells.get(cells.at(own.range_m(at))?);
    let slopes = structure::slopes(
        &Vec::from_iter(column.vertical.iter().map(values)),
        &Vec::from_iter((0..column.vertical.len()).map(|at| beside(at).map_or(f64::NAN, noise))),
        own.size_m.into(),
        context.limits,
    );
    let within = |cell: usize| {
        let is_within = |at: &usize| {
            cells.at(own.range_m(*at)) == Some(cell)
                || context.cleaner.vertical_cell(cell) == Some(*at)
        };
        match Vec::from_iter((0..own.count).filter(is_within).map(|at| slopes[at])) {
            none if none.is_empty() => Slopes::missing(Reason::NoFifthBeam),
            some => Slopes::mean(&some),
        }
    };
    if own == cells { slopes } else { (0..cells.count).map(within).collect() }
}

fn structure_epsilon(
    context: &Context,
    cell: &Measured,
    slopes: [Slopes; BEAMS],
    out: &mut CellEstimates,
) {
    let (limits, layout) = (context.limits, context.layout());
    let best = |slopes: Slopes, cell_size_m: f32| {
        let epsilon = structure::epsilon(slopes.three_term, limits.three_term_constant, limits);
        Estimate::from(
            epsilon.map(|epsilon| epsilon.with_method_error(structure::method_error(cell_size_m))),
        )
    };
    let vertical_size_m = context.cleaner.vertical_cells.unwrap_or(layout.cells).size_m;
    for (beam, quantity) in Quantity::EPSILON_BEAMS.into_iter().enumerate() {
        out[quantity] = best(
            slopes[beam],
            if beam == VERTICAL { vertical_size_m } else { layout.cells.size_m },
        );
    }
    let is_there = |beam: &usize| {
        layout.is_on(*beam) || *beam == VERTICAL && context.cleaner.vertical_cells.is_some()
    };
    let all = Slopes::mean(&Vec::from_iter((0..BEAMS).filter(is_there).map(|beam| slopes[beam])));
    out[Quantity::EpsilonStructure] = best(all, layout.cells.size_m);
    out[Quantity::EpsilonStructurePaper] = flowing_m_s(context, cell)
        .and(structure::epsilon(all.paper, limits.structure_constant, limits))
        .into();
}
