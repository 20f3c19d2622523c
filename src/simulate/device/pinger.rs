//! What the simulated profilers share.
