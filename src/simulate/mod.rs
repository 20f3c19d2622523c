//! Simulated instruments with known truth.

pub mod device;
pub mod profiler;
pub mod vector;
