//! The few questions that a verdict needs, asked one after another.

use std::sync::Arc;

use super::waking::{family_named, family_question, port, wake};
use crate::config::{self, Flag, Sources};
use crate::health::{self, Grade, Judged};
use crate::instruments::driver;
use crate::model::settings::Origin;
use crate::model::{Family, Settings};
use crate::monitor::MonitorCommand;
use crate::session::live::LiveState;
use crate::tui::{Reply, Scene};

const DAYS: &str = "deployment.days";
const START: &str = "deployment.start";
const HEAD: &str = "geometry.head_position_m";
const METER: &str = "battery.measured_volts";
const FRAME: &str = "geometry.recorded_frame";
const FREE: &str = "deployment.recorder_free_mb";

/// A setting's key, the question, and what an empty answer means until one is given.
const QUESTIONS: [(&str, &str, &str); 10] = [
    (DAYS, "Days from the start to recovery?", "not known"),
    (START, "Start time, as 2026-03-01 14:30?", "at once"),
    ("battery.packs", "How many battery packs?", "1"),
    ("battery.chemistry", "Alkaline, lithium or li-ion?", "alkaline"),
    ("battery.pack_wh", "Wh of one pack, from its label?", "not known"),
    ("battery.wh_per_day", "Wh a day, from the maker's planner?", "not known"),
    (METER, "The pack's voltage, measured with a meter?", "not measured"),
    (HEAD, "Head position in m (a stem is 0,0,-0.21)?", "no IMU"),
    (FRAME, "Its coordinates: beam, xyz or enu?", "ask it"),
    (FREE, "MB free on its recorder?", "ask it"),
];

pub fn asks_for(key: &str) -> bool {
    QUESTIONS.iter().any(|question| question.0 == key) || key == "deployment.recovery"
}

pub struct Interview {
    settings: Settings,
    /// `None` until a silent line's instrument has been named.
    family: Option<Family>,
    /// The place in [`QUESTIONS`] of the one that is asked.
    place: usize,
}

impl Interview {
    pub fn begin(scene: &Scene) -> (Self, Reply) {
        let family = scene
            .snapshot
            .setup()
            .map(|setup| setup.family)
            .or(port(scene).and_then(|port| port.family));
        let interview =
            Self { settings: Settings::clone(&scene.snapshot.health.settings), family, place: 0 };
        let question = interview.question(scene);
        (interview, Reply::Ask(question))
    }

    /// Returns what follows, and whether a question does.
    pub fn answer(&mut self, text: &str, scene: &Scene) -> (Reply, bool) {
        let taken = match self.family {
            None if port(scene).is_some() => {
                family_named(text).map(|family| self.family = Some(family))
            }
            _ => self.take_setting(text, scene),
        };
        let mut replies = Vec::new();
        if let Err(why) = taken {
            return (Reply::Ask(format!("{why}\n{}", self.question(scene))), true);
        }
        replies.push(
            scene.tell(MonitorCommand::Health(health::Command::Plan(Arc::new(
                self.settings.clone(),
            )))),
        );
        let goes_on = self.place < QUESTIONS.len();
        if goes_on {
            replies.push(Reply::Ask(self.question(scene)));
        } else if let Some(family) = self.family.filter(|&family| needs_waking(family, scene)) {
            replies.push(wake(family, scene));
        }
        (Reply::All(replies), goes_on)
    }

    fn question(&self, scene: &Scene) -> String {
        if self.family.is_none() && port(scene).is_some() {
            return family_question();
        }
        let (key, question, otherwise) = QUESTIONS[self.place];
        let listed = config::listing(&self.settings)
            .into_iter()
            .find(|listed| listed.key == key && listed.origin != Origin::Assumed);
        format!("{question} [Enter: {}]", listed.map_or(otherwise.into(), |listed| listed.text()))
    }

    fn take_setting(&mut self, text: &str, scene: &Scene) -> Result<(), String> {
        let key = QUESTIONS[self.place].0;
        if !text.is_empty() {
            self.settings = with_setting(&self.settings, key, text)?;
        }
        let later = (self.place + 1..QUESTIONS.len())
            .find(|&place| self.applies(QUESTIONS[place].0, scene));
        self.place = later.unwrap_or(QUESTIONS.len());
        Ok(())
    }

    fn applies(&self, key: &str, scene: &Scene) -> bool {
        let (snapshot, Some(family)) = (scene.snapshot, self.family) else { return false };
        let has_data = snapshot.summary.end.is_some();
        let is_unknown = |name| {
            snapshot
                .health
                .checklist
                .checks
                .iter()
                .any(|check| check.name == name && check.status == Grade::Unknown)
        };
        let was_given = self.settings.origin(key) != Origin::Assumed;
        // A dialogue reads these, so they are asked only where one may be declined or impossible.
        let may_stay_unread =
            has_data && port(scene).is_none_or(|port| port.instrument.records().is_none());
        match key {
            HEAD => family.may_have_imu && (snapshot.summary.imu.is_some() || !has_data),
            _ if snapshot.health.checklist.judged == Judged::Recovery => false,
            FRAME => may_stay_unread && (was_given || is_unknown("coordinates")),
            _ if family.is_cabled() => false,
            FREE => may_stay_unread && (was_given || is_unknown("memory")),
            METER => family.power.reports_transmit_volts,
            _ => true,
        }
    }
}

/// One that a dialogue has started is being judged already, unless it has been silent for long enough
/// to have been changed for another. The dialogue asks before it sends.
fn needs_waking(family: Family, scene: &Scene) -> bool {
    let is_judged = |port: &LiveState| {
        let was_started = port.instrument.is_test() || port.instrument.records() == Some(true);
        was_started && port.last_heard.is_none()
    };
    driver(family).dialogue().is_some() && port(scene).is_some_and(|port| !is_judged(port))
}

/// The answer is read and checked just as its flag would be.
fn with_setting(settings: &Settings, key: &str, text: &str) -> Result<Settings, String> {
    let flags = vec![Flag { name: "the answer", key: key.into(), text: text.into() }];
    let sources =
        Sources { flags, start: chrono::Utc::now().naive_utc().into(), ..Sources::default() };
    let typed = config::unordered_settings(&sources).map_err(|error| error.to_string())?;
    let (section, name) = key.split_once('.').unwrap_or_default();
    let merged = serde_json::to_value(settings).and_then(|mut all| {
        all[section][name] = serde_json::to_value(typed)?[section][name].take();
        serde_json::from_value::<Settings>(all)
    });
    let mut merged = Settings {
        origins: settings.origins.clone(),
        name: settings.name.clone(),
        plan_file: settings.plan_file.clone(),
        exclusions: settings.exclusions.clone(),
        ..merged.map_err(|error| error.to_string())?
    };
    merged.origins.insert(key.into(), Origin::Flag);
    if key == DAYS {
        merged.deployment.recovery = None;
    }
    Ok(merged)
}
