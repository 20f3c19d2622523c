//! A Vectrino's records, as timed samples.

use std::sync::Arc;

use super::spec::*;
use super::timing::SampleCount;
use crate::instruments::bytes::{i16_at, u16_at};
use crate::instruments::framing::{Evidence, Format, Scan};
use crate::instruments::nortek::configuration::{Configurations, counts_per_m_s, user};
use crate::instruments::nortek::records::{self, is_configuration, read_clock};
use crate::instruments::profiler::announce;
use crate::model::setup::{FourBeams, PointSetup, Sensors};
use crate::model::{BurstStart, DecodeStats, Frame, Record, Sample, Setup, Status, Time, Vec3};

/// The file's own clock comes among the first few hundred samples, if at all.
const MAX_WAITING_SAMPLES: usize = 1000;
/// Nobody watching a port should wait longer for a clock that only files have.
const MAX_WAITING_S: f64 = 20.0;

/// What the samples of one run share, once its start is settled.
#[derive(Clone, Debug)]
struct Run {
    setup: Setup,
    start: Time,
    interval_us: f64,
}

#[derive(Clone, Debug, Default)]
pub struct VectrinoDecoder {
    configurations: Configurations,
    /// The latest velocity header, and the readings that it or a later record held.
    header: Option<BurstStart>,
    status: Option<Status>,
    count: SampleCount,
    /// Velocity records, with their offsets, that came before the start was known.
    waiting: Vec<([u8; VELOCITY_BYTES], u64)>,
    run: Option<Run>,
    announced: Option<Arc<Setup>>,
    latest: Option<Time>,
    next_status: Option<Time>,
}

#[inline]
fn scan_decoded(bytes: &[u8]) -> Scan {
    if bytes.get(1) == Some(&VELOCITY) {
        return match records::checked(bytes, VELOCITY_BYTES) {
            Scan::Record(_) if bytes[16..20].iter().any(|&percent| percent > 100) => {
                Scan::NotARecord
            }
            scan => scan,
        };
    }
    records::scan(bytes, |id, length| {
        matches!((id, length), (VELOCITY_HEADER, 42) | (DISTANCE, 16) | (FILE_INFO, 12..=512))
    })
}

impl Format for VectrinoDecoder {
    const SYNC: u8 = records::SYNC;

