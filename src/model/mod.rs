//! The nouns that every other folder shares. No I/O.

mod any_window;
pub mod column;
pub mod corrected;
pub mod decode_stats;
pub mod finding;
pub mod frame;
mod gap_detector;
pub mod ping;
pub mod planned;
pub mod point_window;
pub mod profile;
pub mod quantity;
pub mod record;
pub mod sample;
pub mod settings;
pub mod setup;
pub mod spec;
pub mod spectra;
pub mod text;
pub mod time;
pub mod timeline;
mod window;

pub use any_window::{AnyWindow, Reading, Why};
pub use corrected::{Corrected, Flags, Framed, NoCorrection};
pub use decode_stats::DecodeStats;
pub use frame::{Attitude, Frame, Mat3, OutputFrame, Vec3};
pub use gap_detector::GapDetector;
pub use ping::Ping;
pub use point_window::{PointDetail, PointReason, PointWindow, Quality, TurbulentMoments, Waves};
pub use profile::{Profile, ProfileWindow};
pub use quantity::Quantity;
pub use record::{BurstStart, Damage, ProbeCheck, Record, Status, Supply};
pub use sample::{Imu, ImuKind, Sample};
pub use settings::Settings;
pub use setup::{BurstPlan, Sampling, Setup};
pub use spec::{Family, Spec};
pub use spectra::Spectra;
pub use time::Time;
pub use timeline::Stage;
pub use window::{Window, WindowFlag};

/// Standard gravity, which instruments use to scale their accelerometers.
pub const GRAVITY_M_S2: f64 = 9.80665;
