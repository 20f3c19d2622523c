//! Alarms: raised once a fault has lasted, latched until acknowledged, and rung once.

mod kind;
mod rules;

use super::instrument_view::InstrumentView;
use super::log::{Log, Topic};
use super::{Alarm, Level};
use crate::model::Time;
use crate::model::settings::Limits;
use crate::model::text::inert;
use kind::AlarmKind;

/// Of each kind; beyond this the two nearest are joined.
const EPISODES_KEPT: usize = 100;
/// Episodes of one kind that get their own entries in the log of a recording.
const EPISODES_LISTED: usize = 5;

#[derive(Clone, Debug)]
pub struct Alarms {
    pub rings: u64,
    slots: [Slot; AlarmKind::ALL.len()],
    after_s: u32,
    clear_s: u32,
    last_window: Option<Time>,
}

#[derive(Clone, Debug, Default)]
struct Slot {
    /// How long the cause has been there, or has been gone.
    present_s: u32,
    absent_s: u32,
    /// Kept for a while after it has ended and been acknowledged, so that it cannot flap.
    latch: Option<Alarm>,
    /// When it was raised, and in what words.
    episodes: Vec<(Time, String)>,
}

/// Where and for how long a rule has looked.
struct Observation<'a> {
    time: Option<Time>,
    span_s: u32,
    /// Somebody may be relying on the log to say what is wrong now.
    is_live: bool,
    log: &'a mut Log,
}

impl<'a> Observation<'a> {
    fn at(time: Option<Time>, view: &InstrumentView, log: &'a mut Log) -> Self {
        Self { time, span_s: 1, is_live: view.live.is_some(), log }
    }

    fn note(&mut self, topic: Topic, level: Level, words: String) {
        match self.is_live {
            true => self.log.add(self.time, level, &words),
            false => self.log.count((topic, EPISODES_LISTED), self.time, level, || words),
        }
    }
}

impl Alarms {
    pub fn new(limits: &Limits) -> Self {
        Self {
            rings: 0,
            slots: Default::default(),
            after_s: limits.alarm_after_s,
            clear_s: limits.alarm_clear_s,
            last_window: None,
        }
    }

    /// `cause` is `None` while all is well; `words` is called only when they are needed.
    #[inline]
    fn set<T>(
        &mut self,
        kind: AlarmKind,
        look: &mut Observation,
        cause: Option<T>,
        words: impl Fn(T) -> String,
    ) {
        let slot = &mut self.slots[kind as usize];
        let wait_s = if kind.is_prompt() { 0 } else { self.after_s };
        let Some(cause) = cause else {
            slot.present_s = 0;
            if slot.latch.is_some() {
                slot.calm(kind, look, wait_s, self.clear_s);
            }
            return;
        };
        slot.present_s = slot.present_s.saturating_add(look.span_s);
        let active = slot.latch.as_ref().is_some_and(|alarm| alarm.active);
        if active {
            slot.absent_s = 0;
        }
        if slot.present_s >= wait_s && (!active || kind.has_running_words()) {
            let was_quiet = slot.latch.is_none();
            let is_new = slot.raise(kind, look, inert(&words(cause)), self.clear_s);
            self.rings += u64::from(was_quiet || is_new && look.is_live);
        }
    }

    pub fn set_limits(&mut self, limits: &Limits) {
        (self.after_s, self.clear_s) = (limits.alarm_after_s, limits.alarm_clear_s);
    }

    /// Another instrument is on the line.
    pub fn forget_instrument(&mut self) {
        for (slot, kind) in self.slots.iter_mut().zip(AlarmKind::ALL) {
            if !kind.is_of_the_line() {
                *slot = Slot::default();
            }
        }
        self.last_window = None;
    }

    /// Returns the words of those that were not acknowledged before.
    pub fn acknowledge(&mut self) -> Vec<String> {
        let latched = self.slots.iter_mut().filter_map(|slot| slot.latch.as_mut());
        latched
            .filter_map(|alarm| {
                (!std::mem::replace(&mut alarm.acknowledged, true)).then(|| alarm.words.clone())
            })
            .collect()
    }

