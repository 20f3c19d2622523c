//! Where the fields of a burst, average, vertical-beam or bottom-track record lie.

use super::ids::{AVERAGE, BOTTOM_TRACK, BURST, FAMILY, VERTICAL};
use crate::instruments::bytes::{i16_at, u16_at, u32_at};
use crate::instruments::framing::Scan;
use crate::model::ping::Cells;
use crate::model::{Frame, Mat3, Time, Vec3};

pub const PROFILE_VERSION: u8 = 3;
pub const PROFILE_FIXED_BYTES: usize = 76;
pub const BOTTOM_VERSION: u8 = 1;
pub const BOTTOM_FIXED_BYTES: usize = 78;

/// Bits of the configuration word.
pub mod has {
    pub const PRESSURE: u16 = 1 << 0;
    pub const TEMPERATURE: u16 = 1 << 1;
    pub const COMPASS: u16 = 1 << 2;
    pub const TILT: u16 = 1 << 3;
    pub const VELOCITY: u16 = 1 << 5;
    pub const AMPLITUDE: u16 = 1 << 6;
    pub const CORRELATION: u16 = 1 << 7;
    pub const ALTIMETER: u16 = 1 << 8;
    pub const RAW_ALTIMETER: u16 = 1 << 9;
    pub const SURFACE_TRACK: u16 = 1 << 10;
    pub const ECHO: u16 = 1 << 11;
    pub const AHRS: u16 = 1 << 12;
    pub const PERCENT_GOOD: u16 = 1 << 13;
    pub const DEVIATIONS: u16 = 1 << 14;

    pub const BOTTOM_DISTANCE: u16 = 1 << 8;
    pub const BOTTOM_MERIT: u16 = 1 << 9;
    pub const BOTTOM_AHRS: u16 = 1 << 10;
}

pub const BLANKING_IN_CM: u32 = 1 << 1;
pub const ALTERNATE_PLAN: u32 = 1 << 16;

/// Values of the orientation field; those below 4 are sideways mountings.
pub const Z_UP: u32 = 4;
pub const Z_DOWN: u32 = 5;
pub const BY_AHRS: u32 = 7;

/// In the order of their codes.
pub const FRAMES: [Frame; 3] = [Frame::Earth, Frame::Instrument, Frame::Beam];

/// The simulator writes this in place of the magnetometer's counts, so that even a stream joined
/// midway is known for what it is.
pub const SIMULATED_MAGNETOMETER: &[u8; 6] = b"SIMUL8";

/// A payload whose fixed part has arrived.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub bytes: &'a [u8],
    bottom_track: bool,
    beams: usize,
}

impl<'a> Fields<'a> {
    /// `None` for a record that is not decoded.
    #[inline]
    pub fn of(id: u8, family: u8, bytes: &'a [u8]) -> Option<Self> {
        let fixed_bytes = fixed_bytes(id, family, *bytes.first()?)?;
        let beams = usize::from(bytes.get(..fixed_bytes)?[31] >> 4);
        let mut fields = Self { bytes, bottom_track: id == BOTTOM_TRACK, beams };
        // A vessel's head can leave the count out of its bottom track. The beam map then gives it.
        if fields.bottom_track && beams == 0 {
            let map = fields.beam_map();
            fields.beams = if map == 0 { 4 } else { 4 - map.leading_zeros() as usize / 4 };
            if fields.accounted_bytes() > bytes.len() {
                fields.beams = 0;
            }
        }
        Some(fields)
    }

    /// Judges a payload of `size` bytes by those that have arrived, and gives how many of them its
    /// fields account for: none, if it is of a kind that is not decoded.
    #[inline]
    pub fn needed_bytes(id: u8, family: u8, arrived: &'a [u8], size: usize) -> Scan {
        let Some(&version) = arrived.first() else { return Scan::Incomplete };
        let Some(fixed_bytes) = fixed_bytes(id, family, version) else { return Scan::Record(0) };
        let Some(fields) = Self::of(id, family, arrived) else {
            return if size < fixed_bytes { Scan::NotARecord } else { Scan::Incomplete };
        };
        // By the stated count, which does not depend on how much has arrived.
        let fields = Self { beams: usize::from(fields.shape() >> 12), ..fields };
        let needed = fields.accounted_bytes();
        let sound_velocities = || {
            fields.beams() <= 5
                && fields.shape() >> 10 & 3 != 3
                && (-9..=0).contains(&fields.scale())
                && (fields.bottom_track || fields.cell_count() == 0 || u16_at(arrived, 32) > 0)
        };
        let sound = fields.first_block() >= fixed_bytes
            && needed <= size
            && (!fields.has(has::VELOCITY) || sound_velocities());
        if sound { Scan::Record(needed) } else { Scan::NotARecord }
    }

