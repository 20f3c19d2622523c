//! Pings as the bytes that a Signature would write.

use chrono::{Datelike, Timelike};
use nalgebra::{Rotation3, UnitQuaternion};

use super::configuration::{BYTES_PER_S_IN_MIB_PER_H, CONFIGURATION_TEXT, FREE_TEXT};
use super::fields::{self, has};
use super::geometry::{AZIMUTHS_DEG, USUAL_BEAM_ANGLE_DEG};
use super::header;
use super::ids;
use super::ping::{ACCELEROMETER_COUNTS_PER_M_S2, NO_BOTTOM, USUAL_BEAM_MAP};
use crate::instruments::bytes::put;
use crate::instruments::profiler::{serial_number, velocity_field};
use crate::instruments::simulator::profiler::PingEncoder;
use crate::model::ping::{BeamData, BottomTrack, Cells, Layout, ProfilerSetup};
use crate::model::setup::SIMULATED_MARK;
use crate::model::{Frame, GRAVITY_M_S2, Ping, Setup, Status, Time, Vec3};

const WOKEN_BY_CLOCK: u32 = 3 << 28;
const ORIENTATION_BITS: u32 = 0x3F << 22;

#[derive(Clone, Debug)]
pub struct Encoder {
    setup: Setup,
    profiler: ProfilerSetup,
    serial: u32,
    counter: u32,
}

impl Encoder {
    pub fn new(setup: &Setup) -> Self {
        let profiler = setup.profiler.clone().unwrap_or_default();
        Self { setup: setup.clone(), profiler, serial: serial_number(setup), counter: 0 }
    }

    /// As in the answer to `GETALL`.
    pub fn configuration_text(&self, time: Time) -> String {
        let (setup, profiler) = (&self.setup, &self.profiler);
        let khz = setup.frequency_khz.unwrap_or(1000.0);
        let rate_hz = setup.nominal_rate_hz.unwrap_or(1.0);
        let (samples, interval_s) = setup
            .burst
            .map_or(((600.0 * rate_hz).round(), 600.0), |b| (b.samples.into(), b.interval_s));
        let name = setup.deployment_name.as_deref().unwrap_or("Data");
        let mut lines = vec![
            format!("GETCLOCKSTR,TIME=\"{}\"", time.date_and_time()),
            format!("ID,STR=\"Signature{khz}\",SN={}", self.serial),
            format!(
                "GETHW,FW=2215,SENSOR=\"D-1{}\",FWMINOR=10",
                if profiler.ahrs { "(AHRS)" } else { "" }
            ),
            format!(
                "GETPLAN,MIAVG=600,AVG=0,SA={:.1},BURST=1,MIBURST={interval_s},SV=0.00,\
                 FN=\"{name}.ad2cp\",SO=1,FREQ={khz}",
                setup.salinity_ppt.unwrap_or(35.0)
            ),
            format!("GETUSER,POFF=9.50,DECL={:.2}", profiler.declination_deg.unwrap_or(0.0)),
            format!("GETINST,BR={},RS=232,CFMTOUT=60", profiler.baud.unwrap_or(115_200)),
        ];
        if let Some(layout) = &profiler.layout {
            let Cells { count, first_m, size_m } = layout.cells;
            lines.push(format!(
                "GETBURST,NC={count},NB={},CS={size_m:.3},BD={:.3},CY=\"{}\",SR={rate_hz},\
                 NS={samples},VR={:.2},DF=3,NPING={},BT={}",
                4 + u8::from(profiler.vertical_beam),
                first_m - size_m,
                ["ENU", "XYZ", "BEAM"][usize::from(frame_code(layout.frame))],
                profiler.velocity_range_m_s.unwrap_or(5.0),
                layout.pings_averaged.unwrap_or(1),
                u8::from(profiler.bottom_track),
            ));
            lines.push(matrix_line(layout));
        }
        let theta = profiler.layout.as_ref().map_or(USUAL_BEAM_ANGLE_DEG, |l| l.beam_angle_deg);
        lines.extend((1..).zip(AZIMUTHS_DEG).map(|(beam, phi)| {
            format!("BEAMCFGLIST,BEAM={beam},THETA={theta:.2},PHI={phi:.2},FREQ={khz}")
        }));
        lines.extend(profiler.forecast_power_w.map(|w| format!("GETPWR,TOTAL={:.2}", 1000.0 * w)));
        let mib_per_h = profiler.forecast_bytes_per_s.map(|rate| rate / BYTES_PER_S_IN_MIB_PER_H);
        lines.extend(mib_per_h.map(|rate| format!("GETMEM,TOTAL={rate:.3}")));
        lines.extend(setup.recorder_bytes.map(|total| {
            let free = setup.recorder_free_bytes.unwrap_or(total);
            format!("RECSTAT,SS=512,CS=32768,FC={free},TC={total},VS={total},FF=4094,TF=4095")
        }));
        lines.join("\r\n") + "\r\n"
    }

