//! The state behind the screens: the latest minutes in full, and the whole record in outline.

mod archive;
mod channel;
mod contact;
mod engine;
mod history;
mod observer;
mod pace;
mod points;
mod rolling;
mod scan;
mod ship_feed;
mod snapshot;
#[cfg(test)]
mod tests;
mod track;

pub use archive::{Archive, MaskColumn};
pub use channel::{CellChannel, Channel, Point};
pub use engine::{Monitor, MonitorCommand};
pub use history::{Extent, History};
pub use observer::{Observer, ResumeState};
pub use pace::Shown;
pub use rolling::wants;
pub use scan::{Scan, widen};
pub use ship_feed::ShipFeed;
pub use snapshot::{Selection, Snapshot};
pub use track::{Leg, Track};