    #[inline]
    fn accounted_bytes(self) -> usize {
        self.first_block() + self.blocks(0).map(|(_, size)| size).sum::<usize>()
    }

    #[inline]
    pub fn counter(self) -> u32 {
        u32_at(self.bytes, 72)
    }

    #[inline]
    pub fn configuration(self) -> u16 {
        u16_at(self.bytes, 2)
    }

    #[inline]
    pub fn has(self, bits: u16) -> bool {
        self.configuration() & bits != 0
    }

    #[inline]
    pub fn serial(self) -> u32 {
        u32_at(self.bytes, 4)
    }

    #[inline]
    pub fn clock(self) -> Option<Time> {
        let [year, month, day, hour, minute, second] =
            [8, 9, 10, 11, 12, 13].map(|at| u32::from(self.bytes[at]));
        let fraction = i64::from(u16_at(self.bytes, 14));
        let whole = Time::from_calendar(1900 + year as i32, month + 1, day, hour, minute, second)?;
        (fraction < 10_000 && (70..200).contains(&year))
            .then(|| Time::from_micros(whole.micros() + 100 * fraction))
    }

    #[inline]
    pub fn unsigned(self, at: usize, counts_per_unit: f32) -> f32 {
        f32::from(u16_at(self.bytes, at)) / counts_per_unit
    }

    #[inline]
    pub fn signed(self, at: usize, counts_per_unit: f32) -> f32 {
        f32::from(i16_at(self.bytes, at)) / counts_per_unit
    }

    #[inline]
    pub fn shape(self) -> u16 {
        u16_at(self.bytes, 30)
    }

    #[inline]
    pub fn cell_count(self) -> usize {
        usize::from(self.shape() & 0x3FF)
    }

    #[inline]
    pub fn beams(self) -> usize {
        self.beams
    }

    pub fn frame(self) -> Frame {
        FRAMES[usize::from(self.shape() >> 10 & 3).min(2)]
    }

    #[inline]
    pub fn has_profile(self) -> bool {
        self.has(has::VELOCITY) && self.beams() > 0 && self.cell_count() > 0
    }

    #[inline]
    pub fn cells(self) -> Cells {
        let size_mm = u32::from(u16_at(self.bytes, 32));
        let unit_mm = if self.status() & BLANKING_IN_CM != 0 { 10 } else { 1 };
        let first_mm = u32::from(u16_at(self.bytes, 34)) * unit_mm + size_mm;
        let [first_m, size_m] = [first_mm, size_mm].map(|mm| mm as f32 / 1000.0);
        Cells { count: self.cell_count(), first_m, size_m }
    }

    pub fn simulated(self) -> bool {
        self.bytes[40..46] == *SIMULATED_MAGNETOMETER
    }

    /// A nibble for each data set, holding its beam's number.
    #[inline]
    pub fn beam_map(self) -> u16 {
        u16_at(self.bytes, if self.bottom_track { 56 } else { 54 })
    }

    #[inline]
    fn scale(self) -> i8 {
        self.bytes[if self.bottom_track { 60 } else { 58 }] as i8
    }

    #[inline]
    pub fn counts_per_m_s(self) -> f32 {
        const POWERS: [f32; 10] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
        POWERS[usize::from(self.scale().unsigned_abs()).min(9)]
    }

    #[inline]
    pub fn status(self) -> u32 {
        u32_at(self.bytes, if self.bottom_track { 70 } else { 68 })
    }

    #[inline]
    pub fn orientation(self) -> u32 {
        self.status() >> 25 & 7
    }

