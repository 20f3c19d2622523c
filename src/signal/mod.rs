//! Filters, spectra, despiking and fits. Knows nothing of the sea.

pub mod bands;
pub mod despike;
pub mod fill;
pub mod filter;
pub mod spikes;
pub mod stats;
pub mod welch;
pub mod whittle;
