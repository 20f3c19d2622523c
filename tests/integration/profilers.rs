//! Profilers as they are really used, through the real binary.
