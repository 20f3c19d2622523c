//! The rows of the Mooring screen: one for each section, and one for each other instrument.

use crate::health::{Grade, Medium, Verdict};
use crate::model::text::inert;
use crate::output::mooring_sheet::EarlierSheet;
use crate::plot::spec::Ink;
use crate::session::View;
use crate::session::live::{LinkState, SectionState, state_word};
use crate::tui::screens::checklist::port;
use crate::tui::theme::grade_ink;
use crate::tui::{Scene, level_ink};

pub const HEADINGS: [&str; 9] =
    ["name", "serial", "verdict", "state", "clock", "battery", "free", "age", "alarm"];

pub type Cell = (Ink, String);

pub struct Row<'a> {
    pub name: &'a str,
    pub section: Option<&'a SectionState>,
    /// The port or recording that is taken for it.
    pub scene: Option<Scene<'a>>,
}

/// A cable with nothing on it has a row only among other ports, so that it can be chosen.
pub fn rows(view: &View) -> Vec<Row<'_>> {
    let mut scenes =
        Vec::from_iter((0..view.instruments.len()).map(|at| Scene::new(view, at, 0.0)));
    let mut rows = Vec::new();
    for section in &view.sections {
        let own = (0..scenes.len())
            .filter(|&at| scenes[at].snapshot.settings.name.as_ref() == Some(&section.name))
            .min_by_key(|&at| has_paused(&scenes[at]));
        let scene = own.map(|at| scenes.remove(at));
        rows.push(Row { name: &section.name, section: Some(section), scene });
    }
    scenes
        .retain(|it| view.sections.is_empty() || view.instruments.len() > 1 || has_instrument(it));
    rows.extend(scenes.into_iter().map(|scene| {
        let name = scene.snapshot.settings.name.as_ref().filter(|_| view.sections.is_empty());
        Row { name: name.unwrap_or(&scene.snapshot.source), section: None, scene: Some(scene) }
    }));
    rows
}

pub fn has_paused(scene: &Scene) -> bool {
    port(scene).is_some_and(|port| port.has_paused && port.link != LinkState::Receiving)
}

fn has_instrument(scene: &Scene) -> bool {
    !has_paused(scene) || scene.snapshot.setup().is_some_and(|setup| setup.serial.is_some())
}

impl<'a> Row<'a> {
    /// What is known of it now. A quiet instrument may have been unplugged, so it has only a past.
    pub fn present(&self) -> Option<Scene<'a>> {
        let has_past = self.section.is_some_and(|it| it.remembered.sheet.is_some());
        self.scene.filter(|scene| !(has_past && has_paused(scene)))
    }

    /// The remembered result, if that stands for it.
    pub fn earlier(&self) -> Option<&'a EarlierSheet> {
        let section = self.section.filter(|it| it.lapsed.is_none() && self.present().is_none())?;
        section.remembered.sheet.as_ref()
    }

    /// It is an instrument, and not an idle cable.
    pub fn counts(&self) -> bool {
        self.section.is_some()
            || self.scene.is_some_and(|it| it.view.sections.is_empty() || has_instrument(&it))
    }

    pub fn verdict(&self) -> Option<Verdict> {
        let present = self.present().map(|scene| scene.snapshot.health.checklist.verdict);
        present.or(self.earlier().map(EarlierSheet::verdict))
    }

    /// Whether it records, as its row shows. A row of the present shows nothing that is remembered.
    pub fn shown_records(&self) -> Option<bool> {
        self.present().map_or(self.records(), |scene| port(&scene)?.instrument.records())
    }

    /// As a dialogue last showed.
    fn records(&self) -> Option<bool> {
        let now = self.present().and_then(|scene| port(&scene)?.instrument.records());
        now.or(self.section.and_then(|it| it.remembered.state.as_ref()?.records))
    }

    pub fn is_done(&self) -> bool {
        self.verdict() == Some(Verdict::Go) && self.records() != Some(false)
    }

    /// A row with no present has words in place of its readings.
    pub fn cells(&self) -> Vec<Cell> {
        let read = self.scene.and_then(|scene| scene.snapshot.setup()?.serial.clone());
        let planned = self.section.and_then(|it| it.serial.clone());
        let serial = match (read, planned) {
            (Some(read), _) => (Ink::Text, read),
            (None, Some(planned)) if self.present().is_some() => (Ink::Muted, planned + "?"),
            (None, planned) => known(Ink::Muted, planned),
        };
        let mut cells = vec![(Ink::Text, self.name.into()), serial];
        match self.present() {
            Some(scene) if self.counts() => cells.extend(readings(&scene)),
            _ => cells.extend(self.past()),
        }
        cells
    }

    fn past(&self) -> [Cell; 3] {
        let verdict = match self.verdict() {
            _ if !self.counts() => known(Ink::Muted, None),
            Some(Verdict::Go) => (Ink::Text, "was GO".into()),
            Some(Verdict::NoGo) => (Ink::Warning, "was NO-GO".into()),
            None => (Ink::Warning, "to do".into()),
        };
        let state = self.section.and_then(|it| it.remembered.state.as_ref());
        let ink = if self.records() == Some(false) { Ink::Warning } else { Ink::Muted };
        let ago = self.section.and_then(|it| it.age_s).map(|s| format!("heard {} ago", briefly(s)));
        let alarm = self.scene.and_then(|scene| scene.snapshot.health.alarms.first());
        let words = match (ago, alarm.filter(|alarm| alarm.active), self.earlier()) {
            (Some(ago), Some(alarm), _) => {
                (level_ink(alarm.level), format!("{ago}; {}", alarm.words))
            }
            (Some(ago), _, Some(sheet)) if !sheet.is_go => {
                (Ink::Muted, format!("{ago}; {}", inert(&sheet.summary)))
            }
            (Some(ago), ..) => (Ink::Muted, ago),
            (None, ..) if self.counts() => (Ink::Muted, "not plugged in".into()),
            (None, ..) => (Ink::Muted, "no instrument is heard".into()),
        };
        [verdict, known(ink, state.map(|it| inert(&it.word))), words]
    }
}

