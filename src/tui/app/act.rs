//! What the keys of every screen do.

use std::path::Path;
use std::sync::Arc;

use crossterm::event::KeyCode;

use super::keys::{self, Action};
use super::{App, Menu, Overlay, zoom};
use crate::health;
use crate::monitor::{MonitorCommand, Selection};
use crate::output::saved_view::save;
use crate::session::replay::PlayerCommand;
use crate::session::{Command, Transport};
use crate::tui::parts::{Prompt, Scroll, profiler};
use crate::tui::theme::{BUILT_IN, Colours};
use crate::tui::{Reply, Scene};

impl App {
    pub(super) fn act_on(&mut self, key: KeyCode, scene: &Scene) -> Reply {
        if let KeyCode::Char(typed) = key
            && let Some(tab) = self.tabs.iter().position(|tab| tab.digit == typed)
        {
            match self.tabs[tab].why_not_for(scene) {
                Some(why) => return Reply::Say(why.into()),
                None => self.open(tab),
            }
        }
        let Some(action) = keys::action(key, scene) else { return Reply::Done };
        match action {
            Action::Quit => self.quit = true,
            Action::Help => self.overlay = Some(Overlay::Help(Scroll::default())),
            Action::Settings => self.overlay = Some(Overlay::Settings(Scroll::default())),
            Action::InstrumentMenu => self.overlay = Some(Overlay::Instrument(Menu::default())),
            Action::DeckCheck => {
                let Some(tab) = self.tabs.iter().position(|tab| tab.name == "Checklist") else {
                    return Reply::Done;
                };
                self.open(tab);
                return self.tabs[tab].screen.on_key(key, scene);
            }
            Action::AskTime => {
                let prompt = Prompt::new("Go to (14:30, 2026-03-01 14:30, +10m or -30s)");
                self.overlay = Some(Overlay::TimePrompt(prompt));
            }
            Action::CommandLine => self.overlay = Some(Overlay::CommandLine(Prompt::new(":"))),
            Action::Screen(by) => {
                let count = self.tabs.len() as isize;
                let mut next =
                    (1..=count).map(|i| (self.tab as isize + i * by).rem_euclid(count) as usize);
                let is_offered = |&tab: &usize| self.tabs[tab].why_not_for(scene).is_none();
                self.open(next.find(is_offered).unwrap_or(super::OVERVIEW));
            }
            Action::Freeze => self.frozen = self.frozen.is_none().then(|| Arc::clone(&self.newest)),
            Action::Zoom(by) => {
                return Reply::Say(zoom::in_words(*self.span_s.insert(zoom::step(scene, by > 0))));
            }
            Action::Save => {
                let saved =
                    save(Path::new("."), self.tabs[self.tab].name, scene.snapshot, &self.figures);
                return Reply::Say(saved.unwrap_or_else(|error| format!("{error:#}")));
            }
            Action::NextTheme => return self.next_theme(),
            Action::NextInstrument => return self.next_instrument(scene),
            Action::Cell(by) => return self.select(scene, by, 0),
            Action::NextBeam => return self.select(scene, 0, 1),
            Action::Acknowledge => return acknowledge(scene),
            Action::Play(command) => return Reply::Send(Command::Player(command)),
            Action::Leap(share) => {
                if let Transport::Replay(player) = &scene.view.transport {
                    let seconds = share * player.end.seconds_since(player.start);
                    return Reply::Send(Command::Player(PlayerCommand::Skip(seconds)));
                }
            }
        }
        Reply::Done
    }

    pub(super) fn open(&mut self, tab: usize) {
        // Or a quick key would save one screen's plots under another's name.
        if std::mem::replace(&mut self.tab, tab) != tab {
            self.figures.clear();
        }
    }

    fn next_theme(&mut self) -> Reply {
        let is_current = |name| Colours::built_in(name).as_ref() == Some(&self.theme.colours);
        let current = BUILT_IN.iter().position(|(name, _)| is_current(name));
        let (name, _) = BUILT_IN[current.map_or(0, |place| (place + 1) % BUILT_IN.len())];
        self.theme.colours = Colours::built_in(name).unwrap_or_default();
        Reply::Say(format!("theme {name}"))
    }

    fn next_instrument(&mut self, scene: &Scene) -> Reply {
        let next = Scene::new(scene.view, scene.instrument + 1, scene.span_s);
        (self.instrument, self.asked_for) = (next.instrument, None);
        let clock = next.snapshot.clock_offset_in_words().unwrap_or("on its own clock".into());
        Reply::Say(format!("{}: {clock}", next.snapshot.source))
    }

    fn select(&mut self, scene: &Scene, cells: isize, beams: usize) -> Reply {
        let Some(layout) = profiler::layout(scene.snapshot) else { return Reply::Done };
        let Selection { cell, beam } = self.asked_for.unwrap_or(scene.snapshot.selection);
        let all = profiler::beams(scene.snapshot);
        let place = all.iter().position(|&other| other == beam).unwrap_or(0);
        let chosen = Selection {
            cell: cell.saturating_add_signed(cells).min(layout.cells.count.saturating_sub(1)),
            beam: all.into_iter().cycle().nth(place + beams).unwrap_or(0),
        };
        self.asked_for = Some(chosen);
        let cell = profiler::cell_in_words(layout, chosen.cell);
        let words = format!("{cell}, {}", profiler::beam_in_words(chosen.beam));
        Reply::All(vec![scene.tell(MonitorCommand::Select(chosen)), Reply::Say(words)])
    }
}

/// What was typed after `:`.
pub(super) fn obey(line: &str, scene: &Scene) -> Reply {
    /// Characters. A longer note would not be read back from the log.
    const LONGEST_NOTE: usize = 1000;
    match line.trim().split_once(' ') {
        Some(("note", text)) => {
            let text = text.trim().chars().take(LONGEST_NOTE).collect();
            let told = scene.tell(MonitorCommand::Note(text));
            // A replay answers for itself, since it may have no log.
            let is_port = matches!(scene.view.transport, Transport::Live(_));
            if is_port {
                Reply::All(vec![told, Reply::Say("noted in the event log".into())])
            } else {
                told
            }
        }
        _ => Reply::Say("write :note and then your words, such as :note winch stopped".into()),
    }
}

/// Of every instrument, since the top line shows the worst of them all.
fn acknowledge(scene: &Scene) -> Reply {
    let command = MonitorCommand::Health(health::Command::AcknowledgeAlarms);
    let each = 0..scene.view.instruments.len();
    Reply::All(each.map(|i| Reply::Send(Command::Monitor(i, command.clone()))).collect())
}
