//! Battery and memory endurance of a sampling plan, and a burst plan that fits.

use serde::Serialize;

use super::Grade;
use super::budget::{Endurance, Energy, PowerDraw};
use crate::instruments::driver;
use crate::model::Sampling;
use crate::model::time::DAY_S;
use crate::model::{BurstPlan, Family, Settings, Time};

/// An IMU Vector runs about 1 % fast, and headers and wave packets add a little.
pub const BYTE_RATE_UNCERTAINTY: f64 = 0.02;
const BAUD_RATES: [u32; 8] = [9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600];
/// A start bit, eight data bits and a stop bit.
pub const LINE_BITS_PER_BYTE: f64 = 10.0;

/// Bursts of 10 to 20 minutes are advised (Kilcher, Thomson, Talbert and DeKlerk 2014).
const SUGGESTED_BURST_S: f64 = 600.0;

/// While sampling.
pub fn bytes_per_s(sampling: &Sampling) -> f64 {
    driver(sampling.family).bytes_per_s(sampling)
}

fn mean_bytes_per_s(sampling: &Sampling) -> f64 {
    let Some(burst) = sampling.burst else { return bytes_per_s(sampling) };
    let samples_bytes = bytes_per_s(sampling) * f64::from(burst.samples) / sampling.rate_hz;
    (samples_bytes + sampling.family.burst_header_bytes) / burst.interval_s
}

fn planned_duty(sampling: &Sampling) -> f64 {
    duty(sampling.family, Some(sampling.rate_hz), sampling.burst)
}

/// From waking to the last sample.
pub fn awake_s(family: Family, rate_hz: f64, burst: BurstPlan) -> f64 {
    f64::from(burst.samples) / rate_hz + family.waking_s
}

/// The share of the time spent awake; all of it where that is not known.
pub fn duty(family: Family, rate_hz: Option<f64>, burst: Option<BurstPlan>) -> f64 {
    let share =
        |(rate_hz, burst): (f64, BurstPlan)| awake_s(family, rate_hz, burst) / burst.interval_s;
    rate_hz.zip(burst).map_or(1.0, share).min(1.0)
}

/// The lowest standard rate that carries this much with room to spare.
pub fn baud_for(bytes_per_s: f64, settings: &Settings) -> Option<u32> {
    let needed = bytes_per_s * LINE_BITS_PER_BYTE / settings.limits.max_line_fraction;
    BAUD_RATES.into_iter().find(|&baud| f64::from(baud) >= needed)
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Plan {
    pub instrument: &'static str,
    pub rate_hz: f64,
    pub burst: Option<BurstPlan>,
    pub duty_fraction: f64,
    pub bytes_per_day: f64,
    /// For live output.
    pub baud: Option<u32>,
    pub start: Time,
    pub days_needed: Option<f64>,
    pub battery: Limit,
    pub memory: Limit,
    /// Where a length was given, and nothing is unknown or something falls short.
    pub fits: Option<bool>,
    /// Where this plan falls short: the densest bursts that do not.
    pub suggested_burst: Option<BurstPlan>,
}

/// How long the battery or the recorder lasts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Limit {
    pub status: Grade,
    pub days: Option<f64>,
    pub days_range: Option<[f64; 2]>,
    pub runs_out: Option<Time>,
    pub assumed: bool,
    /// The same in a line, or what to give.
    pub words: String,
    pub basis: Vec<String>,
}

impl Limit {
    fn new(
        found: Result<(Endurance, Vec<String>), &str>,
        start: Time,
        needed_s: Option<f64>,
    ) -> Self {
        let endurance = found.as_ref().ok().map(|(endurance, _)| *endurance);
        Self {
            status: endurance.map_or(Grade::Unknown, |endurance| endurance.grade(needed_s)),
            days: endurance.map(|endurance| endurance.seconds / DAY_S),
            days_range: endurance.map(|endurance| endurance.range_s().map(|s| s / DAY_S)),
            runs_out: endurance.map(|endurance| start.plus_seconds(endurance.seconds)),
            assumed: endurance.is_some_and(|endurance| endurance.assumed),
            words: found.as_ref().map_or_else(|why| (*why).into(), |(e, _)| e.in_words(needed_s)),
            basis: found.map(|(_, basis)| basis).unwrap_or_default(),
        }
    }
}

