//! The list of instruments, as values on the command line.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::instruments::{DRIVERS, Driver, family_named};
use crate::model::Family;

/// Accepts the keyword of each instrument for which `value` gives one.
pub fn parser(
    value: impl Fn(&dyn Driver, PossibleValue) -> Option<PossibleValue>,
) -> impl TypedValueParser<Value = Family> {
    let values = DRIVERS.iter().filter_map(|&driver| value(driver, driver.family().keyword.into()));
    PossibleValuesParser::new(values)
        .try_map(|keyword| family_named(&keyword).ok_or("no such instrument"))
}
