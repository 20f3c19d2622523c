//! Reads the recordings of ocean turbulence instruments, and computes their turbulence figures.
//!
//! ```no_run
//! let recording = eddytop::Recording::open("recordings/mooring.vec")?;
//! let settings = eddytop::Settings::new().set("windows.length_s", "120");
//! for window in recording.process(&settings)? {
//!     let window = window?;
//!     println!("{} {:?} m/s {:?} W/kg", window.start, window.speed_m_s, window.epsilon_w_kg);
//! }
//! # Ok::<(), eddytop::Error>(())
//! ```
//!
//! The default feature `app` adds the `eddytop` program, and [`run`]. Without it the crate needs no
//! terminal, port or command-line crate.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]
// Much of the library's private code is there for the application.
#![cfg_attr(not(feature = "app"), allow(dead_code, unused_imports))]

mod api;
mod config;
mod deployment;
mod error;
mod instruments;
mod methods;
mod model;
mod pipeline;
mod signal;

#[cfg(feature = "app")]
mod advice;
#[cfg(feature = "app")]
mod analysis;
#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
mod health;
#[cfg(feature = "app")]
mod link;
#[cfg(feature = "app")]
mod monitor;
#[cfg(feature = "app")]
mod output;
#[cfg(feature = "app")]
mod plot;
#[cfg(feature = "app")]
mod run;
#[cfg(feature = "app")]
mod sea;
#[cfg(feature = "app")]
mod session;
#[cfg(feature = "app")]
mod shell;
#[cfg(feature = "app")]
mod tui;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[cfg(test)]
mod testing;

pub use api::{
    Corrected, CorrectedPing, CorrectedSample, Instrument, Ping, Record, Recording, Records,
    Sample, Samples, Settings, Spectra, Status, Window, Windows,
};
#[cfg(feature = "app")]
pub use cli::run;
pub use error::Error;
#[cfg(feature = "app")]
#[doc(hidden)]
pub use run::datasets;
