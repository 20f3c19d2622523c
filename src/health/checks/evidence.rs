//! What the rules of the checklist judge.

use crate::health::beams::EchoQuality;
use crate::health::instrument_view::InstrumentView;
use crate::health::second_stats::SecondStats;
use crate::health::{BenchKind, BenchTest, Budget, Grade};
use crate::instruments::checks::Observed;
use crate::model::DecodeStats;

pub struct Evidence<'a> {
    pub view: &'a InstrumentView,
    pub stats: &'a DecodeStats,
    /// The latest seconds on deck, and all the time in the water for a recovery.
    pub recent: SecondStats,
    pub echoes: EchoQuality,
    pub battery: &'a Budget,
    pub memory: &'a Budget,
    pub bench: &'a [BenchTest],
}

impl Evidence<'_> {
    /// The grade and first finding of a bench test that has been done.
    pub fn bench(&self, kind: BenchKind) -> Option<(Grade, &str)> {
        let test = self.bench.iter().find(|t| t.kind == kind && t.status != Grade::Unknown)?;
        Some((test.status, test.findings.first()?))
    }

    /// What the instrument's own checks may read. `None` until the instrument is known.
    pub fn observed(&self) -> Option<Observed<'_>> {
        let view = self.view;
        Some(Observed {
            setup: view.setup.as_deref()?,
            settings: &view.settings,
            can_be_asked: view.can_be_asked(),
            is_recovered: view.is_recovered(),
            swings: 10 * view.water.swinging.seconds > view.water.steady.seconds.max(30),
            status: view.status,
            burst_start: view.header,
            probe_check: view.probe_check.as_deref(),
            imu: view.imu,
            samples: self.recent.samples,
            imu_samples: self.recent.accelerations,
        })
    }
}
