//! The whole record's kinetic energy, split into waves and turbulence.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::plot::views::profile::waves::{map, means, modes, top};
use crate::plot::views::readings::profiler::sign_of_noise;
use crate::tui::Canvas;
use crate::tui::parts::words::sentences;

#[derive(Clone, Copy)]
enum Panel {
    Means,
    Modes,
    Waves,
    Turbulence,
    Top,
}

const PANELS: [Panel; 5] =
    [Panel::Means, Panel::Waves, Panel::Turbulence, Panel::Top, Panel::Modes];

pub fn draw(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot, turn: usize) {
    let found = match snapshot.archive.whole.waves().separation() {
        Ok(found) => found,
        Err(why) => {
            // Noise is known from the rolling window, long before one has settled.
            let why = sign_of_noise(snapshot).map_or_else(|| why.to_string(), String::from);
            return canvas.empty_panel(
                area,
                "Waves and turbulence",
                &format!("The separation does not apply: {why}."),
            );
        }
    };
    let width = area.width.saturating_sub(2);
    let words: Vec<_> = found
        .sentences()
        .iter()
        .flat_map(|text| sentences(canvas.theme, Ink::Text, text, width))
        .collect();
    let [plots, below] =
        Layout::vertical([Fill(1), Length((words.len() as u16).min(area.height / 3))]).areas(area);
    canvas.lines(below.inner(Margin::new(1, 0)), words);
    let places = if area.width >= 120 && area.height >= 36 {
        let [left, right] = Layout::horizontal([Fill(1), Length(48)]).areas(plots);
        let ([waves, turbulence, top], [means, modes]) = (
            Layout::vertical([Fill(1); 3]).areas(left),
            Layout::vertical([Fill(1); 2]).areas(right),
        );
        vec![means, waves, turbulence, top, modes]
    } else {
        vec![plots]
    };
    for (panel, &place) in page(&PANELS, turn, places.len()).iter().zip(&places) {
        match panel {
            Panel::Means => canvas.plot(place, means(found)),
            Panel::Modes => canvas.plot(place, modes(found)),
            Panel::Waves => canvas.heat_map(place, map(found, "Waves", &found.wave)),
            Panel::Turbulence => canvas.heat_map(place, map(found, "Turbulence", &found.turbulent)),
            Panel::Top => canvas.plot(place, top(found)),
        }
    }
}

/// The pages go round.
pub fn page<T>(all: &[T], page: usize, at_once: usize) -> &[T] {
    all.chunks(at_once.max(1)).cycle().nth(page % all.len().div_ceil(at_once.max(1))).unwrap_or(all)
}