    fn fixed_part(&self, ping: &Ping, status: &Status, time: Time) -> Vec<u8> {
        let mut fixed = vec![0; fields::PROFILE_FIXED_BYTES];
        put(&mut fixed, 0, &[fields::PROFILE_VERSION, fields::PROFILE_FIXED_BYTES as u8]);
        let sensors = (u16::from(ping.pressure_dbar.is_some()) * has::PRESSURE)
            | (u16::from(status.temperature_c.is_some()) * has::TEMPERATURE);
        announce_blocks(&mut fixed, sensors | has::COMPASS | has::TILT);
        put(&mut fixed, 4, &self.serial.to_le_bytes());
        let at = Time::from_micros(time.micros() + 50).calendar();
        let year = (at.year() - 1900) as u32;
        let clock = [year, at.month0(), at.day(), at.hour(), at.minute(), at.second()];
        put(&mut fixed, 8, &clock.map(|field| field as u8));
        let attitude = ping.attitude;
        let turned_over = self.profiler.ahrs && attitude.z_down;
        let half_turn = if turned_over { 180.0_f32.copysign(attitude.roll_deg) } else { 0.0 };
        let gravity = ping.to_earth.tr_mul(&Vec3::z()) * GRAVITY_M_S2 as f32;
        let acceleration =
            ping.acceleration_m_s2.unwrap_or(gravity) * ACCELEROMETER_COUNTS_PER_M_S2;
        let words = [
            (14, (at.nanosecond() / 100_000) as f32),
            (16, 10.0 * status.sound_speed_m_s),
            (18, 100.0 * status.temperature_c.unwrap_or(0.0)),
            (24, (100.0 * attitude.heading_deg).round().rem_euclid(36_000.0)),
            (26, 100.0 * attitude.pitch_deg),
            (28, 100.0 * (attitude.roll_deg - half_turn)),
            (38, 10.0 * status.supply.map_or(0.0, |supply| supply.volts())),
            (46, acceleration.x),
            (48, acceleration.y),
            (50, acceleration.z),
            (52, 2000.0 * self.profiler.velocity_range_m_s.unwrap_or(5.0) as f32),
            (64, (status.error_bits & 0xFFFF) as f32),
        ];
        for (at, value) in words {
            put(&mut fixed, at, &(value.round() as i32 as u16).to_le_bytes());
        }
        let millibars = (1000.0 * ping.pressure_dbar.unwrap_or(0.0)).round() as u32;
        put(&mut fixed, 20, &millibars.to_le_bytes());
        if self.setup.simulated {
            put(&mut fixed, 40, fields::SIMULATED_MAGNETOMETER);
        }
        let orientation = match (self.profiler.ahrs, attitude.z_down) {
            (true, _) => fields::BY_AHRS << 25 | 3 << 22,
            (false, true) => fields::Z_DOWN << 25 | 1 << 22,
            (false, false) => fields::Z_UP << 25 | 1 << 22,
        };
        let given = if status.status_bits == 0 { WOKEN_BY_CLOCK } else { status.status_bits };
        let bits = given & !ORIENTATION_BITS | orientation | fields::BLANKING_IN_CM;
        put(&mut fixed, 68, &bits.to_le_bytes());
        put(&mut fixed, 72, &self.counter.to_le_bytes());
        fixed
    }

    fn profile(
        &self,
        payload: &mut Vec<u8>,
        ping: &Ping,
        cells: Cells,
        data: &BeamData,
        (frame, beam_map): (Frame, u16),
    ) {
        let beams = if beam_map == USUAL_BEAM_MAP { 4 } else { 1 };
        let words = [
            (30, beams << 12 | frame_code(frame) << 10 | cells.count as u16),
            (32, (1000.0 * cells.size_m).round() as u16),
            (34, (100.0 * (cells.first_m - cells.size_m)).round() as u16),
            (54, beam_map),
        ];
        for (at, word) in words {
            put(payload, at, &word.to_le_bytes());
        }
        payload[58] = -3_i8 as u8;
        let velocities: Vec<u8> =
            data.velocity_m_s.iter().copied().flat_map(velocity_field).collect();
        let altimeter = ping.altimeter_m.filter(|_| beams == 4).map(|m| [m.to_le_bytes(), [0; 4]]);
        append_block(payload, has::VELOCITY, &velocities);
        append_block(payload, has::AMPLITUDE, &data.amplitude_counts);
        append_block(payload, has::CORRELATION, &data.correlation_counts);
        append_block(payload, has::ALTIMETER, altimeter.as_ref().map_or(&[], |a| a.as_flattened()));
        append_block(payload, has::AHRS, &self.ahrs_block(ping));
    }

