//! A recording's records, as they were stored. Times are on the instrument's clock.

use chrono::NaiveDateTime;

use crate::error::Error;
use crate::model;
use crate::pipeline::Source;

/// One thing in a recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Record {
    /// From an instrument that measures at one point.
    Sample(Sample),
    /// From a profiler.
    Ping(Ping),
    /// At most one a second.
    Status(Status),
    /// Bytes that belong to no good record.
    #[non_exhaustive]
    Damage {
        /// From the start of the file.
        offset: u64,
        /// How many were skipped.
        bytes: u64,
    },
}

/// One measurement at a point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// When it was taken.
    pub time: NaiveDateTime,
    /// In the frame of [`crate::Instrument::frame`].
    pub velocity_m_s: [f32; 3],
    /// As the sensor reads it.
    pub pressure_dbar: Option<f32>,
}

/// One ping of a profiler, or one average of pings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ping {
    /// When it was taken.
    pub time: NaiveDateTime,
    /// Along the instrument's axis to the middle of each cell.
    pub range_m: Vec<f32>,
    /// By beam or component, and then by cell, in the frame of [`crate::Instrument::frame`]. NaN
    /// where the instrument marked the value as bad.
    pub velocity_m_s: Vec<Vec<f32>>,
    /// As the sensor reads it.
    pub pressure_dbar: Option<f32>,
}

/// The instrument's other sensors.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// When they were read.
    pub time: NaiveDateTime,
    /// `None` also where the instrument stores only its transmit voltage.
    pub battery_volts: Option<f32>,
    /// Of the water.
    pub temperature_c: Option<f32>,
    /// The value by which the instrument scaled its velocities.
    pub sound_speed_m_s: f32,
}

/// The iterator of [`crate::Recording::records`]. It ends after an error.
pub struct Records {
    /// `None` at the end.
    source: Option<Source>,
    ready: std::vec::IntoIter<model::Record>,
}

impl Records {
    pub(super) fn new(source: Source) -> Self {
        Self { source: Some(source), ready: Default::default() }
    }
}

impl Iterator for Records {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(record) = self.ready.find_map(public) {
                return Some(Ok(record));
            }
            let (mut source, mut records) = (self.source.take()?, Vec::new());
            match source.read(&mut records) {
                Ok(more) => {
                    (self.source, self.ready) = (more.then_some(source), records.into_iter())
                }
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

fn public(record: model::Record) -> Option<Record> {
    Some(match record {
        model::Record::Sample(sample) => Record::Sample(Sample {
            time: sample.time.calendar(),
            velocity_m_s: sample.velocity_m_s.into(),
            pressure_dbar: Some(sample.pressure_dbar).filter(|dbar| !dbar.is_nan()),
        }),
        model::Record::Ping(ping) => {
            let cells = ping.layout.cells;
            Record::Ping(Ping {
                time: ping.time.calendar(),
                range_m: (0..cells.count).map(|cell| cells.range_m(cell)).collect(),
                velocity_m_s: ping
                    .data
                    .velocity_m_s
                    .chunks(cells.count.max(1))
                    .map(Vec::from)
                    .collect(),
                pressure_dbar: ping.pressure_dbar,
            })
        }
        model::Record::Status(status) => Record::Status(Status {
            time: status.time.calendar(),
            battery_volts: match status.supply {
                Some(model::Supply::BatteryVolts(volts)) => Some(volts),
                _ => None,
            },
            temperature_c: status.temperature_c,
            sound_speed_m_s: status.sound_speed_m_s,
        }),
        model::Record::Damage(model::Damage { offset, bytes, .. }) => {
            Record::Damage { offset, bytes }
        }
        _ => return None,
    })
}
