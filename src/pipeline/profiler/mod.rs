//! One window of pings to profiles and figures.
//!
//! The pings are put right, their cells are cleaned and then measured, and the figures follow.

mod context;
mod estimates;
mod flags;
mod groups;
mod measure;
mod prepare;
mod profiles;
mod stresses;
#[cfg(all(test, feature = "app"))]
pub(crate) mod tests;
mod window;

use context::Context;
pub use flags::sample_warnings;
use groups::Groups;
use measure::Column;

use super::ProfilerChunk;
use super::Wants;
use super::run::Span;
use super::timeline::Situation;
use crate::model::profile::{BEAMS, BeamSpectrum, Estimate, Reason, VERTICAL};
use crate::model::settings::Reference;
use crate::model::{Frame, OutputFrame, Ping, ProfileWindow, Settings, Setup, Stage, Time};

pub(super) fn process_span(
    mut span: Span<Ping>,
    statuses: &super::Statuses,
    situations: &[(Time, Situation)],
    setup: &Setup,
    settings: &Settings,
    wants: Wants,
) -> ProfilerChunk {
    let mut chunk = ProfilerChunk::default();
    let is_as_stored = !wants.windows && wants.samples == Some(OutputFrame::Recorded);
    for cut in &span.windows {
        let (pings, first_profile) = (&mut span.items[cut.items.clone()], chunk.profiles.len());
        let stage = pings.first().map(|ping| Situation::at(situations, ping.time).stage);
        let dives = stage == Some(Stage::ChangingDepth);
        chunk.dives |= dives;
        if !is_as_stored {
            groups::mend_flicker(pings);
        }
        let Groups { groups, looks_both_ways } = Groups::sort(pings);
        for (group, is_large_enough) in &groups {
            let pings = &mut pings[group.clone()];
            let unwrapped =
                if is_as_stored { 0 } else { prepare::prepare(pings, statuses, setup, settings) };
            let windows = wants.windows && cut.gives_figures && *is_large_enough;
            let wants = Wants { windows, ..wants };
            let Some(mut window) = process_group(dives, pings, setup, settings, wants, &mut chunk)
            else {
                continue;
            };
            // Rising or sinking makes peaks of its own in the pressure and the velocity.
            if dives {
                window.flags.retain(|&flag| flag != flags::WAVES);
                window.detail.wave_pressure_variance = None;
            }
            // A few wraps are only noise in weak cells.
            if 1000 * unwrapped > window.samples * window.detail.cells.count {
                window.flags.push(flags::PHASE_WRAP);
            }
            window.flags.extend(looks_both_ways.then_some(flags::UP_AND_DOWN));
            chunk.windows.push(window);
        }
        if groups.len() > 1 {
            pings.sort_by_key(|ping| ping.time);
            chunk.profiles[first_profile..].sort_by_key(|profile| profile.time);
        }
    }
    let core = span.core();
    chunk.pings = span.items;
    chunk.pings.truncate(core.end);
    chunk.pings.drain(..core.start);
    chunk
}

/// Samples alone stay relative to the instrument unless the user chose otherwise.
fn reference(settings: &Settings, wants: Wants) -> Option<Reference> {
    match wants {
        Wants { windows: true, .. } => settings.profiler.chosen_reference(),
        Wants { samples: Some(OutputFrame::Recorded), .. } => Some(Reference::Instrument),
        _ => settings.profiler.chosen_reference().or(Some(Reference::Instrument)),
    }
}

/// The pings are one group. Their profiles are added to `chunk`.
fn process_group(
    dives: bool,
    pings: &[Ping],
    setup: &Setup,
    settings: &Settings,
    wants: Wants,
    chunk: &mut ProfilerChunk,
) -> Option<ProfileWindow> {
    if pings.is_empty() || !wants.windows && wants.samples.is_none() {
        return None;
    }
    let context = Context::new(pings, setup, settings, reference(settings, wants), dives);
    let cleaned = context.cleaner.clean(wants.samples.is_some());
    let mut analyser = context.analyser().filter(|_| wants.windows);
    let column = (wants.windows || wants.samples == Some(OutputFrame::Flow))
        .then(|| Column::new(&context, &cleaned, analyser.as_mut()));
    let flow_deg =
        column.as_ref().map_or(f64::NAN, |column| measure::flow_heading_deg(&column.cells));
    let window = column
        .filter(|_| wants.windows)
        .map(|column| window::window(&context, setup, &cleaned, &column, analyser, flow_deg));
    chunk.own_motion = chunk.own_motion.max(flags::own_motion(&context.motion, pings));
    if let Some(frame) = wants.samples {
        chunk.profiles.extend(profiles::profiles(&context, cleaned, frame, flow_deg));
    }
    window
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
    let reference = settings.profiler.chosen_reference();
    let oriented = ping.to_earth.sum().is_finite();
    let in_earth = matches!(frame, OutputFrame::Earth | OutputFrame::Flow | OutputFrame::Principal);
    match frame {
        OutputFrame::Recorded => None,
        _ if reference == Some(Reference::Bottom) && !tracks && ping.bottom.is_none() => {
            Some("there is no bottom track to remove; use --reference instrument")
        }
        _ if reference == Some(Reference::Gps)
            && ping.navigation.position.is_none()
            && ping.navigation.velocity_m_s.is_none() =>
        {
            Some("there is no GPS in these pings; use --reference instrument")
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
    let largest = groups::largest(pings);
    let pings = &largest[..];
    if pings.first().is_none_or(|ping| cell >= ping.layout.cells.count || beam >= BEAMS) {
        return Err(Reason::NoData);
    }
    let context = Context::new(pings, setup, settings, settings.profiler.chosen_reference(), false);
    let mut analyser = context.analyser();
    let measured = Column::new(&context, &context.cleaner.clean(false), analyser.as_mut())
        .cells
        .swap_remove(cell);
    let why =
        |&reason| if context.cleaner.has_single_pings { reason } else { Reason::AveragedPings };
    let spectrum = &measured.beams[beam].as_ref().map_err(why)?.spectrum;
    let analyser = analyser.ok_or(Reason::TooShort)?;
    let fit = context.turbulence.and(analyser.plain_inertial(spectrum)).map(|inertial| {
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