fn known(ink: Ink, text: Option<String>) -> Cell {
    text.map_or((Ink::Muted, "-".into()), |text| (ink, text))
}

fn readings(scene: &Scene) -> [Cell; 7] {
    let health = &scene.snapshot.health;
    let ink_of = |item: &str| {
        let grade = health.checklist.checks.iter().find(|it| it.name == item).map(|it| it.status);
        grade.filter(|&grade| grade >= Grade::Warn).map_or(Ink::Text, grade_ink)
    };
    let verdict = health.checklist.verdict;
    let alarm = health.alarms.first().map(|alarm| {
        let tense = if alarm.active { "" } else { "earlier: " };
        (level_ink(alarm.level), format!("{tense}{}", alarm.words))
    });
    let signed = |s: f64| format!("{}{}", if s < -0.5 { "-" } else { "+" }, briefly(s.abs()));
    let volts = health.battery.reading.split_inclusive('V').next().map(str::to_owned);
    let about = if health.memory.assumed { "~" } else { "" };
    let free = health.memory.share_left.map(|share| format!("{about}{:.0}%", 100.0 * share));
    let age_ink = if scene.staleness().is_some() { Ink::Warning } else { Ink::Text };
    [
        (if verdict == Verdict::Go { Ink::Good } else { Ink::Alarm }, verdict.name().into()),
        state(scene),
        known(ink_of("clock"), health.clock_ahead_s.map(signed)),
        known(ink_of("voltage"), volts),
        known(ink_of("memory"), free),
        known(age_ink, scene.age_s().filter(|s| s.is_finite()).map(briefly)),
        alarm.unwrap_or((Ink::Muted, "none".into())),
    ]
}

/// What a dialogue has shown, or else where the data show it to be.
fn state(scene: &Scene) -> Cell {
    let state = port(scene).map(|port| port.instrument).unwrap_or_default();
    let (ink, word) = match (state_word(state), scene.snapshot.health.medium) {
        (Some(word), _) if state.records() == Some(true) => (Ink::Good, word),
        (Some(word), _) => (Ink::Warning, word),
        (_, Medium::Water) => (Ink::Text, "in water"),
        (_, Medium::Air) => (Ink::Text, "in air"),
        (_, Medium::Unknown) => (Ink::Muted, "unknown"),
    };
    (ink, word.into())
}

fn briefly(seconds: f64) -> String {
    match seconds {
        ..99.5 => format!("{:.0} s", seconds.max(0.0)),
        ..5970.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.0} h", seconds / 3600.0),
        _ => format!("{:.0} d", seconds / 86_400.0),
    }
}
