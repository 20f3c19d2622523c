//! Separating waves from turbulence in a profiler's record (Togneri et al. 2021).

mod buoy;
mod column;
mod describe;
mod eof;
mod grid;
mod linear_check;
mod means;
mod separation;
#[cfg(all(test, feature = "app"))]
mod tests;

use std::sync::{Arc, OnceLock};

pub use buoy::Buoy;
use column::EnergyColumn;
pub use linear_check::LinearCheck;
pub use means::MeanProfile;
pub use separation::Separation;

use super::Thinned;
use crate::model::profile::Reason;
use crate::model::settings::Profiler;
use crate::model::{ProfileWindow, Settings, Stage};
use column::Unusable;

const COLUMNS_KEPT: usize = 4096;

/// Gathers the kinetic energy profiles of a record, in bounded memory. Clones share their data.
#[derive(Clone, Debug, Default)]
pub struct Waves {
    settings: Arc<Profiler>,
    /// Or why the one that was named cannot be read.
    buoy: Option<Arc<Result<Buoy, String>>>,
    columns: Arc<Thinned<Arc<EnergyColumn>, COLUMNS_KEPT>>,
    windows: usize,
    usable: usize,
    /// Why the latest window that was of no use was not.
    unusable: Option<Unusable>,
    separation: Arc<OnceLock<Result<Separation, String>>>,
}

impl Waves {
    /// Reads the buoy's table, if the settings name one.
    pub fn new(settings: &Settings) -> Self {
        let buoy = Buoy::named_in(settings).map_err(|error| error.to_string()).transpose();
        Self {
            settings: Arc::new(Profiler {
                height_above_bed_m: settings
                    .geometry
                    .height_m
                    .unwrap_or(settings.profiler.height_above_bed_m),
                ..settings.profiler.clone()
            }),
            buoy: buoy.map(Arc::new),
            ..Self::default()
        }
    }

    pub fn add(&mut self, window: &ProfileWindow) {
        self.separation = Arc::default();
        self.windows += 1;
        match EnergyColumn::new(window) {
            // Its waves were not sought, so it would pass for calm.
            Ok(_) if window.stage != Stage::InPlace => {}
            Ok(column) => {
                Arc::make_mut(&mut self.columns).push(Arc::new(column));
                self.usable += 1;
            }
            // Every deployment ends with bad pings, on deck, and those are not why all the rest failed.
            Err(Unusable::NoEnergy(Reason::TooManyBad | Reason::OnlyNoise))
                if self.unusable.is_some() => {}
            Err(why) => self.unusable = Some(why),
        }
    }

    /// Worked out once after each [`Self::add`]. The error says why the method does not apply.
    pub fn separation(&self) -> Result<&Separation, &str> {
        self.separation.get_or_init(|| self.separate()).as_ref().map_err(String::as_str)
    }

    fn separate(&self) -> Result<Separation, String> {
        match self.unusable.filter(|_| self.columns.is_empty()) {
            Some(Unusable::NoEnergy(reason)) => {
                return Err(format!("no window has a kinetic energy ({reason})"));
            }
            Some(Unusable::NoSurface) => {
                return Err(
                    "the distance to the surface is not known; set profiler.boundary_distance_m"
                        .into(),
                );
            }
            None => {}
        }
        let buoy = self.buoy.as_deref();
        let mut separation = Separation::new(
            &self.columns,
            &self.settings,
            buoy.and_then(|buoy| buoy.as_ref().ok()),
        )?;
        separation.windows_left_out += self.windows - self.usable;
        if let Some(Err(error)) = buoy {
            separation.warnings.push(format!("There is no check against linear waves: {error}."));
        }
        if self.usable > self.columns.len() {
            let (kept, all) = (self.columns.len(), self.usable);
            separation.warnings.push(format!(
                "The record is long, so {kept} of its {all} windows were taken, evenly spread."
            ));
        }
        Ok(separation)
    }
}
