//! Pairs of instruments against the truth.
