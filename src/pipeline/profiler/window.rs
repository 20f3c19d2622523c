//! A window's figures: those of each cell, and their means over depth.

use nalgebra::Matrix3;

use super::context::Context;
use super::context::FrameTurns;
use super::estimates::estimates;
use super::flags;
use super::measure::{Column, Measured};
use crate::methods::components;
use crate::methods::profiler::clean::Cleaned;
use crate::methods::profiler::spectrum::Analyser;
use crate::methods::spectra::spectra;
use crate::model::frame::{earth_to_heading, heading_deg};
use crate::model::profile::ProfileDetail;
use crate::model::profile::{ProfileSpectra, Quantity, VERTICAL};
use crate::model::settings::Reference;
use crate::model::{Frame, OutputFrame, ProfileWindow, Setup, Vec3};
use crate::signal::stats::{mean, median};

pub fn window(
    context: &Context,
    setup: &Setup,
    cleaned: &Cleaned,
    column: &Column,
    mut analyser: Option<Analyser>,
    flow_deg: f64,
) -> ProfileWindow {
    let cells = &column.cells;
    let (wave_pressure_variance, has_waves) =
        analyser.as_mut().map_or((None, false), |analyser| flags::waves(context, column, analyser));
    let analyser = analyser.as_ref();
    let (pings, slots) = (context.cleaner.pings, &context.cleaner.slots);
    let to_flow = earth_to_heading(flow_deg).cast();
    let (frame, to_output) = output_frame(context).unwrap_or((OutputFrame::Flow, to_flow));
    let axes = FrameTurns { to_flow, to_output };
    let rate_hz = Some(slots.rate_hz).filter(|hz| hz.is_finite()).or(context.nominal_rate_hz);
    let typical = |values: &[f32]| median(values.iter().copied().map(f64::from)) as f32;
    let pressures: Vec<f32> = pings.iter().filter_map(|ping| ping.pressure_dbar).collect();
    let any_usable = cells.iter().any(|cell| cell.usable.is_ok());
    let counted = cells.iter().filter(|cell| cell.usable.is_ok() || !any_usable);
    let bad: Vec<f32> = counted.clone().map(|cell| cell.bad_fraction as f32).collect();
    let (earlier, later) = pings.split_at(pings.len() / 2);
    let position =
        later.iter().chain(earlier.iter().rev()).find_map(|ping| ping.navigation.position);
    let detail = ProfileDetail {
        looks_up: context.pose.looks_up,
        boundary_m: context.range_m(typical(&context.boundaries_m)),
        sidelobe_limit_m: Some(typical(&context.cleaner.sidelobe_limits_m))
            .filter(|m| m.is_finite()),
        bottom_track_removed: context.motion.reference == Reference::Bottom,
        reference: context.motion.reference,
        platform_m_s: context.motion.platform_m_s(None).map(|m_s| m_s.map(f64::from)),
        latitude: position.map(|at| at.latitude_deg),
        longitude: position.map(|at| at.longitude_deg),
        wave_pressure_variance,
        epsilon_structure_paper: None,
        no_turbulence: None,
        epsilon_structure: None,
        production: None,
        cells: context.layout().cells,
        profile: estimates(context, column, analyser, &axes),
        spectra: analyser
            .and_then(|analyser| window_spectra(context, cleaned, cells, analyser, &to_output)),
    };
    let span =
        pings[0].time..pings[pings.len() - 1].time.plus_seconds(rate_hz.map_or(0.0, f64::recip));
    let mut window = ProfileWindow {
        bad_fraction: mean(&bad),
        spikes: counted.map(|cell| cell.spikes).sum(),
        pressure_dbar: mean(&pressures),
        tilt_deg: context.pose.tilt_deg,
        ..ProfileWindow::new(span, pings.len(), rate_hz.unwrap_or(f64::NAN), frame, detail)
    };
    summarise(&mut window);
    if window.refused.is_none() || window.detail.no_turbulence.is_none() {
        window.flags = flags::of_window(context, setup, column, has_waves);
    }
    window
}

