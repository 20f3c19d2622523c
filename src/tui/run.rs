//! The loop: keys in, frames out, within a budget of bytes and of time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use color_eyre::Result;
use crossterm::event::KeyCode;

use super::Display;
use super::app::App;
use super::terminal::keyboard::PASTED_WITHIN;
use super::terminal::{Input, Terminal};
use crate::session::Session;

const REPLAY_WAIT: Duration = Duration::from_millis(80);
const LIVE_WAIT: Duration = Duration::from_millis(250);
/// While a frame or the answer to a command is due.
const EAGER_WAIT: Duration = Duration::from_millis(8);
/// How long after a command a new view is taken for its answer, and drawn at once.
const ANSWER_WITHIN: Duration = Duration::from_millis(300);

const LOW_BYTES_PER_S: f64 = 1400.0;
/// 16 kB/s at 80x24.
const BYTES_PER_S_A_CELL: f64 = 16_000.0 / (80.0 * 24.0);
const SHORTEST_FRAME_S: f64 = 0.1;
const LONGEST_REST_S: f64 = 0.9;
const LIVE_CPU_SHARE: f64 = 0.002;
const REPLAY_CPU_SHARE: f64 = 0.05;

/// Shows the session until the user quits, the terminal vanishes or a signal arrives.
pub fn run<T: Send + 'static>(session: &Session<T>, display: &Display) -> Result<()> {
    let mut app = App::new(display.theme()?, session.view());
    let mut terminal = Terminal::open()?;
    let (mut urgent, mut outdated, mut last_key) = (true, false, None::<Instant>);
    let (mut next_frame, mut answer_until) = (Instant::now(), Instant::now());
    while !app.has_quit() && !session.has_ended() {
        let now = Instant::now();
        let view = session.view();
        if !Arc::ptr_eq(&view, app.newest()) {
            urgent |= app.show(view) || now < answer_until;
            outdated = true;
        }
        outdated |= app.expire_message(now);
        if (urgent || (outdated && now >= next_frame)) && !terminal.is_busy() {
            let (theme, bell) = (app.theme().clone(), app.take_bell());
            let bytes = terminal.draw(&theme, bell, |canvas| app.draw(canvas));
            let cpu_share = if app.newest().is_live() { LIVE_CPU_SHARE } else { REPLAY_CPU_SHARE };
            let bytes_per_s = match display.low_bandwidth {
                true => LOW_BYTES_PER_S,
                false => BYTES_PER_S_A_CELL * f64::from(terminal.area().area()),
            };
            let rest_s = (now.elapsed().as_secs_f64() / cpu_share).min(LONGEST_REST_S);
            let wait_s = (bytes as f64 / bytes_per_s).max(rest_s).max(SHORTEST_FRAME_S);
            next_frame = now + Duration::from_secs_f64(wait_s);
            (urgent, outdated) = (false, false);
        }
        for command in app.tell_what_is_shown() {
            session.send(command);
            if app.newest().is_live() {
                answer_until = Instant::now() + ANSWER_WITHIN;
            }
        }
        let idle_wait = if app.newest().is_live() { LIVE_WAIT } else { REPLAY_WAIT };
        let mut patience = if urgent || now < answer_until { EAGER_WAIT } else { idle_wait };
        while let Some(input) = terminal.input(std::mem::take(&mut patience)) {
            urgent = true;
            match input {
                Input::Quit => return Ok(()),
                Input::Key(key) => {
                    let follows_a_key = last_key
                        .replace(Instant::now())
                        .is_some_and(|then| then.elapsed() < PASTED_WITHIN);
                    // Where a terminal does not mark pasted text, it comes as a run of keys.
                    let is_pasted = app.is_asking()
                        && matches!(key, KeyCode::Char('y' | 'Y'))
                        && (follows_a_key
                            || matches!(
                                terminal.input(PASTED_WITHIN),
                                Some(Input::Key(_) | Input::Quit)
                            ));
                    if is_pasted {
                        last_key = Some(Instant::now());
                    } else {
                        app.press(key);
                    }
                }
                Input::Paste(text) => app.paste(&text),
                Input::Redraw => {}
            }
            for command in app.take_commands() {
                session.send(command);
                answer_until = Instant::now() + ANSWER_WITHIN;
            }
            if app.has_quit() {
                break;
            }
        }
    }
    Ok(())
}
