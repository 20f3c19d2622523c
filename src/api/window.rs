//! The figures of a recording, window by window.

use std::collections::VecDeque;
use std::fmt::Display;

use chrono::NaiveDateTime;
use serde::Serialize;

use crate::error::Error;
use crate::model;
use crate::pipeline::{Batch, ChunkData, WindowWarnings, assumptions, damage_warnings};

/// The main figures of one window. A profiler's are means over depth. `None` means that the data
/// allow no figure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// On the instrument's clock.
    pub start: NaiveDateTime,
    /// On the instrument's clock.
    pub end: NaiveDateTime,
    /// Of the mean horizontal flow.
    pub speed_m_s: Option<f64>,
    /// The heading toward which the water flows.
    pub direction_deg: Option<f64>,
    /// Turbulent kinetic energy, by the papers' formula.
    pub tke_m2_s2: Option<f64>,
    /// Dissipation.
    pub epsilon_w_kg: Option<f64>,
    /// Why there are no figures, if there are none.
    pub refused: Option<String>,
    /// Every figure with its interval and flags: this window's object in `eddytop process --json`.
    pub json: String,
    /// A word for each doubt about the figures, such as `in-air`.
    pub flags: Vec<&'static str>,
    /// Of a profiler, those of the middle one of its good cells.
    pub spectra: Option<Spectra>,
}

/// One-sided densities in (m/s)2/Hz, for each component and then each frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectra {
    /// Without 0 Hz.
    pub frequency_hz: Vec<f64>,
    /// Of the water's velocity, with the head's motion removed where that can be done.
    pub corrected: [Vec<f32>; 3],
    /// Before that correction.
    pub measured: [Vec<f32>; 3],
    /// Of the head's own velocity; NaN where there is no correction.
    pub head: [Vec<f32>; 3],
    /// The head moves so much that `corrected` cannot be trusted.
    pub masked: [Vec<bool>; 3],
}

impl Window {
    fn of<Detail, Why: Display>(
        window: &model::Window<Detail, Why>,
        spectra: Option<model::Spectra>,
    ) -> Self
    where
        model::Window<Detail, Why>: Serialize,
    {
        let given = |value: f64| value.is_finite().then_some(value);
        Self {
            start: window.start.calendar(),
            end: window.end.calendar(),
            speed_m_s: given(window.speed),
            direction_deg: given(window.direction_deg),
            tke_m2_s2: given(window.tke),
            epsilon_w_kg: window.epsilon,
            refused: window.refused.as_ref().map(Why::to_string),
            // Only a map with keys that are not text can fail to serialise, and a window has none.
            json: serde_json::to_string(window).unwrap_or_default(),
            flags: window.flags.iter().map(|flag| flag.word).collect(),
            spectra: spectra.map(
                |model::Spectra { frequency, corrected, measured, head, masked, .. }| Spectra {
                    frequency_hz: frequency,
                    corrected,
                    measured,
                    head,
                    masked,
                },
            ),
        }
    }
}

/// The iterator of [`crate::Recording::process`]. It ends after an error.
pub struct Windows {
    batch: Batch,
    ready: VecDeque<Window>,
    warnings: WindowWarnings,
    failed: bool,
}

impl Windows {
    pub(super) fn new(batch: Batch) -> Self {
        Self { batch, ready: VecDeque::new(), warnings: WindowWarnings::default(), failed: false }
    }

    /// What the figures so far assume, what was lost, and what is doubtful, a sentence each. Read
    /// them after the last window. They are the sentences of `eddytop process`, and so name flags.
    pub fn warnings(&self) -> Vec<String> {
        let (summary, settings) = (self.batch.summary(), self.batch.settings());
        let assumed = summary
            .setup
            .iter()
            .flat_map(|setup| assumptions(setup, summary.imu.is_some(), settings));
        assumed.chain(damage_warnings(&summary)).chain(self.warnings.sentences(settings)).collect()
    }
}

impl Iterator for Windows {
    type Item = Result<Window, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.failed {
            let mut chunk = match self.batch.next_chunk().transpose()? {
                Ok(chunk) => chunk,
                Err(error) => {
                    self.failed = true;
                    return Some(Err(error));
                }
            };
            self.warnings.observe(&chunk, self.batch.settings());
            match &mut chunk.data {
                ChunkData::Point(own) => self.ready.extend(own.windows.iter_mut().map(|window| {
                    let spectra = window.detail.spectra.take().map(|own| *own);
                    Window::of(window, spectra)
                })),
                ChunkData::Profiler(own) => {
                    self.ready.extend(own.windows.iter_mut().map(|window| {
                        let spectra = window.detail.spectra.take().map(|own| own.velocity);
                        Window::of(window, spectra)
                    }))
                }
            }
        }
        self.ready.pop_front().map(Ok)
    }
}
