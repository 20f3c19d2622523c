//! The Budget screen: battery and memory so far, projected on to the planned recovery.

use crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use crate::health::Budget;
use crate::model::Setup;
use crate::plot::spec::{Ink, Plot};
use crate::plot::views::budget::{bytes, projection, voltage};
use crate::tui::canvas::wrap;
use crate::tui::theme::grade_ink;
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

/// From this height the measurements have a plot of their own.
const BOTH_PLOTS_ROWS: u16 = 34;

#[derive(Default)]
pub struct BudgetScreen {
    /// Where only one plot fits: the measurements, in place of the projection.
    measured: bool,
}

impl Screen for BudgetScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let report = &scene.snapshot.health;
        let [left, right] = Layout::horizontal([Constraint::Fill(1); 2]).areas(area);
        self.column(canvas, left, "Battery", &report.battery, voltage(&report.battery));
        self.column(canvas, right, "Memory", &report.memory, bytes(&report.memory));
    }

    fn why_not_for(&self, setup: &Setup) -> Option<&'static str> {
        setup.family.is_cabled().then_some("This instrument has no battery or recorder.")
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        vec![Key::new("m", if self.measured { "projection" } else { "measurements" })]
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        if key != KeyCode::Char('m') {
            return Reply::Ignored;
        }
        self.measured = !self.measured;
        Reply::Done
    }
}

impl BudgetScreen {
    fn column(&self, canvas: &mut Canvas, area: Rect, name: &str, budget: &Budget, measured: Plot) {
        let projected = projection(name, budget);
        let showing_measured = self.measured || budget.forecast.is_none() && !measured.is_empty();
        let (first, second) =
            if showing_measured { (measured, projected) } else { (projected, measured) };
        let both = area.height >= BOTH_PLOTS_ROWS;
        let [top, middle, words] = Layout::vertical([
            Constraint::Fill(3),
            if both { Constraint::Fill(2) } else { Constraint::Length(0) },
            Constraint::Length(if both { 12 } else { 8 }),
        ])
        .areas(area);
        canvas.plot(top, first);
        if both {
            canvas.plot(middle, second);
        }
        self.words(canvas, words, name, budget, both);
    }

    fn words(&self, canvas: &mut Canvas, area: Rect, name: &str, budget: &Budget, roomy: bool) {
        let (theme, ink) = (canvas.theme, grade_ink(budget.status));
        let title = format!("{name} {}", budget.reading);
        let inside = canvas.panel(area, title.trim_end());
        canvas.panel_note(area, &title, theme.bold(ink, budget.status.name()).into());
        let advice = budget.advice.to_string();
        let mut sentences = vec![(ink, &budget.outlook)];
        if roomy || !self.measured {
            sentences.extend(
                (budget.endurance != budget.outlook).then_some((Ink::Text, &budget.endurance)),
            );
            sentences.push((Ink::Text, &advice));
        }
        if roomy || self.measured {
            sentences.extend(budget.happened.iter().map(|words| (Ink::Text, words)));
        }
        sentences.extend(budget.basis.iter().map(|words| (Ink::Muted, words)));
        let mut lines = Vec::new();
        for (ink, words) in sentences {
            let wrapped = wrap(words, inside.width);
            // Half a sentence says less than none.
            if lines.len() + wrapped.len() <= inside.height.into() {
                lines.extend(wrapped.into_iter().map(|line| Line::from(theme.span(ink, line))));
            }
        }
        canvas.lines(inside, lines);
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::health::Report;
    use crate::health::rig::{deployed, planned};
    use crate::model::DecodeStats;
    use crate::monitor::Monitor;
    use crate::session::View;
    use crate::tui::fixture;

    pub fn view_of(health: Report) -> View {
        let mut snapshot = Monitor::new("/dev/ttyUSB0".into(), Default::default()).snapshot();
        snapshot.health = health;
        fixture::view_of(snapshot)
    }

    #[test]
    fn shows_a_battery_that_will_not_last() {
        let view = view_of(
            deployed(3.0, |day| 13.5 - 0.6 * day, planned()).report(&DecodeStats::default()),
        );
        let mut screen = BudgetScreen::default();
        fixture::assert_screen!("80x24", fixture::screen_text(&mut screen, &view, 80, 24));
        fixture::assert_screen!("160x48", fixture::screen_text(&mut screen, &view, 160, 48));
        screen.on_key(KeyCode::Char('m'), &fixture::scene(&view));
        fixture::assert_screen!("measured_80x24", fixture::screen_text(&mut screen, &view, 80, 24));
    }
}
