//! A folder for each instrument, the list of them, and what several of them share. Nothing here
//! does I/O. `docs/architecture.md` gives the steps to add an instrument.

mod aquadopp;
mod aquadopp_hr;
mod aquadopp_profiler;
mod awac;
pub mod bytes;
#[cfg(feature = "app")]
pub mod checks;
mod decoder;
#[cfg(feature = "app")]
pub mod dialogue;
mod driver;
pub mod framing;
mod nortek;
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

use crate::model::Family;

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

pub fn driver(family: Family) -> &'static dyn Driver {
    let listed = DRIVERS.iter().find(|driver| driver.family() == family);
    *listed.expect("every family comes from the list of drivers")
}

/// A decoder for any listed instrument. `series` picks among a file's series, from 1.
pub fn new_decoder(series: Option<usize>) -> Decoder {
    Decoder::new(DRIVERS.iter().flat_map(|driver| driver.decoders(series)))
}

/// The dialogues to try. With no family named, only those whose break does not end a deployment.
#[cfg(feature = "app")]
pub fn dialogues(family: Option<Family>) -> Vec<Box<dyn dialogue::Dialogue>> {
    match family {
        Some(family) => Vec::from_iter(driver(family).dialogue()),
        None => {
            let all = DRIVERS.iter().filter_map(|driver| driver.dialogue());
            all.filter(|dialogue| !dialogue.break_stops_measuring()).collect()
        }
    }
}
