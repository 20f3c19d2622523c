//! Results as tables, JSON, data files and reports.

pub mod checklist;
pub mod figure;
pub mod file;
pub mod report;
