//! One instrument in the report: its whole record, as the monitor would keep it.

use std::sync::Arc;

use color_eyre::Result;

use crate::analysis::Statistics;
use crate::deployment::Deployment;
use crate::model::{OutputFrame, Time};
use crate::monitor::Scan;
use crate::monitor::{Monitor, Snapshot, wants};
use crate::output::about::AboutInstrument;
use crate::pipeline::WindowWarnings;

pub struct Subject {
    pub about: AboutInstrument,
    /// As at the end of the record, with all of it in the archive.
    pub snapshot: Snapshot,
    /// The first and last sample between `--from` and `--to`.
    pub span: (Time, Time),
}

impl Subject {
    /// `progress` is given the share read.
    pub fn read(member: &Deployment, mut progress: impl FnMut(f64)) -> Result<Self> {
        let recording = &member.recording;
        let mut warnings = WindowWarnings::default();
        let scan =
            Scan::judge(member, wants(&recording.setup, &member.settings), |scan, chunk| {
                warnings.observe(&chunk, &member.settings);
                scan.keep(chunk);
                progress(scan.batch.progress());
            })?;
        let (settings, report) = (Arc::clone(scan.batch.settings()), scan.report());
        let frame = settings.windows.frame.unwrap_or(OutputFrame::Flow);
        let mut about = AboutInstrument::new(recording, &settings, &scan.batch.summary(), frame);
        let span = scan.kept_span.ok_or_else(|| about.nothing_found("samples"))?;
        about.assumptions.extend(member.sentences());
        about.warnings.extend(warnings.sentences(&settings));
        let snapshot = Snapshot { health: report, ..Monitor::after_scan(recording.name(), scan) };
        Ok(Self { about, snapshot, span })
    }

    pub fn statistics(&self) -> &Statistics {
        self.snapshot.archive.whole.statistics()
    }

    pub fn is_profiler(&self) -> bool {
        self.about.setup.family.is_profiler()
    }
}
