//! Guided bench tests. Once started, each follows the data and ticks itself off.

mod bucket;
mod still;
mod swing;
mod tilt;
mod turn;

use std::collections::BTreeMap;

use super::beams::Echoes;
use super::digest::Digest;
use super::known::Known;
use super::log::Log;
use super::{BenchKind, BenchTest, Grade, Level};
use crate::model::{ImuKind, Mat3, Ping, Sample};
use crate::turbulence::head_position::HeadFit;

/// What the tests need of a sample or a ping.
#[derive(Clone, Copy)]
pub struct Motion<'a> {
    to_earth: Option<Mat3>,
    sample: Option<&'a Sample>,
}

impl<'a> Motion<'a> {
    pub fn of_sample(sample: &'a Sample) -> Self {
        Self { to_earth: sample.to_earth, sample: Some(sample) }
    }

    pub fn of_ping(ping: &Ping) -> Self {
        Self { to_earth: Some(ping.to_earth), sample: None }
    }
}

#[derive(Clone, Debug)]
enum Running {
    Tilt(tilt::Tilt),
    Turn(Box<turn::Turn>),
    Bucket(Box<bucket::Bucket>),
    Still(still::Still),
    Swing(swing::Swing),
}

/// How far a test has come, from 0 to 1, and what is still to do.
type Progress = (f64, String);
/// The grade of a finished test, and what it found.
type Outcome = (Grade, Vec<String>);

#[derive(Clone, Debug, Default)]
pub struct Bench {
    running: Option<(BenchKind, Running)>,
    outcomes: BTreeMap<BenchKind, Outcome>,
}

impl Bench {
    #[inline]
    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn start(&mut self, kind: BenchKind) {
        let test = match kind {
            BenchKind::Tilt => Running::Tilt(Default::default()),
            BenchKind::Turn => Running::Turn(Default::default()),
            BenchKind::Bucket => Running::Bucket(Default::default()),
            BenchKind::Still => Running::Still(Default::default()),
            BenchKind::Swing => Running::Swing(Default::default()),
        };
        self.running = Some((kind, test));
    }

    pub fn stop(&mut self) {
        self.running = None;
    }

    pub fn observe(&mut self, motion: Motion, known: &Known, log: &mut Log) {
        let Some((_, test)) = &mut self.running else { return };
        let outcome = match test {
            Running::Tilt(test) => test.observe(motion, known),
            Running::Turn(test) => test.observe(motion, known),
            Running::Still(test) => motion.sample.and_then(|sample| test.observe(sample, known)),
            Running::Swing(test) => motion.sample.and_then(|sample| test.observe(sample, known)),
            Running::Bucket(_) => None,
        };
        self.conclude(outcome, known, log);
    }

    #[inline]
    pub fn observe_second(
        &mut self,
        second: &Digest,
        echoes: &Echoes,
        known: &Known,
        log: &mut Log,
    ) {
        match &mut self.running {
            Some((_, Running::Bucket(test))) => {
                let outcome = test.observe_second(second, echoes, known);
                self.conclude(outcome, known, log);
            }
            Some((_, Running::Still(test))) => test.observe_second(second, known),
            Some((_, Running::Swing(test))) => test.observe_second(second, echoes, known),
            _ => {}
        }
    }

    pub fn adopt_head_fit(&mut self, fit: &HeadFit, known: &Known) {
        self.outcomes.insert(BenchKind::Swing, swing::outcome(fit, &known.settings));
    }

    fn conclude(&mut self, outcome: Option<Outcome>, known: &Known, log: &mut Log) {
        if let Some((grade, findings)) = outcome
            && let Some((kind, _)) = self.running.take()
        {
            let words = format!("{}: {}; {}", describe(kind).0, grade.name(), findings.join("; "));
            log.add(
                known.now(),
                if grade == Grade::Pass { Level::Info } else { Level::Warning },
                &words,
            );
            self.outcomes.insert(kind, (grade, findings));
        }
    }

    pub fn tests(&self, known: &Known) -> Vec<BenchTest> {
        let mut kinds = vec![BenchKind::Tilt, BenchKind::Turn, BenchKind::Bucket];
        if known.imu.is_some_and(ImuKind::has_orientation) {
            kinds.extend([BenchKind::Still, BenchKind::Swing]);
        }
        kinds.into_iter().map(|kind| self.test(kind, known)).collect()
    }

    fn test(&self, kind: BenchKind, known: &Known) -> BenchTest {
        let running = self.running.as_ref().filter(|(running, _)| *running == kind);
        let (progress, status, findings) = match (running, self.outcomes.get(&kind)) {
            (Some((_, test)), _) => {
                let (progress, to_do) = match test {
                    Running::Tilt(test) => test.progress(known),
                    Running::Turn(test) => test.progress(),
                    Running::Bucket(test) => test.progress(known),
                    Running::Still(test) => test.progress(known),
                    Running::Swing(test) => test.progress(known),
                };
                (progress.clamp(0.0, 1.0), Grade::Unknown, vec![to_do])
            }
            (None, Some((grade, findings))) => (1.0, *grade, findings.clone()),
            (None, None) => (0.0, Grade::Unknown, Vec::new()),
        };
        let (title, instruction) = describe(kind);
        BenchTest {
            kind,
            title,
            instruction,
            running: running.is_some(),
            progress,
            status,
            findings,
        }
    }
}

fn describe(kind: BenchKind) -> (&'static str, &'static str) {
    match kind {
        BenchKind::Tilt => {
            ("Tilt each way", "Start upright. Tilt it slowly forward, back, left and right.")
        }
        BenchKind::Turn => {
            ("Turn a circle", "Away from steel, turn it slowly through a full circle.")
        }
        BenchKind::Bucket => {
            ("Head in water", "Hold the head in a bucket of sea water, clear of sides and bottom.")
        }
        BenchKind::Still => {
            ("Hold still", "Leave it untouched on something firm: a quay, not a rolling deck.")
        }
        BenchKind::Swing => {
            ("Swing it", "With the head under water, rock and twist it every way, once a second.")
        }
    }
}

/// The time that evenly spaced samples cover.
fn span_s(samples: &[Sample]) -> f64 {
    samples.first().zip(samples.last()).map_or(0.0, |(a, b)| b.time.seconds_since(a.time))
}

/// Keeps an unbroken series: a gap or a step of the clock starts it again. Returns its rate once
/// it is `wanted_s` long.
fn gather(samples: &mut Vec<Sample>, sample: &Sample, wanted_s: u32) -> Option<f64> {
    const LONGEST_STEP_S: f64 = 2.0;
    let step_s = samples.last().map(|last| sample.time.seconds_since(last.time));
    if step_s.is_some_and(|step_s| step_s <= 0.0 || step_s > LONGEST_STEP_S) {
        samples.clear();
    }
    samples.push(*sample);
    (span_s(samples) >= wanted_s.into()).then(|| (samples.len() - 1) as f64 / span_s(samples))
}

#[cfg(test)]
mod tests;
