//! The doubts about a profiler's figures and samples.

use super::context::{Context, to_true};
use super::measure::Column;
use crate::methods::profiler::motion::{Motion, has_heading};
use crate::methods::profiler::spectrum::Analyser;
use crate::methods::profiler::wave_peak::wave_variance;
use crate::model::ping::HeadingSource;
use crate::model::settings::Reference;
use crate::model::{Frame, OutputFrame, Ping, Settings, Setup, WindowFlag};
use crate::pipeline::OwnMotion;

const fn moving(warning: &'static str) -> WindowFlag {
    WindowFlag { word: "platform-moving", warning }
}

const BY_BOTTOM: WindowFlag = moving(
    "the platform moves, so currents are over the ground by bottom track; --reference instrument gives the flow past it",
);
const BY_GPS: WindowFlag = moving(
    "the platform moves, so currents are over the ground by GPS; --reference instrument gives the flow past it",
);
const NOT_REMOVED: WindowFlag = moving(
    "the platform moves, and its own motion is in the velocities; --reference bottom or --reference gps takes it out",
);
const DIVING: WindowFlag = moving(
    "the platform rises or sinks with no bottom track or GPS, so the velocities are the flow past it and not the current",
);
const NO_LOCK: WindowFlag = WindowFlag {
    word: "no-bottom-lock",
    warning: "the bottom track finds no bed and there is no GPS, so any motion of the platform is in the velocities",
};
const PATCHY_REFERENCE: WindowFlag = WindowFlag {
    word: "patchy-reference",
    warning: "over a fifth of the pings have no bottom track or GPS, and are left out",
};
const DISAGREEING: WindowFlag = WindowFlag {
    word: "bottom-gps-disagree",
    warning: "bottom track and GPS give different velocities: the bed moves, or the heading is wrong; check --declination",
};
const MAGNETIC: WindowFlag = WindowFlag {
    word: "magnetic-heading",
    warning: "GPS gives true north and the compass magnetic north, which puts part of the platform's speed in the current; give --declination",
};
const NO_HEADING: WindowFlag = WindowFlag {
    word: "no-heading",
    warning: "no heading was measured, so directions are not from north; --attitude gives a fixed one",
};
pub const WAVES: WindowFlag = WindowFlag {
    word: "waves",
    warning: "surface waves add to the variances, stresses and tke, and to the _paper figures",
};
const LARGE_ERROR: WindowFlag = WindowFlag {
    word: "error-velocity",
    warning: "some cells have a large mean error velocity, so their beams do not see the same current",
};
const MANY_BAD: WindowFlag = WindowFlag {
    word: "many-bad",
    warning: "every cell has too many bad pings, and the mean flow of the rest may be biased",
};
pub const PHASE_WRAP: WindowFlag = WindowFlag {
    word: "phase-wrap",
    warning: "velocities had wrapped at the ambiguity velocity and were unwrapped; a mean flow beyond it is still wrong",
};

pub const UP_AND_DOWN: WindowFlag = WindowFlag {
    word: "up-and-down",
    warning: "the orientation is up in some pings and down in others, as with two heads or one that turns over; each way has a window of its own, or none if it has under a quarter of the pings",
};

/// A smaller variance of pressure, in dbar2, is a ripple that moves no water at the cells.
const SMALLEST_WAVES: f64 = 1e-4;

fn of_motion(motion: &Motion) -> Option<WindowFlag> {
    match motion.reference {
        _ if !motion.moves => None,
        Reference::Bottom => Some(BY_BOTTOM),
        Reference::Gps => Some(BY_GPS),
        Reference::Instrument if motion.dives && motion.known_share == 0.0 => Some(DIVING),
        Reference::Instrument => Some(NOT_REMOVED),
    }
}

