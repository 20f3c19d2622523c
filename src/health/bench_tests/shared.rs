//! What every bench test takes and gives.

use crate::health::Grade;
use crate::model::{Mat3, Ping, Sample};

/// What the tests need of a sample or a ping.
#[derive(Clone, Copy)]
pub struct Movement<'a> {
    pub to_earth: Option<Mat3>,
    pub sample: Option<&'a Sample>,
}

impl<'a> Movement<'a> {
    pub fn of_sample(sample: &'a Sample) -> Self {
        Self { to_earth: sample.to_earth, sample: Some(sample) }
    }

    pub fn of_ping(ping: &Ping) -> Self {
        Self { to_earth: Some(ping.to_earth), sample: None }
    }
}

/// How far a test has come, from 0 to 1, and what is still to do.
pub type BenchProgress = (f64, String);

/// The grade of a finished test, and what it found.
pub type BenchResult = (Grade, Vec<String>);

/// The time that evenly spaced samples cover.
pub fn span_s(samples: &[Sample]) -> f64 {
    samples.first().zip(samples.last()).map_or(0.0, |(a, b)| b.time.seconds_since(a.time))
}

/// Keeps an unbroken series: a gap or a step of the clock starts it again. Returns its rate once
/// it is `wanted_s` long.
pub fn gather(samples: &mut Vec<Sample>, sample: &Sample, wanted_s: u32) -> Option<f64> {
    const LONGEST_STEP_S: f64 = 2.0;
    let step_s = samples.last().map(|last| sample.time.seconds_since(last.time));
    if step_s.is_some_and(|step_s| step_s <= 0.0 || step_s > LONGEST_STEP_S) {
        samples.clear();
    }
    samples.push(*sample);
    (span_s(samples) >= wanted_s.into()).then(|| (samples.len() - 1) as f64 / span_s(samples))
}
