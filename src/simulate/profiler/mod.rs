//! A simulated profiler: a [`Scenario`] becomes the bytes that the instrument would write.

mod echo;
mod eddies;
mod model;
mod scenario;
mod sea;
mod simulator;
mod swell;
mod truth;

pub use model::Model;
pub use scenario::Scenario;
pub use simulator::Simulator;