    #[inline]
    fn scan(&self, bytes: &[u8]) -> Scan {
        match scan_decoded(bytes) {
            Scan::NotARecord
                if ![VELOCITY, VELOCITY_HEADER, DISTANCE, FILE_INFO].contains(&bytes[1]) =>
            {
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
        match record.first_chunk() {
            Some(velocity) if record[1] == VELOCITY => {
                stats.samples += 1;
                if self.announced.is_some() && self.run.is_some() {
                    self.sample(velocity, offset, stats, out);
                } else {
                    self.wait(velocity, offset, stats, out);
                }
            }
            _ => self.occasional(record, stats, out),
        }
    }

    fn evidence(&self, record: &[u8]) -> Evidence {
        match record[1] {
            _ if self.configurations.board_is(&[BOARD]) => Evidence::Strong,
            VELOCITY | VELOCITY_HEADER => Evidence::Slight,
            _ => Evidence::None,
        }
    }

    fn flush(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        if !self.waiting.is_empty() {
            self.begin_run(None, stats, out);
        } else if self.announced.is_none() && self.configurations.board_is(&[BOARD]) {
            announce(self.setup(), &mut self.announced, out);
        }
    }

    fn forget_place(&mut self) {
        self.count.jump();
        self.waiting.clear();
        (self.announced, self.latest, self.next_status) = (None, None, None);
    }

    fn latest_time(&self) -> Option<Time> {
        self.latest
    }
}

impl VectrinoDecoder {
    #[inline]
    fn sample(
        &mut self,
        record: &[u8; VELOCITY_BYTES],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        let Some(run) = &self.run else { return };
        let (number, lost) = self.count.place(record[3], offset);
        let since_start_us = (number as f64 * run.interval_us + 0.5) as i64;
        let time = Time::from_micros(run.start.micros().saturating_add(since_start_us));
        stats.lost_samples += lost;
        self.latest = Some(time);
        // The header's readings stay in force, and are repeated for each second of samples.
        if Some(time) >= self.next_status {
            self.next_status = Some(time.floor(1).plus_seconds(1.0));
            out.extend(self.status.map(|status| Record::Status(Status { time, offset, ..status })));
        }
        let counts_per_m_s = counts_per_m_s(record[2] & FINE_SCALE != 0);
        let stored = [4, 6, 8, 10].map(|at| f32::from(i16_at(record, at)) / counts_per_m_s);
        let mut sample = Sample {
            velocity_m_s: Vec3::new(stored[0], stored[1], stored[2]),
            amplitude_counts: [record[12], record[13], record[14]],
            correlation_percent: [record[16], record[17], record[18]],
            lost_before: lost.min(255) as u8,
            ..Sample::lost(time)
        };
        (sample.fourth_beam.amplitude_counts, sample.fourth_beam.correlation_percent) =
            (record[15], record[19]);
        match &run.setup.four_beams {
            Some(head) if run.setup.frame == Some(Frame::Beam) => {
                head.set_from_beams(&mut sample, stored)
            }
            Some(head) if !head.has_second_vertical() => {}
            _ => sample.second_vertical_m_s = stored[3],
        }
        out.extend(std::iter::once_with(|| Record::Sample(sample)));
    }

    #[cold]
    fn wait(
        &mut self,
        record: &[u8; VELOCITY_BYTES],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        self.waiting.push((*record, offset));
        let most = MAX_WAITING_SAMPLES
            .min((MAX_WAITING_S * self.rate_hz().unwrap_or(VECTRINO.rates.usual_hz)) as usize);
        if self.run.is_some() || self.header.is_none() || self.waiting.len() >= most {
            self.begin_run(None, stats, out);
        }
    }

    #[cold]
    fn occasional(&mut self, record: &[u8], stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let readings = |at| Status {
            time: Time::default(),
            offset: 0,
            supply: None,
            sound_speed_m_s: f32::from(u16_at(record, at + 2)) / 10.0,
            temperature_c: Some(f32::from(i16_at(record, at)) / 100.0),
            attitude: None,
            tilt_out_of_range: false,
            error_bits: 0,
            status_bits: 0,
        };
        match record[1] {
            id if is_configuration(id, record.len()) => {
                self.end_run(stats, out);
                self.configurations.take(record);
                if self.configurations.word(user::BEAMS) != Some(4)
                    && !self.configurations.board_is(&[BOARD])
                {
                    self.configurations.forget_user();
                }
            }
            VELOCITY_HEADER => {
                self.end_run(stats, out);
                self.status = Some(readings(20));
                self.header = Some(BurstStart {
                    time: None,
                    samples: 0,
                    noise_counts: [record[12], record[13], record[14]],
                    noise_correlation_percent: [record[16], record[17], record[18]],
                });
            }
            FILE_INFO if self.run.is_none() => match read_clock(&record[4..]) {
                Some(clock) => self.begin_run(Some(clock), stats, out),
                None => stats.bad_clocks += 1,
            },
            FILE_INFO => stats.pass_over("later notes by Nortek's software"),
            DISTANCE => self.status = Some(readings(4)),
            id => records::pass_over(id, stats),
        }
    }

    fn end_run(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        if !self.waiting.is_empty() {
            self.begin_run(None, stats, out);
        }
        // A header may follow the file's clock, before any sample.
        if self.next_status.is_some() {
            (self.run, self.count, self.next_status) = (None, SampleCount::default(), None);
        }
    }

    /// Settles the start, if that is still to do, and hands on the samples that waited for it.
    fn begin_run(&mut self, clock: Option<Time>, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let run = self.run.take().unwrap_or_else(|| {
            let run = self.new_run(clock);
            stats.clock_steps_back += u64::from(self.latest > Some(run.start));
            run
        });
        announce(run.setup.clone(), &mut self.announced, out);
        let time = Some(run.start);
        out.extend(self.header.map(|header| Record::BurstStart(BurstStart { time, ..header })));
        self.run = Some(run);
        for (record, offset) in std::mem::take(&mut self.waiting) {
            self.sample(&record, offset, stats, out);
        }
    }

    fn new_run(&self, clock: Option<Time>) -> Run {
        let mut setup = self.setup();
        let rate_hz = setup.nominal_rate_hz.unwrap_or_else(|| {
            let usual_hz = VECTRINO.rates.usual_hz;
            setup.notices.push(format!("the stream does not give the rate, so {usual_hz} Hz is assumed; at another rate the times, spectra and dissipation are wrong"));
            usual_hz
        });
        let start = clock.unwrap_or_else(|| {
            let (start, notice) = match setup.start_time {
                Some(start) => (start, "the stream has no clock of its own, so its times count from the start in its configuration, which can be hours too early; --clock-offset moves them"),
                None => (Time::default(), "the stream holds no clock, so its times count from 1970-01-01; --clock-offset moves them"),
            };
            setup.notices.push(notice.into());
            // A later run with the same configuration cannot have begun before the last one ended.
            start.max(self.latest.map_or(start, |latest| latest.plus_seconds(rate_hz.recip())))
        });
        Run { setup, start, interval_us: 1e6 / rate_hz }
    }

    fn rate_hz(&self) -> Option<f64> {
        let rate_hz =
            (RATE_CLOCK_HZ / f64::from(self.configurations.word(user::AVERAGING)?)).round();
        (1.0..=VECTRINO.rates.most_hz).contains(&rate_hz).then_some(rate_hz)
    }

    fn setup(&self) -> Setup {
        let head = self.configurations.head.as_ref();
        Setup {
            nominal_rate_hz: self.rate_hz(),
            recorder_bytes: None,
            wraps: None,
            sampling_volume_m: Some(SAMPLING_VOLUME_M),
            point: Some(PointSetup {
                head_serial: head.and_then(|head| head.serial.clone()),
                ..PointSetup::default()
            }),
            four_beams: head.map(|head| FourBeams { beam_to_xyz: head.beam_to_xyz() }),
            sensors: Sensors {
                compass: false,
                pressure: false,
                clock: false,
                may_have_imu: false,
                analog_inputs: 0,
                beams: 4,
                amplitude_is_linear: true,
                ..Sensors::default()
            },
            ..self.configurations.setup(VECTRINO)
        }
    }
}
