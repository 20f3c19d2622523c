//! One profiler ping or ensemble. The decoders absorb each maker's conventions, so that nothing
//! downstream needs to know who built the instrument.

mod beam_data;
mod navigation;
mod nmea;

use std::sync::Arc;

use nalgebra::Matrix4;
use serde::Serialize;

pub use beam_data::BeamData;
pub use navigation::{Navigation, Position};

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

    /// The same cells, apart from their number and from what the speed of sound changes.
    pub fn is_like(&self, other: Self) -> bool {
        let near =
            |own: f32, other: f32, slack_m: f32| (own - other).abs() <= slack_m + 0.03 * other;
        near(self.size_m, other.size_m, 0.0) && near(self.first_m, other.first_m, 0.015)
    }

    /// The cell that holds this range.
    pub fn at(&self, range_m: f32) -> Option<usize> {
        let place = ((range_m - self.first_m) / self.size_m).round();
        (0.0..self.count as f32).contains(&place).then_some(place as usize)
    }
}

/// The shape and geometry that a series of pings share.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Layout {
    pub cells: Cells,
    /// Slanted beams, and so data sets in a ping: 3 or 4. One that is off holds missing values.
    pub beams: usize,
    /// For each data set, whether its beam is switched off.
    #[serde(skip)]
    pub switched_off: [bool; 4],
    pub frame: Frame,
    /// From the axis; the largest, where the beams differ.
    pub beam_angle_deg: f32,
    /// Pings averaged into each record; turbulence needs 1. `None` when not known.
    pub pings_averaged: Option<u32>,
    /// The instrument moved data between cells to level them, so beams cannot be recovered.
    pub bin_mapped: bool,
    /// Its beams lean further as the speed of sound rises, which leaves X and Y independent of it.
    #[serde(skip)]
    pub is_phased_array: bool,
    /// For beams 1 to 5, the unit vector n in instrument axes with beam velocity = n . water velocity.
    #[serde(skip)]
    pub beam_directions: [Vec3; 5],
    /// Beam velocities to X, Y, Z and an error velocity.
    #[serde(skip)]
    pub beam_to_instrument: Matrix4<f32>,
    /// The same as measured for this head, where the file holds that beside its nominal angle.
    #[serde(skip)]
    pub measured_matrix: Option<Matrix4<f32>>,
    /// Components 3 and 4 of a stored non-beam ping are two estimates of Z (Signature), not Z and
    /// an error velocity (Teledyne). Their mean is Z; the first less the second is the error.
    pub two_verticals: bool,
    /// The direction in instrument axes in which range grows.
    #[serde(skip)]
    pub axis: Vec3,
    /// Instrument axes to those that heading, pitch and roll describe: forward, left, up.
    #[serde(skip)]
    pub to_sensor_axes: Mat3,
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
            switched_off: [false; 4],
            frame,
            beam_angle_deg,
            pings_averaged: Some(1),
            bin_mapped: false,
            is_phased_array: false,
            beam_directions,
            beam_to_instrument,
            measured_matrix: None,
            two_verticals: false,
            axis: Vec3::z(),
            to_sensor_axes: Mat3::identity(),
            db_per_count: None,
            correlation_scale: CorrelationScale::Percent,
        }
    }

    /// Whether a slanted beam, counted from 0, exists and is switched on.
    pub fn is_on(&self, beam: usize) -> bool {
        beam < self.beams && self.switched_off.get(beam) == Some(&false)
    }

    pub fn beams_on(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.beams).filter(|&beam| self.is_on(beam))
    }

    pub fn has_four_beams(&self) -> bool {
        self.beams_on().count() == 4
    }

    /// In the fourth data set.
    pub fn stores_error_velocity(&self) -> bool {
        self.frame != Frame::Beam && !self.two_verticals
    }

    pub fn has_single_pings(&self) -> bool {
        self.pings_averaged.is_none_or(|pings| pings <= 1)
    }

    /// Whether pings of both can share a window. The numbers of cells and of pings may waver.
    pub fn is_like(&self, other: &Self) -> bool {
        let Self { cells, pings_averaged, .. } = *other;
        self.cells.is_like(cells) && Self { cells, pings_averaged, ..self.clone() } == *other
    }

    /// With the measured matrix in use, if there is one.
    pub fn as_measured(&self) -> Option<Self> {
        let (beam_to_instrument, mut beam_directions) =
            (self.measured_matrix?, self.beam_directions);
        let inverse = beam_to_instrument.try_inverse()?;
        (0..4).for_each(|beam| beam_directions[beam] = inverse.row(beam).transpose().xyz());
        Some(Self { beam_to_instrument, beam_directions, ..self.clone() })
    }

    /// X, Y, Z and the error velocity to beam velocities. Three beams have no error velocity.
    pub fn instrument_to_beams(&self) -> Option<Matrix4<f32>> {
        let along = |beam: usize, axis: usize| {
            if self.is_on(beam) && axis < 3 { self.beam_directions[beam][axis] } else { 0.0 }
        };
        if self.has_four_beams() {
            self.beam_to_instrument.try_inverse()
        } else {
            Some(Matrix4::from_fn(along))
        }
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

/// The fifth beam's ping that belongs with the slanted beams' ping. Always along the beam.
#[derive(Clone, Debug, PartialEq)]
pub struct VerticalBeam {
    pub cells: Cells,
    pub data: BeamData,
    /// As [`Ping::ambiguity_m_s`].
    pub ambiguity_m_s: Option<f32>,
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

/// Where a ping's heading comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadingSource {
    /// The instrument's own.
    Compass,
    /// Outside the instrument, as from a ship's gyrocompass.
    Ship,
    /// The user's.
    Given,
    Missing,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ping {
    pub time: Time,
    /// Pings missing just before this one; 255 stands for that many or more.
    pub lost_before: u8,
    pub layout: Arc<Layout>,
    pub data: BeamData,
    /// As stored: one figure for each cell, or four, set by set as in `data`. Empty if there are none.
    pub percent_good: Vec<u8>,
    /// Velocities along a beam wrap round at plus and minus this.
    pub ambiguity_m_s: Option<f32>,
    pub vertical: Option<VerticalBeam>,
    pub bottom: Option<BottomTrack>,
    pub navigation: Navigation,
    /// Distance to the surface or bed from an altimeter.
    pub altimeter_m: Option<f32>,
    pub pressure_dbar: Option<f32>,
    /// As the instrument reports it, for people.
    pub attitude: Attitude,
    pub heading: HeadingSource,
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
            lost_before: 0,
            layout,
            data,
            percent_good: Vec::new(),
            ambiguity_m_s: None,
            vertical: None,
            bottom: None,
            navigation: Navigation::default(),
            heading: HeadingSource::Compass,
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

    /// Takes another orientation. What the instrument had turned to the earth's axes turns with it.
    pub fn reorient(&mut self, to_earth: Mat3, heading: HeadingSource) {
        let turn = to_earth * self.to_earth.transpose();
        (self.to_earth, self.heading) = (to_earth, heading);
        if !turn.sum().is_finite() {
            return;
        }
        if let Some(bottom) = &mut self.bottom {
            bottom.bed_velocity_m_s = bottom.bed_velocity_m_s.map(|bed| turn * bed);
        }
        let (cells, values) = (self.layout.cells.count, &mut self.data.velocity_m_s);
        if self.layout.frame != Frame::Earth || values.len() < 3 * cells {
            return;
        }
        let second_vertical = if self.layout.two_verticals { 3 } else { 2 };
        for cell in 0..cells {
            let [east, north, up, second] =
                [0, 1, 2, second_vertical].map(|set| set * cells + cell);
            let half_difference = (values[up] - values[second]) / 2.0;
            let turned =
                turn * Vec3::new(values[east], values[north], values[up] - half_difference);
            (values[east], values[north]) = (turned.x, turned.y);
            (values[up], values[second]) = (turned.z + half_difference, turned.z - half_difference);
        }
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
    /// The pings carry a ship's position or velocity.
    pub navigation: bool,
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
