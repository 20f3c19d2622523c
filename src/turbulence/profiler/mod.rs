//! Methods for profilers.
