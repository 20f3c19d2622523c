//! A Vector's records, joined into timed samples.

use std::sync::Arc;

use super::spec::VECTOR;
use super::timing::{SampleIndex, Timing};
use super::{configuration, imu, layout, system};
use crate::instruments::bytes::{i16_at, u16_at};
use crate::instruments::clock::StopDetector;
use crate::instruments::framing::{Evidence, Format, Framer, Scan, Stream};
use crate::instruments::nortek::configuration::{counts_per_m_s, read_hardware};
use crate::instruments::nortek::records;
use crate::instruments::nortek::sensors::WayUp;
use crate::model::{
    BurstStart, DecodeStats, Frame, Mat3, ProbeCheck, Record, Sample, Setup, Time, Vec3,
};

#[derive(Clone, Debug)]
pub struct VectorDecoder {
    setup: Setup,
    announced: Option<Arc<Setup>>,
    setup_changed: bool,
    /// As configured; a failing compass makes the instrument write another.
    configured_frame: Option<Frame>,
    has_compass: Option<bool>,
    has_imu: bool,
    /// Velocities are in steps of 0.1 mm/s. Unknown until a configuration or system record.
    fine_scale: Option<bool>,
    compass_to_earth: Option<Mat3>,
    timing: Timing,
    stop: StopDetector,
    /// How many samples there had been when the clock was last read.
    samples_at_reading: u64,
    way_up: WayUp,
    /// The newest sample waits here for its IMU record, with its counter.
    waiting: Option<(SampleIndex, u8)>,
    sample: Sample,
    /// Samples that came before the velocity scale was known.
    unscaled: Vec<(SampleIndex, Sample)>,
}

/// System records come every second, so more than this without one means that there are none.
const MAX_UNSCALED_SAMPLES: usize = 256;

impl Default for VectorDecoder {
    fn default() -> Self {
        Self {
            setup: Setup::unknown(VECTOR),
            announced: None,
            setup_changed: true,
            configured_frame: None,
            has_compass: None,
            has_imu: false,
            fine_scale: None,
            compass_to_earth: None,
            timing: Timing::default(),
            stop: StopDetector::default(),
            samples_at_reading: 0,
            way_up: WayUp::default(),
            waiting: None,
            sample: Sample::lost(Time::default()),
            unscaled: Vec::new(),
        }
    }
}

impl Format for VectorDecoder {
    const SYNC: u8 = layout::SYNC;

    #[inline(always)]
    fn scan(&self, bytes: &[u8]) -> Scan {
        layout::scan(bytes)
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
            layout::VELOCITY => self.velocity(&record[..layout::VELOCITY_BYTES], stats, out),
            layout::IMU => self.imu(record, stats, out),
            layout::SYSTEM => self.system(record, offset, stats, out),
            _ => self.occasional(record, stats, out),
        }
    }

    fn flush(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        self.complete_sample(stats, out);
        self.drop_unscaled(stats);
        self.timing.flush(stats, out);
        self.timing.restart(None);
        if self.stop.has_stopped() {
            self.count_under_standing_clock(stats);
        }
        (self.stop, self.way_up) = Default::default();
    }

    fn forget_place(&mut self) {
        self.timing.forget_place();
        self.unscaled.clear();
        (self.waiting, self.compass_to_earth, self.stop, self.way_up) = Default::default();
        (self.announced, self.setup_changed) = (None, true);
    }

    fn latest_time(&self) -> Option<Time> {
        self.timing.latest_time()
    }

    fn evidence(&self, record: &[u8]) -> Evidence {
        match record[1] {
            _ if configuration::is_a_vectors(&self.setup) => Evidence::Strong,
            layout::VELOCITY | layout::SYSTEM | layout::VELOCITY_HEADER | layout::IMU => {
                Evidence::Slight
            }
            _ => Evidence::None,
        }
    }
}

impl VectorDecoder {
    #[inline]
    fn velocity(&mut self, record: &[u8], stats: &mut DecodeStats, out: &mut Vec<Record>) {
        self.complete_sample(stats, out);

        if self.setup_changed {
            self.announce(out);
        }
        stats.samples += 1;
        let millibars = u32::from(record[4]) << 16 | u32::from(u16_at(record, 6));
        let sample = &mut self.sample;
        let counts = |at| f32::from(i16_at(record, at));
        sample.velocity_m_s = Vec3::new(counts(10), counts(12), counts(14));
        sample.pressure_dbar = millibars as f32 / 1000.0;
        sample.amplitude_counts = [record[16], record[17], record[18]];
        sample.correlation_percent = [record[19], record[20], record[21]];
        sample.analog_counts = [u16_at(record, 8), u16::from_le_bytes([record[2], record[5]])];
        (sample.to_earth, sample.imu) = (self.compass_to_earth, None);
        self.waiting = Some((self.timing.place(record[3]), record[3]));
    }

    #[inline]
    fn imu(&mut self, record: &[u8], stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let Some(kind) = imu::kind(record) else {
            return stats.pass_over(&format!("IMU records of unknown format {:02X}", record[5]));
        };
        (self.has_imu, self.compass_to_earth) = (true, None);
        if let Some((place, counter)) = self.waiting
            && counter == record[4]
        {
            imu::read_into(&mut self.sample, record, kind);
            self.timing.note_timer(place, imu::timer(record, kind));
            self.complete_sample(stats, out);
        }
    }

