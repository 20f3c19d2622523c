//! Swing it: the head's position as the data show it, beside the one that was typed in.

use super::shared::{BenchProgress, BenchResult, gather, span_s};
use crate::health::beams::EchoQuality;
use crate::health::instrument_view::InstrumentView;
use crate::health::second_stats::SecondStats;
use crate::health::{Grade, Medium};
use crate::methods::point::head_position::{HeadFit, HeadPosition};
use crate::model::settings::Origin;
use crate::model::{Sample, Settings};

/// What a tape measure and the IMU's own uncertain place leave, on top of the fit's uncertainty.
const TOLERANCE_M: f64 = 0.02;
/// Arms tire: a rest this long is no reason to start again.
const LONGEST_REST_S: u32 = 3;

#[derive(Clone, Debug, Default)]
pub struct Swing {
    samples: Vec<Sample>,
    resting_s: u32,
    waiting_for: Option<&'static str>,
}

impl Swing {
    pub fn observe(&mut self, sample: &Sample, view: &InstrumentView) -> Option<BenchResult> {
        gather(&mut self.samples, sample, view.limits().bench_swing_s)?;
        let mut fit = HeadFit::default();
        fit.add(&self.samples, view.setup.as_ref()?, &view.settings);
        Some(outcome(&fit, &view.settings))
    }

    pub fn observe_second(
        &mut self,
        second: &SecondStats,
        echoes: &EchoQuality,
        view: &InstrumentView,
    ) {
        let swung = second.varying_rotation_rad_s() > view.limits().rest_rotation_rad_s;
        self.resting_s = if swung { 0 } else { self.resting_s + 1 };
        self.waiting_for = match echoes.medium {
            Medium::Water if self.resting_s <= LONGEST_REST_S => None,
            Medium::Water => Some("it is not swinging: rock it harder"),
            _ => Some("no echo: the head must be under water"),
        };
        if self.waiting_for.is_some() {
            self.samples.clear();
        }
    }

    pub fn progress(&self, view: &InstrumentView) -> BenchProgress {
        let (done_s, wanted_s) = (span_s(&self.samples), f64::from(view.limits().bench_swing_s));
        let going = format!("keep swinging for {:.0} s", wanted_s - done_s);
        (done_s / wanted_s, self.waiting_for.map_or(going, String::from))
    }
}

/// Whether the estimate bears out the position in use, and both in words.
pub fn outcome(fit: &HeadFit, settings: &Settings) -> BenchResult {
    let Some(found) = fit.solve(settings.limits.max_head_uncertainty_m) else {
        let why = "no estimate: it needs 25 s of good XYZ or beam velocities with the IMU";
        return (Grade::Unknown, vec![why.into()]);
    };
    let in_use = settings.geometry.head_position_m;
    let source = match settings.head_position_origin() {
        Origin::Assumed => "assumed",
        _ => "given",
    };
    let line = |axis: usize| {
        let estimate = found[axis].map_or("undetermined".into(), |found| {
            format!("{:.2} +- {:.2} m", found.value_m, found.uncertainty_m.max(0.01))
        });
        format!("{} {estimate}, {source} {:.2}", ['x', 'y', 'z'][axis], in_use[axis])
    };
    let (grade, conclusion) = compare(&found, in_use);
    (grade, [format!("{conclusion} the {source} head position"), line(0), line(1), line(2)].into())
}

fn compare(found: &HeadPosition, in_use_m: [f64; 3]) -> (Grade, &'static str) {
    let agrees: Vec<bool> = found
        .iter()
        .zip(in_use_m)
        .filter_map(|(found, in_use_m)| {
            found.map(|found| (found.value_m - in_use_m).abs() <= found.uncertainty_m + TOLERANCE_M)
        })
        .collect();
    match agrees.len() {
        _ if agrees.contains(&false) => (Grade::Warn, "the data DISAGREE with"),
        0 => (Grade::Unknown, "too little rotation to test"),
        3 => (Grade::Pass, "the data confirm"),
        _ => (Grade::Pass, "the data partly confirm"),
    }
}
