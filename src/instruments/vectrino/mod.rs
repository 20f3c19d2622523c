//! The Nortek Vectrino, a laboratory velocimeter with four receivers.

mod decode;
#[cfg(feature = "app")]
mod simulator;
mod spec;
mod timing;

use super::framing::Framer;
use super::nortek::driver::Listener;

pub const DRIVER: Listener = Listener {
    family: spec::VECTRINO,
    decoders: || vec![Box::new(Framer::new(decode::VectrinoDecoder::default()))],
    conditions: |_| Vec::new(),
    record_bytes: |_| spec::VELOCITY_BYTES,
    #[cfg(feature = "app")]
    simulator: simulator::SIMULATOR,
    #[cfg(feature = "app")]
    dialogue: || None,
};
