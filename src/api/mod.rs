//! The public interface. It is promised to every later release, so it has small types of its own
//! and shows none of the private ones.

mod record;
mod recording;
mod samples;
mod settings;
mod window;

pub use record::{Ping, Record, Records, Sample, Status};
pub use recording::{Instrument, Recording};
pub use samples::{Corrected, CorrectedPing, CorrectedSample, Samples};
pub use settings::Settings;
pub use window::{Spectra, Window, Windows};
