//! The records of the Aquadopp Profiler, the Aquadopp HR and the AWAC, as pings.

use std::sync::Arc;

use nalgebra::{Matrix2, Matrix4};

use super::configuration::{Configurations, Head, user};
use super::records::{self, MAX_BYTES, USER_CONFIGURATION, is_configuration, read_clock};
use super::sensors::{Readings, RecordClock, TILT_BITS};
use crate::instruments::bytes::u16_at;
use crate::instruments::framing::{Evidence, Format, Framer, Scan, Stream};
use crate::instruments::profiler::{StatusPacer, announce};
use crate::model::ping::{BeamData, Cells, Layout, ProfilerSetup};
use crate::model::{DecodeStats, Family, Frame, Mat3, Ping, Record, Setup, Time, Vec3};

/// Row by row, of the head whose three beams are 25 degrees from its axis.
pub const USUAL_BEAM_TO_XYZ: [[f32; 3]; 3] =
    [[1.5774, -0.7891, -0.7891], [0.0, -1.3662, 1.3662], [0.3677, 0.3677, 0.3677]];
pub const USUAL_BEAM_ANGLE_DEG: f32 = 25.0;
/// Nortek's formulas for the cells hold the cosine of 25 degrees.
pub const BEAM_COSINE: f32 = 0.906_307_8;

/// What sets one model's records apart from another's.
#[derive(Debug)]
pub struct ProfileFormat {
    pub family: Family,
    /// How its board's serial number may start.
    pub boards: &'static [&'static str],
    pub id: u8,
    pub velocities_at: usize,
    /// Its records hold milliseconds, their own shape, two analog inputs and correlations.
    pub is_pulse_coherent: bool,
    /// Metres along the axis for each count of T2 and of the cell length, at a frequency in kHz.
    pub metres_per_count: fn(f32) -> Option<[f32; 2]>,
    /// The velocity along a beam at which its phase wraps, as a share of the sound speed.
    pub wrap_share: fn(&Configurations) -> Option<f32>,
    /// Adds what only this model's configuration says.
    pub complete_setup: fn(&Configurations, &mut Setup),
}

/// Of the Aquadopp Profiler and the AWAC.
pub fn usual_metres_per_count(frequency_khz: f32) -> Option<[f32; 2]> {
    let along_beam = [750.0 / 32_768.0, 47.8125 / frequency_khz / 256.0];
    (frequency_khz > 0.0).then(|| along_beam.map(|metres| metres * BEAM_COSINE))
}

impl ProfileFormat {
    pub fn decoders(&'static self) -> Vec<Box<dyn Stream>> {
        vec![Box::new(Framer::new(ProfileDecoder {
            format: self,
            configurations: Configurations::default(),
            series: None,
            announced: None,
            clock: RecordClock::default(),
            statuses: StatusPacer::default(),
        }))]
    }

    fn bytes_per_value(&self) -> usize {
        3 + usize::from(self.is_pulse_coherent)
    }

    /// `values` is the number of beams times the number of cells.
    pub fn record_bytes(&self, values: usize) -> usize {
        (self.velocities_at + self.bytes_per_value() * values + 2).next_multiple_of(2)
    }
}

/// Single pings of a head with this matrix. Two beams lie in the plane of X and Y.
pub fn layout(
    cells: Cells,
    frame: Frame,
    angle_deg: f32,
    beams: usize,
    rows: [[f32; 3]; 3],
) -> Layout {
    let mut to_xyz = Mat3::from(rows).transpose();
    let to_beams = if beams == 2 {
        let in_plane: Matrix2<f32> = to_xyz.fixed_resize(0.0);
        to_xyz = in_plane.fixed_resize(0.0);
        in_plane.try_inverse().map(|inverse| inverse.fixed_resize(0.0))
    } else {
        to_xyz.try_inverse()
    };
    let to_beams: Mat3 = to_beams.unwrap_or_default();
    let directions: Vec<Vec3> = (0..beams).map(|beam| to_beams.row(beam).transpose()).collect();
    let matrix: Matrix4<f32> = to_xyz.fixed_resize(0.0);
    let axis = if beams == 2 { Vec3::x() } else { Vec3::z() };
    Layout { axis, ..Layout::new(cells, frame, angle_deg, &directions, matrix) }
}

/// What the records since the last configuration share.
#[derive(Clone, Debug)]
struct Series {
    record_bytes: usize,
    layout: Arc<Layout>,
    rate_hz: Option<f64>,
    has_sound_speed: bool,
    wrap_share: Option<f32>,
}

#[derive(Clone, Debug)]
struct ProfileDecoder {
    format: &'static ProfileFormat,
    configurations: Configurations,
    series: Option<Series>,
    announced: Option<Arc<Setup>>,
    clock: RecordClock,
    statuses: StatusPacer,
}

