//! The flags of a point instrument's window, and the set-up faults behind some of them.

use crate::methods::point::beams::is_sound;
use crate::methods::seawater::sound_speed_m_s;
use crate::model::settings::Site;
use crate::model::{Settings, Setup, Status, WindowFlag};

const fn flag(word: &'static str, warning: &'static str) -> WindowFlag {
    WindowFlag { word, warning }
}

pub const WAVES: WindowFlag = flag(
    "waves",
    "surface waves add to the variances, stresses and TKE. The figures named turbulent leave them out. Unless --height gives the head's height above the bed, the wave height rests on an estimate of it and is marked ~",
);
pub const RESIDUAL_MOTION: WindowFlag = flag(
    "residual-motion",
    "the motion correction left some of the head's sway or vibration in the variances, stresses and TKE. The figures named turbulent leave it out. Check --head-position and --head-rotation",
);
pub const SHORT_WINDOW: WindowFlag = flag(
    "short-window",
    "the pressure varies, but the segments are too short to show long waves, so any such waves are counted as turbulence",
);
pub const NO_PRESSURE: WindowFlag = flag(
    "no-pressure",
    "the pressure is missing or never changes, so any waves are counted as turbulence",
);
pub const COARSE_PRESSURE: WindowFlag = flag(
    "coarse-pressure",
    "the pressure is too noisy to follow the waves, so the turbulent stresses still hold part of them",
);
pub const PHASE_WRAP: WindowFlag = flag(
    "phase-wrap",
    "the flow was beyond the velocity range, and the phase wraps were undone. Set a higher range next time",
);
pub const SPECTRAL_PEAK: WindowFlag = flag(
    "spectral-peak",
    "a narrow peak in the spectrum, as from vortex shedding or vibration, was left out of the dissipation",
);
pub const COMPONENT_LEFT_OUT: WindowFlag = flag(
    "component-left-out",
    "one velocity component held far more energy than the other two, and was left out of the dissipation",
);
pub const INCLINED_FLOW: WindowFlag = flag(
    "inclined-flow",
    "the mean flow is more than 10 degrees from level. Either a beam has a phase wrap, or the head does not lie as the tilt sensor says. In that case give its true heading, pitch and roll with --attitude",
);
pub const NO_HEADING: WindowFlag = flag(
    "no-heading",
    "there is no compass reading, so there is no direction and the head is taken to be level. Give its heading, pitch and roll with --attitude",
);
const TILT_INVALID: WindowFlag = flag(
    "tilt-invalid",
    "the instrument marks its tilt as out of range, so the earth and flow frames may be wrong. Give the head's true heading, pitch and roll with --attitude",
);
const BEAM_MATRIX: WindowFlag = flag(
    "beam-matrix",
    "the head's beam matrix is corrupt, so only beam velocities can be trusted. See them with --frame beam, and ask the maker for the head's file",
);
const SALINITY: WindowFlag = flag(
    "salinity",
    "the instrument used a sound speed that is not that of sea water at its temperature, and velocities are wrong by the same share. Give the true salinity with --salinity",
);

/// Sound speed, and so every velocity, is 1 % low at about 12 PSU too little.
const SOUND_SPEED_TOLERANCE: f64 = 0.01;
const SEA_PSU: f64 = 35.0;

/// The doubts that the set-up and the status records of a window raise.
pub fn of_instrument(setup: &Setup, statuses: &[Status], settings: &Settings) -> Vec<WindowFlag> {
    let matrix = setup.point.as_ref().and_then(|point| point.beam_matrix());
    let out_of_range = statuses.iter().filter(|status| status.tilt_out_of_range).count();
    let unlike_the_sea = |status: &Status| {
        let in_sea = status.temperature_c.map(|it| sound_speed_m_s(it.into(), SEA_PSU, 0.0));
        in_sea.is_some_and(|it| {
            (f64::from(status.sound_speed_m_s) / it - 1.0).abs() > SOUND_SPEED_TOLERANCE
        })
    };
    // A salinity that was typed in is believed, unless it is the zero of a tank test or a river.
    let unconsidered = setup.sound_speed_fixed == Some(true)
        || setup.salinity_ppt.is_some_and(|ppt| ppt < settings.limits.min_salinity_ppt);
    // An instrument without a pressure sensor is made for the laboratory.
    let in_doubt = unconsidered
        && setup.sensors.pressure
        && settings.windows.site == Site::Tidal
        && settings.deployment.salinity_psu.is_none();
    [
        (BEAM_MATRIX, matrix.is_some_and(|matrix| !is_sound(&matrix))),
        (
            TILT_INVALID,
            settings.geometry.attitude_deg.is_none() && 10 * out_of_range > statuses.len(),
        ),
        (SALINITY, in_doubt && statuses.last().is_some_and(unlike_the_sea)),
    ]
    .into_iter()
    .filter_map(|(flag, raised)| raised.then_some(flag))
    .collect()
}
