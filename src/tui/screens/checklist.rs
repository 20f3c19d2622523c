//! The Checklist screen.

use ratatui::layout::Rect;

use crate::tui::{Canvas, Scene, Screen};

#[derive(Default)]
pub struct ChecklistScreen {}

impl Screen for ChecklistScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, _scene: &Scene) {
        canvas.empty_panel(area, "Checklist", "not built yet");
    }
}
