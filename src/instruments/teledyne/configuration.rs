//! The set-up, from the fixed leader that every ensemble repeats.

use std::sync::Arc;

use nalgebra::Matrix4;

use super::ensemble::Blocks;
use super::firmware::{Firmware, SelfTest};
use super::spec::{SENTINEL_V, WORKHORSE};
use super::{geometry, planned};
use crate::instruments::bytes::{i16_at, u16_at, u32_at};
use crate::model::ping::{Cells, Layout, ProfilerSetup};
use crate::model::planned::{SERIAL, Value};
use crate::model::{Family, Frame, Setup};

/// Byte 4.
pub const FACING_UP: u8 = 1 << 7;
pub const CONVEX: u8 = 1 << 3;
/// Byte 6. Real instruments have been seen to put other values there.
pub const SIMULATED: u8 = 1;
/// Byte 25.
pub const TILTS_USED: u8 = 1 << 2;
pub const BIN_MAPPING: u8 = 1;
pub const FRAMES: [Frame; 4] = [Frame::Beam, Frame::Instrument, Frame::Ship, Frame::Earth];

/// Bits of the bytes of sensors in use and sensors fitted, as a Workhorse has them.
pub mod sensor {
    use super::{Firmware, SelfTest};

    pub const SOUND_SPEED: u8 = 1 << 6;
    pub const DEPTH: u8 = 1 << 5;
    pub const HEADING: u8 = 1 << 4;
    pub const PITCH: u8 = 1 << 3;
    pub const SALINITY: u8 = 1 << 1;

    #[inline]
    pub fn in_use(fixed: &[u8]) -> u8 {
        fixed[30] >> u8::from(has_eight(fixed))
    }

    #[inline]
    pub fn fitted(fixed: &[u8]) -> u8 {
        fixed[31] >> u8::from(has_eight(fixed))
    }

    /// An Explorer and a Pathfinder add the way up (EU) as the lowest bit. A model that is not known
    /// shows that it does so by using the highest.
    #[inline]
    fn has_eight(fixed: &[u8]) -> bool {
        let firmware = Firmware::of(fixed[2]);
        firmware.self_test == SelfTest::PathfinderCodes
            || firmware.model.is_none() && (fixed[30] | fixed[31]) >> 7 == 1
    }
}

/// By frequency code: the nominal kHz, and the volts in one count of a Workhorse's transmit voltage.
pub const FREQUENCIES: [(f64, f32); 7] = [
    (75.0, 2.092_719),
    (150.0, 0.592_157),
    (300.0, 0.592_157),
    (600.0, 0.380_667),
    (1200.0, 0.253_765),
    (2400.0, 0.253_765),
    (38.0, f32::NAN),
];

/// The bytes that make a set-up, without those that change in normal running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    fixed: [u8; 59],
    typed_salinity: u16,
    has_velocity: bool,
}

impl Shape {
    #[inline]
    pub fn of(blocks: &Blocks) -> Self {
        let mut fixed = [0; 59];
        let length = blocks.fixed.len().min(fixed.len());
        fixed[..length].copy_from_slice(&blocks.fixed[..length]);
        fixed[4] &= !FACING_UP;
        // The first cell's distance, the pulse and the lag follow the speed of sound.
        fixed[32..42].fill(0);
        let measured = sensor::in_use(&fixed) & sensor::SALINITY != 0;
        let typed_salinity = if measured { 0 } else { u16_at(blocks.variable, 24) };
        Self { fixed, typed_salinity, has_velocity: !blocks.slanted[0].is_empty() }
    }

    /// Without the numbers of cells and of pings, which can waver.
    fn lasting(mut self) -> Self {
        self.fixed[9..12].fill(0);
        self
    }
}

#[derive(Clone, Debug)]
pub struct Configuration {
    pub shape: Shape,
    pub family: Family,
    pub firmware: Firmware,
    /// The stored heading is that of the instrument's own compass.
    pub uses_compass: bool,
    pub layout: Arc<Layout>,
    pub vertical_cells: Option<Cells>,
    pub has_bottom_track: bool,
    /// Of beam 3, clockwise from the bow.
    pub alignment_deg: f32,
    /// Of a Workhorse's transmit voltage.
    pub volts_per_count: Option<f32>,
}

