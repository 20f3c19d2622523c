//! The Profile screen.

use ratatui::layout::Rect;

use crate::tui::{Canvas, Scene, Screen};

#[derive(Default)]
pub struct ProfileScreen {}

impl Screen for ProfileScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, _scene: &Scene) {
        canvas.empty_panel(area, "Profile", "not built yet");
    }
}
