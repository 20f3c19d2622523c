//! The statistics of one instrument's whole record, in bounded memory.

mod classes;
mod describe;
mod flow;
mod in_place;
mod scalogram;
mod spectra;
#[cfg(all(test, feature = "app"))]
mod tests;

use std::sync::{Arc, OnceLock};

use serde::Serialize;

pub use classes::{Law, SpeedClass};
pub use describe::middle;
pub use flow::{Principal, Row, Tide};
pub use scalogram::Scalogram;
pub use spectra::ClassSpectra;

use super::Thinned;
use super::waves::Waves;
use crate::methods::profiler::pose::SIDEWAYS_DEG;
use crate::model::timeline::Spans;
use crate::model::{AnyWindow, Quantity, Settings, Stage};
use crate::pipeline::Chunk;
use in_place::InPlace;

const ROWS_KEPT: usize = 2048;
/// A mooring spends more of its time in the water on the bottom. A glider that turns there does not.
const MOORED_SHARE: f64 = 0.2;

/// Takes the chunks of one instrument, in order and with their windows. Clones share their data.
#[derive(Clone, Debug, Default)]
pub struct WholeRecord {
    settings: Arc<Settings>,
    spans: Spans,
    /// Of every window in the water, and of those between a mooring's descent and its ascent.
    in_water: ByWay,
    in_place: InPlace<ByWay>,
    /// How many windows had no flow, how many had one, and how many of those changed depth.
    without_flow: usize,
    flowing: usize,
    changing: usize,
    strongest: scalogram::Strongest,
    statistics: Arc<OnceLock<Statistics>>,
    waves: Waves,
}

/// For a profiler that looks up, one that looks down, and any other instrument. They measure
/// different water, so only the way with most pings counts.
#[derive(Clone, Debug, Default)]
struct ByWay([Arc<Sums>; 3]);

impl ByWay {
    fn add(&mut self, window: AnyWindow, settings: &Settings) {
        let way = match window {
            AnyWindow::Profile(own) if own.tilt_deg <= SIDEWAYS_DEG => own.detail.looks_up.into(),
            _ => 2,
        };
        Arc::make_mut(&mut self.0[way]).add(window, settings);
    }

    fn commonest(&self) -> &Sums {
        self.0.iter().max_by_key(|sums| sums.weight).unwrap_or(&self.0[0])
    }

    fn windows(&self) -> usize {
        self.0.iter().map(|sums| sums.flow.total().speed.count).sum()
    }
}

#[derive(Clone, Debug, Default)]
struct Sums {
    weight: usize,
    rows: Thinned<Row, ROWS_KEPT>,
    flow: flow::Flow,
    classes: classes::Classes,
    spectra: spectra::ByClass,
}

impl Sums {
    fn add(&mut self, window: AnyWindow, settings: &Settings) {
        let (row, settings) = (Row::from(window), &settings.analysis);
        self.weight += row.weight;
        self.flow.add(&row);
        self.classes.add(&row, settings);
        if let Some(spectra) = window.spectra() {
            self.spectra.add(row.speed, window.frame(), spectra, settings);
        }
        self.rows.push(row);
    }
}

/// A profiler's figures are its windows' means over depth, and its spectra those of its middle cell.
#[derive(Clone, Debug, Serialize)]
pub struct Statistics {
    /// With a mean flow; every figure below rests on these.
    pub windows: usize,
    pub windows_without_flow: usize,
    /// With a mean flow, but in air, or of a mooring's descent and ascent.
    pub windows_left_out: usize,
    /// Those of them that count no further only because the head looked another way.
    #[serde(skip)]
    pub windows_of_other_ways: usize,
    pub mean_speed: Option<f64>,
    pub peak_speed: Option<f64>,
    #[serde(flatten)]
    pub spans: Spans,
    /// `--from ... --to ...`, where the record holds more than its time on the bottom or, where
    /// there is none, in the water.
    pub suggested_flags: Option<String>,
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
        (self.statistics, self.spans) = (Arc::default(), chunk.spans.clone());
        for window in chunk.any_windows() {
            let (stage, flows) = (window.stage(), window.given(Quantity::Speed).is_some());
            let in_place = self.in_place.step(stage, window.span()[0], window.pressure_dbar());
            self.without_flow += usize::from(!flows);
            self.flowing += usize::from(flows);
            if flows && stage != Stage::InAir {
                self.changing += usize::from(stage == Stage::ChangingDepth);
                for sums in in_place.into_iter().chain([&mut self.in_water]) {
                    sums.add(window, &self.settings);
                }
            }
        }
        self.strongest.add(chunk);
        let steady = chunk.profile_windows().iter().filter(|it| it.stage == Stage::InPlace);
        steady.for_each(|window| self.waves.add(window));
    }

    /// For a glider or a lowered instrument, changing depth is the deployment.
    fn sums(&self) -> &ByWay {
        let (wet, bottom) = (self.spans.in_water, self.spans.on_bottom);
        let is_moored = wet
            .zip(bottom)
            .is_some_and(|(wet, bottom)| bottom.seconds() >= MOORED_SHARE * wet.seconds());
        let mostly_dives = 2 * self.changing > self.in_water.windows();
        let in_place = self.in_place.sums();
        if in_place.windows() == 0 || mostly_dives && !is_moored {
            &self.in_water
        } else {
            in_place
        }
    }

    pub fn waves(&self) -> &Waves {
        &self.waves
    }

    /// Worked out once after each [`Self::add`].
    pub fn statistics(&self) -> &Statistics {
        self.statistics.get_or_init(|| {
            let (sums, settings) = (self.sums().commonest(), &self.settings);
            let (all, principal) = (sums.flow.total(), sums.flow.principal(settings));
            let (law, law_reason) = match sums.classes.law(&settings.analysis) {
                Ok(law) => (Some(law), None),
                Err(reason) => (None, Some(reason)),
            };
            Statistics {
                windows: all.speed.count,
                windows_without_flow: self.without_flow,
                windows_left_out: self.flowing - all.speed.count,
                windows_of_other_ways: self.sums().windows() - all.speed.count,
                mean_speed: all.speed.get(),
                peak_speed: all.speed.get().and(Some(all.peak_speed)),
                spans: self.spans.clone(),
                suggested_flags: describe::suggested_flags(&self.spans),
                tides: principal.map_or_else(Vec::new, |axis| sums.flow.tides(&axis, settings)),
                principal,
                intensity: all.intensity.get(),
                intensity_corrected: all.intensity_corrected.get(),
                coherent_tke: all.coherent_tke.get(),
                speed_classes: sums.classes.list(&settings.analysis),
                law,
                law_reason,
                spectra: sums.spectra.means(settings),
                scalogram: self.strongest.scalogram(),
                rows: sums.rows.to_vec(),
            }
        })
    }
}
