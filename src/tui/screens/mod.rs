//! One file or folder a screen.

mod budget;
mod checklist;
mod health;
mod motion;
mod overview;
mod profile;
mod spectra;
mod traces;
mod turbulence;
mod whole_record;

use super::Screen;

pub struct Tab {
    pub digit: char,
    pub name: &'static str,
    /// All ten fit 80 columns.
    pub short_name: &'static str,
    /// The whole screen fades when the data are stale.
    pub shows_readings: bool,
    pub screen: Box<dyn Screen>,
}

pub fn tabs() -> Vec<Tab> {
    vec![
        tab::<overview::OverviewScreen>('1', "Overview", "Overview", true),
        tab::<traces::TracesScreen>('2', "Traces", "Traces", true),
        tab::<motion::MotionScreen>('3', "Motion", "Motion", true),
        tab::<health::HealthScreen>('4', "Health", "Health", false),
        tab::<budget::BudgetScreen>('5', "Budget", "Budget", false),
        tab::<spectra::SpectraScreen>('6', "Spectra", "Spectra", true),
        tab::<turbulence::TurbulenceScreen>('7', "Turbulence", "Turb", true),
        tab::<profile::ProfileScreen>('8', "Profile", "Profile", true),
        tab::<checklist::ChecklistScreen>('9', "Checklist", "Check", false),
        tab::<whole_record::RecordScreen>('0', "Record", "Record", false),
    ]
}

fn tab<S: Screen + Default + 'static>(
    digit: char,
    name: &'static str,
    short_name: &'static str,
    shows_readings: bool,
) -> Tab {
    Tab { digit, name, short_name, shows_readings, screen: Box::<S>::default() }
}
