//! The wire as a dialogue sees it, and the exchanges that every family builds on.

use std::time::Duration;

use color_eyre::Result;

use crate::instruments::Decoder;
use crate::model::{Record, Time};

pub trait Line {
    /// In one write.
    fn send(&mut self, bytes: &[u8]) -> Result<()>;

    /// The next bytes to arrive; none if `wait` passes first.
    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>>;

    /// Holds the line in the break state. False where the line cannot, as over TCP.
    fn hard_break(&mut self, _hold: Duration) -> Result<bool> {
        Ok(false)
    }

    /// Adds to the event log.
    fn note(&mut self, text: &str);

    /// The computer's clock, in UTC. It never steps back during a dialogue.
    fn now(&self) -> Time;

    fn is_network(&self) -> bool {
        false
    }

    /// Moves to another baud rate, if one is left to try. A rate that is known is left only if the
    /// break `may_have_changed` it.
    fn next_baud(&mut self, _may_have_changed: bool) -> Result<Option<u32>> {
        Ok(None)
    }

    /// `None` where this end cannot set the rate.
    fn baud(&self) -> Option<u32> {
        None
    }

    /// Follows an instrument that was told to change its rate.
    fn set_baud(&mut self, _rate: u32) -> Result<()> {
        Ok(())
    }
}

/// More than the list of the fullest recorder. A reply may follow any amount of data still in
/// flight, and only this much is kept.
const MAX_REPLY_BYTES: usize = 1 << 20;
/// A longer reply is text. Data that keep arriving are not, and must not prolong a wait.
const LONGEST_BINARY_REPLY_BYTES: usize = 1024;
/// A little under 300 baud. Noise that only trickles in must not prolong a wait either.
const SLOWEST_BYTES_PER_S: f64 = 25.0;
/// Of a reply, the log holds the end; the capture holds it all.
const LOGGED_BYTES: usize = 64;
const MOST_WAITS_BEHIND_DATA: usize = 6;

