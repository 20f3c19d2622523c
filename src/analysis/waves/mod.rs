//! Separating waves from turbulence in a profiler's record.
