//! What only a whole record, or two instruments together, can show.

pub mod waves;
