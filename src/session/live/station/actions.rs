//! A station's part in a dialogue: handing over the line, and keeping what is learned.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::TryRecvError;

use super::{QUIET, Station, Talk};
use crate::deployment::Options;
use crate::health::Level;
use crate::instruments::dialogue::{Action, Consent, Done, Failure, InstrumentInfo, Readiness};
use crate::session::live::LiveCommand;
use crate::session::live::conversation::{Conversation, DialogueEvent, Task};
use crate::session::live::download::{ClockReading, DownloadEvent, save_sidecar, verdict_in_words};

/// Bytes that hold no record may only need another baud rate, which takes this long to rule out.
const SEARCH_TIME: Duration = Duration::from_secs(20);

const PUTTING_BACK_TIME: Duration = Duration::from_secs(40);

impl Station {
    pub fn command(&mut self, command: LiveCommand) {
        match command {
            LiveCommand::Act(action) if self.talk.is_none() => {
                self.act(action, &[]);
                self.talk.iter_mut().for_each(|talk| talk.judges_download = true);
            }
            LiveCommand::Act(_) => {}
            LiveCommand::Cancel => drop(self.cancel_download()),
            LiveCommand::SetFamily(family) => {
                self.known.set_family(family);
                self.update_state();
            }
            LiveCommand::Answer(yes) => {
                let Some(question) = self.state.question.take() else { return };
                let answer = if yes { "yes" } else { "no" };
                if !yes && question.consent == Consent::Faults {
                    self.known.refuse_faults();
                }
                self.note(Level::Info, &format!("{} Answer: {answer}", question.text));
                self.talk.iter().for_each(|talk| talk.conversation.answer(yes));
            }
        }
    }

    /// The questions in `granted` are not asked. Does nothing while an action is under way.
    pub fn act(&mut self, action: Action, granted: &[Consent]) {
        if self.talk.is_some() {
            return;
        }
        let mut granted = granted.to_vec();
        // After a pause the cable may lead to another instrument.
        let is_own_test = self.known.facts().state.is_test() && !self.known.has_paused();
        granted.extend(is_own_test.then_some(Consent::EndMeasurement));
        self.note(Level::Info, &format!("Asked for: {}", action.label()));
        let mut request = self.known.begin_talk(action);
        // What came only as the port was opened may be the end of a download that was killed.
        request.sends_noise &= self.condition.last_byte > self.opened + QUIET / 3;
        let task = Task {
            family: self.known.facts().family,
            request,
            granted,
            download: self.download.clone(),
            candidates: self.candidates.clone(),
        };
        let conversation = Conversation::start(self.link.wire.clone(), task);
        self.talk = Some(Talk { conversation, has_line: false, judges_download: false });
        (self.state.action, self.outcome, self.wake_with) = (Some(action), None, None);
        self.judging = None;
        self.state.progress.clear();
        self.downloaded.clear();
    }

    /// Ends a download that is under way, and lets the instrument be put back as it was.
    /// False if there is none, or if that was asked for before.
    pub fn cancel_download(&self) -> bool {
        let is_copying = self.state.download.is_some();
        self.talk.as_ref().is_some_and(|talk| is_copying && talk.conversation.cancel_download())
    }

    /// The copies of the latest download, if it was complete.
    pub fn downloaded(&self) -> &[PathBuf] {
        &self.downloaded
    }

    /// What the latest action read.
    pub fn info(&self) -> Option<&InstrumentInfo> {
        self.known.facts().info.as_ref()
    }

    /// Starts a test measurement once listening has shown that no data come by themselves.
    pub fn wake_when_silent(&mut self, granted: &[Consent]) {
        self.wake_with = Some(granted.to_vec());
    }

    /// Data have been heard, or enough time has passed to say that none come.
    pub fn has_listened(&self) -> bool {
        let is_noisy =
            self.condition.received_bytes > 0 && self.condition.last_byte.elapsed() < QUIET;
        self.is_streaming() || self.opened.elapsed() >= if is_noisy { SEARCH_TIME } else { QUIET }
    }

    /// Samples have come since the last dialogue.
    pub fn is_streaming(&self) -> bool {
        self.known.facts().last_sample.is_some()
    }

    /// How the latest action ended; `None` while it is under way.
    pub fn outcome(&self) -> Option<&Result<Done, Failure>> {
        self.outcome.as_ref()
    }

    /// Sends nothing more, and waits for the dialogue to say how far it got.
    pub fn abandon_talk(&mut self) {
        self.let_download_end();
        while let Some(talk) = &self.talk {
            talk.conversation.abandon();
            let progress = talk.conversation.progress.recv_timeout(Duration::from_millis(600));
            self.heed(progress.unwrap_or(DialogueEvent::Ended(Err(Failure::interrupted()))));
        }
    }

