//! A folder for each instrument, the list of them, and what several of them share. Nothing here
//! does I/O. `docs/architecture.md` gives the steps to add an instrument.

mod aquadopp;
mod aquadopp_hr;
mod aquadopp_profiler;
mod awac;
pub mod bytes;
#[cfg(feature = "app")]
pub mod checks;
mod clock;
mod decoder;
#[cfg(feature = "app")]
pub mod dialogue;
mod driver;
pub mod framing;
mod nortek;
mod planned;
mod profiler;
pub mod signature;
#[cfg(feature = "app")]
pub mod simulator;
pub mod teledyne;
#[cfg(all(test, feature = "app"))]
mod tests;
pub mod vector;
mod vectrino;

pub use decoder::Decoder;
pub use driver::Driver;
pub use planned::read_plan_file;

use crate::model::{DecodeStats, Family};

/// Every instrument, in the order in which menus show them.
pub const DRIVERS: &[&dyn Driver] = &[
    &vector::Vector,
    &signature::Signature,
    &teledyne::SENTINEL_V_DRIVER,
    &teledyne::WORKHORSE_DRIVER,
    &vectrino::DRIVER,
    &aquadopp::DRIVER,
    &aquadopp_profiler::DRIVER,
    &aquadopp_hr::DRIVER,
    &awac::DRIVER,
];

pub fn families() -> impl Iterator<Item = Family> + Clone {
    DRIVERS.iter().map(|driver| driver.family())
}

pub fn family_named(keyword: &str) -> Option<Family> {
    families().find(|family| family.keyword.eq_ignore_ascii_case(keyword))
}

pub fn driver(family: Family) -> &'static dyn Driver {
    let listed = DRIVERS.iter().find(|driver| driver.family() == family);
    *listed.expect("every family comes from the list of drivers")
}

/// A decoder for any listed instrument. `series` picks among a file's series, from 1.
pub fn new_decoder(series: Option<usize>) -> Decoder {
    Decoder::new(DRIVERS.iter().flat_map(|driver| driver.decoders(series)))
}

/// For bytes that give no sample: the family, if any, in whose format most of them are whole
/// records that are not decoded, and the tally of those.
pub fn undecoded_in(bytes: &[u8]) -> Option<(Family, DecodeStats)> {
    let tallies = DRIVERS.iter().flat_map(|driver| {
        driver.decoders(None).into_iter().map(|mut stream| {
            stream.feed(bytes, &mut Vec::new());
            stream.finish(&mut Vec::new());
            (driver.family(), stream.stats().clone())
        })
    });
    tallies
        .filter(|(_, stats)| !stats.passed_over.is_empty())
        .min_by_key(|(_, stats)| stats.skipped_bytes + stats.logger_bytes)
        .filter(|(_, stats)| 2 * (stats.skipped_bytes + stats.logger_bytes) < stats.bytes)
}

/// Without the Aquadopps, which the Vector's dialogue finds too.
#[cfg(feature = "app")]
pub fn families_with_own_commands() -> impl Iterator<Item = Family> + Clone {
    let kind = |family| driver(family).dialogue().map(|it| (&*it as &dyn std::any::Any).type_id());
    let vector = vector::spec::VECTOR;
    families().filter(move |&it| it == vector || kind(it).is_some() && kind(it) != kind(vector))
}

/// The dialogues to try. With no family named, only those whose break does not end a deployment.
#[cfg(feature = "app")]
pub fn dialogues(family: Option<Family>) -> Vec<Box<dyn dialogue::Dialogue>> {
    match family {
        Some(family) => Vec::from_iter(driver(family).dialogue()),
        None => {
            let all = families_with_own_commands().filter_map(|family| driver(family).dialogue());
            all.filter(|dialogue| !dialogue.break_stops_measuring()).collect()
        }
    }
}
