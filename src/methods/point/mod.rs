//! The methods for an instrument that measures at one point.

pub mod axes;
pub mod clean;
pub mod dissipation;
pub mod head_position;
pub mod moments;
pub mod motion;
