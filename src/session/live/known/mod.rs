//! What is known of the instrument on a line, as one state machine. It does no I/O and has no
//! clock, so that tests can run it in simulated time.
//!
//! ```text
//! no contact ── data, or an answer ──▶ in contact ◀── data, or an answer ── broken
//!                                          └─────────── any doubt ───────────▶┘
//! ```
//!
//! [`Facts`] exist only in contact. Breaking it drops them all, with the monitor's evidence.

mod doubt;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use doubt::Doubt;

use crate::health::{Check, DialogueResults, Kinship, Level, LinkStatus};
use crate::instruments::dialogue::{
    Action, ClearedStart, Failure, InstrumentInfo, InstrumentState, Request, is_text,
};
use crate::model::{BurstStart, Family, Setup, Time};
use crate::monitor::{Monitor, Snapshot};

/// After this long without a byte, a record that is held back is not waiting for its rest.
const SETTLES_AFTER_S: f64 = 1.0;
/// More text than this is no greeting.
const GREETING_BYTES: usize = 1024;
/// More than the largest record, with its configuration.
const MAX_UNCLAIMED_BYTES: usize = 1 << 21;

pub struct Known {
    pub monitor: Monitor,
    pub snapshot: Arc<Snapshot>,
    contact: Contact,
    facts: Facts,
    /// As the user named it for the whole session.
    given_family: Option<Family>,
    talk: Option<Talk>,
    /// What has arrived since the last sample, and so is not yet known to be this instrument's.
    unclaimed: Vec<u8>,
    /// The bytes that the decoder had skipped by then.
    skipped_before: u64,
    /// Instruments that were spoken to, and are no longer in contact. The latest is last.
    pub parted: Vec<Parted>,
    /// The computer's clock at the last look at the line.
    utc: Time,
}

enum Contact {
    None,
    Made,
    /// With all that was known just before.
    Broken(Arc<Snapshot>),
}

/// All that holds only for one instrument.
#[derive(Clone, Default)]
pub struct Facts {
    pub state: InstrumentState,
    pub family: Option<Family>,
    /// What the latest dialogue read.
    pub info: Option<InstrumentInfo>,
    /// A scheduled start that has not been put back.
    pub cleared: Option<ClearedStart>,
    /// It was asked from here to run a test.
    was_tested: bool,
    /// It was deployed from here.
    pub has_deployed: bool,
    /// The faults for which the user declined to deploy it.
    pub refused_for: Vec<String>,
    /// When a sample last came, if one has since the last dialogue.
    pub last_sample: Option<Time>,
    /// When it last sent a sample or answered.
    pub heard: Time,
    /// A Vector's latest header at the end of the last dialogue.
    header: Option<BurstStart>,
    /// The log's entries up to this one are of other instruments.
    pub events_before: u64,
}

/// An instrument as it was when last heard.
#[derive(Clone)]
pub struct Parted {
    pub name: String,
    pub facts: Facts,
    pub faults: Vec<Check>,
}

struct Talk {
    action: Action,
    /// As things stood before it, in case it proves to be with another instrument.
    before: Option<(Facts, Arc<Snapshot>)>,
    /// It has had its consent, and may have sent something.
    has_begun: bool,
    /// Samples were coming up to its beginning.
    follows_data: bool,
    is_answered: bool,
}

/// What one look at the line brought.
#[derive(Default)]
pub struct Heard {
    /// Bytes that samples have now shown to be this instrument's.
    pub claimed: Vec<u8>,
    /// Contact was broken before those bytes.
    pub was_broken: bool,
}

impl Known {
    pub fn new(mut monitor: Monitor, family: Option<Family>, link: LinkStatus) -> Self {
        let utc = link.utc;
        monitor.health_mut().observe_link(link);
        Self {
            snapshot: Arc::new(monitor.snapshot()),
            monitor,
            contact: Contact::None,
            facts: Facts { family, ..Facts::default() },
            given_family: family,
            talk: None,
            unclaimed: Vec::new(),
            skipped_before: 0,
            parted: Vec::new(),
            utc,
        }
    }

    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// Names the instrument on a silent line.
    pub fn set_family(&mut self, family: Family) {
        self.facts.family = Some(family);
    }

