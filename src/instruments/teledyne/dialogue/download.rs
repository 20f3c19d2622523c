//! A Workhorse's files: `RR` and `RA` list them, and `RY` sends one deployment by YMODEM.

use color_eyre::eyre::{Result, bail};

use super::commands::{REPLY, change_baud, has_prompt, request, send_break};
use super::ymodem::{Batch, CAN, Receiver};
use crate::instruments::dialogue::download::{Patience, QUIET, RecorderFile, Store, agreed};
use crate::instruments::dialogue::{InstrumentInfo, Line, contains};
use crate::instruments::teledyne::reply::Reply;

const FASTEST_BAUD: u32 = 115_200;
/// Times that a deployment is asked for from its beginning.
const MOST_TRIES: usize = 10;

pub fn download(line: &mut dyn Line, info: &InstrumentInfo, store: &mut dyn Store) -> Result<()> {
    let directory = agreed("the list of files", || request(line, "RR"))?;
    let count = agreed("the number of deployments", || request(line, "RA"))?;
    let named: Vec<RecorderFile> =
        directory.lines().iter().filter_map(|text| listed(text)).collect();
    let Some(count) = first_number(&count).or(directory.mentions("No files").then_some(0)) else {
        bail!(
            "the instrument did not say how many deployments it holds. Download it with Teledyne's software"
        );
    };
    // A long deployment is split into files, which `RY` sends together.
    let is_single = named.len() == count;
    let files = match is_single {
        true => named,
        false => (1..=count)
            .map(|number| RecorderFile { name: format!("deployment {number}"), bytes: None })
            .collect(),
    };
    let chosen = store.choose(info.identity.as_deref(), &files)?;
    let mut session = Session {
        saved_baud: line.baud(),
        patience: Patience::new(line),
        line,
        store,
        is_single,
        goes_fast: true,
    };
    let copied = chosen.into_iter().try_for_each(|place| session.copy(place + 1));
    copied.and(session.go_back_to_saved_rate())
}

/// A line such as `_RDI_000 000  40597050 09-27-19 12:29:20a`.
fn listed(text: &str) -> Option<RecorderFile> {
    let text = text.replacen('.', " ", 1);
    let [stem, ending, bytes, ..] = text.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_file = ending.len() == 3 && ending.bytes().all(|byte| byte.is_ascii_digit());
    Some(RecorderFile { name: format!("{stem}.{ending}"), bytes: Some(bytes.parse().ok()?) })
        .filter(|_| is_file)
}

fn first_number(reply: &Reply) -> Option<usize> {
    let mut words = reply.lines().iter().flat_map(|text| text.split(|c: char| !c.is_ascii_digit()));
    words
        .find_map(|word| word.parse::<u16>().ok())
        .map(usize::from)
        .filter(|_| reply.refusal().is_none())
}

struct Session<'a> {
    line: &'a mut dyn Line,
    store: &'a mut dyn Store,
    patience: Patience,
    /// At which it answered the break.
    saved_baud: Option<u32>,
    is_single: bool,
    /// Cleared if the cable does not carry the fastest rate.
    goes_fast: bool,
}

impl Session<'_> {
    fn copy(&mut self, deployment: usize) -> Result<()> {
        for _ in 0..MOST_TRIES {
            let batch = match self.ask_for(deployment) {
                Ok(true) => {
                    let Self { line, store, patience, is_single, .. } = self;
                    Receiver { line: *line, store: *store, patience, is_single: *is_single }
                        .receive()
                }
                _ => Ok(Batch::Broken),
            };
            if !matches!(batch, Ok(Batch::Whole)) {
                let _ = self.line.tell(&[CAN; 5]);
            }
            self.line.gather(QUIET / 2, 4096, |bytes| bytes.ends_with(b"\n>"))?;
            if batch? != Batch::Broken {
                return Ok(());
            }
            self.store.say("The transfer broke off. It is asked for again, from its beginning");
            while !self.regain().unwrap_or(false) {
                self.patience.failure(self.line, self.store)?;
                self.line.pause(QUIET / 4)?;
            }
        }
        bail!(
            "deployment {deployment} could not be copied in {MOST_TRIES} tries. Check the cable, or use Teledyne's software"
        )
    }

    fn ask_for(&mut self, deployment: usize) -> Result<bool> {
        if self.goes_fast && change_baud(self.line, FASTEST_BAUD).is_err() {
            self.goes_fast = false;
            self.store
                .say("It does not answer at 115200 baud, so the download goes at its own rate");
            self.wake_at_saved_rate()?;
        }
        let is_ready = |reply: &[u8]| {
            contains(reply, b"now").then_some(true).or(contains(reply, b"ERR").then_some(false))
        };
        let ready = self.line.ask(format!("RY{deployment}\r").as_bytes(), REPLY, is_ready)?;
        self.line.gather(QUIET / 5, 4096, |_| false)?;
        Ok(ready == Some(true))
    }

    fn regain(&mut self) -> Result<bool> {
        Ok(has_prompt(self.line)? || self.wake_at_saved_rate()?)
    }

    /// The first break is sent at the present rate, and its answer comes at the saved one.
    fn wake_at_saved_rate(&mut self) -> Result<bool> {
        if let Some(saved) = self.saved_baud.filter(|&saved| Some(saved) != self.line.baud()) {
            self.line.tell(b"===")?;
            self.line.pause(QUIET)?;
            self.line.set_baud(saved)?;
        }
        Ok(send_break(self.line)?.is_some())
    }

    fn go_back_to_saved_rate(&mut self) -> Result<()> {
        let Some(saved) = self.saved_baud else { return Ok(()) };
        if change_baud(self.line, saved).is_err() && !self.wake_at_saved_rate()? {
            bail!(
                "the instrument does not answer at {saved} baud after the download. Any break puts that rate back"
            );
        }
        Ok(())
    }
}
