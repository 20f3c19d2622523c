//! A way to put frames on the screen.

use ratatui::buffer::Buffer;

/// Dropping it brings back what was there before.
pub trait Output {
    /// Sends what differs from the last frame. Returns how many bytes that took.
    fn draw(&mut self, frame: Buffer, bell: bool) -> usize;

    /// The next frame is drawn in full.
    fn forget(&mut self);

    fn is_busy(&self) -> bool {
        false
    }
}
