//! Separating waves from turbulence in a profiler's record (Togneri et al. 2021).

mod buoy;
mod column;
mod eof;
mod grid;
mod linear_check;
mod separation;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use buoy::Buoy;
use column::Column;
pub use linear_check::LinearCheck;
pub use separation::Separation;

use crate::model::profile::Reason;
use crate::model::{ProfileWindow, Settings};

/// A longer record keeps every second, fourth, ... window.
const MAX_COLUMNS: usize = 8192;

/// Gathers the kinetic energy profiles of a record, in bounded memory.
#[derive(Clone, Debug, Default)]
pub struct Waves {
    columns: Vec<Arc<Column>>,
    usable: usize,
    halvings: u32,
    /// Why the latest window that was of no use was not.
    unusable: Option<Unusable>,
}

#[derive(Clone, Copy, Debug)]
enum Unusable {
    NoEnergy(Reason),
    NoSurface,
}

impl Waves {
    pub fn add(&mut self, window: &ProfileWindow) {
        let column = match Column::new(window) {
            Ok(column) => column,
            Err(why) => return self.unusable = Some(why),
        };
        if self.usable.is_multiple_of(1 << self.halvings) {
            if self.columns.len() == MAX_COLUMNS {
                self.columns = self.columns.drain(..).step_by(2).collect();
                self.halvings += 1;
            }
            self.columns.push(Arc::new(column));
        }
        self.usable += 1;
    }

    /// The error says why the method does not apply.
    pub fn separate(&self, settings: &Settings, buoy: Option<&Buoy>) -> Result<Separation, String> {
        match self.unusable.filter(|_| self.columns.is_empty()) {
            Some(Unusable::NoEnergy(reason)) => {
                Err(format!("no window has a kinetic energy ({reason})"))
            }
            Some(Unusable::NoSurface) => {
                Err("the distance to the surface is not known; set profiler.boundary_distance_m"
                    .into())
            }
            None => {
                let mut separation = Separation::new(&self.columns, &settings.profiler, buoy)?;
                if self.halvings > 0 {
                    separation.warnings.push(format!(
                        "The record is long, so one window in {} was used.",
                        1 << self.halvings
                    ));
                }
                Ok(separation)
            }
        }
    }
}
