//! Estimating the head position from the data.