impl Format for ProfileDecoder {
    const SYNC: u8 = records::SYNC;

    #[inline]
    fn scan(&self, bytes: &[u8]) -> Scan {
        match self.scan_decoded(bytes) {
            // Once the shape is set, a profile of another is whole but cannot be placed.
            Scan::NotARecord if bytes[1] != self.format.id || self.series.is_some() => {
                records::scan_undecoded(bytes, |within| self.scan_decoded(within))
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
        if record[1] == self.format.id {
            if self.series.as_ref().is_some_and(|series| series.record_bytes != record.len()) {
                self.clock.interrupt();
                return stats.pass_over("profiles of another size");
            }
            self.profile(record, offset, stats, out);
        } else if is_configuration(record[1], record.len()) {
            self.configurations.take(record);
            self.series = None;
            if let Some(shape) = self.configured_shape().filter(|_| self.is_configured_as_this()) {
                announce(self.setup(shape, true), &mut self.announced, out);
            }
        } else {
            self.clock.interrupt();
            records::pass_over(record[1], stats);
        }
    }

    fn evidence(&self, record: &[u8]) -> Evidence {
        match (record[1], self.configurations.board_is(self.format.boards)) {
            (id, true) if id == self.format.id => Evidence::Proof,
            (id, false) if id == self.format.id => Evidence::Slight,
            (USER_CONFIGURATION, _) if self.is_configured_as_this() => Evidence::Expected,
            _ => Evidence::None,
        }
    }

    fn flush(&mut self, _: &mut DecodeStats, _: &mut Vec<Record>) {
        self.clock.restart();
        (self.statuses, self.series) = Default::default();
    }

    fn forget_place(&mut self) {
        (self.clock, self.statuses, self.series, self.announced) = Default::default();
    }

    fn latest_time(&self) -> Option<Time> {
        self.clock.pings.latest()
    }
}

impl ProfileDecoder {
    #[inline]
    fn scan_decoded(&self, bytes: &[u8]) -> Scan {
        let own = self.format.id;
        let scan = records::scan(bytes, |id, length| match &self.series {
            _ if id != own => false,
            Some(series) => length == series.record_bytes,
            None => (self.format.record_bytes(1)..=MAX_BYTES).contains(&length),
        });
        match scan {
            // The first record sets the shape of the rest, so it must be sound in every way.
            Scan::Record(length) if self.series.is_none() && bytes[1] == own => {
                let is_sound = self.shape(&bytes[..length]).is_some()
                    && (self.configured_shape().is_some() || read_clock(&bytes[4..]).is_some());
                if is_sound { scan } else { Scan::NotARecord }
            }
            _ => scan,
        }
    }

    #[inline]
    fn profile(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        if self.series.is_none() {
            self.begin_series(record, out);
        }
        let (Some(series), format, readings) = (&self.series, self.format, Readings(record)) else {
            return;
        };
        let (milliseconds, errors_at, analog_counts) = match format.is_pulse_coherent {
            true => (u16_at(record, 10), 12, [u16_at(record, 30), u16_at(record, 32)]),
            false => (0, 10, readings.analog_counts()),
        };
        let Some((time, lost_before)) =
            self.clock.place(record, milliseconds, series.rate_hz, stats)
        else {
            return;
        };
        let values = series.layout.beams * series.layout.cells.count;
        let (velocities, rest) = record[format.velocities_at..].split_at(2 * values);
        let counts_per_m_s = readings.counts_per_m_s();
        let velocity_m_s = |&field| f32::from(i16::from_le_bytes(field)) / counts_per_m_s;
        let correlations = if format.is_pulse_coherent { &rest[values..2 * values] } else { &[] };
        let data = BeamData {
            velocity_m_s: velocities.as_chunks().0.iter().map(velocity_m_s).collect(),
            amplitude_counts: rest[..values].to_vec(),
            correlation_counts: correlations.to_vec(),
        };
        let attitude = readings.attitude();
        // No source says how the plane of two beams lies in the earth frame.
        let to_earth =
            if series.layout.beams == 2 { Mat3::repeat(f32::NAN) } else { attitude.to_matrix() };
        let status = readings.status(time, offset, errors_at, series.has_sound_speed);
        self.statuses.report(status, TILT_BITS, out);
        out.push(Record::Ping(Box::new(Ping {
            pressure_dbar: Some(readings.pressure_dbar()),
            lost_before,
            analog_counts: Some(analog_counts),
            ambiguity_m_s: series.wrap_share.map(|share| share * status.sound_speed_m_s),
            ..Ping::new(time, Arc::clone(&series.layout), data, attitude, to_earth)
        })));
    }

    #[cold]
    fn begin_series(&mut self, record: &[u8], out: &mut Vec<Record>) {
        let Some(shape) = self.shape(record) else { return };
        if self.configured_shape() != Some(shape) {
            self.configurations.forget_user();
        }
        let has_sound_speed =
            self.format.is_pulse_coherent || !Readings(record).holds_second_analog_input();
        let setup = self.setup(shape, has_sound_speed);
        self.clock.follow(&setup, &self.configurations);
        self.series = setup.profiler.as_ref().and_then(|own| own.layout.clone()).map(|layout| {
            let rate_hz = setup.nominal_rate_hz;
            let wrap_share = (self.format.wrap_share)(&self.configurations)
                .filter(|_| layout.frame == Frame::Beam);
            Series { record_bytes: record.len(), layout, rate_hz, has_sound_speed, wrap_share }
        });
        announce(setup, &mut self.announced, out);
    }

    /// The Aquadopps share their boards, and a current meter has one cell.
    fn is_configured_as_this(&self) -> bool {
        self.configurations.board_is(self.format.boards)
            && self.configurations.is_pulse_coherent() == self.format.is_pulse_coherent
            && self.configurations.word(user::CELLS) > Some(1)
    }

    /// Beams and cells.
    fn configured_shape(&self) -> Option<[usize; 2]> {
        let [beams, cells] = [user::BEAMS, user::CELLS].map(|at| self.configurations.word(at));
        Some([beams?, cells?].map(usize::from))
            .filter(|&[beams, cells]| (1..=3).contains(&beams) && (1..=1000).contains(&cells))
    }

    /// The beams and cells that fill this record.
    fn shape(&self, record: &[u8]) -> Option<[usize; 2]> {
        let format = self.format;
        let fills = |&[beams, cells]: &[usize; 2]| {
            (1..=3).contains(&beams)
                && cells > 0
                && format.record_bytes(beams * cells) == record.len()
        };
        if format.is_pulse_coherent {
            return Some([record[34], record[35]].map(usize::from)).filter(fills);
        }
        let values = (record.len() - format.velocities_at - 2) / format.bytes_per_value();
        self.configured_shape().into_iter().chain([[3, values / 3], [2, values / 2]]).find(fills)
    }

    fn setup(&self, [beams, count]: [usize; 2], has_sound_speed: bool) -> Setup {
        let (format, configurations) = (self.format, &self.configurations);
        let mut setup = configurations.setup(format.family);
        let mut notices = Vec::new();
        let cells = self.cells(count).unwrap_or_else(|| {
            notices.push("the size of the cells is not known, so each range is the cell's number, not metres".into());
            Cells { count, first_m: 1.0, size_m: 1.0 }
        });
        if setup.frame.is_none() {
            notices.push(format!("the stream holds no configuration, so {beams} beams and east, north, up are assumed; name the deployment's first file too"));
        }
        let head = configurations.head.as_ref();
        let mut layout = layout(
            cells,
            setup.frame.unwrap_or(Frame::Earth),
            head.map_or(USUAL_BEAM_ANGLE_DEG, |head| head.beam_angle_deg),
            beams,
            head.map_or(USUAL_BEAM_TO_XYZ, Head::beam_to_xyz),
        );
        setup.nominal_rate_hz = configurations.rate_of_averages_hz();
        setup.sensors.may_have_imu = false;
        setup.sensors.averages = true;
        setup.sensors.correlation = format.is_pulse_coherent;
        setup.sensors.analog_inputs =
            if format.is_pulse_coherent || !has_sound_speed { 2 } else { 1 };
        setup.profiler = Some(ProfilerSetup { notices, ..ProfilerSetup::default() });
        (format.complete_setup)(configurations, &mut setup);
        let [pings, seconds] =
            [user::PINGS_A_SECOND, user::AVERAGING].map(|at| configurations.word(at));
        let averaged = pings.zip(seconds).map(|(pings, s)| u32::from(pings) * u32::from(s));
        layout.pings_averaged = averaged.filter(|&pings| pings > 0 && setup.sensors.averages);
        setup.profiler.get_or_insert_default().layout = Some(Arc::new(layout));
        setup.stored = configurations.stored(&setup, self.cells(count));
        setup
    }

    fn cells(&self, count: usize) -> Option<Cells> {
        let frequency_khz = self.configurations.head.as_ref()?.frequency_khz as f32;
        let [first, size] = (self.format.metres_per_count)(frequency_khz)?;
        let counts = |at| self.configurations.word(at).map(f32::from);
        let size_m = size * counts(user::CELL_LENGTH).filter(|&counts| counts > 0.0)?;
        Some(Cells { count, first_m: first * counts(user::BLANKING)?, size_m })
    }
}
