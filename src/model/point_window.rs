//! What only a point instrument's window holds.

use std::fmt;

use serde::Serialize;
use serde::ser::SerializeMap;

use super::{NoCorrection, Spectra, Window};

pub type PointWindow = Window<PointDetail, PointReason>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PointDetail {
    pub imu_interpolated: usize,
    /// Why the velocities are not motion-corrected, if they are not.
    pub uncorrected: Option<NoCorrection>,
    /// Its 95 % interval, which is also given where it is too wide for `epsilon`.
    pub epsilon_interval: Option<[f64; 2]>,
    /// Of the inertial range, fitted freely; -5/3 in theory.
    pub slope: Option<f64>,
    /// Per flow-frame component, (m/s)2/Hz.
    pub noise_floor: [f64; 3],
    /// Per flow-frame component, m/s.
    pub doppler_noise: [f64; 3],
    /// Mean coherent TKE, m2/s2.
    pub coherent_tke: f64,
    /// Root mean square of the head's own speed, m/s.
    pub head_speed: Option<f64>,
    /// Corrected over measured energy at 0.1-1 Hz.
    pub energy_ratio: Option<f64>,
    /// The correction adds energy, so the head's position or rotation is probably wrong.
    pub wrong_geometry: bool,
    pub masked_bins: usize,
    pub added_bins: usize,
    /// Dropped where windows are kept for long.
    pub spectra: Option<Box<Spectra>>,
}

impl PointWindow {
    /// The middle of an interval that is too wide for `epsilon`. It is shown after a `~`.
    pub fn rough_epsilon(&self) -> Option<f64> {
        let [low, high] = self.detail.epsilon_interval.filter(|_| self.epsilon.is_none())?;
        Some((low * high).sqrt())
    }

    /// A fit too uncertain to stand alone still counts in a mean over many windows.
    pub fn fitted_epsilon(&self) -> Option<f64> {
        self.epsilon.or(self.rough_epsilon())
    }
}

/// Why a point instrument's window lacks a figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PointReason {
    TooManyBad { fraction: f64 },
    TooShort { seconds: f64 },
    NoFlowFrame(NoCorrection),
    NoUnbrokenSegment { seconds: f64 },
    TooFewFrequencies,
    Slack { limit_m_s: f64 },
    BelowNoise,
    WrongSlope(f64),
    TooUncertain { fraction: f64 },
    OnlyAnInterval([f64; 2]),
}

impl fmt::Display for PointReason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooManyBad { fraction } => {
                write!(out, "{:.0} % of the samples are bad", 100.0 * fraction)
            }
            Self::TooShort { seconds } => write!(out, "only {seconds:.1} s of data"),
            Self::NoFlowFrame(why) => write!(out, "no flow frame: {why}"),
            Self::NoUnbrokenSegment { seconds } => {
                write!(out, "no unbroken {seconds} s for a spectrum")
            }
            Self::TooFewFrequencies => out.write_str("too few usable frequencies"),
            Self::Slack { limit_m_s } => write!(out, "slack: the flow is under {limit_m_s} m/s"),
            Self::BelowNoise => out.write_str("no inertial range above the noise"),
            Self::WrongSlope(slope) => {
                write!(out, "no inertial range: the slope is {slope:.2}, not -1.67")
            }
            Self::TooUncertain { fraction } => {
                write!(out, "too little inertial range: uncertain by {:.0} %", 100.0 * fraction)
            }
            Self::OnlyAnInterval([low, high]) => {
                write!(out, "only an interval: {low:.1e} to {high:.1e} W/kg")
            }
        }
    }
}

impl Serialize for PointReason {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// In the order of the first release.
impl Serialize for PointWindow {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("start", &self.start)?;
        map.serialize_entry("end", &self.end)?;
        map.serialize_entry("samples", &self.samples)?;
        map.serialize_entry("rate_hz", &self.rate_hz)?;
        map.serialize_entry("frame", &self.frame)?;
        map.serialize_entry("bad_fraction", &self.bad_fraction)?;
        map.serialize_entry("spikes", &self.spikes)?;
        map.serialize_entry("imu_interpolated", &self.detail.imu_interpolated)?;
        map.serialize_entry("pressure_dbar", &self.pressure_dbar)?;
        map.serialize_entry("tilt_deg", &self.tilt_deg)?;
        map.serialize_entry("refused", &self.refused)?;
        map.serialize_entry("uncorrected", &self.detail.uncorrected)?;
        map.serialize_entry("speed", &self.speed)?;
        map.serialize_entry("direction_deg", &self.direction_deg)?;
        map.serialize_entry("mean_enu", &self.mean_enu)?;
        map.serialize_entry("variance", &self.variance)?;
        map.serialize_entry("stress", &self.stress)?;
        map.serialize_entry("tke", &self.tke)?;
        map.serialize_entry("epsilon_paper", &self.epsilon_paper)?;
        map.serialize_entry("epsilon", &self.epsilon)?;
        map.serialize_entry("epsilon_interval", &self.detail.epsilon_interval)?;
        map.serialize_entry("epsilon_reason", &self.epsilon_reason)?;
        map.serialize_entry("slope", &self.detail.slope)?;
        map.serialize_entry("noise_floor", &self.detail.noise_floor)?;
        map.serialize_entry("doppler_noise", &self.detail.doppler_noise)?;
        map.serialize_entry("intensity", &self.intensity)?;
        map.serialize_entry("intensity_corrected", &self.intensity_corrected)?;
        map.serialize_entry("coherent_tke", &self.detail.coherent_tke)?;
        map.serialize_entry("head_speed", &self.detail.head_speed)?;
        map.serialize_entry("energy_ratio", &self.detail.energy_ratio)?;
        map.serialize_entry("wrong_geometry", &self.detail.wrong_geometry)?;
        map.serialize_entry("masked_bins", &self.detail.masked_bins)?;
        map.serialize_entry("added_bins", &self.detail.added_bins)?;
        if let Some(spectra) = &self.detail.spectra {
            map.serialize_entry("spectra", spectra)?;
        }
        map.end()
    }
}
