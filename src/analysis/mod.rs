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
