//! Settings of cleaning, motion correction, windows and the turbulence estimators.

use serde::{Deserialize, Serialize};

use crate::model::{Attitude, Mat3, OutputFrame, Time};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Geometry {
    /// In the Vector's body axes. The default is a fixed stem.
    pub head_position_m: [f64; 3],
    /// Row by row; turns body axes to head axes.
    pub head_rotation: [[f64; 3]; 3],
    /// East of true north.
    pub declination_deg: f64,
    /// The coordinates of a Vector whose stream holds no configuration; else XYZ is assumed.
    pub recorded_frame: Option<VectorFrame>,
    /// Of the head, above the bed.
    pub height_m: Option<f64>,
    /// Heading, pitch and roll, in place of the instrument's own sensors.
    pub attitude_deg: Option<[f64; 3]>,
}

impl Default for Geometry {
    fn default() -> Self {
        Self {
            head_position_m: [0.0, 0.0, -0.21],
            head_rotation: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            declination_deg: 0.0,
            recorded_frame: None,
            height_m: None,
            attitude_deg: None,
        }
    }
}

impl Geometry {
    /// Body axes to magnetic east, north, up, if the head's attitude was given.
    pub fn fixed_to_earth(&self) -> Option<Mat3> {
        let [heading_deg, pitch_deg, roll_deg] = self.attitude_deg?.map(|angle| angle as f32);
        let head = Attitude { heading_deg, pitch_deg, roll_deg, z_down: false }.to_matrix();
        Some(head * self.head_to_body().transpose())
    }

    pub fn head_to_body(&self) -> Mat3 {
        // nalgebra reads the rows as columns, which is the transpose wanted.
        nalgebra::Matrix3::from(self.head_rotation).cast()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum VectorFrame {
    Beam,
    Xyz,
    Enu,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Motion {
    pub correct: bool,
    pub cutoff_hz: f64,
    pub filter: MotionFilter,
    /// Treat a calm end of the recording as SciPy and DOLfYN do, so that results can be compared.
    pub mirror_end: bool,
}

impl Default for Motion {
    fn default() -> Self {
        Self { correct: true, cutoff_hz: 0.0333, filter: MotionFilter::Paper, mirror_end: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum MotionFilter {
    /// Second-order Butterworth filters, as in Kilcher et al. (2017)
    Paper,
    /// A first-order filter on acceleration, as in DOLfYN
    Dolfyn,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cleaning {
    pub level: CleaningLevel,
    pub despiker: Despiker,
    /// Undo a point instrument's phase wraps.
    pub unwrap: bool,
    /// For a point instrument; by default 30 + 40 sqrt(rate / 25), but at most 70.
    pub min_correlation_percent: Option<f64>,
    /// Any recorded component beyond this is rejected.
    pub max_velocity_m_s: f64,
    /// Longer holes stay missing.
    pub max_fill_s: f64,
    /// A longer dropout ends a run, so that no filter or window spans it.
    pub max_dropout_s: f64,
    pub warn_bad_fraction: f64,
    /// A window with more gives no figures.
    pub max_bad_fraction: f64,
}

impl Default for Cleaning {
    fn default() -> Self {
        Self {
            level: CleaningLevel::Standard,
            despiker: Despiker::Local,
            unwrap: true,
            min_correlation_percent: None,
            max_velocity_m_s: 5.25,
            max_fill_s: 2.0,
            max_dropout_s: 2.0,
            warn_bad_fraction: 0.1,
            max_bad_fraction: 0.2,
        }
    }
}

impl Cleaning {
    /// After Elgar, Raubenheimer and Guza (2005), who derived it for rates up to 25 Hz. Beyond that
    /// it stays at 70 %, which the maker already calls strict. A Vectrino's fastest samples hold so
    /// few pings that the correlation of good ones scatters far below that.
    pub fn correlation_floor_percent(&self, rate_hz: f64) -> f64 {
        let usual =
            if rate_hz > 70.0 { 50.0 } else { 30.0 + 40.0 * (rate_hz / 25.0).min(1.0).sqrt() };
        self.min_correlation_percent.unwrap_or(usual)
    }
}

/// How a point instrument's spikes are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Despiker {
    /// Compare each sample of a beam with the variation of that beam over 4 s
    Local,
    /// The phase-space method of Goring and Nikora (2002). It also removes some turbulence
    PhaseSpace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum CleaningLevel {
    /// Use every sample as recorded
    None,
    /// Reject by correlation and range, despike, and fill short holes
    Standard,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Windows {
    pub length_s: f64,
    pub segment_s: f64,
    pub from: Option<Time>,
    pub to: Option<Time>,
    /// By default `flow` for figures and `earth` for samples.
    pub frame: Option<OutputFrame>,
    /// Of the principal frame; found from the record when not given.
    pub principal_heading_deg: Option<f64>,
    pub site: Site,
}

impl Default for Windows {
    fn default() -> Self {
        Self {
            length_s: 300.0,
            segment_s: 64.0,
            from: None,
            to: None,
            frame: None,
            principal_heading_deg: None,
            site: Site::Tidal,
        }
    }
}

/// Decides how the principal heading is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Site {
    Tidal,
    River,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Turbulence {
    /// Bins where head motion exceeds the corrected spectrum by this are masked.
    pub mask_ratio: f64,
    /// Bins where the corrected spectrum exceeds the measured by this are flagged as added.
    pub added_ratio: f64,
    /// Corrected over measured energy at 0.1-1 Hz above this means wrong geometry.
    pub geometry_alarm_ratio: f64,
    /// The band of `epsilon_paper` for u and v.
    pub horizontal_band_hz: [f64; 2],
    /// The band of `epsilon_paper` for w.
    pub vertical_band_hz: [f64; 2],
    /// The lowest frequency in the fit behind `epsilon`; by default it is chosen by wavenumber.
    pub fit_from_hz: Option<f64>,
    /// A free slope further than this from -5/3 makes `epsilon` suspect.
    pub slope_tolerance: f64,
    /// If set: only an interval, and no `epsilon`, when chance alone leaves it less certain than this share, at 95 %.
    pub max_epsilon_uncertainty: Option<f64>,
    /// If set: no dissipation in slower flow. If not, only `epsilon_paper` has a limit, of 0.2 m/s.
    pub epsilon_slack_m_s: Option<f64>,
    /// The size of the water that each sample averages; by default the instrument's usual one.
    pub sampling_volume_m: Option<f64>,
    /// The share of each sample's interval over which the instrument averages; 0 is an instant.
    pub averaging_fraction: f64,
    pub viscosity_m2_s: f64,
    /// No intensity in slower flow.
    pub intensity_slack_m_s: f64,
}

impl Default for Turbulence {
    fn default() -> Self {
        Self {
            mask_ratio: 3.0,
            added_ratio: 3.0,
            geometry_alarm_ratio: 1.0,
            horizontal_band_hz: [0.3, 1.0],
            vertical_band_hz: [0.3, 3.0],
            fit_from_hz: None,
            slope_tolerance: 0.4,
            max_epsilon_uncertainty: None,
            epsilon_slack_m_s: None,
            sampling_volume_m: None,
            averaging_fraction: 1.0,
            viscosity_m2_s: 1.2e-6,
            intensity_slack_m_s: 0.7,
        }
    }
}
