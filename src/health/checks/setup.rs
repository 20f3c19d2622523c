//! The instrument is set up for its aim, and for this site.

use super::Evidence;
use crate::health::plan;
use crate::methods::seawater::sound_speed_m_s;
use crate::model::Frame;
use crate::model::finding::{
    Advice, Cause, Finding, Remedy, because, configuration_not_seen, fail, pass, unknown, warn,
};
use crate::model::settings::{Aim, Site};
use crate::model::time::duration_in_words;

/// A fixed sound speed that is this close to the true one changes the velocities by no more.
const FIXED_TOLERANCE: f64 = 0.01;

fn not_for_turbulence(measured: impl Into<String>, advice: &str) -> Option<Finding> {
    let advice = Advice::new(
        format!("{advice} If currents are the aim,"),
        [Remedy::Set("deployment.aim", Aim::Currents.name().into())],
    );
    because(Cause::NotForTurbulence, warn(measured, advice))
}

pub(super) fn coordinates(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    match view.layout.as_ref().map(|layout| layout.frame).or(view.setup.as_ref()?.frame) {
        Some(Frame::Beam) => pass("beam"),
        Some(frame) if view.is_point() || view.sensors().averages => pass(frame.name()),
        // Single pings can be turned back to their beams.
        Some(frame)
            if view.is_recovered() && view.layout.as_ref().is_some_and(|it| !it.bin_mapped) =>
        {
            pass(frame.name())
        }
        Some(frame) => not_for_turbulence(frame.name(), "Turbulence needs beam coordinates."),
        None if view.is_point() => match view.settings.geometry.recorded_frame {
            Some(_) => pass(format!(
                "{}, as given",
                view.setup.as_ref()?.recorded_frame(&view.settings).name()
            )),
            None => unknown(
                "not in the data stream",
                Advice::give("Look in the maker's software, and", "geometry.recorded_frame"),
            ),
        },
        None => configuration_not_seen(view.can_be_asked()),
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
    } else if view.is_point()
        && !view.sensors().averages
        && set_hz.unwrap_or(measured_hz.round()) < limits.min_rate_hz
    {
        not_for_turbulence(measured, "16 Hz is advised for turbulence.")
    } else {
        pass(measured)
    }
}

/// Bursts, averaging and power.
pub(super) fn sampling(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let (setup, rate_hz) = (view.setup.as_ref()?, view.rate_hz()?);
    let pings_averaged = view.layout.as_ref().and_then(|layout| layout.pings_averaged);
    if view.sensors().averages {
        return not_for_turbulence(
            "averages",
            "Turbulence needs an instrument that stores single pings.",
        );
    }
    if let Some(pings @ 2..) = pings_averaged {
        return not_for_turbulence(
            format!("averages of {pings} pings"),
            "Turbulence needs single pings.",
        );
    }
    let mut measured = match view.sampling.burst_plan() {
        Some(burst) => {
            let length_s = f64::from(burst.samples) / rate_hz;
            let [length, interval] = [length_s, burst.interval_s].map(duration_in_words);
            let measured = format!("bursts of {length} every {interval}");
            if plan::awake_s(setup.family, rate_hz, burst) > burst.interval_s {
                return warn(measured, "The burst does not fit: lengthen the interval.");
            }
            // Afterwards, only a burst that gives no turbulence figures is too short.
            let least_s = if view.is_recovered() {
                view.settings.profiler.min_record_s
            } else {
                view.settings.windows.length_s
            };
            if length_s < least_s {
                return not_for_turbulence(
                    measured,
                    "Bursts of 10 to 20 minutes are advised for turbulence.",
                );
            }
            measured
        }
        None if pings_averaged.is_some() => "single pings".into(),
        None if setup.configured => "continuous".into(),
        None => return configuration_not_seen(view.can_be_asked()),
    };
    match setup.point.as_ref().and_then(|vector| vector.power_level) {
        Some(1..) if setup.family.is_cabled() => measured += ", reduced power",
        Some(1..) => {
            return because(
                Cause::WeakEcho,
                warn(measured + ", reduced power", "High power ('Open ocean') is advised."),
            );
        }
        Some(0) => measured += ", high power",
        None => {}
    }
    pass(measured)
}

