//! The point methods against the simulator's truth.

mod correction;
mod dissipation;
mod flume;
mod sea;
mod sway;
