//! What only a point instrument's window holds.

use std::fmt;

use serde::Serialize;

use super::{NoCorrection, Spectra, Window};

pub type PointWindow = Window<PointDetail, PointReason>;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PointDetail {
    pub imu_interpolated: usize,
    /// Why the velocities are not motion-corrected, if they are not.
    pub uncorrected: Option<NoCorrection>,
    /// Samples in which a phase wrap was undone.
    pub unwrapped: usize,
    /// 95 %, with the method's own error. It is also given where a setting withholds `epsilon`.
    pub epsilon_interval: Option<[f64; 2]>,
    pub epsilon_quality: Option<Quality>,
    /// From u, v and w, each fitted alone.
    pub epsilon_by_component: [Option<f64>; 3],
    /// Of the inertial range, fitted freely through the instrument's response; -5/3 in theory.
    pub slope: Option<f64>,
    /// The horizontal level of the inertial range over the vertical; 1 in theory.
    pub isotropy: Option<f64>,
    pub turbulence: Option<TurbulentMoments>,
    /// The upward angle by which the axes of `turbulence` and `epsilon` are turned.
    pub levelled_by_deg: Option<f64>,
    pub waves: Option<Waves>,
    /// Motion that the correction left, as a share of its own and the turbulence's TKE together.
    /// `turbulence` leaves it out. `None` where none was found.
    pub residual_motion_share: Option<f64>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spectra: Option<Box<Spectra>>,
}

impl PointDetail {
    /// With no figures.
    pub fn blank(uncorrected: Option<NoCorrection>) -> Self {
        let (noise_floor, doppler_noise) = ([f64::NAN; 3], [f64::NAN; 3]);
        Self { uncorrected, noise_floor, doppler_noise, coherent_tke: f64::NAN, ..Self::default() }
    }
}

/// How far an estimate of dissipation can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Quality {
    Good,
    /// The model holds, but the interval is wide or part of the data could not be used.
    Rough,
    /// The slope, the scatter or the differences between the components contradict the model.
    Suspect,
}

impl fmt::Display for Quality {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.word())
    }
}

impl Quality {
    pub fn word(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Rough => "rough",
            Self::Suspect => "suspect",
        }
    }
}

/// In m2/s2, without waves, residual motion and Doppler noise, in axes levelled to the mean flow.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct TurbulentMoments {
    /// uu, vv, ww.
    pub variance: [f64; 3],
    /// uv, uw, vw.
    pub stress: [f64; 3],
    pub tke: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Waves {
    /// Of the velocity's variance.
    pub share: f64,
    /// `None` where the head is too deep to feel most of the waves.
    pub significant_height_m: Option<f64>,
    pub peak_period_s: f64,
    pub toward_deg: f64,
    pub band_hz: [f64; 2],
    /// Above the bed. If it was not given, it is estimated from the shape of the orbits.
    pub head_height_m: f64,
    pub head_height_given: bool,
}

impl fmt::Display for Waves {
    /// A height that rests on an estimate of the head's own is marked with `~`.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("waves ")?;
        if let Some(height_m) = self.significant_height_m {
            write!(out, "{}{height_m:.2} m, ", if self.head_height_given { "" } else { "~" })?;
        }
        write!(out, "{:.1} s", self.peak_period_s)?;
        if self.toward_deg.is_finite() {
            write!(out, ", to {:.0}", self.toward_deg)?;
        }
        Ok(())
    }
}

impl PointWindow {
    /// The middle of an interval that is too wide for the user's limit. It is shown after a `~`.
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
    InAir,
    Excluded,
    NoFlowFrame(NoCorrection),
    NoUnbrokenSegment { seconds: f64 },
    Averages,
    TooFewFrequencies,
    Slack { limit_m_s: f64 },
    BelowNoise,
    Unresolved,
    OnlyAnInterval([f64; 2]),
}

impl fmt::Display for PointReason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooManyBad { fraction } => {
                write!(out, "{:.0} % of the samples are bad", 100.0 * fraction)
            }
            Self::Excluded => out.write_str("excluded"),
            Self::InAir => out.write_str("in air"),
            Self::TooShort { seconds } => write!(out, "only {seconds:.1} s of data"),
            Self::NoFlowFrame(why) => write!(out, "no flow frame: {why}"),
            Self::NoUnbrokenSegment { seconds } => {
                write!(out, "no unbroken {seconds} s for a spectrum")
            }
            Self::Averages => out.write_str("averaged records give only the mean flow"),
            Self::TooFewFrequencies => out.write_str("too few usable frequencies"),
            Self::Slack { limit_m_s } => write!(out, "slack: the flow is under {limit_m_s} m/s"),
            Self::BelowNoise => out.write_str("no inertial range above the noise"),
            Self::Unresolved => out.write_str("no inertial range above the sampling volume's size"),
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
