//! One Vector sample after cleaning and motion correction.

use std::fmt;

use serde::Serialize;

use super::{ImuKind, Time, Vec3};

/// Velocities are in true east, north, up, or as recorded when [`NoCorrection::blocks_earth_frame`].
/// They are NaN where a bad sample could not be filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corrected {
    pub time: Time,
    pub measured_m_s: Vec3,
    /// The head's own velocity; zero where there is no correction.
    pub head_m_s: Vec3,
    /// The part of it that comes from rotation about the IMU.
    pub head_rotation_m_s: Vec3,
    pub pressure_dbar: f32,
    pub flags: Flags,
}

impl Corrected {
    pub fn velocity_m_s(&self) -> Vec3 {
        self.measured_m_s + self.head_m_s
    }
}

/// The velocities of a [`Corrected`] sample in the frame that the user asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Framed {
    pub measured_m_s: Vec3,
    pub head_m_s: Vec3,
}

impl Framed {
    pub fn velocity_m_s(&self) -> Vec3 {
        self.measured_m_s + self.head_m_s
    }
}

/// What was done to a sample. The bit values are part of the exported files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(pub u8);

impl Flags {
    pub const LOW_CORRELATION: Self = Self(1);
    pub const OUT_OF_RANGE: Self = Self(2);
    pub const SPIKE: Self = Self(4);
    /// The velocity is a cubic fitted through good neighbours.
    pub const FILLED: Self = Self(8);
    /// The IMU reading was interpolated.
    pub const IMU_FILLED: Self = Self(16);
    /// No record arrived: the sample only keeps the others evenly spaced.
    pub const LOST: Self = Self(32);
    /// A phase wrap was undone.
    pub const UNWRAPPED: Self = Self(64);
    /// The user left it out.
    pub const EXCLUDED: Self = Self(128);
    /// Every reason for which the recorded velocity is not used.
    pub const BAD: Self = Self(1 | 2 | 4 | 32);

    pub const NAMES: [(Self, &str); 8] = [
        (Self::LOW_CORRELATION, "low_correlation"),
        (Self::OUT_OF_RANGE, "out_of_range"),
        (Self::SPIKE, "spike"),
        (Self::FILLED, "filled"),
        (Self::IMU_FILLED, "imu_interpolated"),
        (Self::LOST, "lost"),
        (Self::UNWRAPPED, "unwrapped"),
        (Self::EXCLUDED, "excluded"),
    ];

    pub fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    pub fn set(&mut self, flag: Self) {
        self.0 |= flag.0;
    }
}

/// Why velocities are not motion-corrected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoCorrection {
    NoImu,
    NoOrientation(ImuKind),
    RecordedInEarthFrame,
    /// Neither an IMU nor a compass reports.
    NoAttitude,
    /// Beam velocities without the head's matrix.
    NoBeamMatrix,
    TurnedOff,
    /// The user says that the head stands still.
    FixedAttitude,
}

impl NoCorrection {
    /// The velocities cannot be turned to east, north, up either.
    pub fn blocks_earth_frame(self) -> bool {
        matches!(self, Self::NoOrientation(_) | Self::NoAttitude | Self::NoBeamMatrix)
    }
}

impl fmt::Display for NoCorrection {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoImu => out.write_str("no IMU in this instrument"),
            Self::NoOrientation(kind) => {
                write!(out, "IMU format {:X} holds no orientation matrix (use CC or C3)", kind.id())
            }
            Self::RecordedInEarthFrame => out.write_str("recorded in ENU, not XYZ or beam"),
            Self::NoAttitude => out.write_str("no IMU records and no compass readings"),
            Self::NoBeamMatrix => out.write_str("beam velocities without the head's matrix"),
            Self::TurnedOff => out.write_str("turned off by --no-motion"),
            Self::FixedAttitude => out.write_str("--attitude says that the head stands still"),
        }
    }
}

impl Serialize for NoCorrection {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