impl Configuration {
    /// Keeps what still holds of the `last` configuration.
    pub fn read(blocks: &Blocks, last: Option<Self>) -> Self {
        let (shape, fixed) = (Shape::of(blocks), blocks.fixed);
        let firmware = Firmware::of(fixed[2]);
        let sentinel = firmware.self_test == SelfTest::SentinelCodes || !blocks.system.is_empty();
        let family = if sentinel { SENTINEL_V } else { WORKHORSE };
        let cells = steady(slanted_cells(blocks), last.as_ref().map(|last| last.layout.cells));
        let frame = FRAMES[usize::from(fixed[25] >> 3 & 3)];
        let angle_deg = beam_angle_deg(fixed).unwrap_or(if sentinel { 25.0 } else { 20.0 });
        let mut layout = Layout {
            pings_averaged: Some(u16_at(fixed, 10).into()).filter(|&pings| pings > 0),
            is_phased_array: firmware.is_phased_array,
            bin_mapped: frame != Frame::Beam && fixed[25] & BIN_MAPPING != 0,
            ..geometry::layout(cells, frame, angle_deg)
        };
        if fixed[4] & CONVEX == 0 {
            geometry::make_concave(&mut layout);
        }
        if blocks.beam_matrix.len() >= 34 {
            let element = |row: usize, beam: usize| {
                f32::from(i16_at(blocks.beam_matrix, 2 + 8 * row + 2 * beam)) / 1e4
            };
            let is_near = |matrix: &Matrix4<f32>| (matrix - layout.beam_to_instrument).amax() < 0.2;
            layout.measured_matrix = Some(Matrix4::from_fn(element)).filter(is_near);
        }
        let same = last.as_ref().filter(|last| last.shape.lasting() == shape.lasting());
        let last_vertical = same.and_then(|last| last.vertical_cells);
        let kept =
            last.as_ref().map(|last| Arc::clone(&last.layout)).filter(|kept| **kept == layout);
        Self {
            shape,
            family,
            firmware,
            uses_compass: !firmware.lacks_compass
                && sensor::in_use(fixed) & sensor::fitted(fixed) & sensor::HEADING != 0,
            layout: kept.unwrap_or_else(|| Arc::new(layout)),
            vertical_cells: vertical_cells(blocks)
                .map(|cells| steady(cells, last_vertical))
                .or(last_vertical),
            has_bottom_track: !blocks.bottom_track.is_empty()
                || same.is_some_and(|last| last.has_bottom_track),
            alignment_deg: f32::from(i16_at(fixed, 26)) / 100.0,
            volts_per_count: frequency(fixed)
                .filter(|_| !sentinel && firmware.self_test == SelfTest::WorkhorseBits)
                .map(|(_, volts)| volts)
                .filter(|volts| volts.is_finite()),
        }
    }

    /// Whether the two differ only in their numbers of cells and of pings.
    pub fn wavers_from(&self, last: &Self) -> bool {
        self.shape.lasting() == last.shape.lasting()
            && self.layout.is_like(&last.layout)
            && (self.vertical_cells, self.has_bottom_track)
                == (last.vertical_cells, last.has_bottom_track)
    }

    #[inline]
    pub fn holds_for(&self, blocks: &Blocks) -> bool {
        let same_vertical = |cells| self.vertical_cells.is_some_and(|own| alike(cells, own));
        self.shape == Shape::of(blocks)
            && alike(slanted_cells(blocks), self.layout.cells)
            && vertical_cells(blocks).is_none_or(same_vertical)
            && (self.has_bottom_track || blocks.bottom_track.is_empty())
    }

    pub fn setup(&self, blocks: &Blocks) -> Setup {
        let Blocks { fixed, system, pinging, .. } = *blocks;
        let exact_hz = (system.len() >= 10).then(|| u32_at(system, 6)).filter(|&hz| hz > 0);
        let nominal_khz = frequency(fixed).map(|(khz, _)| khz);
        let frequency_khz = exact_hz.map(|hz| f64::from(hz) / 1000.0).or(nominal_khz);
        let serial = (fixed.len() >= 58).then(|| u32_at(fixed, 54)).filter(|&serial| serial > 0);
        let profiler = ProfilerSetup {
            layout: Some(Arc::clone(&self.layout)),
            vertical_beam: self.vertical_cells.is_some(),
            bottom_track: self.has_bottom_track,
            navigation: !blocks.vmdas.is_empty() || !blocks.winriver.is_empty(),
            velocity_range_m_s: (pinging.len() >= 26)
                .then(|| f64::from(u16_at(pinging, 24)) / 1000.0)
                .filter(|&m_s| m_s > 0.0),
            declination_deg: Some(f64::from(i16_at(fixed, 28)) / 100.0),
            notices: self.notices(blocks),
            ..ProfilerSetup::default()
        };
        let serial = serial.map(|serial| serial.to_string());
        let is_workhorse = self.firmware.self_test == SelfTest::WorkhorseBits;
        let settings = planned::stored(blocks, self.has_bottom_track, is_workhorse);
        Setup {
            model: self.model(frequency_khz),
            stored: serial.iter().map(|it| Value::serial(SERIAL, it)).chain(settings).collect(),
            serial,
            firmware: Some(format!("{}.{:02}", fixed[2], fixed[3])),
            frequency_khz,
            simulated: fixed[6] == SIMULATED,
            configured: true,
            frame: Some(self.layout.frame),
            start_time: pinging
                .get(36..44)
                .and_then(|clock| super::clock::clock(&clock[1..], clock[0])),
            salinity_ppt: (sensor::in_use(fixed) & sensor::SALINITY == 0)
                .then_some(self.shape.typed_salinity.into()),
            sound_speed_fixed: Some(sensor::in_use(fixed) & sensor::SOUND_SPEED == 0),
            profiler: Some(profiler),
            ..Setup::unknown(self.family)
        }
    }

