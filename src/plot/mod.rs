//! Plots as plain data, the plots that eddytop makes, and their SVG form. `tui` draws the same
//! data in a terminal.

pub mod spec;
pub mod svg;
pub mod views;
