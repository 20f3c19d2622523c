//! A simulated profiler in a sheared flow.