    fn model(&self, frequency_khz: Option<f64>) -> String {
        let name = self.family.name;
        match (self.family == SENTINEL_V, frequency_khz) {
            (true, Some(250.0..400.0)) => format!("{name}100"),
            (true, Some(400.0..700.0)) => format!("{name}50"),
            (true, Some(700.0..1300.0)) => format!("{name}20"),
            (true, _) => name.into(),
            (false, _) => match (self.firmware.model, frequency_khz) {
                (Some(model), Some(khz)) => format!("Teledyne {model} {khz}"),
                (model, _) => format!("Teledyne {}", model.unwrap_or("ADCP")),
            },
        }
    }

    fn notices(&self, blocks: &Blocks) -> Vec<String> {
        let (fixed, mut notices) = (blocks.fixed, Vec::new());
        if self.family == WORKHORSE && self.firmware.model.is_none() {
            let firmware = fixed[2];
            notices.push(format!(
                "Firmware {firmware} is not that of a model that eddytop knows. Its ensembles are \
                 read as a Workhorse's, which has not been tried."
            ));
        }
        if beam_angle_deg(fixed).is_none() {
            let angle_deg = self.layout.beam_angle_deg;
            notices.push(format!("No beam angle is recorded, so {angle_deg} degrees is assumed."));
        }
        let ships_heading = !blocks.vmdas.is_empty() || !self.uses_compass;
        if self.alignment_deg != 0.0 && self.layout.frame != Frame::Earth {
            let used = match ships_heading || self.layout.frame == Frame::Ship {
                true => "is added to the ship's heading",
                false => "is not added to the heading of the instrument's own compass",
            };
            notices.push(format!(
                "The heading alignment (EA) of {} degrees {used}.",
                self.alignment_deg
            ));
        }
        if !blocks.vmdas.is_empty() {
            notices.push("The ship's heading from VmDas is used, wherever it recorded one.".into());
        } else if sensor::in_use(fixed) & sensor::HEADING == 0 {
            notices.push("The heading does not come from the instrument's compass (EZ).".into());
        }
        if let Some(measured) =
            self.layout.measured_matrix.filter(|_| self.layout.frame == Frame::Beam)
        {
            let percent = 100.0 * (measured[0] / self.layout.beam_to_instrument[0] - 1.0);
            notices.push(format!("The matrix measured for this head would change the horizontal velocities by {percent:.1} %. It is used only if profiler.measured_matrix is true."));
        }
        if !self.shape.has_velocity {
            notices.push("These ensembles hold no water velocities (WD or WP).".into());
        }
        notices
    }
}

fn frequency(fixed: &[u8]) -> Option<(f64, f32)> {
    FREQUENCIES.get(usize::from(fixed[4] & 7)).copied()
}

fn beam_angle_deg(fixed: &[u8]) -> Option<f32> {
    let stated = fixed.get(58).copied().filter(|degrees| (10..=45).contains(degrees));
    stated.or([15, 20, 30].get(usize::from(fixed[5] & 3)).copied()).map(f32::from)
}

#[inline]
fn cells(count: usize, leader: &[u8], first_at: usize, size_at: usize) -> Cells {
    let [first_m, size_m] = [first_at, size_at].map(|at| f32::from(u16_at(leader, at)) / 100.0);
    Cells { count, first_m, size_m }
}

#[inline]
fn slanted_cells(blocks: &Blocks) -> Cells {
    cells(blocks.cell_count(), blocks.fixed, 32, 12)
}

#[inline]
fn vertical_cells(blocks: &Blocks) -> Option<Cells> {
    let count = blocks.vertical_cell_count();
    (count > 0).then(|| cells(count, blocks.vertical_leader, 8, 6))
}

/// The first cell moves by centimetres with the speed of sound, which is no new set-up.
#[inline]
fn alike(cells: Cells, other: Cells) -> bool {
    (cells.count, cells.size_m) == (other.count, other.size_m) && cells.is_like(other)
}

fn steady(cells: Cells, last: Option<Cells>) -> Cells {
    let last = last.map(|last| Cells { count: cells.count, ..last });
    last.filter(|&last| alike(cells, last)).unwrap_or(cells)
}
