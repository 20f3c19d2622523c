//! The monitor around its screens: what the user has chosen, and what each key does.

mod act;
mod bars;
mod draw;
mod glossary;
mod help;
mod instrument;
mod keys;
mod settings;
#[cfg(test)]
mod tests;
mod timeline;
mod top_line;
mod zoom;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossterm::event::KeyCode;

use self::instrument::{Menu, Questions};
use super::parts::{Prompt, Scroll, Typed};
use super::screens::{self, Tab};
use super::{Reply, Scene, Theme};
use crate::monitor::{MonitorCommand, Selection, Shown};
use crate::plot::spec::Figure;
use crate::session::{Command, Transport, View};

const MESSAGE_LASTS: Duration = Duration::from_secs(6);
/// Places among the tabs.
const MOORING: usize = 0;
const OVERVIEW: usize = 1;

/// What lies over the screen and takes its keys.
enum Overlay {
    Help(Scroll),
    Glossary(Scroll),
    Settings(Scroll),
    Instrument(Menu),
    ScreenPrompt(Prompt),
    TimePrompt(Prompt),
    CommandLine(Prompt),
}

pub struct App {
    theme: Theme,
    tabs: Vec<Tab>,
    tab: usize,
    instrument: usize,
    /// Until the user zooms, the span suits the record.
    span_s: Option<f64>,
    /// The cell and beam last asked for, since keys can come faster than views.
    asked_for: Option<Selection>,
    newest: Arc<View>,
    frozen: Option<Arc<View>>,
    overlay: Option<Overlay>,
    questions: Questions,
    message: Option<(String, Instant)>,
    /// Of the screen as it was last drawn, for saving.
    figures: Vec<Figure>,
    bell: bool,
    commands: Vec<Command>,
    /// The instrument and what of it is shown, as the session was last told.
    told: Option<(usize, Shown)>,
    quit: bool,
}

impl App {
    pub fn new(theme: Theme, view: Arc<View>) -> Self {
        Self {
            theme,
            tabs: screens::tabs(),
            tab: if view.has_several() { MOORING } else { OVERVIEW },
            instrument: 0,
            span_s: None,
            asked_for: None,
            newest: view,
            frozen: None,
            overlay: None,
            questions: Questions::default(),
            message: None,
            figures: Vec::new(),
            bell: false,
            commands: Vec::new(),
            told: None,
            quit: false,
        }
    }

    pub fn theme(&self) -> &Theme {
        &self.theme
    }

    pub fn newest(&self) -> &Arc<View> {
        &self.newest
    }

    pub fn has_quit(&self) -> bool {
        self.quit
    }

    /// The next `y` would be a consent.
    pub fn is_asking(&self) -> bool {
        self.questions.is_open() && self.prompt().is_none()
    }

    pub fn take_bell(&mut self) -> bool {
        std::mem::take(&mut self.bell)
    }

    pub fn take_commands(&mut self) -> Vec<Command> {
        std::mem::take(&mut self.commands)
    }

    /// A command for each instrument, if the screen has changed. What is not shown is not computed.
    pub fn tell_what_is_shown(&mut self) -> impl Iterator<Item = Command> + use<> {
        let (chosen, shown) = (self.instrument, self.tabs[self.tab].shows);
        let is_news = self.told.replace((chosen, shown)) != Some((chosen, shown));
        (0..self.newest.instruments.len()).filter(move |_| is_news).map(move |i| {
            Command::Monitor(
                i,
                MonitorCommand::Show(if i == chosen { shown } else { Shown::NOTHING }),
            )
        })
    }

    /// Takes a newer view. Returns whether it cannot wait for the next frame.
    pub fn show(&mut self, view: Arc<View>) -> bool {
        // The alarms of a recording are history, unless it is being made now.
        let is_now = match &view.transport {
            Transport::Replay(player) => player.follow && player.at_end,
            Transport::Live(_) => true,
        };
        let mut pairs = view.instruments.iter().zip(&self.newest.instruments);
        self.bell |= is_now && pairs.any(|(new, old)| new.health.rings > old.health.rings);
        self.newest = view;
        self.questions.follow(&self.newest) || self.bell
    }

    /// Returns whether a message has just gone.
    pub fn expire_message(&mut self, now: Instant) -> bool {
        self.message.take_if(|(_, until)| now >= *until).is_some()
    }

