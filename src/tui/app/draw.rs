//! One frame: the top line, the tabs, a screen, the transport and the hints.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Span;

use super::{
    App, OVERVIEW, Overlay, bars, glossary, help, instrument, settings, timeline, top_line,
};
use crate::plot::spec::Ink;
use crate::session::Transport;
use crate::tui::parts::profiler;
use crate::tui::parts::words::sentences;
use crate::tui::screens::Tab;
use crate::tui::{Canvas, Scene};

impl App {
    pub fn draw(&mut self, canvas: &mut Canvas) {
        let rows = [Length(1), Length(1), Fill(1), Length(1), Length(1)];
        let [top, tabs, body, transport, bottom] = Layout::vertical(rows).areas(canvas.buffer.area);
        let (shown, newest) = (self.shown(), self.newest.clone());
        let (scene, present) = (self.scene(&shown), self.scene(&newest));
        top_line::draw(canvas, top, &present, self.frozen.is_some());
        if self.tabs[self.tab].why_not_for(&scene).is_some() {
            // It was opened for another instrument, or before this one was known.
            self.tab = OVERVIEW;
        }
        bars::tabs(canvas, tabs, &offered(&self.tabs, &scene), self.tabs[self.tab].digit);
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
            Some(Overlay::Help(scroll)) => {
                help::draw(canvas, body, &scene, &offered(&self.tabs, &scene), scroll)
            }
            Some(Overlay::Glossary(scroll)) => glossary::draw(canvas, body, scroll),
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
        canvas.exclusions.clone_from(&scene.snapshot.settings.exclusions);
        let staleness = scene.staleness().filter(|_| tab.shows_readings);
        let noise = profiler::sign_of_noise(scene.snapshot).filter(|_| tab.shows_readings);
        let caveat = match (&scene.snapshot.refusal, &staleness) {
            (Some(refusal), _) => Some((Ink::Alarm, "UNUSABLE", refusal.as_str())),
            (_, Some(why)) => Some((Ink::Warning, "STALE", why.as_str())),
            _ => noise.map(|sign| (Ink::Warning, "ONLY NOISE", sign)),
        };
        if let Some((ink, badge, words)) = caveat {
            let (rows, badge) = (area, Span::styled(format!(" {badge} "), canvas.theme.badge(ink)));
            let [_, right] =
                Layout::horizontal([Length(badge.width() as u16 + 1), Fill(1)]).areas(rows);
            let lines = sentences(canvas.theme, ink, words, right.width);
            [_, area] = Layout::vertical([Length(lines.len() as u16), Fill(1)]).areas(rows);
            canvas.line(rows, badge);
            canvas.lines(right, lines);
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

fn offered<'a>(tabs: &'a [Tab], scene: &Scene) -> Vec<&'a Tab> {
    tabs.iter().filter(|tab| tab.why_not_for(scene).is_none()).collect()
}
