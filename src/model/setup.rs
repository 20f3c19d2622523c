//! What an instrument is and how it was set up. `None` always means "not known".

use std::sync::Arc;

use nalgebra::{Matrix4, Vector4};
use serde::Serialize;

use super::Family;
use super::ImuKind;
use super::Settings;
use super::ping::ProfilerSetup;
use super::planned::Value;
use super::settings::VectorFrame;
use super::{Frame, Mat3, Sample, Time};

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
    #[serde(skip)]
    pub sensors: Sensors,
    #[serde(skip)]
    pub four_beams: Option<FourBeams>,
    /// The usual size of a point instrument's sampling volume, where it is not a Vector's.
    #[serde(skip)]
    pub sampling_volume_m: Option<f64>,
    /// What the user should know about how the data were read, a sentence each.
    #[serde(skip)]
    pub notices: Vec<String>,
    /// Every setting that was read, under the name by which a plan file's is compared with it.
    #[serde(skip)]
    pub stored: Arc<[Value]>,
}

impl Setup {
    /// The frame of the decoded velocities: from the instrument, else from the user, else assumed.
    /// The four beams of a point instrument are decoded to X, Y and Z.
    pub fn recorded_frame(&self, settings: &Settings) -> Frame {
        if self.four_beams.is_some() && self.frame == Some(Frame::Beam) {
            return Frame::Instrument;
        }
        self.frame.unwrap_or(match settings.geometry.recorded_frame {
            Some(VectorFrame::Beam) => Frame::Beam,
            Some(VectorFrame::Enu) => Frame::Earth,
            Some(VectorFrame::Xyz) | None => Frame::Instrument,
        })
    }

    /// The head of a point instrument that has four beams, where its matrix is known.
    pub fn four_beams(&self) -> Option<&FourBeams> {
        self.four_beams.as_ref()
    }

    /// The signal-to-noise ratio of a point instrument's beam.
    pub fn snr_db(&self, amplitude_counts: f32, noise_counts: u8) -> f32 {
        if self.sensors.amplitude_is_linear {
            20.0 * (amplitude_counts.max(1.0) / f32::from(noise_counts.max(1))).log10()
        } else {
            super::sample::snr_db(amplitude_counts, noise_counts)
        }
    }

    /// The same choices were made for both, whatever the recorder and the sensors showed.
    pub fn has_plan_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|it| {
            let cells = it.profiler.as_ref().and_then(|own| Some(own.layout.as_ref()?.cells.count));
            (it.frame, it.nominal_rate_hz, it.burst, it.start_time, &it.deployment_name, cells)
        });
        own == others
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
            sensors: Sensors::default(),
            four_beams: None,
            sampling_volume_m: None,
            notices: Vec::new(),
            stored: Arc::default(),
        }
    }
}

/// What an instrument measures. The default is a Vector's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sensors {
    pub correlation: bool,
    /// And a tilt sensor, or an IMU in their place.
    pub compass: bool,
    pub pressure: bool,
    /// The pressure is known to include the air's.
    pub pressure_is_absolute: bool,
    /// Without one, times count from a start that may be assumed.
    pub clock: bool,
    pub may_have_imu: bool,
    /// Each record is an average of many pings, which gives a mean flow and no turbulence.
    pub averages: bool,
    /// How many the records hold, if they hold any.
    pub analog_inputs: u8,
    /// Of a point instrument.
    pub beams: u8,
    /// Counts of amplitude are in proportion to the echo, and not to its logarithm.
    pub amplitude_is_linear: bool,
}

impl Default for Sensors {
    fn default() -> Self {
        Self {
            correlation: true,
            compass: true,
            pressure: true,
            pressure_is_absolute: false,
            clock: true,
            may_have_imu: true,
            averages: false,
            analog_inputs: 2,
            beams: 3,
            amplitude_is_linear: false,
        }
    }
}

/// The head of a point instrument with four beams.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FourBeams {
    /// The rows give X, Y, Z and a second Z. The last is zero where the head measures Z only once.
    pub beam_to_xyz: [[f32; 4]; 4],
}

impl FourBeams {
    pub fn has_second_vertical(&self) -> bool {
        self.beam_to_xyz[3] != [0.0; 4]
    }

    fn matrix(&self) -> Matrix4<f32> {
        Matrix4::from(self.beam_to_xyz).transpose()
    }

    /// Gives a sample the velocities that these beam velocities make.
    pub fn set_from_beams(&self, sample: &mut Sample, beams_m_s: [f32; 4]) {
        let turned = self.matrix() * Vector4::from(beams_m_s);
        sample.velocity_m_s = turned.xyz();
        sample.second_vertical_m_s = if self.has_second_vertical() { turned.w } else { f32::NAN };
        sample.fourth_beam.velocity_tenths_mm_s = (1e4 * beams_m_s[3]).round() as i16;
    }

    /// A function from a sample to its four beam velocities. `None` if they cannot be recovered.
    pub fn beams_of(
        &self,
        stored: Option<Frame>,
    ) -> Option<impl Fn(&Sample) -> Vector4<f32> + use<>> {
        let (mut matrix, has_fourth) = (self.matrix(), stored == Some(Frame::Beam));
        if has_fourth {
            matrix.set_row(3, &Vector4::w().transpose());
        }
        let inverse = matrix.try_inverse()?;
        Some(move |sample: &Sample| {
            let fourth = f32::from(sample.fourth_beam.velocity_tenths_mm_s) / 1e4;
            inverse
                * sample.velocity_m_s.push(if has_fourth {
                    fourth
                } else {
                    sample.second_vertical_m_s
                })
        })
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
    /// As an instrument was set up. `None` if its rate is not known.
    pub fn of(setup: &Setup, imu: Option<ImuKind>) -> Option<Self> {
        let has = |part: fn(&ProfilerSetup) -> bool| setup.profiler.as_ref().is_some_and(part);
        let layout = setup.profiler.as_ref().and_then(|it| it.layout.as_ref());
        Some(Self {
            burst: setup.burst,
            imu,
            cells: layout.map_or(0, |layout| layout.cells.count),
            vertical_beam: has(|it| it.vertical_beam),
            ahrs: has(|it| it.ahrs),
            bottom_track: has(|it| it.bottom_track),
            ..Self::new(setup.family, setup.nominal_rate_hz?)
        })
    }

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