    pub fn press(&mut self, key: KeyCode) {
        self.message = None;
        let view = self.shown();
        let scene = self.scene(&view);
        // A prompt keeps its keys, so that a typed `y` never answers a question.
        let reply = if self.is_asking() {
            self.quit = key == KeyCode::Char('q');
            self.questions.on_key(key)
        } else if let Some(overlay) = self.overlay.take() {
            self.press_on(overlay, key, &scene)
        } else {
            match self.tabs[self.tab].screen.on_key(key, &scene) {
                Reply::Ignored => self.act_on(key, &scene),
                reply => reply,
            }
        };
        self.handle(reply);
    }

    pub fn paste(&mut self, text: &str) {
        if let Some(
            Overlay::ScreenPrompt(prompt)
            | Overlay::TimePrompt(prompt)
            | Overlay::CommandLine(prompt),
        ) = &mut self.overlay
        {
            prompt.paste(text);
        }
    }

    fn press_on(&mut self, mut overlay: Overlay, key: KeyCode, scene: &Scene) -> Reply {
        let reply = match &mut overlay {
            Overlay::Help(_) if key == KeyCode::Char('?') => {
                overlay = Overlay::Glossary(Scroll::default());
                Reply::Done
            }
            Overlay::Glossary(_) if key == KeyCode::Char('?') => return Reply::Done,
            Overlay::Settings(_) if key == KeyCode::Char('o') => return Reply::Done,
            Overlay::Help(scroll) | Overlay::Glossary(scroll) | Overlay::Settings(scroll) => {
                match key {
                    _ if scroll.on_key(key) => Reply::Done,

                    _ => return self.act_on(key, scene),
                }
            }
            Overlay::Instrument(menu) => match menu.on_key(key, &self.newest, scene.instrument) {
                Reply::Ignored if key == KeyCode::Char('i') => return Reply::Done,
                Reply::Ignored => return self.act_on(key, scene),
                reply => {
                    self.questions.forget_answer();
                    reply
                }
            },
            Overlay::ScreenPrompt(prompt) => match prompt.on_key(key) {
                Typed::More => Reply::Done,
                Typed::Cancelled => return Reply::Done,
                Typed::Entered(text) => return self.tabs[self.tab].screen.on_text(&text, scene),
            },
            Overlay::CommandLine(prompt) => match prompt.on_key(key) {
                Typed::More => Reply::Done,
                Typed::Cancelled => return Reply::Done,
                Typed::Entered(text) => return act::obey(&text, scene),
            },
            Overlay::TimePrompt(prompt) => match prompt.on_key(key) {
                Typed::More => Reply::Done,
                Typed::Cancelled => return Reply::Done,
                Typed::Entered(text) => return timeline::seek(&text, scene.view),
            },
        };
        self.overlay = Some(overlay);
        reply
    }

    fn handle(&mut self, reply: Reply) {
        match reply {
            Reply::Ignored | Reply::Done => {}
            Reply::Say(words) => self.message = Some((words, Instant::now() + MESSAGE_LASTS)),
            Reply::Ask(question) => {
                self.overlay = Some(Overlay::ScreenPrompt(Prompt::new(question)))
            }
            Reply::Send(command) => self.commands.push(command),
            Reply::Turn(instrument, digit) => {
                (self.instrument, self.asked_for) = (instrument, None);
                self.open(
                    self.tabs.iter().position(|tab| Some(tab.digit) == digit).unwrap_or(self.tab),
                );
            }
            Reply::All(replies) => replies.into_iter().for_each(|reply| self.handle(reply)),
        }
    }

    fn prompt(&self) -> Option<&Prompt> {
        match &self.overlay {
            Some(
                Overlay::ScreenPrompt(prompt)
                | Overlay::TimePrompt(prompt)
                | Overlay::CommandLine(prompt),
            ) => Some(prompt),
            _ => None,
        }
    }

    /// What the screens draw. The top line always has the newest, so that no alarm is missed.
    fn shown(&self) -> Arc<View> {
        Arc::clone(self.frozen.as_ref().unwrap_or(&self.newest))
    }

    fn scene<'a>(&self, view: &'a View) -> Scene<'a> {
        let scene = Scene::new(view, self.instrument, f64::INFINITY);
        Scene { span_s: self.span_s.unwrap_or_else(|| zoom::to_suit(&scene)), ..scene }
    }
}