impl Plan {
    pub fn new(
        sampling: &Sampling,
        start: Time,
        needed_s: Option<f64>,
        settings: &Settings,
    ) -> Self {
        let mut plan = Self::assess(sampling, start, needed_s, settings);
        if plan.fits == Some(false) {
            plan.suggested_burst = suggest(sampling, start, needed_s, settings);
        }
        plan
    }

    fn assess(
        sampling: &Sampling,
        start: Time,
        needed_s: Option<f64>,
        settings: &Settings,
    ) -> Self {
        let battery = Limit::new(battery(sampling, settings), start, needed_s);
        let memory = Limit::new(memory(sampling, settings), start, needed_s);
        let days_needed = needed_s.map(|seconds| seconds / DAY_S);
        let lasts = |limit: &Limit| Some(limit.days? >= days_needed?);
        Self {
            instrument: sampling.family.name,
            rate_hz: sampling.rate_hz,
            burst: sampling.burst,
            duty_fraction: planned_duty(sampling),
            bytes_per_day: mean_bytes_per_s(sampling) * DAY_S,
            baud: baud_for(bytes_per_s(sampling), settings),
            start,
            days_needed,
            fits: match (lasts(&battery), lasts(&memory)) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (battery, memory) => battery.and(memory),
            },
            battery,
            memory,
            suggested_burst: None,
        }
    }
}

fn battery(
    sampling: &Sampling,
    settings: &Settings,
) -> Result<(Endurance, Vec<String>), &'static str> {
    let energy = Energy::of(sampling.family, settings).ok_or("give --pack-wh")?;
    let draw = PowerDraw::of(
        sampling.family,
        Some(sampling.rate_hz),
        planned_duty(sampling),
        None,
        settings,
    )
    .ok_or("give --wh-per-day from the maker's planner, or --sampling-w")?;
    let endurance = Endurance {
        seconds: energy.usable_wh * 3600.0 / draw.mean_w,
        uncertainty_fraction: settings.battery.uncertainty_fraction,
        assumed: energy.assumed || draw.assumed,
    };
    Ok((endurance, vec![format!("packs: {}", energy.words), format!("load: {}", draw.words)]))
}

fn memory(
    sampling: &Sampling,
    settings: &Settings,
) -> Result<(Endurance, Vec<String>), &'static str> {
    let given_mb = settings.deployment.recorder_free_mb;
    if sampling.family.is_cabled() && given_mb.is_none() {
        return Err("it has no recorder");
    }
    let free_mb = given_mb.unwrap_or(sampling.family.recorder_mb);
    let endurance = Endurance {
        seconds: free_mb * 1e6 / mean_bytes_per_s(sampling),
        uncertainty_fraction: BYTE_RATE_UNCERTAINTY,
        assumed: given_mb.is_none(),
    };
    let source = if given_mb.is_some() { "as given" } else { "assumed" };
    Ok((endurance, vec![format!("free: {free_mb} MB ({source})")]))
}

