//! The rules of the checklist that only a Vector has.

use crate::instruments::checks::{Observed, OwnCheck};
use crate::methods::point::beams::is_sound;
use crate::model::Frame;
use crate::model::finding::{
    Advice, Cause, Finding, Remedy, because, configuration_not_seen, fail, pass, unknown, warn,
};
use crate::model::settings::Origin;
use crate::signal::stats::median;

pub const CHECKS: &[OwnCheck] = &[
    ("imu", imu),
    ("coordinates", coordinates),
    ("velocity-range", velocity_range),
    ("beam-matrix", beam_matrix),
    ("noise", noise),
    ("probe-check", probe_check),
];

/// The transmit pulse's ringing is over by this step of a probe check.
const ECHO_FROM: usize = 60;
/// Steps that are averaged, so that one noisy step is no peak.
const SMOOTHING: usize = 5;
/// A Vector's horizontal limit over its vertical one, not confirmed against the maker's table.
const HORIZONTAL_PER_VERTICAL_RANGE: f64 = 3.5;
/// With IMU records for fewer of the samples, most windows cannot be corrected.
const LEAST_IMU_SHARE: f64 = 0.5;
const TURN_IMU_ON: &str = "In the Vector software tick IMU and choose 'Accl AngR Mag xF'.";
const CLEAR_THE_BEAM: &str = "Clear and clean that transducer, and check the probe's cable.";

fn imu(seen: &Observed) -> Option<Finding> {
    if seen.samples == 0 {
        return None;
    }
    let Some(kind) = seen.imu.filter(|_| seen.imu_samples > 0) else {
        // An IMU takes the compass's place, so a compass means that none is fitted.
        let compass = seen.status.is_some_and(|status| status.attitude.is_some());
        let expected = seen.settings.head_position_origin() != Origin::Assumed;
        let no_motion =
            |opening: &str| Advice::new(opening, [Remedy::Set("motion.correct", "false".into())]);
        return match (seen.settings.motion.correct, compass && !expected) {
            (false, _) => pass("none, and the motion correction is off"),
            _ if seen.is_recovered && seen.swings => because(
                Cause::NotForTurbulence,
                warn(
                    "no IMU records, and the instrument swung",
                    "Its own motion is in the velocities. The mean flow holds, but not the turbulence.",
                ),
            ),
            (true, true) if seen.is_recovered => pass("none fitted, and its frame did not swing"),
            (true, true) => pass("none fitted, so its frame must not move"),
            _ if seen.is_recovered => warn(
                "no IMU records: no motion correction",
                no_motion("If its frame could not move,"),
            ),
            _ => fail("no IMU records", no_motion(&format!("{TURN_IMU_ON} If it has no IMU,"))),
        };
    };
    let share = f64::from(seen.imu_samples) / f64::from(seen.samples);
    let measured = format!("format {:X}, with {:.0} % of the samples", kind.id(), 100.0 * share);
    // The last sample's IMU record may not have come yet.
    let lost_share = 1.0 - f64::from(seen.imu_samples + 1) / f64::from(seen.samples);
    match kind.has_orientation() {
        false if !seen.settings.motion.correct => pass(measured + ", not used"),
        false => fail(format!("format {:X} has no orientation matrix", kind.id()), TURN_IMU_ON),
        true if share < LEAST_IMU_SHARE && seen.settings.motion.correct => {
            fail(measured, "The IMU stops sending: have it serviced.")
        }
        true if lost_share > seen.settings.limits.max_lost_fraction => {
            warn(measured, "IMU records are being lost: check the line speed and the cable.")
        }
        true => pass(measured),
    }
}

fn coordinates(seen: &Observed) -> Option<Finding> {
    let setup = seen.setup;
    if setup.frame.is_none() && seen.settings.geometry.recorded_frame.is_none() {
        let mut advice =
            Advice::give("Look in the Vector software, and", "geometry.recorded_frame");
        advice.remedies.extend(seen.can_be_asked.then_some(Remedy::Wake { stops: true }));
        return unknown("not in the data stream", advice);
    }
    let source = if setup.frame.is_some() { "" } else { ", as given" };
    let advice = "Choose XYZ in the Vector software: ENU cannot be motion-corrected.";
    match setup.recorded_frame(seen.settings) {
        Frame::Beam => pass(format!("beam{source}")),
        Frame::Instrument => pass(format!("XYZ{source}")),
        _ if seen.imu.is_some() && seen.settings.motion.correct => {
            fail(format!("ENU{source}"), advice)
        }
        _ => pass(format!("ENU{source}")),
    }
}

