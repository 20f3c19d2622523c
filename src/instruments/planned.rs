//! The maker's plan file, known by its content.

use std::path::Path;

use super::DRIVERS;
use crate::config::read_text;
use crate::error::{Result, bad_setting};
use crate::model::planned::PlanFile;
use crate::model::text::inert_path;

/// A plan file is a few pages, and a log of many deployments a few hundred.
const MOST_BYTES: usize = 1_000_000;

pub fn read_plan_file(path: &Path) -> Result<PlanFile> {
    let name = inert_path(path);
    let text = read_text(path).map_err(|error| match path.extension() {
        Some(ending) if ending.eq_ignore_ascii_case("dep") && path.is_file() => bad_setting!(
            "{name} cannot be read, because the format of a .dep file is not documented. Give the .log file that Nortek's software wrote beside it"
        ),
        _ => error,
    })?;
    plans_in(&text).map_err(|why| bad_setting!("{name} {why}"))
}

pub(super) fn plans_in(text: &str) -> Result<PlanFile, String> {
    let (mut plans, mut objection) = (Vec::new(), None);
    for driver in DRIVERS.iter().filter(|_| text.len() <= MOST_BYTES) {
        match driver.plans(text) {
            Ok(own) => plans.extend(own),
            Err(why) => objection = Some(why),
        }
    }
    let nothing = "holds no planned set-up. Give a Teledyne command file, a Signature's .deploy file or the .log file of Nortek's software";
    match plans.is_empty() {
        true => Err(objection.unwrap_or(nothing.into())),
        false => Ok(PlanFile(plans)),
    }
}
