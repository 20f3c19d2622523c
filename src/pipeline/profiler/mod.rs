//! One window of pings to profiles and figures.
//!
//! Cells are cleaned and measured one at a time, which keeps the work in the cache. Their figures
//! follow once all are known, since shear, structure functions and the flow frame need them all.

mod context;
mod estimates;
mod measure;
mod profiles;
mod stresses;
#[cfg(all(test, feature = "app"))]
pub(crate) mod tests;
mod window;

use context::Context;
use measure::Measured;
use profiles::Profiles;

use super::ProfilerChunk;
use super::Wants;
use super::run::Span;
use crate::model::profile::{BEAMS, BeamSpectrum, Estimate, Reason, VERTICAL};
use crate::model::{Frame, OutputFrame, Ping, Profile, ProfileWindow, Settings, Setup};

pub(super) fn process_span(
    span: Span<Ping>,
    _statuses: &super::Statuses,
    setup: &Setup,
    settings: &Settings,
    wants: Wants,
) -> ProfilerChunk {
    let mut chunk = ProfilerChunk::default();
    for cut in &span.windows {
        let wants = Wants { windows: wants.windows && cut.gives_figures, ..wants };
        let (window, profiles) = process(&span.items[cut.items.clone()], setup, settings, wants);
        chunk.windows.extend(window);
        chunk.profiles.extend(profiles);
    }
    let core = span.core();
    chunk.pings = span.items;
    chunk.pings.truncate(core.end);
    chunk.pings.drain(..core.start);
    chunk
}

/// The pings are one unbroken run with one layout.
pub fn process(
    pings: &[Ping],
    setup: &Setup,
    settings: &Settings,
    wants: Wants,
) -> (Option<ProfileWindow>, Vec<Profile>) {
    if pings.is_empty() || !wants.windows && wants.samples.is_none() {
        return (None, Vec::new());
    }
    let context = Context::new(pings, setup, settings);
    let mut profiles = wants.samples.map(|frame| Profiles::new(&context, frame));
    let mut analyser = context.analyser().filter(|_| wants.windows);
    let mut measured = Vec::new();
    for index in 0..context.layout().cells.count {
        let cell = context.cleaner.cell(index);
        if let Some(profiles) = &mut profiles {
            profiles.add(index, &cell);
        }
        if wants.windows || wants.samples == Some(OutputFrame::Flow) {
            measured.push(Measured::new(&context, &cell, analyser.as_mut()));
        }
    }
    let flow_deg = measure::flow_heading_deg(&measured);
    let window =
        wants.windows.then(|| window::window(&context, &measured, analyser.as_ref(), flow_deg));
    (window, profiles.map_or(Vec::new(), |profiles| profiles.finish(flow_deg)))
}

/// Why pings like this one give no velocities in a frame, with the remedy.
pub fn why_no_frame(
    ping: &Ping,
    setup: &Setup,
    settings: &Settings,
    frame: OutputFrame,
) -> Option<&'static str> {
    let (layout, tracks) =
        (&ping.layout, setup.profiler.as_ref().is_none_or(|own| own.bottom_track));
    let oriented = ping.to_earth.sum().is_finite();
    let in_earth = matches!(frame, OutputFrame::Earth | OutputFrame::Flow | OutputFrame::Principal);
    match frame {
        OutputFrame::Recorded => None,
        _ if settings.profiler.remove_bottom_track && !tracks && ping.bottom.is_none() => {
            Some("there is no bottom track to remove; turn profiler.remove_bottom_track off")
        }
        OutputFrame::Ship if ping.to_ship.is_none() => {
            Some("only Teledyne profilers have a ship frame; use --frame instrument")
        }
        OutputFrame::Beam if layout.bin_mapped && layout.frame != Frame::Beam => {
            Some("bin-mapped pings cannot be turned back to beams; use --frame instrument")
        }
        _ if !oriented && in_earth != (layout.frame == Frame::Earth) => {
            Some("the instrument's orientation is not known; use --frame recorded")
        }
        _ => None,
    }
}

/// The spectrum along one beam in one cell, both counted from 0. A record too short for figures
/// still gives one to look at.
pub fn beam_spectrum(
    pings: &[Ping],
    setup: &Setup,
    settings: &Settings,
    cell: usize,
    beam: usize,
) -> Result<BeamSpectrum, Reason> {
    if pings.first().is_none_or(|ping| cell >= ping.layout.cells.count || beam >= BEAMS) {
        return Err(Reason::NoData);
    }
    let context = Context::new(pings, setup, settings);
    let mut analyser = context.analyser();
    let measured = Measured::new(&context, &context.cleaner.cell(cell), analyser.as_mut());
    let why =
        |&reason| if context.cleaner.has_single_pings() { reason } else { Reason::AveragedPings };
    let spectrum = &measured.beams[beam].as_ref().map_err(why)?.spectrum;
    let analyser = analyser.ok_or(Reason::TooShort)?;
    let fit = context.turbulence.and(spectrum.inertial.clone()).map(|inertial| {
        let band = [inertial.bins.start, inertial.bins.end - 1];
        (inertial.level.0, band.map(|bin| analyser.frequency_hz[bin]))
    });
    let epsilon = match beam {
        VERTICAL => estimates::spectral_epsilon(&context, &measured, Some(&analyser))[0],
        _ => Estimate::missing(Reason::NoFifthBeam),
    };
    Ok(BeamSpectrum {
        cell,
        beam,
        density: spectrum.density.clone(),
        segments: spectrum.segments,
        segment_s: analyser.segment as f64 / context.cleaner.slots.rate_hz,
        noise_floor: Some(spectrum.floor.0).filter(|&floor| floor > 0.0),
        frequency: analyser.frequency_hz,
        fit,
        epsilon,
    })
}
