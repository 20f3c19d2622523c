//! What the fuzz targets and benchmarks reach into. Not a stable interface.

pub mod stages;

pub use crate::analysis::waves::Buoy;
pub use crate::config::{
    Flag, Moment, Sources, Table, decode_text, listing, parse_date, parse_duration_s, parse_number,
    settings,
};
pub use crate::instruments::bytes::nortek_checksum;
pub use crate::instruments::dialogue::{
    Action, ClearedStart, InstrumentInfo, InstrumentState, Line, Operator, Question, Request,
    perform,
};
pub use crate::instruments::simulator::{Device, InitialState, Mode, Simulation};
pub use crate::instruments::{
    dialogues, driver, families, families_with_own_commands, new_decoder,
};
pub use crate::model::text::inert;
pub use crate::model::{DecodeStats, Family, Record, Settings, Time};
pub use crate::monitor::Monitor;
pub use crate::tui::Display;