fn beam_matrix(seen: &Observed) -> Option<Finding> {
    let setup = seen.setup;
    let Some(matrix) = setup.point.as_ref().and_then(|vector| vector.beam_matrix()) else {
        return configuration_not_seen(seen.can_be_asked);
    };
    let [x, y] = [0, 1].map(|row| f64::from(matrix.row(row).sum()).abs());
    let measured = format!("rows 1 and 2 sum to {x:.2} and {y:.2}");
    if x.max(y) > seen.settings.limits.max_matrix_row_sum || !is_sound(&matrix) {
        fail(measured, "The head's calibration is wrong. Ask Nortek for the head file.")
    } else {
        pass(measured)
    }
}

/// A Vector sends this only as it starts to measure.
fn missed_at_start() -> Option<Finding> {
    unknown("not seen", "It is sent as a measurement starts: listen from before that.")
}

fn noise(seen: &Observed) -> Option<Finding> {
    let Some(header) = seen.burst_start else { return missed_at_start() };
    let ([a, b, c], [least, most]) = (header.noise_counts, seen.settings.limits.noise_counts);
    let measured = format!("{a} {b} {c} counts");
    if header.noise_counts.iter().any(|&counts| f64::from(counts) < least) {
        warn(measured, "So little noise suggests a dead receiver: put the head in water.")
    } else if header.noise_counts.iter().any(|&counts| f64::from(counts) > most) {
        because(
            Cause::WeakEcho,
            warn(
                measured,
                "Look for electrical noise: run on batteries, away from other sounders.",
            ),
        )
    } else {
        pass(measured)
    }
}

fn probe_check(seen: &Observed) -> Option<Finding> {
    let limits = &seen.settings.limits;
    let Some(check) = seen.probe_check else { return missed_at_start() };
    let from = ECHO_FROM.saturating_sub(check.first_index.into());
    let [Some(a), Some(b), Some(c)] =
        check.amplitude_counts.each_ref().map(|all| peak(all.get(from..)?))
    else {
        return unknown("too short to judge", "Run a probe check in the Vector software.");
    };
    let measured = format!("peaks of {:.0} {:.0} {:.0} counts", a.1, b.1, c.1);
    let shift = a.0.max(b.0).max(c.0) - a.0.min(b.0).min(c.0);
    let highest = a.1.max(b.1).max(c.1);
    let missing_below = limits.min_probe_peak_counts.min(highest / 2.0);
    match [a, b, c].iter().position(|&(_, height)| height < missing_below) {
        _ if highest < limits.min_probe_peak_counts => unknown(
            "no echo, as in air",
            "Start a measurement with the head in water to see the three peaks.",
        ),
        Some(beam) => because(
            Cause::WeakEcho,
            fail(format!("none on beam {}: {measured}", beam + 1), CLEAR_THE_BEAM),
        ),
        None if shift > limits.max_probe_peak_shift => warn(
            format!("{measured}, {shift} steps apart"),
            "The peaks should coincide: look for a bent arm.",
        ),
        None => pass(measured + ", in line"),
    }
}

/// Where the highest stretch is, and its height over the floor.
fn peak(counts: &[u8]) -> Option<(usize, f64)> {
    let floor = median(counts.iter().map(|&count| f64::from(count)));
    let sums =
        counts.windows(SMOOTHING).map(|near| near.iter().map(|&c| u32::from(c)).sum::<u32>());
    let (at, sum) = sums.enumerate().max_by_key(|&(_, sum)| sum)?;
    Some((at, f64::from(sum) / SMOOTHING as f64 - floor))
}

fn velocity_range(seen: &Observed) -> Option<Finding> {
    let vertical = seen.setup.point.as_ref().and_then(|own| own.inferred_vertical_range_m_s);
    let Some(range_m_s) = vertical.map(|m_s| m_s * HORIZONTAL_PER_VERTICAL_RANGE) else {
        return unknown(
            "not reported",
            "Compare it with the expected current in the maker's software.",
        );
    };
    let range = format!("up to {range_m_s:.1} m/s (inferred)");
    let Some(current_m_s) = seen.settings.deployment.max_current_m_s else {
        return unknown(
            range,
            Advice::give(
                "To compare it with the fastest current expected,",
                "deployment.max_current_m_s",
            ),
        );
    };
    let measured = format!("{range}, {current_m_s} m/s expected");
    if current_m_s > range_m_s {
        warn(measured, "Raise the velocity range in the maker's software, or fast flow will wrap.")
    } else {
        unknown(measured, "It looks enough; confirm it in the Vector software.")
    }
}
