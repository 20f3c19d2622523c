//! Results as tables, JSON, data files and reports.

pub mod about;
pub mod checklist;
mod columns;
pub mod data;
pub mod export;
pub mod figure;
pub mod figures;
pub mod file;
pub mod findings;
pub mod info;
pub mod process;
pub mod progress;
pub mod report;
pub mod results;
pub mod saved_view;
mod svg;
mod table;
pub mod words;
