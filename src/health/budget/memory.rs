//! The recorder: free space over the rate at which it fills.

use super::{DAY_S, Endurance, Wording, cannot_tell, events, judge};
use crate::health::instrument_view::InstrumentView;
use crate::health::{Budget, Grade, plan};
use crate::model::Sampling;
use crate::model::finding::{Advice, Remedy};
use crate::model::text::bytes_in_words;

/// Real Signatures wrote up to this much more than they forecast.
const FORECAST_UNCERTAINTY: f64 = 0.1;
/// A Teledyne counts its free space in whole megabytes.
const FULL_BELOW_BYTES: f64 = 1e6;
/// After this many bursts the bytes over the time need no duty cycle.
const BURSTS_TO_MEASURE: f64 = 50.0;

const CLEAR_IT: &str = "Download the recorder and erase it with the maker's software, or sample less: see eddytop plan.";

fn wording(view: &InstrumentView) -> Wording {
    let mut to_confirm =
        Advice::give("It needs the recorder's free space:", "deployment.recorder_free_mb");
    to_confirm.remedies.extend(view.can_be_asked().then_some(Remedy::Wake { stops: true }));
    Wording { end: "full", to_confirm, to_stretch: CLEAR_IT.into() }
}

/// Before the first byte that was seen here.
pub fn free_bytes(view: &InstrumentView) -> Option<f64> {
    space(view).map(|space| space.free_bytes)
}

struct Space {
    /// Before the first byte that was seen here.
    free_bytes: f64,
    capacity_bytes: f64,
    assumed: bool,
    source: &'static str,
}

pub fn memory(view: &InstrumentView) -> Budget {
    let mut budget = memory_outlook(view);
    budget.measured = view.history.marks().iter().map(|m| (m.time, m.bytes as f64)).collect();
    budget.happened = events::to_memory(view, free_bytes(view));
    super::unless_recovered(budget, view)
}

/// Without the measurements and what happened.
pub fn memory_outlook(view: &InstrumentView) -> Budget {
    let recovery = super::recovery(view);
    let quantity = if view.live.is_some() { "bytes received" } else { "bytes recorded" };
    let mut budget = Budget { quantity, recovery, ..Budget::default() };
    let seen_bytes = view.history.last().map(|mark| mark.bytes as f64);
    let rate = fill_rate(view);
    if let Some((bytes_per_s, _, how)) = &rate {
        budget.basis.push(format!("{} a day, {how}.", bytes_in_words(bytes_per_s * DAY_S)));
    }
    let Some(space) = space(view) else {
        budget.reading = seen_bytes.map(bytes_in_words).unwrap_or_default();
        match view.family() {
            None => cannot_tell(&mut budget, "no data yet", "Get data flowing first."),
            Some(_) => cannot_tell(&mut budget, "free space not known", wording(view).to_confirm),
        }
        return budget;
    };
    let left_bytes = |seen_bytes: f64| (space.free_bytes - seen_bytes).max(0.0);
    let share = |seen_bytes: f64| left_bytes(seen_bytes) / space.capacity_bytes.max(1.0);
    let seen_bytes = seen_bytes.unwrap_or(0.0);
    let [used, capacity] =
        [space.capacity_bytes - left_bytes(seen_bytes), space.capacity_bytes].map(bytes_in_words);
    let at_least = if space.assumed && view.live.is_some() { ">" } else { "" };
    budget.reading = format!("{at_least}{used} of {capacity}");
    budget.left = view.history.marks().iter().map(|m| (m.time, share(m.bytes as f64))).collect();
    (budget.share_left, budget.assumed) = (Some(share(seen_bytes)), space.assumed);
    budget.basis.push(format!(
        "{} free, {}.",
        bytes_in_words(left_bytes(seen_bytes)),
        space.source
    ));
    match rate {
        Some((bytes_per_s, uncertainty_fraction, _)) => {
            let seconds = left_bytes(seen_bytes) / bytes_per_s;
            // Other files can only leave less room than an empty recorder has.
            let mut endurance = Endurance { seconds, uncertainty_fraction, assumed: false };
            judge(&mut budget, endurance, view, &wording(view));
            if space.assumed && budget.status != Grade::Fail {
                endurance.assumed = true;
                judge(&mut budget, endurance, view, &wording(view));
                if view.live.is_some() && budget.status == Grade::Warn {
                    // The instrument is here to be asked, so a guess will not do.
                    (budget.status, budget.advice) = (Grade::Unknown, wording(view).to_confirm);
                }
            }
        }
        None if left_bytes(seen_bytes) < FULL_BELOW_BYTES => {
            budget.status = Grade::Fail;
            cannot_tell(&mut budget, "the recorder is full", CLEAR_IT);
        }
        None if view.records_only() => cannot_tell(
            &mut budget,
            "byte rate not known",
            "Turn its line output on with the maker's software.",
        ),
        None => cannot_tell(
            &mut budget,
            "byte rate not measured yet",
            Advice::new("", [Remedy::ListenLonger(None)]),
        ),
    }
    if view.readings.recorder_table_full == Some(true) {
        (budget.status, budget.forecast) = (Grade::Fail, None);
        cannot_tell(&mut budget, "no room for another file", CLEAR_IT);
    }
    budget
}