    /// Takes what has arrived since the last call. It `was_reopened` if the port was lost meanwhile.
    pub fn hear(&mut self, bytes: &[u8], link: LinkStatus, was_reopened: bool) -> Heard {
        self.utc = link.utc;
        let mut heard = Heard::default();
        if was_reopened && self.is_watching() {
            heard.was_broken = true;
            self.break_contact(Doubt::Reopened, Arc::clone(&self.snapshot));
        }
        let before = self.before_bytes();
        self.unclaimed.extend(bytes);
        self.feed(bytes, &link);
        let doubt = self.is_watching().then(|| self.doubt(&before, &link)).flatten();
        let mut samples_before = before.samples;
        if let Some(doubt) = doubt {
            heard.was_broken = true;
            let unclaimed = std::mem::take(&mut self.unclaimed);
            self.break_contact(doubt, before.snapshot);
            self.unclaimed = if doubt.is_in_new_bytes() { unclaimed } else { Vec::new() };
            samples_before = self.monitor.samples_heard();
            self.feed(&self.unclaimed.clone(), &link);
        }
        if self.monitor.shown_setup().is_some() {
            self.make_contact();
        }
        if self.monitor.samples_heard() > samples_before {
            heard.claimed = self.take_unclaimed();
            self.heed_samples();
        }
        self.unclaimed.drain(..self.unclaimed.len().saturating_sub(MAX_UNCLAIMED_BYTES));
        heard
    }

    /// A dialogue deals with a broken link itself, and finds out whom it is speaking to.
    fn is_watching(&self) -> bool {
        matches!(self.contact, Contact::Made)
            && self.talk.as_ref().is_none_or(|talk| !talk.has_begun)
    }

    /// The bytes come before the link is judged, or a late look would be taken for silence.
    fn feed(&mut self, bytes: &[u8], link: &LinkStatus) {
        self.monitor.feed(bytes);
        if link.silent_s >= SETTLES_AFTER_S {
            self.monitor.settle();
        }
        self.monitor.health_mut().observe_link(link.clone());
        self.take_snapshot();
    }

    pub fn take_snapshot(&mut self) {
        self.snapshot = Arc::new(self.monitor.snapshot());
    }

    /// For when no sample will follow them.
    pub fn take_unclaimed(&mut self) -> Vec<u8> {
        self.skipped_before = self.snapshot.summary.stats.skipped_bytes;
        std::mem::take(&mut self.unclaimed)
    }

    fn make_contact(&mut self) {
        if !matches!(std::mem::replace(&mut self.contact, Contact::Made), Contact::Made) {
            (self.facts.heard, self.skipped_before) =
                (self.utc, self.snapshot.summary.stats.skipped_bytes);
        }
        let shown = self.monitor.shown_setup().map(|setup| setup.family);
        self.facts.family = shown.or(self.facts.family);
    }

    fn heed_samples(&mut self) {
        (self.facts.last_sample, self.facts.heard) = (Some(self.utc), self.utc);
        let state = match self.facts.state {
            _ if !self.is_watching() => return,
            InstrumentState::Interrupted => InstrumentState::Resumed,
            InstrumentState::Waiting(_) => InstrumentState::Recording,
            _ => return,
        };
        self.set_state(state, false);
        self.monitor.health_mut().note(Level::Info, &state.in_words());
        self.take_snapshot();
    }

    /// `last` is the latest snapshot that is surely of this instrument alone.
    fn break_contact(&mut self, doubt: Doubt, last: Arc<Snapshot>) {
        let state = match self.facts.state {
            kept @ (InstrumentState::Untouched | InstrumentState::Uncertain) => kept,
            _ => InstrumentState::OutOfTouch,
        };
        let health = self.monitor.health_mut();
        health.note(
            Level::Info,
            &format!("{}, so it is not known which instrument is on the line", doubt.in_words()),
        );
        let events_before = health.latest_event();
        let fresh = Facts { state, family: self.given_family, events_before, ..Facts::default() };
        let facts = std::mem::replace(&mut self.facts, fresh);
        let sheet = only_own_events(&last, facts.events_before);
        if facts.state != state {
            let name = last.setup().map_or("The instrument".into(), name_of);
            let faults = faults_since_deployed(&facts, &last).into_iter().cloned().collect();
            self.parted.push(Parted { name, facts, faults });
        }
        // Before a dialogue, the user may have typed in what is true of the next instrument already.
        if !matches!(doubt, Doubt::NewIdentity | Doubt::Unidentified) || self.talk.is_none() {
            self.monitor.forget_measured_settings();
        }
        self.monitor.lose_contact(last.summary.setup.clone());
        (self.contact, self.skipped_before) = (Contact::Broken(sheet), 0);
        self.unclaimed.clear();
        self.take_snapshot();
    }

    /// What a saved checklist describes: the instrument in contact, or else the last that was.
    pub fn sheet(&self) -> Option<Arc<Snapshot>> {
        match &self.contact {
            Contact::Broken(last) => Some(Arc::clone(last)),
            _ if self.facts.events_before == 0 => None,
            _ => Some(self.present()),
        }
    }