pub(super) fn velocity_range(evidence: &Evidence) -> Option<Finding> {
    let view = evidence.view;
    let (setup, expected) = (view.setup.as_ref()?, view.settings.deployment.max_current_m_s);
    let along_beam_m_s = setup.profiler.as_ref().and_then(|own| own.velocity_range_m_s);
    let slant =
        view.layout.as_ref().map(|layout| f64::from(layout.beam_angle_deg).to_radians().sin());
    let horizontal_m_s = along_beam_m_s.zip(slant).map(|(m_s, slant)| m_s / slant);
    let Some(range_m_s) = horizontal_m_s else {
        return unknown(
            "not reported",
            "Compare it with the expected current in the maker's software.",
        );
    };
    let range = format!("up to {range_m_s:.1} m/s when level");
    let Some(current_m_s) = expected else {
        return unknown(
            range,
            Advice::give(
                "To compare it with the fastest current expected,",
                "deployment.max_current_m_s",
            ),
        );
    };
    let measured = format!("{range}, {current_m_s} m/s expected");
    let raise = "Raise the velocity range in the maker's software, or fast flow will wrap.";
    if current_m_s > range_m_s { fail(measured, raise) } else { pass(measured) }
}

pub(super) fn sound_speed(evidence: &Evidence) -> Option<Finding> {
    let (view, limits) = (evidence.view, evidence.view.limits());
    let (setup, m_s) = (view.setup.as_ref()?, f64::from(view.status?.sound_speed_m_s));
    let salinity = setup.salinity_ppt.map_or(String::new(), |ppt| format!(", salinity {ppt}"));
    let measured = format!("{m_s:.0} m/s{salinity}");
    let (plan, temperature_c) =
        (&view.settings.deployment, view.status?.temperature_c.map(f64::from));
    let is_fresh = setup.salinity_ppt.is_some_and(|ppt| ppt < limits.min_salinity_ppt);
    // Of a fixed one, against sea water or fresh.
    let is_right = |psu: f64| {
        temperature_c
            .is_some_and(|c| (m_s / sound_speed_m_s(c, psu, 0.0) - 1.0).abs() < FIXED_TOLERANCE)
    };
    let give_salinity = |opening: &str| Advice::give(opening, "deployment.salinity_psu");
    if !(limits.sound_speed_m_s[0]..=limits.sound_speed_m_s[1]).contains(&m_s) {
        fail(measured, "It scales every velocity: check the setting and the temperature sensor.")
    } else if let Some(psu) = plan.salinity_psu.filter(|_| temperature_c.is_some()) {
        pass(format!("{measured}; corrected to salinity {psu}"))
    } else if setup.sound_speed_fixed == Some(true) {
        let fixed = format!("{m_s:.0} m/s, fixed");
        match view.is_recovered() {
            true if is_right(setup.salinity_ppt.unwrap_or(35.0)) => {
                pass(fixed + ", and right for the temperature")
            }
            true => {
                warn(fixed, give_salinity("To correct the velocities to the measured temperature,"))
            }
            false => warn(fixed, "Choose a measured sound speed."),
        }
    } else if !is_fresh || view.settings.windows.site == Site::River {
        pass(measured)
    } else if view.is_recovered() && temperature_c.is_some_and(|c| c < -0.5) {
        warn(
            measured + ", but the water was colder than fresh water can be",
            give_salinity("To correct the velocities,"),
        )
    } else {
        unknown(
            measured + ": right for fresh water only",
            give_salinity("In the sea, set the site's salinity in the instrument, or"),
        )
    }
}
