//! What a Teledyne says at its prompt. Replies hold bytes that are not ASCII, such as degree signs.

use chrono::NaiveDateTime;
use memchr::memmem;

use crate::model::Time;
use crate::model::text::field;

/// A reply without its echo and prompt, as inert lines.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply(Vec<String>);

impl Reply {
    pub fn of(bytes: &[u8]) -> Self {
        Self(bytes.split(|byte| b"\r\n".contains(byte)).filter_map(field).collect())
    }

    /// `None` until the prompt has come. `>` is a data byte too, so it counts only after the banner.
    pub fn banner(bytes: &[u8]) -> Option<Self> {
        let openings: [&[u8]; 6] =
            [b"[BREAK", b"[ALT-BREAK", b"[ALARM", b"[POWERON", b"CBREAK", b"RD Instruments"];
        let start = openings.iter().filter_map(|opening| memmem::find(bytes, opening)).min()?;
        // Under a first line that is not known, the model is still named before the maker.
        let models: [&[u8]; 2] = [b"WorkHorse", b"SentinelV"];
        let named = models.iter().find_map(|model| memmem::rfind(&bytes[..start], model));
        let start = named.unwrap_or(start);
        Self::before_prompt(&bytes[start..])
    }

    /// `None` until the echo of `command` and then the prompt have come.
    pub fn to(command: &str, bytes: &[u8]) -> Option<Self> {
        Self::before_prompt(after_echo(command, bytes)?)
    }

    fn before_prompt(bytes: &[u8]) -> Option<Self> {
        let end = memmem::find(bytes, b"\n>").or_else(|| memmem::find(bytes, b"\r>"))?;
        Some(Self::of(&bytes[..end]))
    }

    pub fn lines(&self) -> &[String] {
        &self.0
    }

    pub fn mentions(&self, words: &str) -> bool {
        self.0.iter().any(|line| line.contains(words))
    }

    pub fn refusal(&self) -> Option<&str> {
        let refuses = |line: &&String| {
            line.starts_with("ERR") || line.contains(" ERR ") || line.contains("Command disabled")
        };
        self.0.iter().find(refuses).map(String::as_str)
    }

    /// What follows a label, without its `:` or `=`.
    pub fn after(&self, label: &str) -> Option<&str> {
        let rest = self.0.iter().find_map(|line| Some(line.split_once(label)?.1))?;
        Some(rest.trim_start_matches([' ', ':', '='])).filter(|rest| !rest.is_empty())
    }

    pub fn word_after(&self, label: &str) -> Option<&str> {
        self.after(label)?.split_whitespace().next()
    }

    pub fn number_after(&self, label: &str) -> Option<u64> {
        self.word_after(label)?.parse().ok()
    }

    /// The value in a line of `NAME [=] value dashes label`.
    pub fn setting(&self, name: &str) -> Option<&str> {
        let rest = self.0.iter().find_map(|line| line.strip_prefix(name))?;
        let value = rest.trim_start_matches([' ', '=']).split(" -").next()?.trim();
        Some(value).filter(|value| !value.is_empty())
    }

    /// A setting such as `19/09/27,00:29:20`, with or without hundredths.
    pub fn time(&self, name: &str) -> Option<Time> {
        let text = self.setting(name)?;
        NaiveDateTime::parse_from_str(text, "%y/%m/%d,%H:%M:%S%.f").ok().map(Time::from)
    }

    /// A setting such as `00:10:00.00`.
    pub fn seconds(&self, name: &str) -> Option<f64> {
        let part = |sum: f64, part: &str| Some(60.0 * sum + part.parse::<f64>().ok()?);
        self.setting(name)?.split(':').try_fold(0.0, part).filter(|s| (0.0..1e6).contains(s))
    }
}

/// Commands are echoed in the case in which they were sent, but logs show either.
pub fn after_echo<'a>(command: &str, bytes: &'a [u8]) -> Option<&'a [u8]> {
    let at = memmem::find(&bytes.to_ascii_uppercase(), command.as_bytes())?;
    Some(&bytes[at + command.len()..])
}

/// The digits of `CF`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flow {
    /// It pings without being asked for each ping or ensemble.
    pub automatic: bool,
    pub sends: bool,
    pub records: bool,
    /// The sixth digit, which only a Sentinel V has.
    ethernet: Option<bool>,
}

impl Flow {
    pub fn parse(digits: &str) -> Option<Self> {
        let on = |at: usize| digits.as_bytes().get(at) == Some(&b'1');
        let sound = (5..=6).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
        sound.then(|| Self {
            automatic: on(0) && on(1),
            sends: on(3) || on(5),
            records: on(4),
            ethernet: (digits.len() == 6).then(|| on(5)),
        })
    }

    /// The command that makes it both record and send, on the link that it uses now.
    pub fn recording_and_sending(self) -> &'static str {
        match self.ethernet {
            None => "CF11111",
            Some(false) => "CF111110",
            Some(true) => "CF111011",
        }
    }
}

/// By the first digit of `CB`.
pub const BAUD_RATES: [u32; 9] = [300, 1200, 2400, 4800, 9600, 19_200, 38_400, 57_600, 115_200];
