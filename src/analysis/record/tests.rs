//! Whole-record statistics against the truth.
