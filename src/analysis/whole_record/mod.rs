//! The statistics of one instrument's whole record, in bounded memory.

mod classes;
mod describe;
mod flow;
mod scalogram;
mod spans;
mod spectra;
#[cfg(all(test, feature = "app"))]
mod tests;

use std::sync::{Arc, OnceLock};

use serde::Serialize;

pub use classes::{Law, SpeedClass};
pub use describe::middle;
pub use flow::{Principal, Row, Tide};
pub use scalogram::Scalogram;
pub use spans::{Span, Spans};
pub use spectra::ClassSpectra;

use super::Thinned;
use super::waves::Waves;
use crate::model::Settings;
use crate::pipeline::Chunk;

const ROWS_KEPT: usize = 2048;

/// Takes the chunks of one instrument, in order and with their windows. Clones share their data.
#[derive(Clone, Debug, Default)]
pub struct WholeRecord {
    settings: Arc<Settings>,
    sums: Arc<Sums>,
    statistics: Arc<OnceLock<Statistics>>,
    waves: Waves,
}

#[derive(Clone, Debug, Default)]
struct Sums {
    windows_without_flow: usize,
    rows: Thinned<Row, ROWS_KEPT>,
    flow: flow::Flow,
    classes: classes::Classes,
    spectra: spectra::ByClass,
    strongest: scalogram::Strongest,
    stays: spans::Stays,
}

/// A profiler's figures are its windows' means over depth, and its spectra those of its middle cell.
#[derive(Clone, Debug, Serialize)]
pub struct Statistics {
    /// With a mean flow; every figure below rests on these.
    pub windows: usize,
    pub windows_without_flow: usize,
    #[serde(flatten)]
    pub spans: Spans,
    pub principal: Option<Principal>,
    /// One, or two where the flow reverses.
    pub tides: Vec<Tide>,
    /// Means over the windows that have them, so with slack water left out.
    pub intensity: Option<f64>,
    pub intensity_corrected: Option<f64>,
    /// m2/s2.
    pub coherent_tke: Option<f64>,
    /// From the slowest to the fastest that has a window: the speed histogram.
    pub speed_classes: Vec<SpeedClass>,
    pub law: Option<Law>,
    /// Why `law` is missing, if it is.
    pub law_reason: Option<String>,
    pub spectra: Vec<ClassSpectra>,
    pub scalogram: Option<Arc<Scalogram>>,
    /// For drawing: every window, or an even choice from a long record.
    #[serde(skip)]
    pub rows: Vec<Row>,
}

impl WholeRecord {
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: Arc::new(settings.clone()),
            waves: Waves::new(settings),
            ..Self::default()
        }
    }

    pub fn add(&mut self, chunk: &Chunk) {
        self.statistics = Arc::default();
        let (sums, settings) = (Arc::make_mut(&mut self.sums), &self.settings.analysis);
        for window in chunk.any_windows() {
            let row = Row::from(window);
            if !row.speed.is_finite() {
                sums.windows_without_flow += 1;
                continue;
            }
            sums.flow.add(&row);
            sums.classes.add(&row, settings);
            if let Some(spectra) = window.spectra() {
                sums.spectra.add(row.speed, window.frame(), spectra, settings);
            }
            sums.rows.push(row);
        }
        sums.strongest.add(chunk);
        sums.stays.add(chunk, &self.settings.profiler);
        chunk.profile_windows().iter().for_each(|window| self.waves.add(window));
    }

    pub fn waves(&self) -> &Waves {
        &self.waves
    }

    /// Worked out once after each [`Self::add`].
    pub fn statistics(&self) -> &Statistics {
        self.statistics.get_or_init(|| {
            let (sums, settings) = (&self.sums, &self.settings);
            let (all, principal) = (sums.flow.total(), sums.flow.principal(settings));
            let (law, law_reason) = match sums.classes.law(&settings.analysis) {
                Ok(law) => (Some(law), None),
                Err(reason) => (None, Some(reason)),
            };
            Statistics {
                windows: all.speed.count,
                windows_without_flow: sums.windows_without_flow,
                spans: sums.stays.spans(),
                tides: principal.map_or_else(Vec::new, |axis| sums.flow.tides(&axis, settings)),
                principal,
                intensity: all.intensity.get(),
                intensity_corrected: all.intensity_corrected.get(),
                coherent_tke: all.coherent_tke.get(),
                speed_classes: sums.classes.list(&settings.analysis),
                law,
                law_reason,
                spectra: sums.spectra.means(settings),
                scalogram: sums.strongest.scalogram(),
                rows: sums.rows.to_vec(),
            }
        })
    }
}
