//! The instrument is set up for turbulence, and for this site.

use super::{Evidence, Finding, fail, pass, unknown, unread, warn};
use crate::health::plan;
use crate::methods::point::axes::recorded_frame;
use crate::model::Frame;
use crate::model::settings::{Origin, Site};
use crate::model::time::duration_in_words;

/// A Vector's horizontal limit over its vertical one, recalled from the maker's table.
const HORIZONTAL_PER_VERTICAL_RANGE: f64 = 3.5;
const TURN_IMU_ON: &str = "In the Vector software tick IMU and choose 'Accl AngR Mag xF'.";

pub(super) fn imu(evidence: &Evidence) -> Option<Finding> {
    let (view, recent) = (evidence.view, &evidence.recent);
    if !view.is_vector() || recent.samples == 0 {
        return None;
    }
    let Some(kind) = view.imu.filter(|_| recent.accelerations > 0) else {
        // An IMU takes the compass's place, so a compass means that none is fitted.
        let compass = view.status.is_some_and(|status| status.attitude.is_some());
        let expected = view.settings.head_position_origin() != Origin::Assumed;
        return match (view.settings.motion.correct, compass && !expected) {
            (false, _) => pass("none, and none is needed (--no-motion)"),
            (true, true) => warn(
                "none fitted: no motion correction",
                "Use it only on a frame that cannot move, and give --no-motion.",
            ),
            (true, false) => fail("no IMU records", TURN_IMU_ON),
        };
    };
    let share = f64::from(recent.accelerations) / f64::from(recent.samples);
    let measured = format!("format {:X}, with {:.0} % of the samples", kind.id(), 100.0 * share);
    match kind.has_orientation() {
        false => fail(format!("format {:X} has no orientation matrix", kind.id()), TURN_IMU_ON),
        true if 1.0 - share > view.limits().max_lost_fraction => {
            warn(measured, "IMU records are being lost: check the line speed and the cable.")
        }
        true => pass(measured),
    }
}

pub(super) fn coordinates(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let setup = view.setup.as_ref()?;
    if !view.is_vector() {
        return match view.layout.as_ref().map(|layout| layout.frame).or(setup.frame) {
            Some(Frame::Beam) => pass("beam"),
            Some(frame) => warn(frame.name(), "Set beam coordinates if you want turbulence."),
            None => unread(view),
        };
    }
    if setup.frame.is_none() && view.settings.geometry.recorded_frame.is_none() {
        let wake = if view.live.is_some() { "; or stop it and give --wake" } else { "" };
        let advice = format!("Give --recorded-frame as set in the Vector software{wake}.");
        return unknown("not in the data stream", advice);
    }
    let source = if setup.frame.is_some() { "" } else { ", as given" };
    let advice = "Choose XYZ in the Vector software: ENU cannot be motion-corrected.";
    match recorded_frame(setup, &view.settings) {
        Frame::Beam => pass(format!("beam{source}")),
        Frame::Instrument => pass(format!("XYZ{source}")),
        _ if view.imu.is_some() => fail(format!("ENU{source}"), advice),
        _ => warn(format!("ENU{source}"), advice),
    }
}

pub(super) fn rate(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let (measured_hz, set_hz) = (view.sampling.rate_hz()?, view.setup.as_ref()?.nominal_rate_hz);
    let in_words = |hz: f64| match hz {
        0.95.. => format!("{} Hz", (hz * 100.0).round() / 100.0),
        _ => format!("one in {} s", (100.0 / hz).round() / 100.0),
    };
    let set = set_hz.map_or(String::new(), |hz| format!(", set to {}", in_words(hz)));
    let measured = format!("{}{set}", in_words(measured_hz));
    if set_hz.is_some_and(|hz| (measured_hz / hz - 1.0).abs() > limits.max_rate_error_fraction) {
        fail(
            measured,
            "It is not keeping its rate: check the line speed, the battery and the plan.",
        )
    } else if view.is_vector() && set_hz.unwrap_or(measured_hz.round()) < limits.min_rate_hz {
        warn(measured, "16 Hz is advised for turbulence.")
    } else {
        pass(measured)
    }
}

