//! One frame: the top line, the tabs, a screen, the transport and the hints.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};

use super::{App, Overlay, bars, help, instrument, settings, timeline, top_line};
use crate::plot::spec::Ink;
use crate::session::Transport;
use crate::tui::parts::profiler;
use crate::tui::{Canvas, Scene};

impl App {
    pub fn draw(&mut self, canvas: &mut Canvas) {
        let rows = [Length(1), Length(1), Fill(1), Length(1), Length(1)];
        let [top, tabs, body, transport, bottom] = Layout::vertical(rows).areas(canvas.buffer.area);
        let (shown, newest) = (self.shown(), self.newest.clone());
        let (scene, present) = (self.scene(&shown), self.scene(&newest));
        top_line::draw(canvas, top, &present, self.frozen.is_some());
        bars::tabs(canvas, tabs, &self.tabs, self.tab);
        self.draw_screen(canvas, body, &scene);
        self.figures = std::mem::take(&mut canvas.figures);
        match &newest.transport {
            Transport::Replay(player) => {
                timeline::draw(canvas, transport, player, present.snapshot)
            }
            Transport::Live(links) => {
                if let Some(link) = links.get(present.instrument) {
                    instrument::status_line(canvas, transport, link);
                }
            }
        }
        match &mut self.overlay {
            Some(Overlay::Help(scroll)) => help::draw(canvas, body, &scene, &self.tabs, scroll),
            Some(Overlay::Settings(scroll)) => settings::draw(canvas, body, scene.snapshot, scroll),
            Some(Overlay::Instrument(menu)) if !self.questions.is_open() => {
                menu.draw(canvas, body, &present)
            }
            _ => {}
        }
        match self.prompt() {
            Some(prompt) => prompt.draw(canvas, bottom),
            None => {
                self.draw_message_or_hints(canvas, bottom, &present);
                self.questions.draw(canvas, body, &newest);
            }
        }
    }

    fn draw_screen(&mut self, canvas: &mut Canvas, mut area: Rect, scene: &Scene) {
        let tab = &mut self.tabs[self.tab];
        let staleness = scene.staleness().filter(|_| tab.shows_readings);
        let caveat = match (&scene.snapshot.refusal, &staleness) {
            (Some(refusal), _) => Some((Ink::Alarm, "UNUSABLE", refusal.as_str())),
            (_, Some(why)) => Some((Ink::Warning, "STALE", why.as_str())),
            _ => profiler::sign_of_noise(scene.snapshot)
                .filter(|_| tab.shows_readings)
                .map(|sign| (Ink::Warning, "ONLY NOISE", sign)),
        };
        if let Some((ink, badge, words)) = caveat {
            let row;
            [row, area] = Layout::vertical([Length(1), Fill(1)]).areas(area);
            let badge = Span::styled(format!(" {badge} "), canvas.theme.badge(ink));
            canvas.line(row, Line::from(vec![badge, canvas.theme.span(ink, format!(" {words}"))]));
        }
        tab.screen.draw(canvas, area, scene);
        if staleness.is_some() {
            canvas.fade(area);
        }
    }

    fn draw_message_or_hints(&self, canvas: &mut Canvas, row: Rect, scene: &Scene) {
        let from_player = match &scene.view.transport {
            Transport::Replay(player) => player.message.as_ref(),
            Transport::Live(_) => None,
        };
        let message = self.message.as_ref().map(|(words, _)| words).or(from_player);
        bars::hints(canvas, row, scene, self.tabs[self.tab].screen.keys(scene), message);
    }
}
