//! Screens, widgets, themes and keys. Drawing computes nothing.

mod app;
mod canvas;
mod display;
#[cfg(test)]
mod fixture;
mod parts;
mod run;
mod screen;
mod screens;
pub mod start;
mod terminal;
mod theme;

use canvas::{Canvas, bar, wrap};
pub use display::Display;
pub use run::run;
use screen::{Key, Reply, Scene, Screen};
#[cfg(windows)]
pub use terminal::keyboard;
use theme::{Theme, grade_ink, level_ink};
