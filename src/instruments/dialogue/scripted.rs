//! A line that answers from a script, for testing a dialogue on captured replies.

use std::collections::VecDeque;
use std::time::Duration;

use color_eyre::Result;

use super::line::{Line, printable};
use crate::model::Time;

pub struct Scripted {
    script: VecDeque<(Vec<u8>, Vec<u8>)>,
    arriving: VecDeque<u8>,
    now: Time,
    pub notes: Vec<String>,
    pub is_network: bool,
}

impl Scripted {
    /// Each write must be the next command of the script. Its reply comes a byte at a time.
    pub fn new(script: &[(&[u8], &[u8])]) -> Self {
        let script =
            script.iter().map(|(command, reply)| (command.to_vec(), reply.to_vec())).collect();
        let now = Time::from_calendar(2026, 1, 5, 3, 4, 5).unwrap();
        Self { script, arriving: VecDeque::new(), now, notes: Vec::new(), is_network: false }
    }

    pub fn is_finished(&self) -> bool {
        self.script.is_empty()
    }
}

impl Line for Scripted {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let (command, reply) = self.script.pop_front().unwrap_or_default();
        assert_eq!(printable(bytes), printable(&command), "not the next command of the script");
        self.arriving.extend(reply);
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        let byte = self.arriving.pop_front();
        self.now = self.now.plus_seconds(byte.map_or(wait.as_secs_f64(), |_| 1e-4));
        Ok(byte.into_iter().collect())
    }

    fn note(&mut self, text: &str) {
        self.notes.push(text.into());
    }

    fn is_network(&self) -> bool {
        self.is_network
    }

    fn now(&self) -> Time {
        self.now
    }
}
