//! The real binary, run as a user would run it.
//!
//! These tests are one program, so that it is linked once and their waits overlap.

mod bad_input;
mod batch;
mod deck;
#[cfg(unix)]
mod live;
#[cfg(unix)]
mod manual;
mod mooring;
mod one_answer;
mod profilers;
mod report;
#[cfg(unix)]
mod screens;
// It is public so that what only Unix uses is not dead code elsewhere.
pub mod support;
