//! What only a whole record, or two instruments together, can show.
//!
//! Every result serialises, and has `sentences` for people and `arrays` for data files.

mod array;
mod bounded;
mod group;
pub mod pair;
pub mod waves;
pub mod whole_record;

pub use bounded::{Mean, Thinned};
pub use group::Group;
pub use pair::{ClockOffset, Comparison, Signals};
pub use whole_record::{Statistics, WholeRecord};