pub fn own_motion(motion: &Motion, pings: &[Ping]) -> OwnMotion {
    let is_on_ship = pings[0].heading == HeadingSource::Ship && !pings[0].looks_up();
    match motion.reference {
        Reference::Instrument if motion.travels => OwnMotion::Measured,
        Reference::Instrument
            if motion.dives || motion.is_unknown || is_on_ship && motion.known_share == 0.0 =>
        {
            OwnMotion::Likely
        }
        _ => OwnMotion::None,
    }
}

/// Of a window that has figures.
pub fn of_window(
    context: &Context,
    setup: &Setup,
    column: &Column,
    has_waves: bool,
) -> Vec<WindowFlag> {
    let (motion, pings) = (&context.motion, context.cleaner.pings);
    let declination_deg =
        context.settings.geometry.declination_deg.unwrap_or(setup.declination_applied_deg());
    let is_magnetic = pings[0].heading == HeadingSource::Compass && declination_deg == 0.0;
    let usable = || column.cells.iter().filter(|cell| cell.usable.is_ok());
    let flags = [
        (motion.is_unknown && !motion.moves, NO_LOCK),
        (motion.reference != Reference::Instrument && motion.known_share < 0.8, PATCHY_REFERENCE),
        (motion.disagrees, DISAGREEING),
        (motion.reference == Reference::Gps && is_magnetic, MAGNETIC),
        (!has_heading(pings), NO_HEADING),
        (has_waves, WAVES),
        (usable().any(|cell| cell.has_doubtful_error), LARGE_ERROR),
        (usable().any(|cell| cell.is_patchy), MANY_BAD),
    ];
    of_motion(motion)
        .into_iter()
        .chain(flags.into_iter().filter_map(|(holds, flag)| holds.then_some(flag)))
        .collect()
}

/// The variance that waves give the pressure, and whether it or the highest good cell shows waves.
pub fn waves(context: &Context, column: &Column, analyser: &mut Analyser) -> (Option<f64>, bool) {
    let pressures =
        context.cleaner.pings.iter().filter_map(|ping| ping.pressure_dbar).collect::<Vec<_>>();
    let in_pressure = analyser
        .density(&pressures)
        .and_then(|density| wave_variance(&analyser.frequency_hz, &density))
        .filter(|&variance| variance > SMALLEST_WAVES);
    let mut spectra =
        column.cells.iter().filter_map(|cell| cell.beams.iter().flatten().next_back());
    let highest = if context.pose.looks_up { spectra.next_back() } else { spectra.next() };
    let in_velocity =
        highest.and_then(|beam| wave_variance(&analyser.frequency_hz, &beam.spectrum.density));
    (in_pressure, in_pressure.or(in_velocity).is_some())
}

/// What the reader of these pings' velocities in a frame must be told.
pub fn sample_warnings(
    pings: &[Ping],
    setup: &Setup,
    settings: &Settings,
    frame: OutputFrame,
    dives: bool,
) -> Vec<&'static str> {
    let Some(first) = pings.first() else { return Vec::new() };
    let chosen = settings.profiler.chosen_reference().filter(|_| frame != OutputFrame::Recorded);
    let motion = Motion::new(
        pings,
        &to_true(first, setup, settings),
        chosen.or(Some(Reference::Instrument)),
        dives,
    );
    let of_motion = match motion.reference {
  Reference::Bottom => Some("the velocities are over the ground by bottom track, and missing where it has no lock"),
  Reference::Gps => Some("the velocities are over the ground by GPS, and missing where it has no fix"),
  Reference::Instrument => of_motion(&motion).map(|flag| match flag {
   NOT_REMOVED if frame == OutputFrame::Recorded => "the platform moves, and its own motion is in the velocities; --frame earth with --reference bottom or gps takes it out",
   _ => flag.warning,
  }),
 };
    let in_earth = matches!(frame, OutputFrame::Earth | OutputFrame::Flow | OutputFrame::Principal)
        || (frame, first.layout.frame) == (OutputFrame::Recorded, Frame::Earth);
    of_motion
        .into_iter()
        .chain((in_earth && !has_heading(pings)).then_some(NO_HEADING.warning))
        .collect()
}
