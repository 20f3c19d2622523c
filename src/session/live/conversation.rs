//! One action on a thread of its own, so that the screen lives on while an instrument is slow.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Result, bail};
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::Candidates;
use super::download::{DownloadEvent, DownloadOptions, Folder};
use crate::instruments::dialogue::download::Store;
use crate::instruments::dialogue::{
    ClearedStart, Consent, Done, Failure, InstrumentInfo, InstrumentState, Line, Operator,
    Question, Readiness, Request, perform,
};
use crate::instruments::dialogues;
use crate::link::{Baud, WAKING_RATES, Wire};
use crate::model::{Family, Setup, Time};

pub enum DialogueEvent {
    /// The dialogue waits until it is told that it has the line.
    WantsLine(Sender<()>),
    Exchange(String),
    Step(String),
    Asked(Question),
    State(InstrumentState),
    Learned(Box<InstrumentInfo>),
    Starting,
    Cleared(ClearedStart),
    /// The dialogue waits for the answer before it deploys.
    WantsReadiness(Sender<Readiness>),
    Download(DownloadEvent),
    /// Bytes that the dialogue took from the line.
    Took(Vec<u8>),
    Ended(Result<Done, Failure>),
}

pub struct Task {
    pub family: Option<Family>,
    pub request: Request,
    /// These questions have been answered already.
    pub granted: Vec<Consent>,
    pub download: DownloadOptions,
    pub candidates: Candidates,
}

/// Once this is dropped, nothing more is sent.
pub struct Conversation {
    pub progress: Receiver<DialogueEvent>,
    answers: Sender<bool>,
    abandoned: Arc<AtomicBool>,
    download_cancelled: Arc<AtomicBool>,
}

impl Conversation {
    pub fn start(wire: Wire, task: Task) -> Self {
        let Task { family, request, granted, download, candidates } = task;
        let ((tell, progress), (answers, answered)) = (unbounded(), unbounded());
        let abandoned = Arc::new(AtomicBool::new(false));
        let teller: Sender<DialogueEvent> = tell.clone();
        let folder =
            Folder::new(download, move |event| drop(teller.send(DialogueEvent::Download(event))));
        let download_cancelled = Arc::clone(&folder.cancelled);
        let mut operator = Relay {
            tell: tell.clone(),
            answered,
            granted,
            folder,
            candidates,
            was_answered: false,
        };
        let mut line = WireLine {
            wire,
            tell,
            abandoned: Arc::clone(&abandoned),
            began: (Instant::now(), utc()),
            untried_rates: None,
            first_rate: None,
            rate_was_known: false,
        };
        std::thread::spawn(move || {
            let done = perform(request, &mut dialogues(family), &mut line, &mut operator);
            if line.untried_rates.is_some() {
                // The end of the last reply is not data.
                let _ = (&mut line as &mut dyn Line).pause(Duration::from_millis(100));
                line.wire.settle_baud(operator.was_answered);
            }
            operator.pass(DialogueEvent::Ended(done.map_err(Failure::from)));
        });
        Self { progress, answers, abandoned, download_cancelled }
    }

    /// Ends a download, and lets the instrument be put back as it was. False the second time.
    pub fn cancel_download(&self) -> bool {
        !self.download_cancelled.swap(true, Ordering::SeqCst)
    }

    pub fn answer(&self, yes: bool) {
        let _ = self.answers.send(yes);
    }

    /// Makes the action end at its next exchange or question.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::SeqCst);
        self.cancel_download();
        self.answer(false);
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        self.abandon();
    }
}

pub fn utc() -> Time {
    chrono::Utc::now().naive_utc().into()
}

struct Relay {
    tell: Sender<DialogueEvent>,
    answered: Receiver<bool>,
    granted: Vec<Consent>,
    folder: Folder,
    candidates: Candidates,
    was_answered: bool,
}

impl Relay {
    fn pass(&self, progress: DialogueEvent) {
        let _ = self.tell.send(progress);
    }
}

impl Operator for Relay {
    fn agrees(&mut self, question: Question) -> bool {
        self.granted.contains(&question.consent) || {
            self.pass(DialogueEvent::Asked(question));
            self.answered.recv().unwrap_or(false)
        }
    }

    fn step(&mut self, words: &str) {
        self.pass(DialogueEvent::Step(words.into()));
    }

    fn state(&mut self, state: InstrumentState) {
        self.was_answered |= state != InstrumentState::Uncertain;
        self.pass(DialogueEvent::State(state));
    }

