//! Pieces that several screens are made of.

mod caveat;
mod dialog;
pub mod figures;
pub mod gauges;
pub mod model3d;
pub mod orientation;
mod prompt;
pub mod words;

pub use caveat::caveat;
pub use dialog::{Scroll, choice_line, dialog, hint_line, over};
pub use prompt::{Prompt, Typed};

pub use crate::plot::views::readings::profiler;