    /// On its side, with X or Y up or down, the heading is that of Z.
    pub fn to_sensor_axes(self) -> Mat3 {
        let Some(up) = [Vec3::x(), -Vec3::x(), Vec3::y(), -Vec3::y()]
            .get(self.orientation() as usize)
            .copied()
        else {
            return Mat3::identity();
        };
        Mat3::from_columns(&[Vec3::z(), up.cross(&Vec3::z()), up]).transpose()
    }

    #[inline]
    pub fn is_sideways(self) -> bool {
        self.orientation() < Z_UP
    }

    #[inline]
    pub fn ambiguity_m_s(self) -> Option<f32> {
        Some(self.unsigned(52, self.counts_per_m_s())).filter(|&m_s| m_s > 0.0)
    }

    /// Velocity, amplitude and correlation, which come first; each is empty if there is none.
    #[inline]
    pub fn profile_blocks(self) -> [&'a [u8]; 3] {
        let mut rest = self.bytes.get(self.first_block()..).unwrap_or_default();
        let mut next = |bit: u16, width: usize| {
            rest.split_off(..usize::from(self.has(bit)) * width * self.beams() * self.cell_count())
                .unwrap_or_default()
        };
        [next(has::VELOCITY, 2), next(has::AMPLITUDE, 1), next(has::CORRELATION, 1)]
    }

    /// The block that a bit of the configuration word announces; empty if there is none.
    #[inline]
    pub fn block(self, bit: u16) -> &'a [u8] {
        if !self.has(bit) {
            return &[];
        }
        let find = |raw_samples| {
            let mut blocks = self.blocks(raw_samples);
            let mut start = self.first_block();
            blocks.find_map(|(present, size)| {
                start += size;
                (present == bit).then(|| start - size..start)
            })
        };
        let after_raw_altimeter = bit > has::SURFACE_TRACK && self.has(has::RAW_ALTIMETER);
        let raw_samples = if after_raw_altimeter { self.raw_altimeter_samples() } else { 0 };
        find(raw_samples).and_then(|range| self.bytes.get(range)).unwrap_or(&[])
    }

    #[cold]
    fn raw_altimeter_samples(self) -> usize {
        let count = self.block(has::RAW_ALTIMETER).first_chunk().copied();
        count.map_or(0, |count| (u32::from_le_bytes(count) as usize).min(self.bytes.len()))
    }

    #[inline]
    fn first_block(self) -> usize {
        self.bytes[1].into()
    }

    /// The blocks that are present and their sizes, in the order in which they are packed.
    #[inline]
    fn blocks(self, raw_samples: usize) -> impl Iterator<Item = (u16, usize)> {
        let (beams, cells) = (self.beams(), self.cell_count());
        let mut sizes = [
            (has::VELOCITY, 2 * beams * cells),
            (has::AMPLITUDE, beams * cells),
            (has::CORRELATION, beams * cells),
            (has::ALTIMETER, 8),
            (has::SURFACE_TRACK, 20),
            (has::RAW_ALTIMETER, 6 + 2 * raw_samples),
            (has::ECHO, 2 * cells),
            (has::AHRS, 64),
            (has::PERCENT_GOOD, cells),
            (has::DEVIATIONS, 32),
        ];
        if self.bottom_track {
            sizes = [(0, 0); 10];
            sizes[..4].copy_from_slice(&[
                (has::VELOCITY, 4 * beams),
                (has::BOTTOM_DISTANCE, 4 * beams),
                (has::BOTTOM_MERIT, 2 * beams),
                (has::BOTTOM_AHRS, 64),
            ]);
        }
        let configuration = self.configuration();
        sizes.into_iter().filter(move |(bit, _)| configuration & bit != 0)
    }
}

#[inline]
fn fixed_bytes(id: u8, family: u8, version: u8) -> Option<usize> {
    match (family, id, version) {
        (FAMILY, BURST | AVERAGE | VERTICAL, PROFILE_VERSION) => Some(PROFILE_FIXED_BYTES),
        (FAMILY, BOTTOM_TRACK, BOTTOM_VERSION) => Some(BOTTOM_FIXED_BYTES),
        _ => None,
    }
}
