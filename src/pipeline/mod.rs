//! Records to windows to results, in bounded memory. The only path, for live, replay and batch.
//!
//! A [`Cutter`] cuts the records into [`Job`]s: whole windows with enough data on each side for the
//! filters to settle. A job depends on nothing else, so jobs run on any thread, in any order.

mod batch;
mod chunk;
mod clock;
mod cutter;
mod excluded;
mod files;
mod job;
mod notices;
mod platform;
mod point;
pub mod profiler;
mod recording;
mod run;
mod source;
mod statuses;
mod summary;
pub mod timeline;
mod workers;

pub use batch::Batch;
pub use chunk::{Chunk, ChunkData, OwnMotion, PointChunk, ProfilerChunk, Wants};
pub use cutter::{Cutter, Grain};
pub use job::Job;
pub use notices::{WindowWarnings, assumptions, damage_warnings};
pub use platform::Platform;
pub use point::FIRST_SPECTRUM_S;
pub use recording::Recording;
pub use source::Source;
pub use statuses::Statuses;
pub use summary::{Gap, Summary};
