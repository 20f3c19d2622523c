//! The real binary on ports: `live`, `record`, `instrument` and `simulate`.
#![cfg(unix)]

#[path = "../support/mod.rs"]
pub mod support;
