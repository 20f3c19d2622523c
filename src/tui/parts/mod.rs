//! Pieces that several screens are made of.

mod dialog;
pub mod figures;
pub mod gauges;
pub mod model3d;
pub mod orientation;
pub mod profiler;
mod prompt;
pub mod spectrum;
pub mod trace;
pub mod words;

pub use dialog::{Scroll, choice_line, dialog, hint_line, over};
pub use prompt::{Prompt, Typed};