/// The shortest interval, in whole minutes up to a day, at which bursts last long enough.
fn suggest(
    sampling: &Sampling,
    start: Time,
    needed_s: Option<f64>,
    settings: &Settings,
) -> Option<BurstPlan> {
    let usual = (SUGGESTED_BURST_S * sampling.rate_hz).ceil() as u32;
    let samples = sampling.burst.map_or(usual, |burst| burst.samples);
    let mut settings = settings.clone();
    if let Some(wh_per_day) = settings.battery.wh_per_day.take() {
        // That figure was for the plan as it is, so it must follow the duty cycle.
        settings.battery.sampling_w = Some(wh_per_day / 24.0 / planned_duty(sampling));
    }
    (1..=24 * 60)
        .map(|minutes| BurstPlan { samples, interval_s: f64::from(minutes) * 60.0 })
        .filter(|&burst| awake_s(sampling.family, sampling.rate_hz, burst) < burst.interval_s)
        .find(|&burst| {
            let in_bursts = Sampling { burst: Some(burst), ..*sampling };
            Plan::assess(&in_bursts, start, needed_s, &settings).fits != Some(false)
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ImuKind;
    use crate::model::settings::Chemistry;
    use crate::testing::SENTINEL_V;
    use crate::testing::SIGNATURE;
    use crate::testing::VECTOR;
    use crate::testing::WORKHORSE;

    fn sampling(family: Family, rate_hz: f64, cells: usize) -> Sampling {
        let imu = Some(ImuKind::Cc);
        let (vertical_beam, ahrs, bottom_track) = (true, true, false);
        Sampling { family, rate_hz, burst: None, imu, cells, vertical_beam, ahrs, bottom_track }
    }

    fn plan_of(sampling: &Sampling, needed_s: Option<f64>, settings: &Settings) -> Plan {
        Plan::new(sampling, Time::default(), needed_s, settings)
    }

    fn two_packs(chemistry: Chemistry) -> Settings {
        let mut settings = Settings::default();
        (settings.battery.packs, settings.battery.chemistry) = (Some(2), Some(chemistry));
        settings
    }

    #[test]
    fn a_vector_lasts_as_long_as_the_manual_says() {
        for (chemistry, days) in [(Chemistry::Lithium, 11.0), (Chemistry::Alkaline, 3.3)] {
            let plan = plan_of(&sampling(VECTOR, 16.0, 0), None, &two_packs(chemistry));
            assert!((plan.battery.days.unwrap() - days).abs() < 0.05, "{plan:?}");
            assert!(plan.battery.assumed && plan.fits.is_none());
        }
    }

    #[test]
    fn byte_rates_are_those_of_real_recordings() {
        assert_eq!(bytes_per_s(&sampling(VECTOR, 32.0, 0)), 3548.0);
        assert_eq!(bytes_per_s(&sampling(SIGNATURE, 8.0, 20)), 5600.0);
        assert_eq!(bytes_per_s(&sampling(WORKHORSE, 2.0, 36)), 2.0 * 874.0);
        assert_eq!(bytes_per_s(&sampling(SENTINEL_V, 2.0, 84)), 2.0 * 2028.0);
    }

    #[test]
    fn the_suggested_bursts_use_nearly_all_of_the_battery() {
        let (continuous, settings) = (sampling(VECTOR, 16.0, 0), two_packs(Chemistry::Lithium));
        let plan = plan_of(&continuous, Some(30.0 * DAY_S), &settings);
        assert_eq!(plan.fits, Some(false));
        assert_eq!(plan.suggested_burst, Some(BurstPlan { samples: 9600, interval_s: 1680.0 }));
        let bursts = Sampling { burst: plan.suggested_burst, ..continuous };
        let days = plan_of(&bursts, Some(30.0 * DAY_S), &settings).battery.days.unwrap();
        assert!((30.0..33.0).contains(&days));
    }

    #[test]
    fn a_daily_figure_follows_the_duty_cycle_of_a_suggestion() {
        let mut settings = Settings::default();
        (settings.battery.pack_wh, settings.battery.wh_per_day) = (Some(450.0), Some(45.0));
        settings.deployment.recorder_free_mb = Some(4000.0);
        let plan = plan_of(&sampling(WORKHORSE, 2.0, 36), Some(19.5 * DAY_S), &settings);
        assert_eq!(plan.battery.status, Grade::Fail);
        assert_eq!(plan.suggested_burst, Some(BurstPlan { samples: 1200, interval_s: 1200.0 }));
    }
}
