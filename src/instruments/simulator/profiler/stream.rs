//! A profiler's stream, one second at a time.

use std::sync::Arc;

use color_eyre::Result;
use nalgebra::Vector4;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::PingEncoder;
use super::Scenario;
use super::echo::{Boundary, deafen, listen};
use crate::model::Supply;
use crate::model::ping::{BeamData, BottomTrack, Layout, VerticalBeam};
use crate::model::profile::VERTICAL;
use crate::model::{GRAVITY_M_S2, Mat3, Ping, Status, Time, Vec3};
use crate::sea::Site;
use crate::sea::column::Beams;

/// Of water at 10 C and 32 ppt.
const DBAR_A_METRE: f64 = 1.0046;
const SOUND_SPEED_M_S: f32 = 1486.0;
const TEMPERATURE_C: f32 = 10.0;
const TILT_SENSOR_FLICKER_DEG: f32 = 0.02;
const BOTTOM_TRACK_FLICKER_M_S: f32 = 0.005;

pub struct PingStream {
    scenario: Scenario,
    layout: Arc<Layout>,
    site: Site,
    sea: Beams,
    encoder: Box<dyn PingEncoder>,
    random: ChaCha8Rng,
    elapsed_s: u64,
}

impl PingStream {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        scenario.validate()?;
        let (layout, mut random) = (scenario.layout(), ChaCha8Rng::seed_from_u64(scenario.seed));
        let (model, site) = (scenario.model(), scenario.site());
        let beams = layout.beams + usize::from(model.family.has_vertical_beam());
        let to_earth = (model.to_earth)(scenario.attitude());
        Ok(Self {
            scenario: scenario.clone(),
            sea: Beams::new(&site, &layout, beams, to_earth, scenario.rate(), &mut random)?,
            site,
            layout: Arc::new(layout),
            encoder: (model.encoder)(&scenario.setup()),
            random,
            elapsed_s: 0,
        })
    }

    /// The instrument's clock at the start of the next second.
    pub fn clock(&self) -> Time {
        self.scenario.clock(self.elapsed_s as f64)
    }

    /// Appends the pings of the next second, without [`Scenario::configuration`]. There are none
    /// between bursts, or once the battery is flat.
    pub fn next_second(&mut self, out: &mut Vec<u8>) {
        self.next_second_riding(|_| Vec3::zeros(), out);
    }

    /// The same on a platform whose east, north, up velocity is known at any true time, given in
    /// seconds since the start.
    pub fn next_second_riding(
        &mut self,
        mut platform_m_s: impl FnMut(f64) -> Vec3,
        out: &mut Vec<u8>,
    ) {
        let (rate, second) = (u64::from(self.scenario.rate()), self.elapsed_s);
        self.elapsed_s += 1;
        let volts = self.scenario.volts(second as f64);
        let due = match u64::from(self.scenario.burst_samples) {
            _ if volts <= self.scenario.model().flat_volts => 0,
            0 => rate,
            samples => samples
                .saturating_sub(second % u64::from(self.scenario.burst_interval_s) * rate)
                .min(rate),
        };
        for index in 0..due {
            let seconds = second as f64 + index as f64 / rate as f64;
            let ping = self.ping(seconds, platform_m_s(seconds));
            let status = Status {
                time: ping.time,
                offset: 0,
                supply: Some(match self.scenario.model().family.power.reports_transmit_volts {
                    true => Supply::TransmitVolts(volts as f32),
                    false => Supply::BatteryVolts(volts as f32),
                }),
                sound_speed_m_s: SOUND_SPEED_M_S,
                temperature_c: Some(TEMPERATURE_C + self.flicker(0.02)),
                attitude: Some(ping.attitude),
                tilt_out_of_range: false,
                error_bits: self.scenario.error_bits,
                status_bits: 0,
            };
            self.encoder.ping(&ping, &status, out);
        }
    }

    fn flicker(&mut self, size: f32) -> f32 {
        self.random.random_range(-size..size)
    }

    fn ping(&mut self, seconds: f64, riding_m_s: Vec3) -> Ping {
        let platform_m_s = riding_m_s + self.sea.boat_m_s(&self.site).cast();
        let water_m_s = self.sea.ping(&self.site, seconds, platform_m_s.cast(), &mut self.random);
        let mut attitude = self.scenario.attitude();
        attitude.pitch_deg += self.flicker(TILT_SENSOR_FLICKER_DEG);
        attitude.roll_deg += self.flicker(TILT_SENSOR_FLICKER_DEG);
        let bed_m_s = Vec3::from_fn(|_, _| self.flicker(BOTTOM_TRACK_FLICKER_M_S)) - platform_m_s;
        let ripple_dbar = self.flicker(0.005);

        let (scenario, cells) = (&self.scenario, self.layout.cells);
        let (time, to_earth) = (scenario.clock(seconds), (scenario.model().to_earth)(attitude));
        let depth_m = self.site.water_depth_m(seconds) - self.site.head_height_m();
        let distance_m =
            if scenario.faces_down() { self.site.head_height_m() } else { depth_m } as f32;
        let range_m = |beam: usize| distance_m / self.sea.beams[beam].rise.abs() as f32;
        let (mut data, mut vertical) = (BeamData::default(), BeamData::default());
        for (beam, water_m_s) in water_m_s.chunks(cells.count).enumerate() {
            let slant = self.layout.beam_directions[beam].z.abs();
            let boundary = Boundary { range_m: range_m(beam), sidelobe_m: distance_m * slant };
            let dead = scenario.dead_beam == Some(beam + 1);
            let hears = !scenario.on_deck && !dead;
            let out = if beam == VERTICAL { &mut vertical } else { &mut data };
            listen(scenario, cells, water_m_s, hears.then_some(boundary), &mut self.random, out);
            if dead {
                deafen(cells, out);
            }
        }
        if scenario.earth_coordinates {
            turn_to_earth(&self.layout, &to_earth, &mut data.velocity_m_s);
        }
        let locked = !scenario.on_deck;
        let bottom = BottomTrack {
            time,
            bed_velocity_m_s: locked.then_some(bed_m_s),
            range_m: std::array::from_fn(|beam| {
                if locked && beam < self.layout.beams { range_m(beam) } else { f32::NAN }
            }),
        };
        let submerged_m = if scenario.on_deck { 0.0 } else { depth_m.max(0.0) };
        Ping {
            vertical: scenario.model().family.has_vertical_beam().then_some(VerticalBeam {
                cells,
                data: vertical,
                ambiguity_m_s: None,
            }),
            bottom: scenario.bottom_track.then_some(bottom),

            pressure_dbar: Some((submerged_m * DBAR_A_METRE) as f32 + ripple_dbar.abs()),

            acceleration_m_s2: Some(to_earth.tr_mul(&Vec3::z()) * GRAVITY_M_S2 as f32),
            ..Ping::new(time, Arc::clone(&self.layout), data, attitude, to_earth)
        }
    }
}

/// As the instrument does it.
fn turn_to_earth(layout: &Layout, to_earth: &Mat3, velocity_m_s: &mut [f32]) {
    let cells = layout.cells.count;
    for cell in 0..cells {
        let own = layout.beam_to_instrument
            * Vector4::from_fn(|beam, _| {
                velocity_m_s.get(beam * cells + cell).map_or(0.0, |&m_s| m_s)
            });
        let mut stored = (to_earth * own.xyz()).push(own.w);
        if layout.two_verticals {
            let half_difference = to_earth[(2, 2)] * own.w / 2.0;
            (stored.z, stored.w) = (stored.z + half_difference, stored.z - half_difference);
        }
        for (set, &value) in stored.iter().enumerate().take(layout.beams) {
            velocity_m_s[set * cells + cell] = value;
        }
    }
}

#[cfg(test)]
impl Scenario {
    /// A whole file of this many seconds.
    pub fn bytes(&self, seconds: u64) -> Vec<u8> {
        let (mut stream, mut bytes) = (PingStream::new(self).unwrap(), self.configuration());
        (0..seconds).for_each(|_| stream.next_second(&mut bytes));
        bytes
    }
}