/// The turn from true east, north, up; `None` for the flow frame. Stresses have no beam frame, and
/// a frame that cannot be had gives way to the flow's.
fn output_frame(context: &Context) -> Option<(OutputFrame, Matrix3<f64>)> {
    let windows = &context.settings.windows;
    let to_instrument = context.pose.to_earth.transpose();
    Some(match (windows.frame?, context.layout().frame) {
        (OutputFrame::Flow, _) => return None,
        (OutputFrame::Principal, _) => {
            (OutputFrame::Principal, earth_to_heading(windows.principal_heading_deg?).cast())
        }
        (OutputFrame::Earth, _) | (OutputFrame::Recorded, Frame::Earth) => {
            (OutputFrame::Earth, Matrix3::identity())
        }
        (OutputFrame::Ship, _) | (OutputFrame::Recorded, Frame::Ship) => {
            (OutputFrame::Ship, context.cleaner.pings[0].to_ship?.cast::<f64>() * to_instrument)
        }
        (OutputFrame::Beam | OutputFrame::Instrument | OutputFrame::Recorded, _) => {
            (OutputFrame::Instrument, to_instrument)
        }
    })
}

fn summarise(window: &mut ProfileWindow) {
    let mean = |window: &ProfileWindow, quantity| window.depth_mean(quantity).unwrap_or(f64::NAN);
    window.mean_enu = Quantity::MEAN_ENU.map(|quantity| mean(window, quantity));
    let [east, north, _] = window.mean_enu;
    (window.speed, window.direction_deg) = (east.hypot(north), heading_deg(east, north));
    window.variance = Quantity::VARIANCES.map(|quantity| mean(window, quantity));
    window.stress = Quantity::STRESSES.map(|quantity| mean(window, quantity));
    window.tke = mean(window, Quantity::Tke);
    window.epsilon_paper = window.depth_mean(Quantity::EpsilonPaper);
    window.epsilon = window.depth_mean(Quantity::Epsilon);
    window.epsilon_reason = window.why_missing(Quantity::Epsilon);
    window.detail.epsilon_structure = window.depth_mean(Quantity::EpsilonStructure);
    window.detail.epsilon_structure_paper = window.depth_mean(Quantity::EpsilonStructurePaper);
    window.detail.production = window.depth_mean(Quantity::Production);
    window.intensity = window.depth_mean(Quantity::Intensity);
    window.intensity_corrected = window.depth_mean(Quantity::IntensityCorrected);
    window.refused = window.why_missing(Quantity::Speed);
    let has_epsilon = window.epsilon.or(window.detail.epsilon_structure).is_some();
    window.detail.no_turbulence = window.why_missing(Quantity::Tke).filter(|_| !has_epsilon);
}

fn window_spectra(
    context: &Context,
    cleaned: &Cleaned,
    cells: &[Measured],
    analyser: &Analyser,
    turn: &Matrix3<f64>,
) -> Option<Box<ProfileSpectra>> {
    let usable: Vec<usize> = (0..cells.len()).filter(|&cell| cells[cell].usable.is_ok()).collect();
    let middle = *usable.get(usable.len() / 2)?;
    let sets = context.completed(context.cleaner.filled_sets(&cleaned.slanted.cells[middle]));
    let [east, north, up] = context.to_earth.apply(&sets);
    let turn = turn.cast::<f32>();
    let turned = components((0..east.len()).map(|i| turn * Vec3::new(east[i], north[i], up[i])));
    let vertical = |cell: &Measured| {
        cell.beams[VERTICAL].as_ref().map_or(Vec::new(), |beam| beam.spectrum.density.clone())
    };
    Some(Box::new(ProfileSpectra {
        cell: middle + 1,
        velocity: spectra(&turned, None, analyser.segment, context.cleaner.slots.rate_hz)?,
        vertical_beam: cells.iter().map(vertical).collect(),
    }))
}
