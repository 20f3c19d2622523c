//! A word of caution on the spectra.

use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use crate::model::NoCorrection;
use crate::model::settings::Origin;
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::plot::views::readings::spectra::rolling;
use crate::tui::Canvas;

/// What must be known to read the spectra, on the border of their panel if there is room.
pub fn draw_caveat(canvas: &mut Canvas, panel: Rect, snapshot: &Snapshot) {
    let Some((window, _)) = rolling(snapshot) else { return };
    let (ink, words) = match window.detail.uncorrected {
        // Short enough for the border of a small terminal.
        Some(NoCorrection::NoImu) => (Ink::Warning, "no IMU: no correction, no mask".into()),
        Some(why) => (Ink::Warning, format!("{why}: no correction, no mask")),
        None if window.detail.wrong_geometry => {
            (Ink::Alarm, "the correction adds energy: wrong head position?".into())
        }
        None if snapshot.settings.head_position_origin() == Origin::Assumed => {
            (Ink::Warning, "head position assumed".into())
        }
        None => return,
    };
    let note = Span::styled(format!(" {words} "), canvas.theme.style(ink).not_dim());
    let is_border =
        |x: &u16| canvas.buffer.cell((*x, panel.y)).is_some_and(|it| it.symbol() == "─");
    let free: Vec<u16> =
        (panel.x..panel.right()).skip_while(|x| !is_border(x)).take_while(is_border).collect();
    match free.first().filter(|_| free.len() >= note.width() + 2) {
        Some(&x) => canvas.line(Rect::new(x + 1, panel.y, note.width() as u16, 1), note),
        // Spectra fall to the right, which leaves that corner free.
        None => canvas.line(panel.inner(Margin::new(1, 3)), Line::from(note).right_aligned()),
    }
}