    #[inline(always)]
    fn complete_sample(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let Some((place, _)) = self.waiting.take() else { return };
        stats.lost_imu += u64::from(self.has_imu && self.sample.imu.is_none());
        if let Some(fine) = self.fine_scale {
            self.sample.velocity_m_s /= counts_per_m_s(fine);
            self.timing.push(place, &mut self.sample, stats, out);
        } else {
            self.unscaled.push((place, self.sample));
            if self.unscaled.len() >= MAX_UNSCALED_SAMPLES {
                self.drop_unscaled(stats);
            }
        }
    }

    fn drop_unscaled(&mut self, stats: &mut DecodeStats) {
        for _ in self.unscaled.drain(..) {
            stats.pass_over("velocity records with no known scale");
        }
    }

    #[inline(never)]
    fn system(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        if self.configured_frame == Some(Frame::Earth) {
            let frame =
                if system::fell_back_to_xyz(record) { Frame::Instrument } else { Frame::Earth };
            if self.setup.frame != Some(frame) {
                self.complete_sample(stats, out);
                self.timing.flush(stats, out);
                (self.setup.frame, self.setup_changed) = (Some(frame), true);
            }
        }
        self.announce(out);
        let attitude = system::attitude(record, self.has_compass).filter(|_| !self.has_imu);
        let attitude = attitude.map(|read| self.way_up.steadied(read, stats));
        self.compass_to_earth = attitude.map(|attitude| attitude.to_matrix());
        let fine = system::fine_scale(record);
        self.fine_scale = Some(fine);
        for (place, mut sample) in self.unscaled.drain(..) {
            sample.velocity_m_s /= counts_per_m_s(fine);
            self.timing.push(place, &mut sample, stats, out);
        }
        let clock = layout::read_clock(&record[4..]);
        match clock {
            Some(clock) if self.stop.stands_at(clock) => self.count_under_standing_clock(stats),
            Some(clock) => {
                self.samples_at_reading = stats.samples;
                self.timing.tick(clock);
            }
            None => stats.bad_clocks += 1,
        }
        if self.stop.has_stopped() {
            // No reading will come to time the samples that wait for one.
            self.timing.flush(stats, out);
        }
        if let Some(time) = clock.filter(|_| !self.stop.has_stopped()).or(self.timing.latest_time())
        {
            out.push(Record::Status(system::status(record, time, offset, attitude)));
        }
    }

    fn count_under_standing_clock(&mut self, stats: &mut DecodeStats) {
        let since = stats.samples - std::mem::replace(&mut self.samples_at_reading, stats.samples);
        self.stop.count(since, self.timing.interval_s(), stats);
    }

    #[cold]
    fn occasional(&mut self, record: &[u8], stats: &mut DecodeStats, out: &mut Vec<Record>) {
        match record[1] {
            layout::VELOCITY_HEADER => self.burst_start(record, stats, out),
            layout::PROBE_CHECK => {
                let cells = usize::from(u16_at(record, 4));
                let amplitude_counts =
                    [0, 1, 2].map(|beam| record[8 + beam * cells..][..cells].to_vec());
                let check = ProbeCheck { first_index: u16_at(record, 6), amplitude_counts };
                out.push(Record::ProbeCheck(Arc::new(check)));
            }
            id if !records::is_configuration(id, record.len()) => records::pass_over(id, stats),
            layout::HARDWARE_CONFIGURATION => {
                self.flush(stats, out);
                read_hardware(record, &mut self.setup);
                (self.has_imu, self.setup_changed) = (false, true);
            }
            layout::HEAD_CONFIGURATION => {
                self.has_compass = Some(configuration::read_head(record, &mut self.setup));
                self.setup_changed = true;
            }
            layout::USER_CONFIGURATION => {
                self.flush(stats, out);
                self.fine_scale = Some(configuration::read_user(record, &mut self.setup));
                self.configured_frame = self.setup.frame;
                self.timing.set_rate(self.setup.nominal_rate_hz);
                self.setup_changed = true;
                self.announce(out);
            }
            _ => {}
        }
    }

    fn burst_start(&mut self, record: &[u8], stats: &mut DecodeStats, out: &mut Vec<Record>) {
        self.complete_sample(stats, out);
        self.drop_unscaled(stats);
        self.timing.flush(stats, out);
        let mut time = layout::read_clock(&record[4..]);
        stats.bad_clocks += u64::from(time.is_none());
        let stands = self.stop.has_stopped() && time.is_some_and(|it| self.stop.stands_at(it));
        if stands {
            time = self.timing.next_waking(self.setup.burst.map(|plan| plan.interval_s));
        }
        self.timing.restart(time);
        time.filter(|_| stands).into_iter().for_each(|woke| self.timing.tick(woke));
        self.announce(out);
        out.push(Record::BurstStart(BurstStart {
            time,
            samples: u16_at(record, 10).into(),
            noise_counts: [record[12], record[13], record[14]],
            noise_correlation_percent: [record[16], record[17], record[18]],
        }));
    }

    fn announce(&mut self, out: &mut Vec<Record>) {
        if std::mem::take(&mut self.setup_changed) && self.announced.as_deref() != Some(&self.setup)
        {
            let setup = Arc::new(self.setup.clone());
            self.announced = Some(Arc::clone(&setup));
            out.push(Record::Setup(setup));
        }
    }
}

pub fn decoders() -> Vec<Box<dyn Stream>> {
    vec![Box::new(Framer::new(VectorDecoder::default()))]
}