    /// The newest snapshot, with the events of this instrument alone.
    pub fn present(&self) -> Arc<Snapshot> {
        match self.contact {
            Contact::Made => only_own_events(&self.snapshot, self.facts.events_before),
            _ => Arc::clone(&self.snapshot),
        }
    }

    /// Of whom the state is known and as at when, unless data keep it up to date.
    pub fn last_heard_in_words(&self) -> Option<String> {
        match (&self.contact, self.parted.last()) {
            (Contact::Broken(_), Some(parted))
                if self.facts.state == InstrumentState::OutOfTouch =>
            {
                let Facts { state, heard, info, .. } = &parted.facts;
                let name = info.as_ref().and_then(InstrumentInfo::serial)?;
                state.records()?;
                Some(format!("{name} was {} at {} UTC", state.label(), heard.time_of_day()))
            }
            (Contact::Made, _) if self.has_paused() && self.facts.state.records().is_some() => {
                let name = self.facts.info.as_ref()?.serial()?;
                Some(format!("{name}, last heard at {} UTC", self.facts.heard.time_of_day()))
            }
            _ => None,
        }
    }

    /// It has been quiet for long enough that a cable could have been moved.
    pub fn has_paused(&self) -> bool {
        self.utc.seconds_since(self.facts.heard) > self.snapshot.health.settings.limits.silence_s
    }

    /// Samples have come since the last dialogue, and have not paused.
    pub fn is_sending(&self) -> bool {
        self.facts.last_sample.is_some() && !self.has_paused()
    }

    /// What an instrument that was deployed from here has since shown to be wrong.
    pub fn faults_since_deployed(&self) -> Vec<&Check> {
        faults_since_deployed(&self.facts, &self.snapshot)
    }

    /// Opens a dialogue. Returns what it is to do, and what it may take for known.
    pub fn begin_talk(&mut self, action: Action) -> Request {
        let Facts { state, last_sample, .. } = self.facts;
        let is_greeting = self.unclaimed.len() <= GREETING_BYTES && is_text(&self.unclaimed);
        let is_unknown = matches!(state, InstrumentState::Untouched | InstrumentState::OutOfTouch);
        self.facts.refused_for.clear();
        self.talk = Some(Talk {
            action,
            before: None,
            has_begun: false,
            follows_data: false,
            is_answered: false,
        });
        Request {
            action,
            known_to_measure: last_sample.is_some()
                || state.records() == Some(true)
                || state.is_test()
                || state == InstrumentState::Interrupted,
            sends_noise: is_unknown && !is_greeting,
            state,
            serial: self.facts.info.as_ref().and_then(|info| Some(info.serial()?.to_owned())),
            cleared: self.facts.cleared.and_then(ClearedStart::time),
            start: self.snapshot.health.settings.deployment.start,
        }
    }

    /// The monitor is spared the dialogue, which it would count as damage. Returns the last bytes
    /// before it that are known to be this instrument's.
    pub fn hand_over_line(&mut self, last: &[u8]) -> Vec<u8> {
        self.unclaimed.extend(last);
        self.monitor.feed(last);
        self.monitor.end_stream();
        self.take_snapshot();
        let (was_sending, unclaimed) = (self.is_sending(), self.take_unclaimed());
        self.facts.last_sample = None;
        if was_sending { unclaimed } else { Vec::new() }
    }

    /// As the dialogue has found or left it.
    pub fn enter(&mut self, state: InstrumentState) {
        let (is_watching, is_sending) = (self.is_watching(), self.is_sending());
        if let Some(talk) = self.talk.as_mut().filter(|talk| !talk.has_begun) {
            talk.before = is_watching.then(|| (self.facts.clone(), Arc::clone(&self.snapshot)));
            (talk.has_begun, talk.follows_data) = (true, is_sending);
        }
        let action = self.talk.as_ref().map(|talk| talk.action);
        if let Some(talk) = &mut self.talk {
            talk.is_answered |= state != InstrumentState::Uncertain;
        }
        self.set_state(state, action == Some(Action::Deploy));
    }

    fn set_state(&mut self, state: InstrumentState, is_deploying: bool) {
        let facts = &mut self.facts;
        facts.state = state;
        facts.has_deployed = state.records() == Some(true) && (facts.has_deployed || is_deploying);
        facts.cleared.take_if(|cleared| match state {
            InstrumentState::Waiting(Some(start)) => {
                cleared.time().is_none_or(|time| time == start)
            }
            _ => false,
        });
        let readings = DialogueResults { mode: state.into(), ..DialogueResults::default() };
        self.monitor.health_mut().observe_readings(readings);
    }

