//! The profiler methods against simulated truth and real recordings.

mod frames;
mod platforms;
mod quality;
mod real;
mod refusals;
mod timing;
mod turbulence;
mod weak_flow;

use std::sync::Arc;

use crate::instruments::new_decoder;
use crate::model::profile::Quantity;
use crate::model::settings::CleaningLevel;
use crate::model::{
    OutputFrame, Ping, Profile, ProfileWindow, Record, Settings, Setup, Time, Vec3,
};
use crate::pipeline::run::{Cut, Span};
use crate::pipeline::timeline::Timeline;
use crate::pipeline::{Cutter, Grain, Statuses, Wants};

/// Through the decoder and the cutter, as a file goes.
pub fn windows_of(bytes: &[u8], settings: &Settings) -> Vec<ProfileWindow> {
    windows_of_records(new_decoder(None).decode_all(bytes), settings)
}

fn windows_of_records(
    records: impl IntoIterator<Item = Record>,
    settings: &Settings,
) -> Vec<ProfileWindow> {
    let (mut cutter, mut jobs) =
        (Cutter::new(Arc::new(settings.clone()), Grain::Batch), Vec::new());
    records.into_iter().for_each(|record| cutter.push(record, &mut jobs));
    cutter.finish(&mut jobs);
    jobs.into_iter().flat_map(|job| job.run(Wants::WINDOWS).profile_windows().to_vec()).collect()
}

/// Decoded pings that a test may alter before they are processed as one window.
struct Run {
    setup: Arc<Setup>,
    pings: Vec<Ping>,
}

impl Run {
    fn new(bytes: &[u8]) -> Self {
        let (mut setup, mut pings) = (None, Vec::new());
        for record in new_decoder(None).decode_all(bytes) {
            match record {
                Record::Setup(new) => setup = Some(new),
                Record::Ping(ping) => pings.push(*ping),
                _ => {}
            }
        }
        Self { setup: setup.unwrap(), pings }
    }

    /// Puts a current in place of the simulated sea: east, north and up, for a height above the head.
    fn set_current(&mut self, current_m_s: impl Fn(f32) -> Vec3) {
        for ping in &mut self.pings {
            let (layout, cells) = (&ping.layout, ping.layout.cells);
            for (at, value) in ping.data.velocity_m_s.iter_mut().enumerate() {
                let own = layout.beam_directions[at / cells.count];
                let (along, reach_m) =
                    (ping.to_earth * own, cells.range_m(at % cells.count) / own.dot(&layout.axis));
                *value = along.dot(&current_m_s(along.z * reach_m));
            }
        }
    }

    /// Through the cutter, with the pings as they are now.
    fn windows(&self) -> Vec<ProfileWindow> {
        let pings = self.pings.iter().map(|ping| Record::Ping(Box::new(ping.clone())));
        windows_of_records(
            [Record::Setup(Arc::clone(&self.setup))].into_iter().chain(pings),
            &Settings::default(),
        )
    }

    fn window(&self, settings: &Settings) -> ProfileWindow {
        self.process(settings, Wants::WINDOWS).0.unwrap()
    }

    fn profiles(&self, settings: &Settings, frame: OutputFrame) -> Vec<Profile> {
        self.process(settings, Wants { windows: false, samples: Some(frame) }).1
    }

    fn process(&self, settings: &Settings, wants: Wants) -> (Option<ProfileWindow>, Vec<Profile>) {
        let span = Span {
            items: self.pings.clone(),
            windows: vec![Cut { items: 0..self.pings.len(), gives_figures: true }],
            is_split: false,
        };
        let situations =
            [(Time::MIN, Timeline::default().follow(&self.pings, &self.setup, settings))];
        let mut chunk = super::process_span(
            span,
            &Statuses::default(),
            &situations,
            &self.setup,
            settings,
            wants,
        );
        (chunk.windows.pop(), chunk.profiles)
    }
}

fn uncleaned() -> Settings {
    let mut settings = Settings::default();
    settings.cleaning.level = CleaningLevel::None;
    settings
}

/// Over every window and cell that gives it, which at least this many must.
fn mean_of(windows: &[ProfileWindow], quantity: Quantity, at_least: usize) -> f64 {
    let estimates = windows.iter().flat_map(|window| window.column(quantity));
    let values: Vec<f64> = estimates.filter_map(|estimate| Some(estimate.get().ok()?.0)).collect();
    assert!(
        values.len() >= at_least,
        "only {} of {}: {:?}",
        values.len(),
        quantity.name(),
        windows[0].why_missing(quantity)
    );
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
fn assert_current(window: &ProfileWindow, [east, north]: [f64; 2], tolerance_m_s: f64) {
    let found = window.mean_enu;
    assert!(
        (found[0] - east).hypot(found[1] - north) < tolerance_m_s,
        "{found:?}, {:?}",
        window.refused
    );
}
