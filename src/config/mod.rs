//! Settings from flags, deployment files and sidecars, read as people type them.
//!
//! Each source is read into [`entry::Entry`]s, which a [`tree::Tree`] lays over the serialised
//! defaults, so a new field of the settings needs no code here.

mod date;
mod entry;
mod layers;
mod limits;
mod listing;
#[cfg(test)]
mod manual;
mod moment;
mod mooring;
mod number;
mod sidecar;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod toml_file;
mod tree;

pub use date::readings as date_readings;
pub use layers::{Flag, Sources, key_named, sections, settings, unordered_settings};
pub use limits::numbers_in;
pub use listing::{Listed, listing};
pub use moment::Moment;
pub use mooring::Section;
pub use number::parse_number;
pub use sidecar::{ENDINGS as SIDECAR_ENDINGS, beside as sidecars_of};
pub use table::Table;
pub use text::{folded, nearest, read_text, shortened};
pub use toml_file::read_toml;
#[cfg(feature = "internals")]
pub use {date::parse_date, moment::parse_duration_s, text::decode_text};