    fn learned(&mut self, info: &InstrumentInfo) {
        self.pass(DialogueEvent::Learned(Box::new(info.clone())));
    }

    fn starting(&mut self) {
        self.pass(DialogueEvent::Starting);
    }

    fn cleared(&mut self, start: ClearedStart) {
        self.pass(DialogueEvent::Cleared(start));
    }

    fn accepts(&mut self, setup: &Setup) -> Result<()> {
        self.candidates.find(setup)?.into_iter().for_each(|section| self.folder.follow(section));
        Ok(())
    }

    fn readiness(&mut self) -> Result<Readiness> {
        let (answer, answered) = unbounded();
        self.pass(DialogueEvent::WantsReadiness(answer));
        Ok(answered.recv()?)
    }

    fn store(&mut self) -> Option<&mut dyn Store> {
        Some(&mut self.folder)
    }
}

struct WireLine {
    wire: Wire,
    tell: Sender<DialogueEvent>,
    abandoned: Arc<AtomicBool>,
    began: (Instant, Time),
    /// `None` until the line has been taken.
    untried_rates: Option<Vec<u32>>,
    first_rate: Option<u32>,
    rate_was_known: bool,
}

impl WireLine {
    /// Takes the line when it is first needed; the baud rate then stays until the dialogue moves it.
    fn take(&mut self) -> Result<()> {
        if self.untried_rates.is_none() {
            let (hand_over, handed_over) = unbounded();
            let _ = self.tell.send(DialogueEvent::WantsLine(hand_over));
            handed_over.recv()?;
            let (now, trying) = (self.baud(), self.wire.condition().baud.trying());
            let others =
                WAKING_RATES.iter().rev().filter(|&&rate| now.is_some_and(|now| now != rate));
            (self.untried_rates, self.rate_was_known) =
                (Some(others.copied().collect()), trying.is_none());
            self.first_rate = now;
            trying.map(|rate| self.wire.try_baud(rate)).transpose()?;
        }
        if self.abandoned.load(Ordering::SeqCst) {
            bail!(Failure::interrupted());
        }
        Ok(())
    }
}

impl Line for WireLine {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.take()?;
        self.wire.send(bytes)
    }

    fn receive(&mut self, wait: Duration) -> Result<Vec<u8>> {
        let deadline = Instant::now() + wait;
        loop {
            self.take()?;
            let bytes = self.wire.take_bytes();
            if !bytes.is_empty() {
                let _ = self.tell.send(DialogueEvent::Took(bytes.clone()));
                return Ok(bytes);
            }
            match deadline.checked_duration_since(Instant::now()) {
                Some(left) => self.wire.wait_for_bytes(left.min(Duration::from_millis(50))),
                None => return Ok(bytes),
            }
        }
    }

    fn hard_break(&mut self, hold: Duration) -> Result<bool> {
        self.take()?;
        if self.wire.set_break(true).is_err() {
            return Ok(false);
        }
        std::thread::sleep(hold);
        self.wire.set_break(false).map(|()| true)
    }

    fn note(&mut self, text: &str) {
        let _ = self.tell.send(DialogueEvent::Exchange(text.into()));
    }

    fn now(&self) -> Time {
        self.began.1.plus_seconds(self.began.0.elapsed().as_secs_f64())
    }

    fn is_network(&self) -> bool {
        self.wire.condition().baud == Baud::None
    }

    fn next_baud(&mut self, may_have_changed: bool) -> Result<Option<u32>> {
        // A break that is understood at one rate is answered at the saved one. That is how a
        // download that was killed is found: the first rate is tried again after the fastest.
        if let Some((first, untried)) = self.first_rate.take().zip(self.untried_rates.as_mut())
            && may_have_changed
        {
            untried.insert(untried.len().saturating_sub(1), first);
            untried.insert(0, first);
        }
        let untried =
            self.untried_rates.as_mut().filter(|_| may_have_changed || !self.rate_was_known);
        untried.and_then(Vec::pop).map(|rate| self.wire.try_baud(rate).map(|()| rate)).transpose()
    }

    fn baud(&self) -> Option<u32> {
        let baud = self.wire.condition().baud;
        baud.known().or(baud.trying())
    }

    fn set_baud(&mut self, rate: u32) -> Result<()> {
        self.take()?;
        self.wire.try_baud(rate)
    }
}
