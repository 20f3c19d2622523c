//! The Record screen.

use ratatui::layout::Rect;

use crate::tui::{Canvas, Scene, Screen};

#[derive(Default)]
pub struct RecordScreen {}

impl Screen for RecordScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, _scene: &Scene) {
        canvas.empty_panel(area, "Record", "not built yet");
    }
}
