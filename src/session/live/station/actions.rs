//! A station's part in a dialogue: handing over the line, and keeping what is learned.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::TryRecvError;

use super::{QUIET, Station, Talk};
use crate::health::{DialogueResults, Level, Mode};
use crate::model::{Record, Time};

use crate::instruments::dialogue::{
    Action, ClearedStart, Consent, Done, InstrumentInfo, InstrumentState, Request,
};
use crate::session::live::LiveCommand;
use crate::session::live::conversation::{Conversation, DialogueEvent, Task};
use crate::session::live::download::{DownloadEvent, verdicts_in_words};
use crate::session::live::run_file::Opening;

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
            LiveCommand::SetFamily(family) => self.state.family = Some(family),
            LiveCommand::Answer(yes) => {
                let Some(question) = self.state.question.take() else { return };
                let answer = if yes { "yes" } else { "no" };
                if !yes && question.consent == Consent::Faults {
                    self.refused_for =
                        question.text.rsplit_once(". ").map(|(faults, _)| format!("{faults}."));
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
        granted.extend(self.own_test.then_some(Consent::EndMeasurement));
        let state = self.state.instrument;
        // Whatever is sending may be measuring, even if its records cannot be read.
        let sending = self.condition.received_bytes > 0 && state == InstrumentState::Untouched
            || state == InstrumentState::Interrupted;
        let known_to_measure =
            sending || self.last_sample.is_some() || state.records() == Some(true);
        self.note(Level::Info, &format!("Asked for: {}", action.label()));
        let task = Task {
            family: self.state.family,
            request: Request { action, known_to_measure, state, start: self.wanted_start() },
            granted,
            settings: Arc::clone(&self.snapshot.health.settings),
            download: self.download.clone(),
        };
        let conversation = Conversation::start(self.link.wire.clone(), task);
        self.talk = Some(Talk {
            conversation,
            has_line: false,
            configuration: Vec::new(),
            judges_download: false,
        });
        (self.state.action, self.outcome, self.wake_with) = (Some(action), None, None);
        (self.refused_for, self.judging) = (None, None);
        self.state.progress.clear();
        self.downloaded.clear();
    }

    /// The planned start, or else the one that was cleared.
    pub(super) fn wanted_start(&self) -> Option<Time> {
        self.snapshot.health.settings.deployment.start.or(self.cleared.and_then(ClearedStart::time))
    }

    /// Ends a download that is under way, and lets the instrument be put back as it was.
    /// False if there is none, or if that was asked for before.
    pub fn cancel_download(&self) -> bool {
        let is_copying = self.state.download.is_some();
        self.talk.as_ref().is_some_and(|talk| is_copying && talk.conversation.cancel_download())
    }

    /// The whole copies that the latest download left.
    pub fn downloaded(&self) -> &[PathBuf] {
        &self.downloaded
    }

    /// What the latest action read.
    pub fn info(&self) -> Option<&InstrumentInfo> {
        self.info.as_ref()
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
        self.last_sample.is_some()
    }

    /// How the latest action ended; `None` while it is under way.
    pub fn outcome(&self) -> Option<&Result<Done, String>> {
        self.outcome.as_ref()
    }

    /// Sends nothing more, and waits for the dialogue to say how far it got.
    pub fn abandon_talk(&mut self) {
        self.let_download_end();
        while let Some(talk) = &self.talk {
            talk.conversation.abandon();
            let progress = talk.conversation.progress.recv_timeout(Duration::from_millis(600));
            self.heed(
                progress.unwrap_or(DialogueEvent::Ended(Err("the action was cut short".into()))),
            );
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
                    self.heed(DialogueEvent::Ended(Err(
                        "eddytop has a bug; please report it".into()
                    )));
                }
            }
        }
    }

    /// Data show more than the last dialogue could.
    pub(super) fn saw_data(&mut self) {
        match self.state.instrument {
            InstrumentState::Interrupted => self.set_state(InstrumentState::Resumed),
            InstrumentState::Waiting(_) => self.set_state(InstrumentState::Recording),
            InstrumentState::Idle | InstrumentState::PoweredDown => {
                self.set_state(InstrumentState::Uncertain)
            }
            _ => {}
        }
    }

    fn heed(&mut self, progress: DialogueEvent) {
        match progress {
            DialogueEvent::WantsLine(handed_over) => {
                self.hand_over_line();
                let _ = handed_over.send(());
            }
            DialogueEvent::Exchange(words) => self.note(Level::Info, &words),
            DialogueEvent::Step(words) => self.step(Level::Info, words),
            DialogueEvent::Asked(question) => self.state.question = Some(question),
            DialogueEvent::State(state) => self.set_state(state),
            DialogueEvent::Learned(info) => self.learn(*info),
            DialogueEvent::Starting => self.opening = Some(Opening::default()),
            DialogueEvent::Cleared(start) => {
                self.cleared = Some(start);
                self.step(Level::Warning, start.in_words());
            }
            DialogueEvent::Download(DownloadEvent::Step(words)) => {
                self.state.download.get_or_insert_default();
                self.step(Level::Info, words);
            }
            DialogueEvent::Download(DownloadEvent::Progress(words)) => {
                self.state.download = Some(words)
            }
            DialogueEvent::Download(DownloadEvent::Copied(path)) => self.downloaded.push(path),
            DialogueEvent::Took(bytes) => {
                self.opening.iter_mut().for_each(|opening| opening.add(&bytes))
            }
            DialogueEvent::Ended(outcome) => self.end_talk(outcome),
        }
    }

    /// The monitor is spared the dialogue, which it would count as damage.
    fn hand_over_line(&mut self) {
        let last = self.link.wire.take_bytes();
        self.take_in(&last);
        self.monitor.end_stream();
        self.talk.iter_mut().for_each(|talk| talk.has_line = true);
        self.take_snapshot();
        (self.run, self.opening, self.last_sample) = (None, None, None);
    }

    fn learn(&mut self, info: InstrumentInfo) {
        let health = self.monitor.health_mut();
        if let Some(setup) = info.setup.clone().filter(|_| self.snapshot.setup().is_none()) {
            health.observe(&Record::Setup(Arc::new(setup)));
        }
        health.observe_readings(DialogueResults::of(&info));
        self.state.family = info.setup.as_ref().map(|setup| setup.family).or(self.state.family);
        self.talk.iter_mut().for_each(|talk| talk.configuration.clone_from(&info.configuration));
        self.info = Some(info);
    }

    fn set_state(&mut self, state: InstrumentState) {
        self.state.instrument = state;
        self.own_test = state == InstrumentState::Testing;
        let mode: Option<Mode> = state.into();
        let is_deploying = matches!(self.state.action, Some(Action::Deploy | Action::Download));
        self.has_deployed = state.records() == Some(true)
            && (self.has_deployed || self.state.action == Some(Action::Deploy));
        let is_put_back = |cleared: &mut ClearedStart| match state {
            InstrumentState::Waiting(Some(start)) if is_deploying => {
                cleared.time().is_none_or(|time| time == start)
            }
            _ => false,
        };
        self.cleared.take_if(is_put_back);
        let changed_by_itself = self.talk.is_none();
        let failure = (changed_by_itself && mode.is_none())
            .then(|| "it sends data although it was stopped".into());
        self.monitor.health_mut().observe_readings(DialogueResults {
            mode,
            failure,
            ..DialogueResults::default()
        });
        if changed_by_itself {
            self.step(Level::Info, state.in_words());
        }
    }

    fn end_talk(&mut self, outcome: Result<Done, String>) {
        if let Some(talk) = self.talk.take() {
            self.monitor.feed(&talk.configuration);
            if talk.judges_download && !self.downloaded.is_empty() {
                let (paths, settings) =
                    (self.downloaded.clone(), Arc::clone(&self.snapshot.health.settings));
                self.step(Level::Info, "Judging the download".into());
                self.judging =
                    Some(std::thread::spawn(move || verdicts_in_words(&paths, &settings)));
            }
        }
        self.state.download = None;
        // The checklist has its own words for an instrument that is set to send nothing.
        let cannot_be_tested = self.state.action == Some(Action::Test)
            && self.info.as_ref().is_some_and(|info| info.sends_data == Some(false));
        match &outcome {
            Ok(Done::Fully) => {}
            Ok(Done::Declined(_)) => {
                self.step(Level::Info, "Declined; nothing more was sent".into())
            }
            Err(error) => {
                let failure = (!cannot_be_tested).then(|| error.clone());
                self.monitor
                    .health_mut()
                    .observe_readings(DialogueResults { failure, ..DialogueResults::default() });
                self.step(Level::Warning, format!("Failed: {error}"));
            }
        }
        self.note(Level::Info, &self.state.instrument.in_words());
        (self.state.action, self.state.question, self.outcome) = (None, None, Some(outcome));
    }

    fn step(&mut self, level: Level, words: String) {
        self.note(level, &words);
        self.state.progress.push(crate::model::text::inert(&words));
    }
}
