//! The state behind the screens: the latest minutes in full, and the whole record in outline.

mod archive;
mod channel;
mod engine;
mod history;
mod observer;
mod points;
mod rolling;
mod scan;
mod snapshot;
#[cfg(test)]
mod tests;

pub use archive::{Archive, MaskColumn};
pub use channel::{CellChannel, Channel, Point};
pub use engine::{Monitor, MonitorCommand};
pub use history::{Extent, History};
pub use observer::{Observer, ResumeState};
pub use rolling::wants;
pub use scan::{Scan, widen};
pub use snapshot::{Selection, Snapshot};
