//! Whole actions against an instrument that says anything. The first byte picks family and action.

use std::collections::VecDeque;
use std::time::Duration;

use color_eyre::Result;
use eddytop::internals::*;

use crate::{assert_inert, simulated};

fn family(choice: usize) -> Family {
    let talking: Vec<_> = families_with_own_commands().collect();
    talking[choice % talking.len()]
}
/// Comes before the reply to each write.
const NEXT: &[u8] = b"\xFE\xFD";
/// Of any family: these erase a recorder or rewrite a configuration.
const FORBIDDEN: [&[u8]; 11] =
    [b"FO", b"CC", b"ERASE", b"SAVE", b"SETD", b"SETP", b"RE ", b"CR", b"CK", b"CF0", b"CF1"];

pub fn talk(input: &[u8]) {
    let [choice, rest @ ..] = input else { return };
    let mut replies = VecDeque::from([Vec::new()]);
    for &byte in rest {
        let reply = replies.back_mut().unwrap();
        reply.push(byte);
        if reply.ends_with(NEXT) {
            reply.truncate(reply.len() - NEXT.len());
            replies.push_back(Vec::new());
        }
    }
    replies.pop_front();
    act(*choice, &mut Wire::to(Far::Replies(replies)));
}

/// What the simulated instruments say.
pub fn seeds() -> Vec<Vec<u8>> {
    let seed = |choice: u8| {
        let mode = if choice % 3 == 0 { Mode::Deployed } else { Mode::Asleep };
        let instrument = &simulated::instruments(family(usize::from(choice)))[0];
        let device = instrument.device(&InitialState { mode, faults: Vec::new() }).unwrap();
        let mut wire = Wire::to(Far::Device(device));
        act(choice, &mut wire);
        [vec![choice], wire.heard].concat()
    };
    (0..32).map(seed).collect()
}

fn act(choice: u8, wire: &mut Wire) {
    let choice = usize::from(choice);
    let action = Action::ALL[choice / 4 % Action::ALL.len()];
    let request = Request::new(action);
    if let Err(error) = perform(request, &mut dialogues(Some(family(choice))), wire, &mut Yes) {
        assert_inert(&error.to_string());
    }
}

enum Far {
    Replies(VecDeque<Vec<u8>>),
    Device(Box<dyn Device>),
}

struct Wire {
    far: Far,
    arriving: Vec<u8>,
    /// In the form of an input.
    heard: Vec<u8>,
    now: Time,
}

impl Wire {
    fn to(far: Far) -> Self {
        let now = Time::from_calendar(2026, 3, 1, 12, 0, 0).unwrap();
        Self { far, arriving: Vec::new(), heard: Vec::new(), now }
    }
}

impl Line for Wire {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        assert!(!FORBIDDEN.iter().any(|command| bytes.starts_with(command)), "sent {bytes:?}");
        self.heard.extend(NEXT);
        match &mut self.far {
            Far::Replies(replies) => self.arriving.extend(replies.pop_front().unwrap_or_default()),
            Far::Device(device) => device.hear(bytes, &mut self.arriving),
        }
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        if self.arriving.is_empty() && !wait.is_zero() {
            let seconds = wait.as_secs_f64().clamp(1e-6, 1.0);
            self.now = self.now.plus_seconds(seconds);
            if let Far::Device(device) = &mut self.far {
                device.advance(seconds, &mut self.arriving);
            }
        }
        self.heard.extend(&self.arriving);
        Ok(std::mem::take(&mut self.arriving))
    }

    fn hard_break(&mut self, _hold: Duration) -> Result<bool> {
        Ok(false)
    }

    fn note(&mut self, text: &str) {
        assert_inert(text);
    }

    fn now(&self) -> Time {
        self.now
    }

    fn is_network(&self) -> bool {
        true
    }
}

struct Yes;

impl Operator for Yes {
    fn agrees(&mut self, question: Question) -> bool {
        assert_inert(&question.text);
        true
    }

    fn step(&mut self, words: &str) {
        assert_inert(words);
    }

    fn state(&mut self, state: InstrumentState) {
        assert_inert(&state.in_words());
    }

    fn learned(&mut self, _facts: &InstrumentInfo) {}

    fn starting(&mut self) {}

    fn cleared(&mut self, start: ClearedStart) {
        assert_inert(&start.in_words());
    }
}
