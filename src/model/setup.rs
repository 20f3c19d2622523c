//! What an instrument is and how it was set up. `None` always means "not known".

use serde::Serialize;

use super::Family;
use super::ImuKind;
use super::Settings;
use super::ping::ProfilerSetup;
use super::settings::VectorFrame;
use super::{Frame, Mat3, Time};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct BurstPlan {
    pub samples: u32,
    /// From the start of one burst to the start of the next.
    pub interval_s: f64,
}

/// Every text here has been through [`super::text`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Setup {
    pub family: Family,
    /// The maker and model as far as known, such as `Nortek Signature1000`.
    pub model: String,
    pub serial: Option<String>,
    pub firmware: Option<String>,
    pub frequency_khz: Option<f64>,
    pub deployment_name: Option<String>,
    pub comment: Option<String>,
    /// The bytes say that a simulator made them.
    pub simulated: bool,
    /// The instrument's configuration was read; a stream joined midway lacks it.
    pub configured: bool,
    pub frame: Option<Frame>,
    /// The rate that was set. An IMU Vector runs a little faster.
    pub nominal_rate_hz: Option<f64>,
    /// `None` when sampling is continuous or not known.
    pub burst: Option<BurstPlan>,
    pub start_time: Option<Time>,
    pub recorder_bytes: Option<u64>,
    pub recorder_free_bytes: Option<u64>,
    /// A full recorder overwrites its oldest data.
    pub wraps: Option<bool>,
    pub salinity_ppt: Option<f64>,
    /// Sound speed was typed in, not computed from temperature and salinity.
    pub sound_speed_fixed: Option<bool>,
    #[serde(rename = "vector")]
    pub point: Option<PointSetup>,
    pub profiler: Option<ProfilerSetup>,
}

impl Setup {
    /// The frame of the stored velocities: from the instrument, else from the user, else assumed.
    pub fn recorded_frame(&self, settings: &Settings) -> Frame {
        self.frame.unwrap_or(match settings.geometry.recorded_frame {
            Some(VectorFrame::Beam) => Frame::Beam,
            Some(VectorFrame::Enu) => Frame::Earth,
            Some(VectorFrame::Xyz) | None => Frame::Instrument,
        })
    }

    /// The declination that is known to be in the recorded headings already.
    pub fn declination_applied_deg(&self) -> f64 {
        let set = self.profiler.as_ref().and_then(|profiler| profiler.declination_deg);
        set.filter(|_| self.family.applies_declination).unwrap_or(0.0)
    }

    /// An instrument of which only the family is known.
    pub fn unknown(family: Family) -> Self {
        Self {
            family,
            model: family.name.into(),
            serial: None,
            firmware: None,
            frequency_khz: None,
            deployment_name: None,
            comment: None,
            simulated: false,
            configured: false,
            frame: None,
            nominal_rate_hz: None,
            burst: None,
            start_time: None,
            recorder_bytes: None,
            recorder_free_bytes: None,
            wraps: None,
            salinity_ppt: None,
            sound_speed_fixed: None,
            point: None,
            profiler: None,
        }
    }
}

/// A simulator opens the instrument's comment with this, so that its bytes are never taken for real.
pub const SIMULATED_MARK: &str = "SIMULATED by eddytop";

/// What only a point instrument's configuration holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PointSetup {
    pub head_serial: Option<String>,
    /// Row by row: xyz = this * beam.
    pub beam_to_xyz: Option<[[f32; 3]; 3]>,
    /// 0 is the highest of four.
    pub power_level: Option<u8>,
    pub serial_output: Option<bool>,
    /// Inferred from an undocumented word: label it so, and let it fail nothing.
    pub inferred_vertical_range_m_s: Option<f64>,
}

impl PointSetup {
    pub fn beam_matrix(&self) -> Option<Mat3> {
        self.beam_to_xyz.map(|rows| Mat3::from(rows).transpose())
    }
}

/// A way of sampling, as far as it decides how many bytes are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub family: Family,
    /// Samples, pings or ensembles.
    pub rate_hz: f64,
    pub burst: Option<BurstPlan>,
    /// A point instrument's.
    pub imu: Option<ImuKind>,
    /// A profiler's.
    pub cells: usize,
    pub vertical_beam: bool,
    pub ahrs: bool,
    pub bottom_track: bool,
}

impl Sampling {
    /// Continuous, with nothing optional.
    pub fn new(family: Family, rate_hz: f64) -> Self {
        Self {
            family,
            rate_hz,
            burst: None,
            imu: None,
            cells: 0,
            vertical_beam: false,
            ahrs: false,
            bottom_track: false,
        }
    }
}
