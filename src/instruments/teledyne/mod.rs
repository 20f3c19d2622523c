//! Teledyne RD Instruments' PD0 ensembles, from a Workhorse or a Sentinel V.

mod bits;
mod configuration;
mod decode;
mod dialogue;
mod encode;
mod ensemble;
mod geometry;
mod hex;
mod ping;
mod reply;

pub use bits::conditions;
pub use encode::Encoder;
pub use geometry::{layout, to_earth};

use super::dialogue::Dialogue;
use super::framing::{Framer, Stream};
use crate::model::Family;

/// One for binary ensembles and one for their hexadecimal spelling.
pub fn decoders(series: Option<usize>) -> Vec<Box<dyn Stream>> {
    let format = decode::TeledyneDecoder::new(series);
    vec![Box::new(Framer::new(format.clone())), Box::new(hex::HexText::new(format))]
}

/// The instrument's banner has the last word on its family.
pub fn dialogue(family: Family) -> Box<dyn Dialogue> {
    Box::new(dialogue::TeledyneDialogue::new(family))
}