    /// With the name of each one's kind, in the order in which they are acknowledged.
    pub fn latched(&mut self) -> impl Iterator<Item = (&'static str, &mut Alarm)> {
        let slots = AlarmKind::ALL.into_iter().zip(&mut self.slots);
        slots.filter_map(|(kind, slot)| Some((kind.name(), slot.latch.as_mut()?)))
    }

    pub fn shown(&self) -> Vec<Alarm> {
        let latched = self.slots.iter().filter_map(|slot| slot.latch.as_ref());
        let mut shown: Vec<Alarm> =
            latched.filter(|alarm| alarm.active || !alarm.acknowledged).cloned().collect();
        shown.sort_by_key(Alarm::urgency);
        shown
    }

    pub fn times(&self) -> Vec<Time> {
        let episodes = self.slots.iter().flat_map(|slot| &slot.episodes);
        let mut times: Vec<Time> = episodes.map(|&(time, _)| time).collect();
        times.sort();
        times.dedup();
        times
    }

    /// Latches whatever `whole` had raised by then. What is active is known here already.
    pub fn adopt_past(&mut self, whole: &Self, until: Time) {
        for ((slot, past), kind) in self.slots.iter_mut().zip(&whole.slots).zip(AlarmKind::ALL) {
            slot.episodes = past.episodes.iter().filter(|(t, _)| *t <= until).cloned().collect();
            if let Some((time, words)) = slot.episodes.last() {
                let standing = slot.latch.take().filter(|alarm| alarm.active);
                let active = standing.is_some();
                let running = standing.filter(|_| kind.has_running_words());
                let words = running.map_or_else(|| words.clone(), |alarm| alarm.words);
                slot.latch = Some(Alarm { active, ..kind.alarm(words, Some(*time)) });
            }
        }
        self.rings = self.slots.iter().filter(|slot| slot.latch.is_some()).count() as u64;
    }
}

impl Alarm {
    /// Sorts the worst first, of one instrument or of several. What is over comes last.
    pub fn urgency(&self) -> impl Ord + use<> {
        (!self.active, self.acknowledged, std::cmp::Reverse(self.level))
    }
}

impl Slot {
    /// Returns whether it is a new episode.
    fn raise(
        &mut self,
        kind: AlarmKind,
        look: &mut Observation,
        words: String,
        clear_s: u32,
    ) -> bool {
        let is_soon = std::mem::take(&mut self.absent_s) < clear_s && !kind.is_outage();
        let topic = ("alarm", kind as usize);
        if let Some(alarm) = self.latch.as_mut().filter(|alarm| alarm.active || is_soon) {
            // The log has said that it ended.
            if !alarm.active && look.is_live {
                look.note(topic, kind.level(), words.clone());
            }
            (alarm.active, alarm.words) = (true, words);
            return false;
        }
        look.note(topic, kind.level(), words.clone());
        if self.episodes.len() == EPISODES_KEPT {
            let apart_s =
                |i: &usize| self.episodes[*i].0.micros() - self.episodes[i - 1].0.micros();
            let nearest = (1..EPISODES_KEPT).min_by_key(apart_s).unwrap_or(1);
            self.episodes.remove(nearest);
        }
        self.episodes.extend(look.time.map(|time| (time, words.clone())));
        self.latch = Some(kind.alarm(words, look.time));
        true
    }

    fn calm(&mut self, kind: AlarmKind, look: &mut Observation, wait_s: u32, clear_s: u32) {
        let Some(alarm) = &mut self.latch else { return };
        self.absent_s = self.absent_s.saturating_add(look.span_s);
        if alarm.active && self.absent_s >= wait_s {
            alarm.active = false;
            look.note(("ended", kind as usize), Level::Info, format!("ended: {}", alarm.words));
        }
        // A stale NOT RECORDING on a deployed instrument would mislead.
        if kind == AlarmKind::NotRecording || alarm.acknowledged && self.absent_s >= clear_s {
            self.latch = None;
        }
    }
}
