//! The beams, the status bits, what was lost, and the event log.

mod tables;

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};

use crate::health::{Level, Report};
use crate::model::Time;
use crate::plot::spec::Ink;
use crate::plot::views::readings::beams;
use crate::tui::parts::Scroll;
use crate::tui::{Canvas, Key, Reply, Scene, Screen, Theme, level_ink, wrap};

/// What has the whole screen.
#[derive(Clone, Copy, Default, PartialEq)]
enum Page {
    #[default]
    All,
    Log,
    Status,
}

#[derive(Default)]
pub struct HealthScreen {
    page: Page,
    first_plot: usize,
    scroll: Scroll,
}

impl Screen for HealthScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        match self.page {
            Page::All => self.draw_all(canvas, area, scene),
            Page::Log => self.draw_log(canvas, area, &scene.snapshot.health),
            Page::Status => {
                let inside = canvas.panel(area, "Status");
                let lines = tables::status(canvas.theme, scene.snapshot, inside.width);
                canvas.lines(inside, self.scroll.view(lines, inside.height));
            }
        }
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        vec![
            Key::new("c", "next plot"),
            Key::new("l", "log"),
            Key::new("s", "status"),
            Key::new("↑↓", "scroll"),
        ]
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        let page = match key {
            _ if self.scroll.on_key(key) => return Reply::Done,
            KeyCode::Char('c') => {
                self.first_plot += 1;
                Page::All
            }
            KeyCode::Char('l') => Page::Log,
            KeyCode::Char('s') => Page::Status,
            KeyCode::Esc => Page::All,
            _ => return Reply::Ignored,
        };
        (self.page, self.scroll) =
            (if page == self.page { Page::All } else { page }, Scroll::default());
        Reply::Done
    }
}

impl HealthScreen {
    fn draw_all(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let (snapshot, is_tall) = (scene.snapshot, area.height >= 34);
        let beam_rows = snapshot.health.beams.len().max(3) as u16 + 3;
        let [top, middle, bottom] = Layout::vertical([
            Length(beam_rows),
            Fill(if is_tall { 2 } else { 4 }),
            Fill(if is_tall { 1 } else { 3 }),
        ])
        .areas(area);
        tables::beams(canvas, top, snapshot);
        let [left, right] = Layout::horizontal([Fill(3), Fill(2)]).areas(middle);
        let mut history = beams::history(&scene.traces(left), snapshot);
        let first = self.first_plot % history.len();
        history.rotate_left(first);
        if is_tall {
            canvas.plots_down(left, &beams::history_title(snapshot), history);
        } else {
            canvas.plot(left, history.swap_remove(0));
        }
        canvas.plot(right, beams::along_beams(snapshot));
        if let Some(why) = scene.staleness() {
            canvas.fade(top.union(middle));
            canvas.panel_note(
                top,
                "Beams",
                canvas.theme.bold(Ink::Warning, format!("STALE: {why}")).into(),
            );
        }
        let [log, status] = Layout::horizontal([Fill(3), Fill(2)]).areas(bottom);
        self.draw_log(canvas, log, &snapshot.health);
        let inside = canvas.panel(status, "Status");
        canvas.lines_or(
            inside,
            tables::status(canvas.theme, snapshot, inside.width),
            "more: press s",
        );
    }

    /// The alarms that stand, and then the events from the newest back.
    fn draw_log(&mut self, canvas: &mut Canvas, area: Rect, health: &Report) {
        let (theme, inside) = (canvas.theme, canvas.panel(area, "Alarms and event log"));
        let alarms = health.alarms.iter().map(|alarm| {
            let state = match (alarm.active, alarm.acknowledged) {
                (true, true) => " (acknowledged)",
                (true, false) => "",
                (false, _) => " (over)",
            };
            (alarm.since, alarm.level, format!("! {}{state}. {}", alarm.words, alarm.advice))
        });
        let events =
            health.events.iter().rev().map(|event| (event.time, event.level, event.in_words()));
        let lines: Vec<Line> =
            alarms.chain(events).flat_map(|it| entry(theme, it, inside.width)).collect();
        if lines.is_empty() {
            canvas.say_why(inside, "nothing has happened");
        }
        canvas.lines(inside, self.scroll.view(lines, inside.height));
    }
}

fn entry(
    theme: &Theme,
    (time, level, words): (Option<Time>, Level, String),
    width: u16,
) -> Vec<Line<'static>> {
    let when = time.map(if width >= 70 { Time::date_and_time } else { Time::time_of_day });
    let mut when = format!("{:<1$} ", when.unwrap_or_default(), if width >= 70 { 19 } else { 8 });
    let ink = if level == Level::Info { Ink::Text } else { level_ink(level) };
    let lines = wrap(&words, width.saturating_sub(when.len() as u16)).into_iter();
    let stamp = |line| {
        let indent = " ".repeat(when.len());
        let when = theme.span(Ink::Muted, std::mem::replace(&mut when, indent));
        Line::from(vec![when, Span::styled(line, theme.style(ink))])
    };
    lines.map(stamp).collect()
}
