//! Teledyne RD Instruments' PD0 ensembles, from a Workhorse or a Sentinel V.

mod bits;
mod configuration;
mod decode;
mod encode;
mod ensemble;
mod geometry;
mod hex;
mod ping;

pub use bits::conditions;
pub use encode::Encoder;
pub use geometry::{layout, to_earth};

use super::framing::{Framer, Stream};

/// One for binary ensembles and one for their hexadecimal spelling.
pub fn decoders(series: Option<usize>) -> Vec<Box<dyn Stream>> {
    let format = decode::Teledyne::new(series);
    vec![Box::new(Framer::new(format.clone())), Box::new(hex::HexText::new(format))]
}
