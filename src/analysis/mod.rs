//! What only a whole record, or two instruments together, can show.
//!
//! Every result serialises, and has `sentences` for people and `arrays` for data files.

mod array;
mod group;
pub mod pair;
pub mod record;
mod tally;
pub mod waves;

pub use array::Array;
pub use group::{Group, Member};
pub use pair::{ClockOffset, Comparison, Signals};
pub use record::{Statistics, WholeRecord};
pub use tally::Thinned;

/// A fit too uncertain to stand alone still counts in a mean over many windows.
fn fitted_epsilon(window: &crate::model::Window) -> Option<f64> {
    window.epsilon.or(window.epsilon_interval.map(|[low, high]| (low * high).sqrt()))
}
