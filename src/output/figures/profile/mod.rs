//! A profiler's figures.
