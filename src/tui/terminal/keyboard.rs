//! Keys and pasted text. One thread reads them for as long as the program runs, and sleeps
//! until one comes.

use std::sync::LazyLock;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, unbounded};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};

/// Nobody types two keys as fast as this.
pub const PASTED_WITHIN: Duration = Duration::from_millis(15);

#[derive(Debug, PartialEq)]
pub enum Input {
    Key(KeyCode),
    /// Never taken as keys, so that a stray paste commands nothing.
    Paste(String),
    Redraw,
    /// The user pressed Ctrl-C, a signal came, or the terminal has gone.
    Quit,
}

static INPUTS: LazyLock<Receiver<Input>> = LazyLock::new(|| {
    // This sets up the watch for a change of size, before the caller goes on.
    let _ = event::poll(Duration::ZERO);
    let (typed, inputs) = unbounded();
    std::thread::spawn(move || {
        while let Ok(run) = read_run() {
            run.into_iter().for_each(|input| _ = typed.send(input));
        }
    });
    inputs
});

/// No key or change of size is missed from here on.
pub fn listen() {
    LazyLock::force(&INPUTS);
}

/// Waits at most `patience`.
pub fn next(patience: Duration) -> Option<Input> {
    INPUTS
        .recv_timeout(patience)
        .map_or_else(|error| (error == RecvTimeoutError::Disconnected).then_some(Input::Quit), Some)
}

/// Windows does not mark pasted text. It comes as a run of keys with no pause between them.
fn read_run() -> std::io::Result<Vec<Input>> {
    let mut run = Vec::from_iter(input_of(event::read()?));
    while cfg!(windows) && event::poll(PASTED_WITHIN)? {
        run.extend(input_of(event::read()?));
    }
    Ok(join_pasted(run))
}

/// Two keys can be struck together, but three cannot.
fn join_pasted(run: Vec<Input>) -> Vec<Input> {
    let letter = |input: &Input| match input {
        Input::Key(KeyCode::Char(letter)) => Some(*letter),
        Input::Key(KeyCode::Enter) => Some('\n'),
        Input::Key(KeyCode::Tab) => Some('\t'),
        _ => None,
    };
    let text: String = run.iter().filter_map(letter).collect();
    if text.chars().count() < 3 {
        return run;
    }
    let others = run.into_iter().filter(|input| letter(input).is_none());
    std::iter::once(Input::Paste(text)).chain(others).collect()
}

fn input_of(event: Event) -> Option<Input> {
    match event {
        Event::Paste(text) => Some(Input::Paste(text)),
        Event::Resize(..) => Some(Input::Redraw),
        Event::Key(key) if key.kind != KeyEventKind::Release => {
            // Windows reports AltGr, which types `[` on many keyboards, as Ctrl and Alt.
            let held = key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
            match (held == KeyModifiers::CONTROL, key.code) {
                (true, KeyCode::Char('c' | '\\' | '4')) => Some(Input::Quit),
                (true, KeyCode::Char('l')) => Some(Input::Redraw),
                (true, KeyCode::Char('h')) => Some(Input::Key(KeyCode::Backspace)),
                (true, KeyCode::Char('j')) => Some(Input::Key(KeyCode::Enter)),
                (true, KeyCode::Char(_)) => None,
                (_, code) => Some(Input::Key(code)),
            }
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crossterm::event::KeyEvent;

    use super::*;

    #[test]
    fn a_run_of_keys_is_pasted_text_but_never_hides_ctrl_c() {
        let keys =
            |text: &str| Vec::from_iter(text.chars().map(|it| Input::Key(KeyCode::Char(it))));
        assert_eq!(join_pasted(keys("y")), keys("y"));
        let mut run = keys("yes");
        run.extend([Input::Key(KeyCode::Enter), Input::Quit]);
        assert_eq!(join_pasted(run), [Input::Paste("yes\n".into()), Input::Quit]);
    }

    #[test]
    fn releases_and_control_letters_are_not_keys() {
        let event = |modifiers, kind| {
            input_of(Event::Key(KeyEvent::new_with_kind(KeyCode::Char('y'), modifiers, kind)))
        };
        assert!(matches!(event(KeyModifiers::NONE, KeyEventKind::Press), Some(Input::Key(_))));
        assert!(event(KeyModifiers::NONE, KeyEventKind::Release).is_none());
        assert!(event(KeyModifiers::CONTROL, KeyEventKind::Press).is_none());
    }
}
