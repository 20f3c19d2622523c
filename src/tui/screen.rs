//! What every screen is given, and what it gives back.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use super::{Canvas, Theme};
use crate::model::time::duration_in_words;
use crate::model::{Setup, Time};
use crate::monitor::{MonitorCommand, Snapshot};
use crate::plot::views::readings::Traces;
use crate::session::live::LinkState;
use crate::session::{Command, Transport, View};

const STALE_AFTER_S: f64 = 3.0;
/// A younger record is drawn as if it were this long.
const SHORTEST_RECORD_S: f64 = 10.0;

/// A screen holds only what the user chose on it, such as a selected row.
pub trait Screen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene);

    /// Why it could never show anything for this instrument, as a sentence.
    fn why_not_for(&self, _setup: &Setup) -> Option<&'static str> {
        None
    }

    /// It is offered only where there are several instruments.
    fn is_for_several(&self) -> bool {
        false
    }

    /// Its own keys, for the hint bar and the help, the most useful first.
    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        Vec::new()
    }

    /// Sees each key before the monitor does.
    fn on_key(&mut self, _key: KeyCode, _scene: &Scene) -> Reply {
        Reply::Ignored
    }

    /// What was typed after [`Reply::Ask`]. Not called if the user cancels.
    fn on_text(&mut self, _text: &str, _scene: &Scene) -> Reply {
        Reply::Ignored
    }
}

/// One moment of a session, seen through the chosen instrument.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub view: &'a View,
    /// The place of `snapshot` in the view.
    pub instrument: usize,
    pub snapshot: &'a Snapshot,
    /// The zoom that all screens share: how many seconds to show, infinite for all so far.
    pub span_s: f64,
}

impl<'a> Scene<'a> {
    pub fn new(view: &'a View, instrument: usize, span_s: f64) -> Self {
        let instrument = instrument % view.instruments.len();
        Self { view, instrument, snapshot: &view.instruments[instrument], span_s }
    }

    /// The stretch of time that the zoom asks for, as far back as the record goes, ending now.
    pub fn span(&self) -> (Time, Time) {
        let now = self.snapshot.now.unwrap_or_default();
        let start = self.snapshot.summary.start.max(self.snapshot.settings.windows.from);
        let so_far = start.map_or(0.0, |start| now.seconds_since(start));
        (now.plus_seconds(-self.span_s.min(so_far.max(SHORTEST_RECORD_S))), now)
    }

    /// That stretch at about a column a dot, for a plot that fills `area`.
    pub fn traces(&self, area: Rect) -> Traces<'a> {
        let (from, to) = self.span();
        Traces::between(self.snapshot, from, to, 2 * usize::from(area.width.saturating_sub(7)))
    }

    /// Of the newest sample or ping; infinite while the line is down.
    pub fn age_s(&self) -> Option<f64> {
        let behind_s = self.snapshot.now?.seconds_since(self.snapshot.summary.end?);
        let idle_s = match &self.view.transport {
            Transport::Replay(player) => player.idle_s,
            Transport::Live(links) => match links.get(self.instrument)?.link {
                LinkState::Receiving => 0.0,
                LinkState::Silent(seconds) => seconds,
                _ => f64::INFINITY,
            },
        };
        Some(behind_s + idle_s)
    }

    /// Why the readings are out of date, if they are.
    pub fn staleness(&self) -> Option<String> {
        let usual_s = self.snapshot.summary.rate_hz().map_or(0.0, |rate_hz| 3.0 / rate_hz);
        match self.age_s().filter(|&age_s| age_s >= usual_s.max(STALE_AFTER_S))? {
            f64::INFINITY => Some("no data are arriving".into()),
            age_s => Some(format!("no new data for {}", duration_in_words(age_s))),
        }
    }

    /// A reply that sends a command to this instrument's monitor.
    pub fn tell(&self, command: MonitorCommand) -> Reply {
        Reply::Send(Command::Monitor(self.instrument, command))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    /// As the user sees it: `c`, `↑↓`, `Enter`.
    pub press: &'static str,
    /// A word or two.
    pub does: &'static str,
}

impl Key {
    pub const fn new(press: &'static str, does: &'static str) -> Self {
        Self { press, does }
    }

    /// In ASCII an arrow would look like another key.
    pub fn label(&self, theme: &Theme) -> &'static str {
        match self.press {
            "← →" if theme.ascii => "arrows",
            "↑↓" if theme.ascii => "Up Down",
            press => press,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Reply {
    /// Not this screen's key.
    Ignored,
    Done,
    /// A sentence for the message line.
    Say(String),
    /// Opens a prompt with this question. It takes every key until Enter or Esc.
    Ask(String),
    Send(Command),
    /// Turns to the instrument at this place in the view, and to the screen of this key if one is given.
    Turn(usize, Option<char>),
    All(Vec<Reply>),
}
