//! The deck job with the real binary: `check` on simulated instruments and on files, and `plan`.

mod expected;
mod files;
mod plan;
#[cfg(unix)]
mod ports;
#[cfg(unix)]
mod printed;
#[cfg(unix)]
mod recorder;

use crate::support::Finished;
use serde_json::Value;

/// What a GO needs besides a healthy instrument.
const PLAN: [&str; 4] =
    ["--days=2", "--pack-wh=400", "--wh-per-day=40", "--head-position=0,0,-0.21"];

#[track_caller]
fn json(finished: &Finished) -> Value {
    serde_json::from_str(&finished.stdout).unwrap_or_else(|_| panic!("{finished:?}"))
}

#[track_caller]
fn item<'a>(result: &'a Value, name: &str) -> &'a Value {
    let found = result["checks"].as_array().unwrap().iter().find(|check| check["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {:#}", result["checks"]))
}
