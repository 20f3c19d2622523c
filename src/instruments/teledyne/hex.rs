//! The framer reads hexadecimal text for every format.

use super::decode::TeledyneDecoder;
use crate::instruments::framing::{Framer, Stream};

pub fn binary_and_hex_decoders(series: Option<usize>) -> Vec<Box<dyn Stream>> {
    vec![Box::new(Framer::new(TeledyneDecoder::new(series)))]
}