    fn bottom_track(&self, ping: &Ping, status: &Status, bottom: &BottomTrack) -> Vec<u8> {
        let mut payload = self.fixed_part(ping, status, bottom.time);
        // Two more bytes of ambiguity velocity push the rest along.
        payload.splice(52..54, [0; 4]);
        put(&mut payload, 0, &[fields::BOTTOM_VERSION, fields::BOTTOM_FIXED_BYTES as u8]);
        put(&mut payload, 30, &(4 << 12 | frame_code(Frame::Beam) << 10).to_le_bytes());
        put(&mut payload, 56, &USUAL_BEAM_MAP.to_le_bytes());
        payload[60] = -5_i8 as u8;
        let bed = bottom.bed_velocity_m_s.map(|bed| ping.to_earth.tr_mul(&bed));
        let (mut velocities, mut distances, mut merits) = (Vec::new(), Vec::new(), Vec::new());
        for (direction, range_m) in ping.layout.beam_directions.iter().zip(bottom.range_m) {
            let (m_s, metres, merit) = match bed.filter(|_| range_m > 0.0) {
                Some(bed) => (direction.dot(&bed), range_m, 100),
                None => (-10.0, -1.02, NO_BOTTOM),
            };
            velocities.extend(((1e5 * m_s).round() as i32).to_le_bytes());
            distances.extend(((1e3 * metres).round() as i32).to_le_bytes());
            merits.extend(merit.to_le_bytes());
        }
        append_block(&mut payload, has::VELOCITY, &velocities);
        append_block(&mut payload, has::BOTTOM_DISTANCE, &distances);
        append_block(&mut payload, has::BOTTOM_MERIT, &merits);
        append_block(&mut payload, has::BOTTOM_AHRS, &self.ahrs_block(ping));
        payload
    }

    fn ahrs_block(&self, ping: &Ping) -> Vec<u8> {
        if !self.profiler.ahrs {
            return Vec::new();
        }
        let turn = UnitQuaternion::from(Rotation3::from_matrix_unchecked(ping.to_earth));
        let rates = ping.rotation_rad_s.unwrap_or_default().map(f32::to_degrees);
        let by_rows = ping.to_earth.transpose();
        let values = [by_rows.as_slice(), &[turn.w, turn.i, turn.j, turn.k], rates.as_slice()];
        values.into_iter().flatten().flat_map(|value| value.to_le_bytes()).collect()
    }
}

/// The instrument's own matrix gives X, Y and two estimates of Z.
fn matrix_line(layout: &Layout) -> String {
    let row = |index| layout.beam_to_instrument.row(index).into_owned();
    let rows = [row(0), row(1), row(2) + row(3) / 2.0, row(2) - row(3) / 2.0];
    let element = |i: usize| format!(",M{}{}={:.4}", i / 4 + 1, i % 4 + 1, rows[i / 4][i % 4]);
    format!("GETXFBURST,ROWS=4,COLS=4{}", (0..16).map(element).collect::<String>())
}

fn frame_code(frame: Frame) -> u16 {
    fields::FRAMES.iter().position(|&coded| coded == frame).unwrap_or(1) as u16
}

fn announce_blocks(payload: &mut [u8], bits: u16) {
    let [low, high] = bits.to_le_bytes();
    payload[2] |= low;
    payload[3] |= high;
}

fn append_block(payload: &mut Vec<u8>, bit: u16, block: &[u8]) {
    if !block.is_empty() {
        announce_blocks(payload, bit);
        payload.extend(block);
    }
}

impl PingEncoder for Encoder {
    /// The records that open a file or a stream.
    fn opening(&self, time: Time, out: &mut Vec<u8>) {
        let mut write = |tag, text: &str| {
            header::write(ids::TEXT, &[&[tag], text.as_bytes(), &[0]].concat(), out);
        };
        write(CONFIGURATION_TEXT, &self.configuration_text(time));
        let comment = self.setup.comment.as_deref().unwrap_or_default();
        if self.setup.simulated && !comment.starts_with(SIMULATED_MARK) {
            write(FREE_TEXT, format!("{SIMULATED_MARK} {comment}").trim_end());
        } else if !comment.is_empty() {
            write(FREE_TEXT, comment);
        }
    }

    /// Writes the bottom track and the vertical beam, if there are any, and then the burst record.
    fn ping(&mut self, ping: &Ping, status: &Status, out: &mut Vec<u8>) {
        let restart = self.setup.burst.is_some_and(|burst| self.counter >= burst.samples);
        self.counter = if restart { 1 } else { self.counter.wrapping_add(1) };
        if let Some(bottom) = &ping.bottom {
            header::write(ids::BOTTOM_TRACK, &self.bottom_track(ping, status, bottom), out);
        }
        if let Some(beam) = &ping.vertical {
            let lead_s = self.setup.nominal_rate_hz.map_or(0.0, |hz| (0.5 / hz).min(0.125));
            let mut payload = self.fixed_part(ping, status, ping.time.plus_seconds(-lead_s));
            self.profile(&mut payload, ping, beam.cells, &beam.data, (Frame::Beam, 5));
            header::write(ids::VERTICAL, &payload, out);
        }
        let mut payload = self.fixed_part(ping, status, ping.time);
        let beams = (ping.layout.frame, USUAL_BEAM_MAP);
        self.profile(&mut payload, ping, ping.layout.cells, &ping.data, beams);
        header::write(ids::BURST, &payload, out);
    }
}
