//! What sets one simulated profiler apart from another.

use crate::model::ping::{Cells, Layout};
use crate::model::{Attitude, Family, Frame, Mat3, Ping, Setup, Status, Time};

/// Typical of a healthy unit.
#[derive(Debug)]
pub struct Model {
    pub family: Family,
    pub name: &'static str,
    pub serial: u32,
    pub frequency_khz: f64,
    pub beam_angle_deg: f32,
    pub blanking_m: f32,
    pub rate_hz: u32,
    pub noise_m_s: f64,
    pub full_volts: f64,
    pub flat_volts: f64,
    pub recorder_bytes: u64,
    /// Of the echo from one metre away, and of none.
    pub amplitude_counts: [f32; 2],
    /// In water, and of noise.
    pub correlation_counts: [f32; 2],
    /// Under the low-battery fault.
    pub low_volts: f64,
    /// The Z axis points from the head into the water, and not the other way.
    pub z_points_to_water: bool,
    /// A velocity with no echo is marked as bad, and is not left as noise.
    pub marks_bad_velocities: bool,
    /// It forecasts its own use of power and memory.
    pub gives_forecasts: bool,
    /// From the cells, the frame and the beam angle.
    pub layout: fn(Cells, Frame, f32) -> Layout,
    pub to_earth: fn(Attitude) -> Mat3,
    pub encoder: fn(&Setup) -> Box<dyn PingEncoder>,
}

/// Turns pings into the bytes that the instrument would write.
pub trait PingEncoder: Send {
    /// Appends what a file opens with, if anything.
    fn opening(&self, _clock: Time, _out: &mut Vec<u8>) {}

    fn ping(&mut self, ping: &Ping, status: &Status, out: &mut Vec<u8>);
}
