//! A current meter's records, as samples.

use std::sync::Arc;

use crate::instruments::bytes::i16_at;
use crate::instruments::framing::{Evidence, Format, Scan};
use crate::instruments::nortek::configuration::{Configurations, Head, user};
use crate::instruments::nortek::records::{self, USER_CONFIGURATION};
use crate::instruments::nortek::sensors::{Readings, RecordClock, WayUp};
use crate::instruments::nortek::spec::AVERAGING;
use crate::instruments::profiler::announce;
use crate::model::setup::PointSetup;
use crate::model::{DecodeStats, Family, Record, Sample, Setup, Spec, Time, Vec3};

pub const AQUADOPP: Family =
    &Spec { id: "aquadopp", keyword: "aquadopp", name: "Nortek Aquadopp", ..AVERAGING };

pub const BOARD: &str = "AQD";
pub const VELOCITY: u8 = 0x01;
pub const VELOCITY_BYTES: usize = 42;
const DIAGNOSTICS: u8 = 0x80;
const WITH_MAGNETOMETER: u8 = 0x81;

#[derive(Clone, Debug, Default)]
pub struct MeterDecoder {
    configurations: Configurations,
    /// Settled by the first record after a configuration.
    has_sound_speed: Option<bool>,
    rate_hz: Option<f64>,
    announced: Option<Arc<Setup>>,
    clock: RecordClock,
    way_up: WayUp,
}

#[inline]
fn scan_decoded(bytes: &[u8]) -> Scan {
    if bytes.starts_with(&[records::SYNC, VELOCITY, VELOCITY_BYTES as u8 / 2, 0]) {
        return records::checked(bytes, VELOCITY_BYTES);
    }
    records::scan(bytes, |_, _| false)
}

impl Format for MeterDecoder {
    const SYNC: u8 = records::SYNC;

    #[inline]
    fn scan(&self, bytes: &[u8]) -> Scan {
        match scan_decoded(bytes) {
            Scan::NotARecord if bytes[1] != VELOCITY => {
                records::scan_undecoded(bytes, scan_decoded)
            }
            scan => scan,
        }
    }

    #[inline]
    fn accept(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        match record[1] {
            VELOCITY => self.velocity(record, offset, stats, out),
            WITH_MAGNETOMETER => {
                stats.pass_over("velocity records with magnetometer readings");
                self.set_up(true, out);
            }
            id if !records::is_configuration(id, record.len()) => {
                self.clock.interrupt();
                records::pass_over(id, stats);
            }
            _ => {
                self.configurations.take(record);
                if self.is_configured_as_this() {
                    self.set_up(true, out);
                }
                self.has_sound_speed = None;
            }
        }
    }

    fn evidence(&self, record: &[u8]) -> Evidence {
        match record[1] {
            VELOCITY | WITH_MAGNETOMETER if self.configurations.board_is(&[BOARD]) => {
                Evidence::Proof
            }
            VELOCITY | WITH_MAGNETOMETER | DIAGNOSTICS => Evidence::Slight,
            USER_CONFIGURATION if self.is_configured_as_this() => Evidence::Expected,
            _ => Evidence::None,
        }
    }

    fn flush(&mut self, _: &mut DecodeStats, _: &mut Vec<Record>) {
        self.clock.restart();
        self.way_up = WayUp::default();
    }

    fn forget_place(&mut self) {
        (self.clock, self.way_up, self.announced, self.has_sound_speed) = Default::default();
    }

    fn latest_time(&self) -> Option<Time> {
        self.clock.pings.latest()
    }
}

impl MeterDecoder {
    #[inline]
    fn velocity(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        let readings = Readings(record);
        if self.has_sound_speed.is_none() {
            self.set_up(!readings.holds_second_analog_input(), out);
        }
        let Some((time, lost_before)) = self.clock.place(record, 0, self.rate_hz, stats) else {
            return;
        };
        let attitude = self.way_up.steadied(readings.attitude(), stats);
        let mut status = readings.status(time, offset, 10, self.has_sound_speed == Some(true));
        status.attitude = Some(attitude);
        let counts = Vec3::from([30, 32, 34].map(|at| f32::from(i16_at(record, at))));
        out.push(Record::Status(status));
        out.push(Record::Sample(Sample {
            velocity_m_s: counts / readings.counts_per_m_s(),
            pressure_dbar: readings.pressure_dbar(),
            amplitude_counts: [record[36], record[37], record[38]],
            lost_before,
            to_earth: Some(attitude.to_matrix()),
            analog_counts: readings.analog_counts(),
            ..Sample::lost(time)
        }));
    }

    /// The Aquadopps share their boards, and the others have several cells.
    fn is_configured_as_this(&self) -> bool {
        self.configurations.board_is(&[BOARD])
            && self.configurations.word(user::CELLS) == Some(1)
            && !self.configurations.is_pulse_coherent()
    }

    #[cold]
    fn set_up(&mut self, has_sound_speed: bool, out: &mut Vec<Record>) {
        let (mut setup, head) =
            (self.configurations.setup(AQUADOPP), self.configurations.head.as_ref());
        setup.nominal_rate_hz = self.configurations.rate_of_averages_hz();
        setup.point = Some(PointSetup {
            head_serial: head.and_then(|head| head.serial.clone()),
            beam_to_xyz: head.map(Head::beam_to_xyz),
            ..PointSetup::default()
        });
        let sensors = &mut setup.sensors;
        (sensors.correlation, sensors.may_have_imu, sensors.averages) = (false, false, true);
        sensors.analog_inputs = if has_sound_speed { 1 } else { 2 };
        setup.stored = self.configurations.stored(&setup, None);
        (self.has_sound_speed, self.rate_hz) = (Some(has_sound_speed), setup.nominal_rate_hz);
        self.clock.follow(&setup, &self.configurations);
        announce(setup, &mut self.announced, out);
    }
}
