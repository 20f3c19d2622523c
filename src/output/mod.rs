//! Results as tables, JSON, data files and reports.

pub mod figure;
pub mod report;
