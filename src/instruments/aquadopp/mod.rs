//! The Nortek Aquadopp current meter.

mod decode;
#[cfg(feature = "app")]
mod simulator;

use super::framing::Framer;
use super::nortek::driver::Listener;
use super::nortek::sensors::conditions;

pub const DRIVER: Listener = Listener {
    family: decode::AQUADOPP,
    decoders: || vec![Box::new(Framer::new(decode::MeterDecoder::default()))],
    conditions,
    record_bytes: |_| decode::VELOCITY_BYTES,
    #[cfg(feature = "app")]
    simulator: simulator::SIMULATOR,
    #[cfg(feature = "app")]
    dialogue: || Some(Box::new(super::vector::dialogue::VectorDialogue)),
};