    /// An instrument that was stopped for a download is put back first, if it still answers.
    fn let_download_end(&mut self) {
        let (began, may_wait) = (Instant::now(), self.cancel_download());
        while may_wait
            && self.talk.is_some()
            && self.state.question.is_none()
            && began.elapsed() < PUTTING_BACK_TIME
        {
            std::thread::sleep(Duration::from_millis(50));
            self.follow_talk();
        }
    }

    pub(super) fn has_line(&self) -> bool {
        !self.talk.as_ref().is_some_and(|talk| talk.has_line)
    }

    pub(super) fn wake_if_silent(&mut self) {
        if self.wake_with.is_some() && self.has_listened() {
            match self.wake_with.take().filter(|_| !self.is_streaming()) {
                Some(granted) => self.act(Action::Test, &granted),
                None => self.note(Level::Info, "Data are arriving already, so no break was sent"),
            }
        }
    }

    pub(super) fn follow_talk(&mut self) {
        if let Some(judged) = self.judging.take_if(|thread| thread.is_finished()) {
            judged
                .join()
                .unwrap_or_default()
                .into_iter()
                .for_each(|words| self.step(Level::Info, words));
        }
        while let Some(talk) = &self.talk {
            match talk.conversation.progress.try_recv() {
                Ok(progress) => self.heed(progress),
                Err(TryRecvError::Empty) => return,
                Err(TryRecvError::Disconnected) => {
                    self.heed(DialogueEvent::Ended(Err(Failure::new(
                        "eddytop has a bug",
                        "Please report it",
                    ))));
                }
            }
        }
    }

    fn heed(&mut self, progress: DialogueEvent) {
        match progress {
            DialogueEvent::WantsLine(handed_over) => {
                let last = self.known.hand_over_line(&self.link.wire.take_bytes());
                self.save_run(&last);
                self.runs.end();
                self.talk.iter_mut().for_each(|talk| talk.has_line = true);
                let _ = handed_over.send(());
            }
            DialogueEvent::Exchange(words) => self.note(Level::Info, &words),
            DialogueEvent::Step(words) => self.step(Level::Info, words),
            DialogueEvent::Asked(question) => self.state.question = Some(question),
            DialogueEvent::State(state) => self.known.enter(state),
            DialogueEvent::Learned(info) => {
                self.known.learn(*info);
                self.known.take_snapshot();
                self.follow_section();
            }
            DialogueEvent::Starting => self.runs.begin(),
            DialogueEvent::Cleared(start) => {
                self.known.clear_start(start);
                self.step(Level::Warning, start.in_words());
            }
            DialogueEvent::WantsReadiness(answer) => {
                let faults = self.known.faults_before_start();
                let start = self.snapshot().health.settings.deployment.start;
                let _ = answer.send(Readiness { faults, start });
            }
            DialogueEvent::Download(DownloadEvent::Step(words)) => {
                self.state.download.get_or_insert_default();
                self.step(Level::Info, words);
            }
            DialogueEvent::Download(DownloadEvent::Progress(words)) => {
                self.state.download = Some(words)
            }
            DialogueEvent::Download(DownloadEvent::Complete(paths)) => self.downloaded = paths,
            DialogueEvent::Took(bytes) => self.runs.keep(&bytes),
            DialogueEvent::Ended(outcome) => self.end_talk(outcome),
        }
    }

    fn end_talk(&mut self, outcome: Result<Done, Failure>) {
        let Some(talk) = self.talk.take() else { return };
        // The checklist has its own words for an instrument that is set to send nothing.
        let cannot_be_tested = self.state.action == Some(Action::Test)
            && self.info().is_some_and(|info| info.sends_data == Some(false));
        let failure = outcome.as_ref().err().filter(|_| !cannot_be_tested).cloned();
        self.known.end_talk(failure);
        match &outcome {
            Ok(Done::Fully) => {}
            Ok(Done::Declined(_)) => self.step(Level::Info, "Declined, so it was not done".into()),
            Err(failure) => self.step(Level::Warning, format!("Failed: {failure}")),
        }
        if talk.judges_download && !self.downloaded.is_empty() {
            let (paths, settings) =
                (self.downloaded.clone(), Arc::clone(&self.snapshot().health.settings));
            self.step(Level::Info, "Judging the download".into());
            let clock = self.info().and_then(ClockReading::of);
            self.judging = Some(std::thread::spawn(move || {
                let options = Options::behind(&settings);
                let saved = save_sidecar(&paths, &options, clock);
                saved.into_iter().chain(verdict_in_words(&paths, &options)).collect()
            }));
        }
        self.note(Level::Info, &self.known.facts().state.in_words());
        (self.state.action, self.state.question, self.state.download) = (None, None, None);
        self.outcome = Some(outcome);
        self.update_state();
    }

    fn step(&mut self, level: Level, words: String) {
        self.note(level, &words);
        self.state.progress.push(crate::model::text::inert(&words));
    }
}
