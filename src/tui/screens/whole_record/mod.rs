//! The analyses of the whole record, and of pairs of instruments, one view at a time.

mod caption;
mod pair;
#[cfg(test)]
mod tests;
mod whole;

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};

use crate::plot::spec::Ink;
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

#[derive(Clone, Copy, PartialEq)]
enum View {
    Summary,
    Speed,
    Spectra,
    Cospectra,
    Dissipation,
    Wavelet,
    Coherence,
    Shear,
}

const VIEWS: [(View, &str); 8] = [
    (View::Summary, "Summary"),
    (View::Speed, "Speed"),
    (View::Spectra, "Spectra"),
    (View::Cospectra, "Co-spectra"),
    (View::Dissipation, "Dissipation"),
    (View::Wavelet, "Wavelet"),
    (View::Coherence, "Coherence"),
    (View::Shear, "Shear"),
];

#[derive(Default)]
pub struct RecordScreen {
    view: usize,
    /// Presses of `c` in this view, which step through its speed classes or its pairs.
    choice: usize,
}

impl Screen for RecordScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let [tabs, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        let tab = |(i, (_, name)): (usize, &(View, &str))| match i == self.view {
            true => Span::styled(format!("[{name}]"), canvas.theme.selected()),
            false => canvas.theme.span(Ink::Muted, format!(" {name} ")),
        };
        canvas.line(tabs, Line::from_iter(VIEWS.iter().enumerate().map(tab)));
        let all = scene.snapshot.archive.whole.statistics();
        match VIEWS[self.view].0 {
            View::Summary => whole::summary(canvas, body, all, scene),
            View::Speed => whole::speed(canvas, body, all),
            View::Spectra => whole::spectra(canvas, body, all, self.choice),
            View::Cospectra => whole::cospectra(canvas, body, all, self.choice),
            View::Dissipation => whole::dissipation(canvas, body, all),
            View::Wavelet => whole::wavelet(canvas, body, all, scene),
            View::Coherence => pair::coherence(canvas, body, scene, self.choice),
            View::Shear => pair::shear(canvas, body, scene, self.choice),
        }
    }

    fn keys(&self, scene: &Scene) -> Vec<Key> {
        let choice = match VIEWS[self.view].0 {
            View::Spectra | View::Cospectra => Some("speed class"),
            View::Coherence | View::Shear if scene.snapshot.comparisons.len() > 1 => Some("pair"),
            _ => None,
        };
        [Key::new("↑↓", "view")].into_iter().chain(choice.map(|does| Key::new("c", does))).collect()
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        let step = match key {
            KeyCode::Down | KeyCode::Char('j' | 'l' | 'v') => 1,
            KeyCode::Up | KeyCode::Char('k' | 'h') => VIEWS.len() - 1,
            KeyCode::Char('c') => {
                self.choice += 1;
                return Reply::Done;
            }
            _ => return Reply::Ignored,
        };
        *self = Self { view: (self.view + step) % VIEWS.len(), choice: 0 };
        Reply::Done
    }
}