impl dyn Line + '_ {
    /// Drops what has arrived unread, sends `command`, and waits as [`Self::expect`] does.
    pub fn ask<T>(
        &mut self,
        command: &[u8],
        timeout: Duration,
        read: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<Option<T>> {
        self.discard()?;
        self.tell(command)?;
        self.expect(timeout, read)
    }

    /// As [`Self::ask`], for an instrument that is known to take commands. It times the `silence`
    /// and not the whole reply, which may be long and the line slow.
    pub fn request<T>(
        &mut self,
        command: &[u8],
        silence: Duration,
        read: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<Option<T>> {
        self.discard()?;
        self.tell(command)?;
        let goes_on = |reply: &[u8]| match reply.len() {
            ..=LONGEST_BINARY_REPLY_BYTES => true,
            MAX_REPLY_BYTES.. => false,
            length => is_text(&reply[length - LOGGED_BYTES..]),
        };
        self.await_reply(silence, goes_on, read)
    }

    /// Sends and logs.
    pub fn tell(&mut self, command: &[u8]) -> Result<()> {
        self.note(&format!("sent {}", printable(command)));
        self.send(command)
    }

    /// Shows `read` all that has arrived so far until it finds its answer, and logs the reply.
    /// `None` if `timeout` passes first.
    pub fn expect<T>(
        &mut self,
        timeout: Duration,
        read: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<Option<T>> {
        self.await_reply(timeout, |_| false, read)
    }

    /// The `timeout` starts afresh whenever bytes arrive and the reply so far `goes_on`.
    fn await_reply<T>(
        &mut self,
        timeout: Duration,
        goes_on: impl Fn(&[u8]) -> bool,
        mut read: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<Option<T>> {
        let (mut reply, mut answer) = (Vec::new(), None);
        let (began, seconds) = (self.now(), timeout.as_secs_f64());
        let mut timed_from = began;
        while answer.is_none() {
            let left_s = seconds - self.now().seconds_since(timed_from);
            if left_s < 1e-6 {
                break;
            }
            let bytes = self.receive(Duration::from_secs_f64(left_s))?;
            if bytes.is_empty() {
                continue;
            }
            reply.extend(bytes);
            reply.drain(..reply.len().saturating_sub(MAX_REPLY_BYTES));
            answer = read(&reply);
            if goes_on(&reply) {
                let latest = began.plus_seconds(reply.len() as f64 / SLOWEST_BYTES_PER_S);
                timed_from = self.now().min(latest);
            }
        }
        self.note(&match (&answer, reply.is_empty()) {
            (Some(_), _) => format!("received {}", for_log(&reply)),
            (None, true) => format!("no reply within {seconds} s"),
            (None, false) => format!("no answer within {seconds} s, only {}", for_log(&reply)),
        });
        Ok(answer)
    }

    /// As [`Self::expect`], for an answer that may be queued behind data on a slow line. The wait
    /// is repeated while the records of `decoder` still arrive.
    pub fn expect_behind_data<T>(
        &mut self,
        decoder: &Decoder,
        timeout: Duration,
        mut read: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<Option<T>> {
        let mut latest = Vec::new();
        for _ in 0..MOST_WAITS_BEHIND_DATA {
            let carried = latest.split_off(latest.len().saturating_sub(LOGGED_BYTES));
            latest.clear();
            let answer = self.expect(timeout, |reply| {
                latest = [&carried, reply].concat();
                read(&latest)
            })?;
            if answer.is_some() || !decoder.clone().decode_all(&latest).iter().any(is_data) {
                return Ok(answer);
            }
        }
        Ok(None)
    }

    /// Whether a good sample, ping or status record arrives within `timeout`.
    pub fn hears_data(&mut self, mut decoder: Decoder, timeout: Duration) -> Result<bool> {
        let mut records = Vec::new();
        let heard = self.listen(timeout, |bytes| {
            decoder.feed(bytes, &mut records);
            records.drain(..).any(|record| is_data(&record))
        })?;
        decoder.finish(&mut records);
        Ok(heard || records.iter().any(is_data))
    }

    /// Takes bytes until `is_whole` accepts them, the line is `quiet` for so long, or there are
    /// more than `most_bytes`. Nothing is logged, because a download makes thousands of these.
    pub fn gather(
        &mut self,
        quiet: Duration,
        most_bytes: usize,
        is_whole: impl FnMut(&[u8]) -> bool,
    ) -> Result<Vec<u8>> {
        self.gather_reply((quiet, quiet), most_bytes, is_whole)
    }

    /// As [`Self::gather`], with another wait for the first byte than for each later one.
    pub fn gather_reply(
        &mut self,
        (first, later): (Duration, Duration),
        most_bytes: usize,
        mut is_whole: impl FnMut(&[u8]) -> bool,
    ) -> Result<Vec<u8>> {
        let mut reply = Vec::new();
        let mut take = |bytes: &[u8], reply: &mut Vec<u8>| {
            reply.extend_from_slice(bytes);
            reply.len() > most_bytes || is_whole(reply)
        };
        let mut done = false;
        while !done
            && self.listen(if reply.is_empty() { first } else { later }, |bytes| {
                done = take(bytes, &mut reply);
                true
            })?
        {}
        Ok(reply)
    }

    /// Waits, and returns what arrived meanwhile.
    pub fn pause(&mut self, wait: Duration) -> Result<Vec<u8>> {
        let mut arrived = Vec::new();
        self.listen(wait, |bytes| {
            arrived.extend_from_slice(bytes);
            false
        })?;
        Ok(arrived)
    }

    /// Drops what has arrived unread.
    pub fn discard(&mut self) -> Result<()> {
        while !self.receive(Duration::ZERO)?.is_empty() {}
        Ok(())
    }

    fn listen(&mut self, timeout: Duration, mut done: impl FnMut(&[u8]) -> bool) -> Result<bool> {
        let deadline = self.now().plus_seconds(timeout.as_secs_f64());
        while self.now() < deadline {
            let left_s = deadline.seconds_since(self.now()).max(0.0);
            let bytes = self.receive(Duration::from_secs_f64(left_s))?;
            if !bytes.is_empty() && done(&bytes) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn is_data(record: &Record) -> bool {
    matches!(record, Record::Sample(_) | Record::Ping(_) | Record::Status(_))
}

pub fn contains(bytes: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(bytes, part).is_some()
}

/// Mostly, at least.
pub fn is_text(bytes: &[u8]) -> bool {
    let letters = bytes.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    5 * letters.count() >= 4 * bytes.len()
}

/// Text in quotes, with escapes; what is mostly not text, in hexadecimal.
pub fn printable(bytes: &[u8]) -> String {
    if is_text(bytes) {
        return format!("\"{}\"", bytes.escape_ascii());
    }
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn for_log(reply: &[u8]) -> String {
    let capitals = reply.to_ascii_uppercase();
    if contains(&capitals, b"LICENSE") || contains(&capitals, b"KEY=") {
        format!("{} bytes, not shown because they hold licence keys", reply.len())
    } else if reply.len() > LOGGED_BYTES {
        format!("{} bytes, ending {}", reply.len(), printable(&reply[reply.len() - LOGGED_BYTES..]))
    } else {
        printable(reply)
    }
}
