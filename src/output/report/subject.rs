//! One pass over an instrument's record, keeping what the monitor would keep.

use std::sync::Arc;

use color_eyre::Result;

use crate::analysis::{Member, Statistics};
use crate::methods::point::axes::recorded_frame;
use crate::model::{OutputFrame, Time};
use crate::monitor::{Archive, Monitor, Observer, Snapshot, wants};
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
    /// `watch` is given the share read.
    pub fn read(member: &Member, mut watch: impl FnMut(f64)) -> Result<Self> {
        let recording = &member.recording;
        let mut batch = member.batch(wants(&recording.setup, &member.settings))?;
        let settings = Arc::clone(batch.settings());
        let (mut observer, mut archive) = (Observer::new(&settings), Archive::new(&settings));
        let mut warnings = WindowWarnings::default();
        let (mut span, mut last_ping) = (None::<(Time, Time)>, None);
        let (mut uncorrected, mut any_corrected) = (None, false);
        while let Some(chunk) = batch.next_chunk_observing(|records, _| {
            let gaps = records.iter().filter_map(|record| observer.observe(record));
            gaps.for_each(|gap| archive.add_gap(gap));
        })? {
            chunk.windows.iter().for_each(|window| observer.health.observe_window(window));
            warnings.observe(&chunk, &settings);
            if let Some((from, to)) = chunk.span() {
                span =
                    Some(span.map_or((from, to), |(first, last)| (first.min(from), last.max(to))));
                uncorrected = uncorrected.or(chunk.uncorrected);
                any_corrected |= chunk.uncorrected.is_none();
            }
            last_ping =
                chunk.pings.last().cloned().zip(chunk.profiles.last().cloned()).or(last_ping);
            archive.add(chunk);
            watch(batch.progress());
        }
        observer.health.finish();

        let summary = batch.summary();
        let frame = settings.windows.frame.unwrap_or(OutputFrame::Flow);
        let mut about = AboutInstrument::new(recording, &settings, &summary, frame);
        let span = span.ok_or_else(|| about.nothing_found("samples"))?;
        about.assumptions.extend(member.sentences());
        about.warnings.extend(warnings.sentences(&settings));

        let mut monitor = Monitor::for_replay(recording.name(), Arc::clone(&settings));
        monitor.resume(observer.state);
        *monitor.health_mut() = observer.health;
        monitor.set_decode_stats(&summary.stats);
        monitor.set_archive(Arc::new(archive));
        let mut snapshot = monitor.snapshot();
        // The clock may have stepped back, so the last record need not be the latest.
        snapshot.now = Some(span.1.plus_seconds(summary.rate_hz().map_or(1.0, f64::recip)));
        snapshot.uncorrected = uncorrected.filter(|_| !any_corrected);
        if snapshot.uncorrected.is_some_and(|why| why.blocks_earth_frame())
            && settings.windows.frame.is_none()
        {
            snapshot.axes =
                OutputFrame::Recorded.axes(Some(recorded_frame(&recording.setup, &settings)));
        }
        if let Some((ping, profile)) = last_ping {
            (snapshot.pings, snapshot.profiles) = (Arc::new(vec![ping]), Arc::new(vec![profile]));
        }
        Ok(Self { about, snapshot, span })
    }

    pub fn statistics(&self) -> &Statistics {
        self.snapshot.archive.whole.statistics()
    }

    pub fn is_profiler(&self) -> bool {
        self.about.setup.family.is_profiler()
    }

    /// A joined file may be simulated in part.
    pub fn is_simulated(&self) -> bool {
        self.about.setup.simulated || self.snapshot.setup().is_some_and(|setup| setup.simulated)
    }
}
