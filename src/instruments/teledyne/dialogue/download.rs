//! A Workhorse's files: `RR` and `RA` list them, and `RY` sends one deployment by YMODEM.

use color_eyre::eyre::{Result, bail};

use super::commands::{REPLY, change_baud, has_prompt, request, send_break};
use super::ymodem::{Batch, CAN, Receiver};
use crate::instruments::dialogue::download::{
    Missed, Patience, QUIET, ROUND_TRIP, RecorderFile, Store, agreed,
};
use crate::instruments::dialogue::{Failure, InstrumentInfo, Line, contains};
use crate::instruments::teledyne::reply::Reply;

const TELEDYNES_WAY: &str = "Download it with Teledyne's software";
const FASTEST_BAUD: u32 = 115_200;
/// Times that a deployment is asked for from its beginning.
const MOST_TRIES: usize = 10;

/// A line of `RR`.
struct Row {
    stem: String,
    /// A long deployment is split into files 000, 001 and so on, which `RY` sends together.
    number: u16,
    bytes: u64,
}

impl Row {
    /// From a line such as `_RDI_000 000  40597050 09-27-19 12:29:20a`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.replacen('.', " ", 1);
        let words: Vec<&str> = text.split_whitespace().collect();
        // From the right, since a name may hold spaces and digits.
        (1..words.len().saturating_sub(1)).rev().find_map(|at| {
            let number = words[at].parse().ok().filter(|_| words[at].len() == 3)?;
            Some(Self { stem: words[..at].join(" "), number, bytes: words[at + 1].parse().ok()? })
        })
    }

    fn name(&self) -> String {
        format!("{}.{:03}", self.stem, self.number)
    }
}

pub fn download(line: &mut dyn Line, info: &InstrumentInfo, store: &mut dyn Store) -> Result<()> {
    let directory = agreed("the list of files", || request(line, "RR"))?;
    let count = agreed("the number of deployments", || request(line, "RA"))?;
    let Some(count) = first_number(&count).or(directory.mentions("No files").then_some(0)) else {
        let cause = "the instrument did not say how many deployments it holds";
        bail!(Failure::new(cause, TELEDYNES_WAY));
    };
    let rows: Vec<Row> = directory.lines().iter().filter_map(|text| Row::parse(text)).collect();
    let stated = directory.number_after("bytes in").map_or(count, |files| files as usize);
    let mut missed = Missed::default();
    if rows.len() < stated {
        missed.add(format!("only {} of the {stated} lines of its list can be read", rows.len()));
    }
    let deployments: Vec<&[Row]> =
        rows.chunk_by(|a, b| a.stem == b.stem && a.number + 1 == b.number).collect();
    // Otherwise it is not known which files `RY` sends for a number.
    let is_matched = deployments.len() == count;
    let listed = |place: usize| match is_matched {
        true => RecorderFile {
            name: deployments[place][0].name(),
            bytes: deployments[place].iter().try_fold(0, |sum, row| row.bytes.checked_add(sum)),
        },
        false => RecorderFile { name: format!("deployment {}", place + 1), bytes: None },
    };
    let files: Vec<RecorderFile> = (0..count).map(listed).collect();
    let chosen = store.choose(info.identity.as_deref(), &files)?;
    let (saved_baud, patience) = (line.baud(), Patience::new(line));
    let mut session = Session { saved_baud, patience, line, store, goes_fast: true };
    let mut awaited: Vec<&Row> = match is_matched {
        true => chosen.iter().flat_map(|&place| deployments[place]).collect(),
        false => rows.iter().filter(|_| chosen.len() >= count && !chosen.is_empty()).collect(),
    };
    awaited.retain(|row| row.bytes > 0);
    let copied = chosen.iter().try_for_each(|&place| {
        let RecorderFile { name, bytes } = &files[place];
        if *bytes == Some(0) {
            session.store.open(place, name, 0)?;
            return session.store.finish();
        }
        let expected = if is_matched { deployments[place] } else { &rows };
        let sizes: Vec<u64> = expected.iter().map(|row| row.bytes).collect();
        let sizes = Some(&sizes[..]).filter(|_| rows.len() >= stated);
        match session.copy(place, sizes)? {
            Ok(received) => {
                for bytes in received {
                    let found = awaited.iter().position(|row| row.bytes == bytes);
                    found.map(|at| awaited.remove(at));
                }
            }
            Err(why) => {
                awaited
                    .retain(|row| !is_matched || !expected.as_ptr_range().contains(&(*row as _)));
                missed.add(format!("{name} {why}"));
            }
        }
        Ok(())
    });
    for row in awaited {
        missed.add(format!("{} is listed, and was not sent", row.name()));
    }
    let restored = session.go_back_to_saved_rate();
    copied.and(missed.into_result(TELEDYNES_WAY)).and(restored)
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
    /// Cleared if the cable does not carry the fastest rate.
    goes_fast: bool,
}

impl Session<'_> {
    /// Returns the sizes of the files that came, or why the deployment cannot be had.
    fn copy(&mut self, place: usize, sizes: Option<&[u64]>) -> Result<Result<Vec<u64>, String>> {
        let mut refusals = 0;
        for _ in 0..MOST_TRIES {
            let batch = match self.ask_for(place + 1) {
                Ok(Some(true)) => {
                    Receiver::new(self.line, self.store, &mut self.patience, place, sizes).receive()
                }
                Ok(Some(false)) if refusals > 0 => return Ok(Err("was refused".into())),
                Ok(Some(false)) => {
                    refusals += 1;
                    continue;
                }
                Ok(None) | Err(_) => Ok(Batch::Broken),
            };
            if !matches!(batch, Ok(Batch::Whole(_))) {
                let _ = self.line.tell(&[CAN; 5]);
            }
            self.line.gather_reply((ROUND_TRIP, QUIET / 2), 4096, |bytes| bytes.ends_with(b">"))?;
            match batch? {
                Batch::Whole(received) => return Ok(Ok(received)),
                Batch::Skipped(bytes) => return Ok(Ok(vec![bytes])),
                Batch::Unlisted(bytes) => {
                    return Ok(Err(format!(
                        "was offered with {bytes} bytes, which is not as listed"
                    )));
                }
                Batch::Broken => {}
            }
            self.store.say("The transfer broke off. It is asked for again, from its beginning");
            while !self.regain().unwrap_or(false) {
                self.patience.failure(self.line, self.store)?;
                self.line.pause(QUIET / 4)?;
            }
        }
        Ok(Err(format!("broke off in each of {MOST_TRIES} tries")))
    }

    /// Whether it is ready to send, if it answers.
    fn ask_for(&mut self, deployment: usize) -> Result<Option<bool>> {
        if self.goes_fast && change_baud(self.line, FASTEST_BAUD).is_err() {
            self.goes_fast = false;
            self.store
                .say("It does not answer at 115200 baud, so the download goes at its own rate");
            self.wake_at_saved_rate()?;
        }
        let is_ready = |reply: &[u8]| {
            contains(reply, b"ERR").then_some(false).or(contains(reply, b"now").then_some(true))
        };
        let ready = self.line.request(format!("RY{deployment}\r").as_bytes(), REPLY, is_ready)?;
        self.line.gather(QUIET / 5, 4096, |_| false)?;
        Ok(ready)
    }

    fn regain(&mut self) -> Result<bool> {
        Ok(has_prompt(self.line, ROUND_TRIP)? || self.wake_at_saved_rate()?)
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
            bail!(Failure::new(
                format!("the instrument does not answer at {saved} baud after the download"),
                "Any break puts that rate back"
            ));
        }
        Ok(())
    }
}
