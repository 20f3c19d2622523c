//! An instrument that measures, sends its records and ignores every command.

use color_eyre::eyre::{Result, ensure};

use crate::instruments::simulator::{Device, Fault, InitialState, Mode};

struct Talker<Next> {
    mode: Mode,
    next_second: Next,
    /// The bytes of the second under way, and how many of them have been sent.
    second: Vec<u8>,
    sent: usize,
    /// Of that second.
    elapsed_s: f64,
}

/// It sends `opening`, and then what `next_second` appends, spread over each second.
pub fn talker(
    opening: Vec<u8>,
    mut next_second: impl FnMut(&mut Vec<u8>) + Send + 'static,
    initial: &InitialState,
) -> Result<Box<dyn Device>> {
    ensure!(
        initial.mode != Mode::Asleep && !initial.has(Fault::Naks),
        "the simulator of this instrument answers no command. Leave out --idle and --fault naks"
    );
    let mut second = opening;
    next_second(&mut second);
    Ok(Box::new(Talker { mode: initial.mode, next_second, second, sent: 0, elapsed_s: 0.0 }))
}

impl<Next: FnMut(&mut Vec<u8>) + Send> Device for Talker<Next> {
    fn hear(&mut self, _: &[u8], _: &mut Vec<u8>) {}

    fn advance(&mut self, seconds: f64, out: &mut Vec<u8>) {
        self.elapsed_s += seconds;
        while self.elapsed_s >= 1.0 {
            out.extend(self.second.drain(..).skip(std::mem::take(&mut self.sent)));
            (self.next_second)(&mut self.second);
            self.elapsed_s -= 1.0;
        }
        let due = ((self.elapsed_s * self.second.len() as f64) as usize).max(self.sent);
        out.extend(&self.second[std::mem::replace(&mut self.sent, due)..due]);
    }

    fn mode(&self) -> Mode {
        self.mode
    }
}
