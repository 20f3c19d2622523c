//! A simulated Vector: a [`Scenario`] becomes the bytes that the instrument would write.

mod bench;
#[cfg(test)]
pub mod fixture;
mod flow;
mod noise;
mod scenario;
mod sensors;
mod simulator;
#[cfg(test)]
mod tests;
mod world;

pub use bench::Move;
pub use scenario::{ImuFormat, Place, Scenario};
pub use simulator::Simulator;
pub use world::{Truth, World};
