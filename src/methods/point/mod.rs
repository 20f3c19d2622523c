//! The methods for an instrument that measures at one point.

pub mod axes;
pub mod beams;
pub mod clean;
pub mod dissipation;
pub mod head_position;
pub mod level;
pub mod moments;
pub mod motion;
pub mod residual_motion;
pub mod turbulence;
pub mod waves;
pub mod wraps;