    pub fn clear_start(&mut self, start: ClearedStart) {
        self.facts.cleared = Some(start);
    }

    /// The items that fail, on all that its data and its answers have shown, in whole sentences.
    pub fn faults_before_start(&mut self) -> Vec<String> {
        self.take_snapshot();
        let checklist = &self.snapshot.health.checklist;
        checklist.faults_before_start(self.facts.was_tested).map(Check::in_words).collect()
    }

    /// The user has not accepted them.
    pub fn refuse_faults(&mut self) {
        self.facts.refused_for = self.faults_before_start();
    }

    pub fn learn(&mut self, info: InstrumentInfo) {
        if let Some(setup) = &info.setup {
            let state = self.facts.state;
            self.identify(setup);
            self.monitor.learn_setup(Arc::new(setup.clone()));
            self.enter(state);
            (self.contact, self.facts.family) = (Contact::Made, Some(setup.family));
        }
        self.monitor.health_mut().observe_readings(DialogueResults::of(&info));
        if self.facts.info.as_ref().is_none_or(|known| known.configuration != info.configuration) {
            self.monitor.feed(&info.configuration);
            self.monitor.end_stream();
        }
        self.facts.was_tested |= self.talk.as_ref().is_some_and(|talk| talk.action == Action::Test);
        self.facts.info = Some(info);
    }

    /// The dialogue has read who is on the line.
    fn identify(&mut self, setup: &Setup) {
        let talk = self.talk.as_mut();
        let before = talk.and_then(|talk| Some((talk.before.take()?, talk.follows_data)));
        if let Some(((facts, last), follows_data)) = before {
            let read = facts.info.as_ref().and_then(|info| info.setup.as_ref());
            let kinship = read.or(last.setup()).map(|known| Kinship::of(known, setup));
            let is_it = match kinship {
                Some(Kinship::Same) => true,
                Some(Kinship::Unknown) => follows_data,
                Some(Kinship::Other) | None => false,
            };
            if !is_it {
                self.facts = facts;
                self.break_contact(Doubt::NewIdentity, last);
            }
        }
        let is_this_one = |parted: &Parted| {
            let read = parted.facts.info.as_ref().and_then(|info| info.setup.as_ref());
            read.is_some_and(|read| Kinship::of(read, setup) == Kinship::Same)
        };
        if let Some(place) = self.parted.iter().position(is_this_one) {
            let former = self.parted.remove(place).facts;
            self.facts.cleared = former.cleared.or(self.facts.cleared);
        }
    }

    pub fn end_talk(&mut self, failure: Option<Failure>) {
        let Some(talk) = self.talk.take() else { return };
        match talk.before {
            // Whoever answered has not said who it is.
            Some((facts, last)) if !(talk.is_answered && talk.follows_data) => {
                let Facts { state, cleared, .. } = std::mem::replace(&mut self.facts, facts);
                self.break_contact(Doubt::Unidentified, last);
                self.facts.cleared = cleared;
                self.enter(state);
            }
            _ => {}
        }
        let readings = DialogueResults { failure, ..DialogueResults::default() };
        self.monitor.health_mut().observe_readings(readings);
        self.take_snapshot();
        if talk.is_answered {
            self.make_contact();
            (self.facts.heard, self.facts.header) = (self.utc, self.snapshot.burst);
        }
    }
}

impl Parted {
    pub fn in_words(&self) -> String {
        let Facts { state, heard, .. } = self.facts;
        let was = state.records().map_or("in an UNKNOWN state", |_| state.label());
        let was = if state == InstrumentState::RecordedTest { "running a TEST ONLY" } else { was };
        format!("{} was {was} when it was last heard, at {} UTC.", self.name, heard.time_of_day())
    }
}

fn name_of(setup: &Setup) -> String {
    format!("{} {}", setup.model, setup.serial.as_deref().unwrap_or_default()).trim_end().into()
}

fn faults_since_deployed<'a>(facts: &Facts, snapshot: &'a Snapshot) -> Vec<&'a Check> {
    snapshot.health.checklist.faults_after_start().filter(|_| facts.has_deployed).collect()
}

/// Without the events and the past alarms of the instruments before it.
fn only_own_events(snapshot: &Arc<Snapshot>, events_before: u64) -> Arc<Snapshot> {
    let mut own = Arc::clone(snapshot);
    if events_before > 0 {
        let report = &mut Arc::make_mut(&mut own).health;
        report.events.retain(|event| event.sequence > events_before);
        report.alarms.retain(|alarm| alarm.active);
    }
    own
}
