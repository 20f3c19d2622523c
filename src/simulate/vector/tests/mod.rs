//! The simulator against the decoder, and the pipeline against the simulator's truth.

mod correction;
mod dissipation;
mod stream;
