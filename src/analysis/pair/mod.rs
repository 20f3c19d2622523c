//! Two instruments together: their clocks, their coherence, and shear production.

mod clock;
mod coherence;
mod comparer;
mod live;
mod production;
mod signals;
#[cfg(all(test, feature = "app"))]
mod tests;

pub use crate::deployment::clock_offset::{ClockOffset, Method};
pub use coherence::Coherence;
pub use comparer::{Comparer, Comparison, Kind, Pair};
pub use live::Live;
pub use production::{Production, ProductionWindow};
pub use signals::Signals;
