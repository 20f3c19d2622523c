//! A terminal monitor for ocean turbulence instruments: the Nortek Vector, the Nortek Signature and
//! Teledyne ADCPs. The stable interface is the command line; `docs/architecture.md` maps the code.

mod analysis;
mod cli;
mod config;
mod health;
mod instruments;
mod link;
mod methods;
mod model;
mod monitor;
mod output;
mod pipeline;
mod plot;
mod session;
mod signal;
mod simulate;
#[cfg(test)]
mod testing;
mod tui;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use cli::run;
