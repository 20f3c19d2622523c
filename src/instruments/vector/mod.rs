//! The Nortek Vector's records.

mod configuration;
mod decode;
pub mod encode;
mod imu;
pub mod layout;
#[cfg(test)]
mod real_files;
mod system;
mod timing;

pub use system::conditions;

use super::framing::{Framer, Stream};

pub fn decoder() -> Box<dyn Stream> {
    Box::new(Framer::new(decode::VectorDecoder::default()))
}