/// Bursts, averaging and power.
pub(super) fn sampling(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let (setup, rate_hz) = (view.setup.as_ref()?, view.rate_hz()?);
    let pings_averaged = view.layout.as_ref().and_then(|layout| layout.pings_averaged);
    if let Some(pings @ 2..) = pings_averaged {
        return warn(format!("averages of {pings} pings"), "Turbulence needs single pings.");
    }
    let mut measured = match view.sampling.burst_plan() {
        Some(burst) => {
            let length_s = f64::from(burst.samples) / rate_hz;
            let [length, interval] = [length_s, burst.interval_s].map(duration_in_words);
            let measured = format!("bursts of {length} every {interval}");
            if plan::awake_s(setup.family, rate_hz, burst) > burst.interval_s {
                return warn(measured, "The burst does not fit: lengthen the interval.");
            } else if length_s < view.settings.windows.length_s {
                return warn(measured, "Shorter than a window: 10 to 20 minutes are advised.");
            }
            measured
        }
        None if pings_averaged.is_some() => "single pings".into(),
        None if setup.configured => "continuous".into(),
        None => return unread(view),
    };
    match setup.vector.as_ref().and_then(|vector| vector.power_level) {
        Some(1..) => {
            return warn(measured + ", reduced power", "High power ('Open ocean') is advised.");
        }
        Some(0) => measured += ", high power",
        None => {}
    }
    pass(measured)
}

pub(super) fn velocity_range(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let (setup, expected) = (view.setup.as_ref()?, view.settings.deployment.max_current_m_s);
    let (horizontal_m_s, how) = match (&setup.profiler, view.layout.as_ref()) {
        (Some(profiler), Some(layout)) => {
            let slant = f64::from(layout.beam_angle_deg).to_radians().sin();
            (profiler.velocity_range_m_s.map(|along_beam| along_beam / slant), "when level")
        }
        _ => {
            let vertical = setup.vector.as_ref().and_then(|v| v.inferred_vertical_range_m_s);
            (vertical.map(|m_s| m_s * HORIZONTAL_PER_VERTICAL_RANGE), "(inferred)")
        }
    };
    let Some(range_m_s) = horizontal_m_s else {
        return unknown(
            "not reported",
            "Compare it with the expected current in the maker's software.",
        );
    };
    let range = format!("up to {range_m_s:.1} m/s {how}");
    let Some(current_m_s) = expected else {
        return unknown(range, "Give the fastest current expected: --max-current.");
    };
    let measured = format!("{range}, {current_m_s} m/s expected");
    let raise = "Raise the velocity range in the maker's software, or fast flow will wrap.";
    match (current_m_s > range_m_s, view.is_vector()) {
        (true, true) => warn(measured, raise),
        (true, false) => fail(measured, raise),
        (false, true) => unknown(measured, "It looks enough; confirm it in the Vector software."),
        (false, false) => pass(measured),
    }
}

pub(super) fn sound_speed(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let (setup, m_s) = (view.setup.as_ref()?, f64::from(view.status?.sound_speed_m_s));
    let salinity = setup.salinity_ppt.map_or(String::new(), |ppt| format!(", salinity {ppt}"));
    let measured = format!("{m_s:.0} m/s{salinity}");
    let fresh = setup.salinity_ppt.is_some_and(|ppt| ppt < limits.min_salinity_ppt);
    if !(limits.sound_speed_m_s[0]..=limits.sound_speed_m_s[1]).contains(&m_s) {
        fail(measured, "It scales every velocity: check the setting and the temperature sensor.")
    } else if setup.sound_speed_fixed == Some(true) {
        warn(format!("{m_s:.0} m/s, fixed"), "Choose a measured sound speed.")
    } else if fresh && view.settings.windows.site != Site::River {
        warn(measured, "Set the site's salinity; for fresh water, --set windows.site=river.")
    } else {
        pass(measured)
    }
}

pub(super) fn beam_matrix(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let setup = view.setup.as_ref().filter(|_| view.is_vector())?;
    let Some(matrix) = setup.vector.as_ref().and_then(|vector| vector.beam_matrix()) else {
        return unread(view);
    };
    let [x, y] = [0, 1].map(|row| f64::from(matrix.row(row).sum()).abs());
    let measured = format!("rows 1 and 2 balance to {x:.2} and {y:.2}");
    if x.max(y) > view.limits().max_matrix_row_sum || !matrix.is_invertible() {
        fail(measured, "The head's calibration is wrong. Ask Nortek for the head file.")
    } else {
        pass(measured)
    }
}
