//! One profiler ping or ensemble. The decoders absorb each maker's conventions, so that nothing
//! downstream needs to know who built the instrument.

use std::sync::Arc;

use nalgebra::Matrix4;
use serde::Serialize;

use super::{Attitude, Frame, Mat3, Time, Vec3};

/// Equally spaced cells along the instrument's axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Cells {
    pub count: usize,
    /// To the centre of the first cell.
    pub first_m: f32,
    pub size_m: f32,
}

impl Cells {
    pub fn range_m(&self, cell: usize) -> f32 {
        self.first_m + cell as f32 * self.size_m
    }
}

/// The shape and geometry that a series of pings share.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Layout {
    pub cells: Cells,
    /// Slanted beams, and so data sets in a ping: 3 or 4. One that is off holds missing values.
    pub beams: usize,
    pub frame: Frame,
    pub beam_angle_deg: f32,
    /// Pings averaged into each record; turbulence needs 1. `None` when not known.
    pub pings_averaged: Option<u32>,
    /// The instrument moved data between cells to level them, so beams cannot be recovered.
    pub bin_mapped: bool,
    /// For beams 1 to 5, the unit vector n in instrument axes with beam velocity = n . water velocity.
    #[serde(skip)]
    pub beam_directions: [Vec3; 5],
    /// Beam velocities to X, Y, Z and an error velocity.
    #[serde(skip)]
    pub beam_to_instrument: Matrix4<f32>,
    /// Components 3 and 4 of a stored non-beam ping are two estimates of Z (Signature), not Z and
    /// an error velocity (Teledyne). Their mean is Z; the first less the second is the error.
    pub two_verticals: bool,
    /// The direction in instrument axes in which range grows.
    #[serde(skip)]
    pub axis: Vec3,
    /// Amplitude in dB per count, where the maker states it.
    pub db_per_count: Option<f32>,
    #[serde(rename = "correlation_full_scale")]
    pub correlation_scale: CorrelationScale,
}

impl Layout {
    /// Single pings of a head that looks along Z, with its correlation in percent.
    pub fn new(
        cells: Cells,
        frame: Frame,
        beam_angle_deg: f32,
        slanted: &[Vec3],
        beam_to_instrument: Matrix4<f32>,
    ) -> Self {
        let mut beam_directions =
            [Vec3::zeros(), Vec3::zeros(), Vec3::zeros(), Vec3::zeros(), Vec3::z()];
        beam_directions.iter_mut().zip(slanted).for_each(|(own, given)| *own = *given);
        Self {
            cells,
            beams: slanted.len(),
            frame,
            beam_angle_deg,
            pings_averaged: Some(1),
            bin_mapped: false,
            beam_directions,
            beam_to_instrument,
            two_verticals: false,
            axis: Vec3::z(),
            db_per_count: None,
            correlation_scale: CorrelationScale::Percent,
        }
    }

    /// X, Y, Z and the error velocity to beam velocities. Three beams have no error velocity.
    pub fn instrument_to_beams(&self) -> Option<Matrix4<f32>> {
        if self.beams < 4 {
            let inverse = self.beam_to_instrument.fixed_view::<3, 3>(0, 0).try_inverse()?;
            return Some(inverse.fixed_resize(0.0));
        }
        self.beam_to_instrument.try_inverse()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CorrelationScale {
    Percent,
    Counts,
}

impl CorrelationScale {
    /// The value that means full correlation.
    pub fn full(self) -> u8 {
        match self {
            Self::Percent => 100,
            Self::Counts => 255,
        }
    }
}

impl Serialize for CorrelationScale {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(self.full())
    }
}

/// Values of one or more beams, all cells of the first beam and then the next.
/// Amplitude and correlation are empty when they were not recorded.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BeamData {
    /// NaN where the instrument marked the value bad.
    pub velocity_m_s: Vec<f32>,
    pub amplitude_counts: Vec<u8>,
    pub correlation_counts: Vec<u8>,
}

/// The fifth beam's ping that belongs with the slanted beams' ping. Always along the beam.
#[derive(Clone, Debug, PartialEq)]
pub struct VerticalBeam {
    pub cells: Cells,
    pub data: BeamData,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BottomTrack {
    /// A Signature's is a ping of its own, shortly before the ping that carries it.
    pub time: Time,
    /// The bed's motion seen from the instrument, in the east, north, up of [`Ping::to_earth`].
    /// The platform moves by minus this. `None` without a lock.
    pub bed_velocity_m_s: Option<Vec3>,
    /// Per beam along the axis; NaN where no bed was found.
    pub range_m: [f32; 4],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ping {
    pub time: Time,
    pub layout: Arc<Layout>,
    pub data: BeamData,
    pub vertical: Option<VerticalBeam>,
    pub bottom: Option<BottomTrack>,
    /// Distance to the surface or bed from an altimeter.
    pub altimeter_m: Option<f32>,
    pub pressure_dbar: Option<f32>,
    /// As the instrument reports it, for people.
    pub attitude: Attitude,
    /// Instrument axes to east, north, up, with north as the instrument has it: a Teledyne's
    /// includes [`ProfilerSetup::declination_deg`]. NaN when the mounting leaves it unknown.
    pub to_earth: Mat3,
    /// Instrument axes to starboard, forward, up, where the maker defines a ship frame.
    pub to_ship: Option<Mat3>,
    /// Gravity included.
    pub acceleration_m_s2: Option<Vec3>,
    pub rotation_rad_s: Option<Vec3>,
    /// The two analog inputs, where the instrument stores them.
    pub analog_counts: Option<[u16; 2]>,
}

impl Ping {
    /// With nothing optional.
    pub fn new(
        time: Time,
        layout: Arc<Layout>,
        data: BeamData,
        attitude: Attitude,
        to_earth: Mat3,
    ) -> Self {
        Self {
            time,
            layout,
            data,
            vertical: None,
            bottom: None,
            altimeter_m: None,
            pressure_dbar: None,
            attitude,
            to_earth,
            to_ship: None,
            acceleration_m_s2: None,
            rotation_rad_s: None,
            analog_counts: None,
        }
    }

    pub fn looks_up(&self) -> bool {
        (self.to_earth * self.layout.axis).z > 0.0
    }
}

/// What only a profiler's configuration holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ProfilerSetup {
    /// Of the series that is followed.
    pub layout: Option<Arc<Layout>>,
    /// The number by which that series is chosen, where the format has several.
    pub series: Option<usize>,
    pub vertical_beam: bool,
    pub bottom_track: bool,
    pub ahrs: bool,
    /// Along a beam.
    pub velocity_range_m_s: Option<f64>,
    /// The instrument's own forecasts for its plan.
    pub forecast_power_w: Option<f64>,
    pub forecast_bytes_per_s: Option<f64>,
    pub baud: Option<u32>,
    /// The declination set in the instrument.
    pub declination_deg: Option<f64>,
    /// What the user should know about how the data were read, a sentence each.
    pub notices: Vec<String>,
}
