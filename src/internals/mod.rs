//! What the fuzz targets and benchmarks reach into. Not a stable interface.

pub mod stages;

pub use crate::analysis::waves::Buoy;
pub use crate::config::{
    Flag, Moment, Sources, Table, decode_text, listing, parse_date, parse_duration_s, parse_number,
    settings,
};
pub use crate::instrument::bytes::nortek_checksum;
pub use crate::instrument::dialogue::{
    Action, Facts, InstrumentState, Line, Operator, Question, Request, dialogues, perform,
};
pub use crate::instrument::{Decoder, conditions};
pub use crate::model::text::inert;
pub use crate::model::{Family, Record, Settings, Tally, Time};
pub use crate::monitor::Monitor;
pub use crate::simulate::device::{Bench, Device, Instrument, Mode};
pub use crate::simulate::{profiler, vector};
pub use crate::tui::Display;
