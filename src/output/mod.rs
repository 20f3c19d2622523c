//! Results as tables, JSON, data files and reports.

pub mod about;
pub mod analysis_result;
pub mod checklist;
mod columns;
pub mod data;
pub mod export;

pub mod file;

pub mod info;
pub mod process;
pub mod progress;
pub mod report;
pub mod results;
pub mod saved_view;

mod table;
pub mod words;
