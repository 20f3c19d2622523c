//! Results as tables, JSON, data files and reports.

pub mod about;
pub mod analysis_result;
pub mod checklist;
pub mod columns;
pub mod data;

pub mod file;

pub mod info;
pub mod mooring_sheet;
pub mod progress;
pub mod report;
pub mod results;
pub mod saved_view;

mod table;
pub mod words;
