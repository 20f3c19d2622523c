//! The keys that work on every screen. One table serves the key handler, the hints and the help.

use crossterm::event::KeyCode::{self, BackTab, Char, End, Home, Left, Right, Tab};

use crate::session::Transport;
use crate::session::replay::PlayerCommand as Player;
use crate::tui::parts::profiler;
use crate::tui::{Key, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Quit,
    Help,
    Settings,
    NextTheme,
    Save,
    /// By this many places.
    Screen(isize),
    Zoom(isize),
    Cell(isize),
    NextBeam,
    NextInstrument,
    Acknowledge,
    Freeze,
    InstrumentMenu,
    DeckCheck,
    Play(Player),
    /// By this share of the record.
    Leap(f64),
    AskTime,
    CommandLine,
}

#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Always,
    Replay,
    Live,
    Profiler,
    Several,
}

pub struct Binding {
    pub key: Key,
    /// For the help.
    pub in_full: &'static str,
    pub when: When,
    presses: &'static [(KeyCode, Action)],
}

/// The most useful first, since the hint bar shows as many as fit.
#[rustfmt::skip]
pub const BINDINGS: [Binding; 24] = {
    use {Action::*, When::*};
    [
        bind(Always, "?", "help", "this help; again for words", &[(Char('?'), Help), (KeyCode::F(1), Help)]),
        bind(Always, "q", "quit", "quit", &[(Char('q'), Quit), (Char('Q'), Quit)]),
        bind(Several, "n", "next instrument", "next instrument", &[(Char('n'), NextInstrument)]),
        bind(Profiler, "[ ]", "cell", "nearer, further cell", &[(Char('['), Cell(-1)), (Char(']'), Cell(1))]),
        bind(Profiler, "b", "beam", "next beam", &[(Char('b'), NextBeam)]),
        bind(Live, "d", "deck check", "check it for deployment", &[(Char('d'), DeckCheck)]),
        bind(Live, "i", "instrument", "talk to the instrument", &[(Char('i'), InstrumentMenu)]),
        bind(Live, "space", "freeze", "freeze view, never capture", &[(Char(' '), Freeze)]),
        bind(Replay, "space", "pause", "pause, play", &[(Char(' '), Play(Player::TogglePause))]),
        bind(Replay, "← →", "skip", "10 s back, on", &[(Left, Play(Player::Skip(-10.0))), (Right, Play(Player::Skip(10.0)))]),
        bind(Replay, "- +", "speed", "slower, faster", &[(Char('-'), Play(Player::Slower)), (Char('+'), Play(Player::Faster)), (Char('='), Play(Player::Faster))]),
        bind(Always, "z Z", "zoom", "zoom in, out in time", &[(Char('z'), Zoom(-1)), (Char('Z'), Zoom(1))]),
        bind(Always, "o", "settings", "settings used and assumed", &[(Char('o'), Settings)]),
        bind(Replay, "t", "go to", "go to a typed time", &[(Char('t'), AskTime)]),
        bind(Replay, "< >", "leap", "5 % of the record back, on", &[(Char('<'), Leap(-0.05)), (Char('>'), Leap(0.05))]),
        bind(Replay, "g G", "gap", "next, previous gap", &[(Char('g'), Play(Player::NextGap)), (Char('G'), Play(Player::PreviousGap))]),
        bind(Replay, "a A", "alarm", "next, previous alarm", &[(Char('a'), Play(Player::NextAlarm)), (Char('A'), Play(Player::PreviousAlarm))]),
        bind(Replay, ", .", "step", "step 1 s back, on", &[(Char(','), Play(Player::Step(-1.0))), (Char('.'), Play(Player::Step(1.0)))]),
        bind(Replay, "Home End", "ends", "start, end of the record", &[(Home, Leap(-1.0)), (End, Leap(1.0))]),
        bind(Always, "x", "acknowledge", "acknowledge the alarms", &[(Char('x'), Acknowledge)]),
        bind(Always, "e", "save", "save plots as SVG and CSV", &[(Char('e'), Save)]),
        bind(Always, ":note", "note", "add words to the event log", &[(Char(':'), CommandLine)]),
        bind(Always, "T", "theme", "next theme", &[(Char('T'), NextTheme)]),
        bind(Always, "1-0 Tab", "screens", "choose a screen", &[(Tab, Screen(1)), (BackTab, Screen(-1))]),
    ]
};

const fn bind(
    when: When,
    press: &'static str,
    does: &'static str,
    in_full: &'static str,
    presses: &'static [(KeyCode, Action)],
) -> Binding {
    Binding { key: Key::new(press, does), in_full, when, presses }
}

/// Those that do something in this scene.
pub fn bindings(scene: &Scene) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(|binding| match binding.when {
        When::Always => true,
        When::Replay => matches!(scene.view.transport, Transport::Replay(_)),
        When::Live => matches!(scene.view.transport, Transport::Live(_)),
        When::Profiler => profiler::layout(scene.snapshot).is_some(),
        When::Several => scene.view.instruments.len() > 1,
    })
}

pub fn action(key: KeyCode, scene: &Scene) -> Option<Action> {
    let mut presses = bindings(scene).flat_map(|binding| binding.presses);
    presses.find(|(code, _)| *code == key).map(|&(_, action)| action)
}
