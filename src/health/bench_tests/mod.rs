//! Guided bench tests. Once started, each follows the data and ticks itself off.

mod bucket;
mod shared;
mod still;
mod swing;
mod tilt;
mod turn;

use std::collections::BTreeMap;

use shared::BenchResult;
pub use shared::Movement;

use super::beams::EchoQuality;
use super::instrument_view::InstrumentView;
use super::log::Log;
use super::second_stats::SecondStats;
use super::{BenchKind, BenchTest, Grade, Level};
use crate::methods::point::head_position::HeadFit;
use crate::model::ImuKind;

#[derive(Clone, Debug)]
enum Running {
    Tilt(tilt::Tilt),
    Turn(Box<turn::Turn>),
    Bucket(Box<bucket::Bucket>),
    Still(still::Still),
    Swing(swing::Swing),
}

#[derive(Clone, Debug, Default)]
pub struct BenchTests {
    running: Option<(BenchKind, Running)>,
    outcomes: BTreeMap<BenchKind, BenchResult>,
}

impl BenchTests {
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

    pub fn observe(&mut self, motion: Movement, view: &InstrumentView, log: &mut Log) {
        let Some((_, test)) = &mut self.running else { return };
        let outcome = match test {
            Running::Tilt(test) => test.observe(motion, view),
            Running::Turn(test) => test.observe(motion, view),
            Running::Still(test) => motion.sample.and_then(|sample| test.observe(sample, view)),
            Running::Swing(test) => motion.sample.and_then(|sample| test.observe(sample, view)),
            Running::Bucket(_) => None,
        };
        self.conclude(outcome, view, log);
    }

    #[inline]
    pub fn observe_second(
        &mut self,
        second: &SecondStats,
        echoes: &EchoQuality,
        view: &InstrumentView,
        log: &mut Log,
    ) {
        match &mut self.running {
            Some((_, Running::Bucket(test))) => {
                let outcome = test.observe_second(second, echoes, view);
                self.conclude(outcome, view, log);
            }
            Some((_, Running::Still(test))) => test.observe_second(second, view),
            Some((_, Running::Swing(test))) => test.observe_second(second, echoes, view),
            _ => {}
        }
    }

    pub fn adopt_head_fit(&mut self, fit: &HeadFit, view: &InstrumentView) {
        self.outcomes.insert(BenchKind::Swing, swing::outcome(fit, &view.settings));
    }

    fn conclude(&mut self, outcome: Option<BenchResult>, view: &InstrumentView, log: &mut Log) {
        if let Some((grade, findings)) = outcome
            && let Some((kind, _)) = self.running.take()
        {
            let words = format!("{}: {}; {}", describe(kind).0, grade.name(), findings.join("; "));
            log.add(
                view.now(),
                if grade == Grade::Pass { Level::Info } else { Level::Warning },
                &words,
            );
            self.outcomes.insert(kind, (grade, findings));
        }
    }

    pub fn tests(&self, view: &InstrumentView) -> Vec<BenchTest> {
        let mut kinds = vec![BenchKind::Tilt, BenchKind::Turn, BenchKind::Bucket];
        if view.imu.is_some_and(ImuKind::has_orientation) {
            kinds.extend([BenchKind::Still, BenchKind::Swing]);
        }
        kinds.into_iter().map(|kind| self.test(kind, view)).collect()
    }

    fn test(&self, kind: BenchKind, view: &InstrumentView) -> BenchTest {
        let running = self.running.as_ref().filter(|(running, _)| *running == kind);
        let (progress, status, findings) = match (running, self.outcomes.get(&kind)) {
            (Some((_, test)), _) => {
                let (progress, to_do) = match test {
                    Running::Tilt(test) => test.progress(view),
                    Running::Turn(test) => test.progress(),
                    Running::Bucket(test) => test.progress(view),
                    Running::Still(test) => test.progress(view),
                    Running::Swing(test) => test.progress(view),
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

#[cfg(test)]
mod tests;
