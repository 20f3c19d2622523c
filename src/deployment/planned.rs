//! The days, the start and the battery of the maker's plan file, as the weakest layer of the settings.

use std::path::Path;
use std::sync::Arc;

use crate::config::{self, Sources};
use crate::error::Result;
use crate::instruments::read_plan_file;
use crate::model::planned::{Plan, PlanFile, SERIAL, named};
use crate::model::settings::{self, Origin};
use crate::model::{Settings, Setup, Time};

/// A start that is longer ago than this is an earlier deployment's. A day allows for time zones.
const OLDEST_START_S: f64 = 86_400.0;

/// All the layers, merged. `recorded` is the set-up of the recording, if there is one.
pub fn settings(sources: Sources, recorded: Option<&Setup>) -> Result<Settings> {
    let mut settings = config::settings(&sources)?;
    let Some(path) = &settings.deployment.expect_file else { return Ok(settings) };
    let file = read_plan_file(Path::new(path))?;
    let plans = match recorded {
        Some(setup) => Vec::from_iter(file.plan_for(setup, true)),
        None => last_of_each_instrument(&file),
    };
    fill_in(&mut settings, &plans, sources.start);
    if let Some(start) = settings.deployment.start
        && settings.origin("deployment.start") == Origin::PlanFile
    {
        // An offset to the recovery counts from the planned start, wherever that is given.
        let from_start = config::unordered_settings(&Sources { start, ..sources })?;
        settings.deployment.recovery = from_start.deployment.recovery;
    }
    settings.plan_file = Some(Arc::new(file));
    Ok(settings)
}

/// `now` is the start of the recording, or else the present.
fn fill_in(settings: &mut Settings, plans: &[&Plan], now: Time) {
    let Settings { deployment, battery, origins, .. } = settings;
    let mut took = |key: &str, is_taken: bool| {
        origins.extend(is_taken.then(|| (key.into(), Origin::PlanFile)));
    };
    let sound = |key: &str, stated: fn(&Plan) -> Option<f64>| {
        let [least, most] = settings::key(key)?.range?;
        agreed(plans, stated).filter(|number| (least..=most).contains(number))
    };
    if deployment.start.is_none() {
        let is_of_use = |&start: &Time| {
            now.seconds_since(start) < OLDEST_START_S
                && deployment.recovery.is_none_or(|end| start < end)
        };
        deployment.start = agreed(plans, |plan| plan.start).filter(is_of_use);
        took("deployment.start", deployment.start.is_some());
    }
    if deployment.days.is_none() && deployment.recovery.is_none() {
        deployment.days = sound("deployment.days", |plan| plan.days);
        took("deployment.days", deployment.days.is_some());
    }
    // The file gives all its packs as one, which must not be mixed with the user's own packs.
    if battery.packs.is_none() && battery.pack_wh.is_none() && battery.chemistry.is_none() {
        battery.pack_wh = sound("battery.pack_wh", |plan| plan.battery_wh);
        battery.packs = battery.pack_wh.and(Some(1));
        battery.chemistry = agreed(plans, |plan| plan.chemistry);
        took("battery.pack_wh", battery.pack_wh.is_some());
        took("battery.packs", battery.packs.is_some());
        took("battery.chemistry", battery.chemistry.is_some());
    }
    if battery.wh_per_day.is_none() && battery.sampling_w.is_none() {
        battery.wh_per_day = sound("battery.wh_per_day", |plan| plan.wh_per_day);
        took("battery.wh_per_day", battery.wh_per_day.is_some());
    }
}

/// Before a port is open, any of the file's instruments may be on it.
fn last_of_each_instrument(file: &PlanFile) -> Vec<&Plan> {
    let mut seen = std::collections::BTreeSet::new();
    let serial = |plan: &Plan| named(&plan.values, SERIAL).map(|serial| serial.text.clone());
    file.0.iter().rev().filter(|plan| seen.insert(serial(plan))).collect()
}

fn agreed<T: PartialEq>(plans: &[&Plan], stated: fn(&Plan) -> Option<T>) -> Option<T> {
    let first = stated(plans.first()?);
    plans.iter().all(|plan| stated(plan) == first).then_some(first)?
}