fn space(view: &InstrumentView) -> Option<Space> {
    let (setup, readings) = (view.setup.as_deref(), &view.readings);
    let size = setup.and_then(|setup| setup.recorder_bytes).filter(|&bytes| bytes > 0);
    let used = readings.recorder_used_bytes;
    let asked = readings.recorder_free_bytes.or(size.zip(used).map(|(a, b)| a.saturating_sub(b)));
    let reported = asked.or(setup.and_then(|setup| setup.recorder_free_bytes));
    let (free_bytes, assumed, source) = match (reported, view.settings.deployment.recorder_free_mb)
    {
        (Some(bytes), _) => (bytes as f64, false, "as the instrument reports"),
        (None, Some(mb)) => (mb * 1e6, false, "as given"),
        (None, None) => (size? as f64, true, "assuming that the recorder holds nothing else"),
    };
    let capacity_bytes = size.map_or(free_bytes + used.unwrap_or(0) as f64, |bytes| bytes as f64);
    Some(Space { free_bytes, capacity_bytes: capacity_bytes.max(free_bytes), assumed, source })
}

/// The mean bytes a second, its uncertainty, and how it was found.
fn fill_rate(view: &InstrumentView) -> Option<(f64, f64, String)> {
    let (family, history, burst) = (view.family()?, &view.history, view.sampling.burst_plan());
    let cycle_s = burst.map_or(super::SHORTEST_DEPLOYMENT_S / BURSTS_TO_MEASURE, |b| b.interval_s);
    let duty = plan::duty(family, view.rate_hz(), burst);
    // On a live link, bytes sent while the cable was out were recorded but not counted.
    let (measured, how) = match history.marks() {
        [first, .., last]
            if view.live.is_none() && history.span_s() >= BURSTS_TO_MEASURE * cycle_s =>
        {
            (
                Some(last.bytes.saturating_sub(first.bytes) as f64 / history.span_s()),
                "measured".into(),
            )
        }
        _ if duty < 1.0 => (
            view.sampling.bytes_per_s().map(|bytes_per_s| bytes_per_s * duty),
            format!("measured, sampling {:.0} % of the time", 100.0 * duty),
        ),
        _ => (view.sampling.bytes_per_s(), "measured".into()),
    };
    // Before a point instrument has sent anything, its set-up gives the least that it can write.
    let least = view
        .rate_hz()
        .filter(|_| family.is_point() && view.is_idle() && view.history.last().is_none());
    let (measured, how) = match least {
        Some(rate_hz) => {
            (Some(duty * plan::bytes_per_s(&Sampling::new(family, rate_hz))), "at least".into())
        }
        None => (measured, how),
    };
    // A Signature may record series that it does not send.
    let forecast = view.setup.as_ref()?.profiler.as_ref().and_then(|p| p.forecast_bytes_per_s);
    let rate = match forecast.filter(|_| forecast > measured) {
        Some(forecast) => (forecast, FORECAST_UNCERTAINTY, "the instrument's own forecast".into()),
        None => (measured?, plan::BYTE_RATE_UNCERTAINTY, how),
    };
    (rate.0 > 0.0).then_some(rate)
}
