//! One file or folder a screen.

mod budget;
mod checklist;
mod health;
mod mooring;
mod motion;
mod overview;
mod profile;
mod spectra;
mod traces;
mod turbulence;
mod whole_record;

use super::{Scene, Screen};
use crate::monitor::Shown;

pub struct Tab {
    pub digit: char,
    pub name: &'static str,
    /// What must be kept up to date for it.
    pub shows: Shown,
    /// The whole screen fades when the data are stale.
    pub shows_readings: bool,
    pub screen: Box<dyn Screen>,
}

impl Tab {
    /// A screen that could never show anything for this instrument is not offered.
    pub fn why_not_for(&self, scene: &Scene) -> Option<&'static str> {
        if self.screen.is_for_several() && !scene.view.has_several() {
            return Some("That screen is for several instruments.");
        }
        self.screen.why_not_for(scene.snapshot.setup()?)
    }
}

pub fn tabs() -> Vec<Tab> {
    vec![
        tab::<mooring::MooringScreen>('m', "Mooring", Shown::NOTHING, false),
        tab::<overview::OverviewScreen>('1', "Overview", Shown::SAMPLES_AND_FIGURES, true),
        tab::<traces::TracesScreen>('2', "Traces", Shown::SAMPLES, true),
        tab::<motion::MotionScreen>('3', "Motion", Shown::SAMPLES, true),
        tab::<health::HealthScreen>('4', "Health", Shown::SAMPLES, false),
        tab::<budget::BudgetScreen>('5', "Budget", Shown::NOTHING, false),
        tab::<spectra::SpectraScreen>('6', "Spectra", Shown::FIGURES, true),
        tab::<turbulence::TurbulenceScreen>('7', "Turbulence", Shown::FIGURES, true),
        tab::<profile::ProfileScreen>('8', "Profile", Shown::SAMPLES_AND_FIGURES, true),
        tab::<checklist::ChecklistScreen>('9', "Checklist", Shown::NOTHING, false),
        tab::<whole_record::RecordScreen>('0', "Record", Shown::COMPARISONS, false),
    ]
}

fn tab<S: Screen + Default + 'static>(
    digit: char,
    name: &'static str,
    shows: Shown,
    shows_readings: bool,
) -> Tab {
    Tab { digit, name, shows, shows_readings, screen: Box::<S>::default() }
}
