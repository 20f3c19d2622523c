//! The Nortek Signature's AD2CP records.

mod bits;
mod configuration;
mod decode;
mod dialogue;
mod encode;
mod fields;
mod geometry;
mod header;
mod ping;
mod series;
mod text;

pub use bits::conditions;
pub use encode::Encoder;
pub use geometry::layout;

use super::dialogue::Dialogue;
use super::framing::{Framer, Stream};

pub fn decoders(series: Option<usize>) -> Vec<Box<dyn Stream>> {
    vec![Box::new(Framer::new(decode::SignatureDecoder::new(series)))]
}

pub fn dialogue() -> Box<dyn Dialogue> {
    Box::new(dialogue::SignatureDialogue::default())
}
