//! The whole monitor, driven by keys and read as text.

mod keys;
mod screens;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::*;
use crate::monitor::Snapshot;
use crate::session::replay::PlayerState;
use crate::tui::Canvas;
use crate::tui::fixture::{self, PROFILER, VECTOR, view_of};

fn app_on(view: View) -> App {
    App::new(fixture::theme(), Arc::new(view))
}

/// Halfway through a recording.
fn replay_of(snapshot: Snapshot) -> View {
    let (start, position) = snapshot.summary.start.zip(snapshot.now).unwrap_or_default();
    let player = PlayerState {
        position,
        start,
        end: position.plus_seconds(position.seconds_since(start)),
        speed: 1.0,
        paused: false,
        at_end: false,
        follow: false,
        idle_s: 0.0,
        surveyed: 1.0,
        message: None,
        alarms: Vec::new(),
    };
    let snapshot = Snapshot { source: "mooring.vec".into(), ..snapshot };
    View {
        instruments: vec![Arc::new(snapshot)],
        transport: Transport::Replay(player),
        sections: Vec::new(),
    }
}

impl App {
    fn type_in(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.press(match key {
                '\n' => KeyCode::Enter,
                '\x1b' => KeyCode::Esc,
                _ => KeyCode::Char(key),
            });
        }
        self
    }

    fn frame(&mut self, width: u16, height: u16) -> Buffer {
        let (mut buffer, theme) =
            (Buffer::empty(Rect::new(0, 0, width, height)), self.theme.clone());
        self.draw(&mut Canvas::new(&mut buffer, &theme));
        theme.finish(&mut buffer);
        buffer
    }

    fn text(&mut self) -> String {
        fixture::text_of(&self.frame(80, 24))
    }
}

#[track_caller]
fn assert_shows(app: &mut App, words: &[&str]) {
    let text = app.text();
    words.iter().for_each(|words| assert!(text.contains(words), "no {words:?} in\n{text}"));
}
