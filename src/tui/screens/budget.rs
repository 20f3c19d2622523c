//! The Budget screen.

use ratatui::layout::Rect;

use crate::tui::{Canvas, Scene, Screen};

#[derive(Default)]
pub struct BudgetScreen {}

impl Screen for BudgetScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, _scene: &Scene) {
        canvas.empty_panel(area, "Budget", "not built yet");
    }
}
