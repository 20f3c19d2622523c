//! The Nortek Aquadopp HR, a pulse-coherent profiler with cells of centimetres.

mod format;
#[cfg(feature = "app")]
mod simulator;

use super::nortek::driver::Listener;
use super::nortek::sensors::conditions;
use format::FORMAT;

pub const DRIVER: Listener = Listener {
    family: FORMAT.family,
    decoders: || FORMAT.decoders(),
    conditions,
    record_bytes: |cells| FORMAT.record_bytes(3 * cells),
    #[cfg(feature = "app")]
    simulator: simulator::SIMULATOR,
    #[cfg(feature = "app")]
    dialogue: || Some(Box::new(super::vector::dialogue::VectorDialogue)),
};
