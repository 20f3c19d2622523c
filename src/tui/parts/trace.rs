//! Channels through time, as series.

use ratatui::layout::Rect;

use super::profiler;
use crate::model::Time;
use crate::monitor::{Channel, Extent, Snapshot};
use crate::output::figure::{Axis, Ink, Place, Plot, Series, time_value};
use crate::tui::Scene;

/// The zoom's span in columns of about a dot each.
pub struct Traces<'a> {
    snapshot: &'a Snapshot,
    from: Time,
    to: Time,
    columns: usize,
}

impl<'a> Traces<'a> {
    /// For a plot that fills `area`.
    pub fn new(scene: &Scene<'a>, area: Rect) -> Self {
        let (from, to) = scene.span();
        let columns = 2 * usize::from(area.width.saturating_sub(7)).max(1);
        // Columns fixed on the clock keep their samples as they scroll, so a curve keeps its shape.
        let step_us = ((to.micros() - from.micros()) / columns as i64).max(1);
        let end_us = (to.micros().div_euclid(step_us) + 1) * step_us;
        let [from, to] = [end_us - step_us * columns as i64, end_us].map(Time::from_micros);
        Self { snapshot: scene.snapshot, from, to, columns }
    }

    /// Empty but for its time axis and the gaps.
    pub fn plot(&self, title: impl Into<String>, y: Axis) -> Plot {
        let mut plot = Plot::new(title, Axis::time_between(self.from, self.to), y);
        let now = self.snapshot.now.unwrap_or(Time::MIN);
        let gaps = self.snapshot.archive.gaps.iter();
        for gap in gaps.filter(|gap| gap.to.max(gap.from) > self.from && gap.from <= now) {
            plot = plot.band("gap", Ink::Muted, [gap.from, gap.to.max(gap.from)].map(time_value));
        }
        plot.or_say(why_no_data(self.snapshot))
    }

    /// Marks where corrected velocities are still to be revised.
    pub fn mark_provisional(&self, plot: Plot, label: &str) -> Plot {
        let Some(from) = self.snapshot.provisional_from else { return plot };
        plot.marker(label, Ink::Muted, Place::X(time_value(from.max(self.from))))
    }

    pub fn mean(&self, name: impl Into<String>, ink: Ink, channel: Channel) -> Series {
        Series::line(name, ink, self.means(channel))
    }

    pub fn means(&self, channel: Channel) -> impl Iterator<Item = [f64; 2]> {
        self.extents(channel).into_iter().map(|(x, extent)| [x, extent.mean().into()])
    }

    /// Keeps the extremes, however far the zoom.
    pub fn envelope(&self, name: impl Into<String>, ink: Ink, channel: Channel) -> Series {
        let spans = self.extents(channel).into_iter();
        Series::envelope(name, ink, spans.map(|(x, it)| [x, it.min.into(), it.max.into()]))
    }

    /// An empty extent breaks a curve. Columns that merely fall between two samples are left out.
    pub fn extents(&self, channel: Channel) -> Vec<(f64, Extent)> {
        let step_s = self.to.seconds_since(self.from) / self.columns as f64;
        let interval_s = self.snapshot.summary.rate_hz().map_or(0.0, f64::recip);
        let mut last_x = f64::NEG_INFINITY;
        let extents = self.snapshot.trace(channel, self.from, self.to, self.columns);
        let placed = extents.into_iter().enumerate().filter_map(|(i, extent)| {
            let x = time_value(self.from) + (i as f64 + 0.5) * step_s;
            last_x = if extent.is_empty() { last_x } else { x };
            (!extent.is_empty() || x - last_x > 1.5 * interval_s).then_some((x, extent))
        });
        placed.collect()
    }
}

fn why_no_data(snapshot: &Snapshot) -> &'static str {
    match snapshot.summary.end {
        None => "no data yet",
        Some(_) if profiler::holds_only_noise(snapshot) => "only noise: every value is rejected",
        Some(_) => "no good data in this span",
    }
}
