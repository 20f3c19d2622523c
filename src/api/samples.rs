//! A recording's velocities after cleaning and correction. Times are on the instrument's clock.

use chrono::NaiveDateTime;

use crate::error::Error;
use crate::model::OutputFrame;
use crate::pipeline::{Batch, Chunk};

/// One row of `eddytop export`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Corrected {
    /// From an instrument that measures at one point.
    Sample(CorrectedSample),
    /// From a profiler.
    Ping(CorrectedPing),
}

/// One measurement at a point, in [`Samples::frame`]. NaN where there is no good value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorrectedSample {
    /// When it was taken.
    pub time: NaiveDateTime,
    /// Of the water, with the head's motion removed where that can be done.
    pub velocity_m_s: [f32; 3],
    /// Of the head; zero where there is no correction.
    pub head_m_s: [f32; 3],
    /// What cleaning did to it: the bits of the exported `flags`.
    pub flags: u16,
}

/// One ping of a profiler, in [`Samples::frame`]. NaN where there is no good value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorrectedPing {
    /// When it was taken.
    pub time: NaiveDateTime,
    /// Along the instrument's axis to the middle of each cell.
    pub range_m: Vec<f32>,
    /// For each cell, the exported `vel1` to `vel5`.
    pub velocity_m_s: Vec<[f32; 5]>,
    /// For each cell, the bits of the exported `flags`.
    pub flags: Vec<u16>,
}

/// The iterator of [`crate::Recording::samples`]. It ends after an error.
pub struct Samples {
    /// `None` at the end.
    batch: Option<Batch>,
    frame: OutputFrame,
    ready: std::vec::IntoIter<Corrected>,
}

impl Samples {
    pub(super) fn new(batch: Batch, frame: OutputFrame) -> Self {
        Self { batch: Some(batch), frame, ready: Default::default() }
    }

    /// The axes of the velocities, as `windows.frame` names them.
    pub fn frame(&self) -> &'static str {
        self.frame.name()
    }
}

impl Iterator for Samples {
    type Item = Result<Corrected, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.len() == 0 {
            let mut batch = self.batch.take()?;
            match batch.next_chunk().transpose()? {
                Ok(chunk) => (self.batch, self.ready) = (Some(batch), rows(&chunk).into_iter()),
                Err(error) => return Some(Err(error)),
            }
        }
        self.ready.next().map(Ok)
    }
}

fn rows(chunk: &Chunk) -> Vec<Corrected> {
    let samples = chunk.samples().iter().zip(chunk.corrected()).zip(chunk.framed());
    let samples = samples.filter(|((sample, _), _)| !sample.is_lost()).map(|((_, own), framed)| {
        Corrected::Sample(CorrectedSample {
            time: own.time.calendar(),
            velocity_m_s: framed.velocity_m_s().into(),
            head_m_s: framed.head_m_s.into(),
            flags: own.flags.0.into(),
        })
    });
    let pings = chunk.profiles().iter().map(|profile| {
        Corrected::Ping(CorrectedPing {
            time: profile.time.calendar(),
            range_m: (0..profile.cells.count).map(|cell| profile.cells.range_m(cell)).collect(),
            velocity_m_s: profile.velocity_m_s.clone(),
            flags: profile.flags.iter().map(|flags| flags.0).collect(),
        })
    });
    samples.chain(pings).collect()
}
