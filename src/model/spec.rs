//! What is true of every instrument of one family, as plain data. Each folder in `instruments/`
//! fills one in, and all other code asks it about a property and never about a maker.

use std::fmt;

use serde::{Serialize, Serializer};

use super::settings::Chemistry;

/// Two families are equal when their ids are.
pub type Family = &'static Spec;

pub struct Spec {
    /// In JSON, such as `sentinel_v`.
    pub id: &'static str,
    /// On the command line, such as `sentinel`.
    pub keyword: &'static str,
    /// The maker and the family, for people.
    pub name: &'static str,
    pub kind: Kind,
    pub files: FileFormat,
    pub rates: Rates,
    pub power: Power,
    /// The smallest recorder that is usual; 0 for an instrument with no recorder and no battery.
    pub recorder_mb: f64,
    /// From waking to the first sample of a burst.
    pub waking_s: f64,
    /// Recorded before each burst.
    pub burst_header_bytes: f64,
    /// The configuration always holds a start time and a wrap mode.
    pub stores_start_and_wrap: bool,
    /// The instrument adds its declination setting to the headings that it records.
    pub applies_declination: bool,
    /// Velocities can be given as starboard, forward and up.
    pub has_ship_frame: bool,
    /// With no offset set, the pressure sensor reads about 10 dbar in air.
    pub pressure_may_include_air: bool,
    /// It can be built with a motion sensor whose readings come with each sample.
    pub may_have_imu: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It measures in one small volume, and gives samples.
    Point,
    /// It measures in cells along its beams, and gives pings.
    Profiler { slanted_beams: usize, has_vertical_beam: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileFormat {
    pub name: &'static str,
    /// The last one is given to the files that eddytop writes.
    pub extensions: &'static [&'static str],
}

/// Samples, pings or ensembles a second.
#[derive(Clone, Copy)]
pub struct Rates {
    pub usual_hz: f64,
    pub least_hz: f64,
    pub most_hz: f64,
}

/// The defaults of the battery budget.
pub struct Power {
    /// The smallest pack of each chemistry that the family is known to carry.
    pub pack_wh: &'static [(Chemistry, f64)],
    /// The load while sampling at a rate in Hz, where a usual one is known.
    pub sampling_w: fn(Option<f64>) -> Option<f64>,
    /// The voltage of a new pack under load.
    pub full_volts: fn(Option<Chemistry>) -> Option<f64>,
    /// The voltage at which the instrument stops.
    pub empty_volts: Option<f64>,
    /// A source confirms `empty_volts`.
    pub empty_volts_confirmed: bool,
    /// The data hold the transmit voltage, and not the battery's.
    pub reports_transmit_volts: bool,
}

impl Spec {
    pub fn is_point(&self) -> bool {
        self.kind == Kind::Point
    }

    /// It takes its power from a cable, and a computer records its data.
    pub fn is_cabled(&self) -> bool {
        self.recorder_mb == 0.0
    }

    pub fn is_profiler(&self) -> bool {
        matches!(self.kind, Kind::Profiler { .. })
    }

    pub fn has_vertical_beam(&self) -> bool {
        matches!(self.kind, Kind::Profiler { has_vertical_beam: true, .. })
    }

    /// For a file that eddytop writes.
    pub fn extension(&self) -> &'static str {
        self.files.extensions.last().unwrap_or(&"raw")
    }
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.id)
    }
}

impl Serialize for Spec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id)
    }
}
