//! Figures of one instrument's readings, for the screens and the report.

pub mod budget;
pub mod profile;
pub mod readings;
