//! One sample of a point instrument, as recorded.

use super::{Mat3, Time, Vec3};

/// The IMU's place in a Vector's body axes.
pub const IMU_POSITION_M: [f64; 3] = [0.00635, 0.00635, 0.14986];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub time: Time,
    /// In the frame of [`super::Setup::recorded_frame`].
    pub velocity_m_s: Vec3,
    /// An independent measurement of Z, from a head with four beams; else NaN.
    pub second_vertical_m_s: f32,
    /// NaN without a pressure sensor.
    pub pressure_dbar: f32,
    pub amplitude_counts: [u8; 3],
    /// 0 where the instrument measures none.
    pub correlation_percent: [u8; 3],
    pub fourth_beam: FourthBeam,
    /// As many of them hold a reading as the set-up has analog inputs.
    pub analog_counts: [u16; 2],
    /// Samples missing just before this one; 255 stands for that many or more.
    pub lost_before: u8,
    /// Body axes to magnetic east, north, up: from the IMU, else from the compass and tilt sensor.
    pub to_earth: Option<Mat3>,
    pub imu: Option<Imu>,
}

impl Sample {
    /// Holds the place of a sample that never arrived.
    pub fn lost(time: Time) -> Self {
        Self {
            time,
            velocity_m_s: Vec3::repeat(f32::NAN),
            pressure_dbar: f32::NAN,
            amplitude_counts: [0; 3],
            correlation_percent: [0; 3],
            second_vertical_m_s: f32::NAN,
            fourth_beam: FourthBeam::default(),
            analog_counts: [0; 2],
            lost_before: 0,
            to_earth: None,
            imu: None,
        }
    }

    pub fn is_lost(&self) -> bool {
        self.velocity_m_s.x.is_nan()
    }
}

/// All 0 for a head with three beams.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FourthBeam {
    pub amplitude_counts: u8,
    pub correlation_percent: u8,
    /// Where beam velocities were stored. It is kept small because samples are copied often.
    pub velocity_tenths_mm_s: i16,
}

/// An IMU reading in body axes. Every number is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Imu {
    pub kind: ImuKind,
    /// Gravity included: at rest the upward axis reads +9.8.
    pub acceleration_m_s2: Vec3,
    pub rotation_rad_s: Vec3,
    pub magnetic_gauss: Option<Vec3>,
}

/// The IMU's output format, named by its record id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum ImuKind {
    #[serde(rename = "CC")]
    Cc,
    C3,
    D2,
    D3,
}

impl ImuKind {
    pub const ALL: [Self; 4] = [Self::Cc, Self::C3, Self::D2, Self::D3];

    pub fn id(self) -> u8 {
        match self {
            Self::Cc => 0xCC,
            Self::C3 => 0xC3,
            Self::D2 => 0xD2,
            Self::D3 => 0xD3,
        }
    }

    pub fn record_bytes(self) -> usize {
        match self {
            Self::Cc => 86,
            Self::C3 => 72,
            Self::D2 | Self::D3 => 50,
        }
    }

    /// Motion correction needs the orientation matrix.
    pub fn has_orientation(self) -> bool {
        matches!(self, Self::Cc | Self::C3)
    }
}

/// Signal-to-noise ratio of a Vector beam.
pub fn snr_db(amplitude_counts: f32, noise_counts: u8) -> f32 {
    const DB_PER_COUNT: f32 = 0.43;
    DB_PER_COUNT * (amplitude_counts - f32::from(noise_counts))
}
