//! Channels through time, as series.

use super::profiler;
use crate::model::Time;
use crate::monitor::{Channel, Extent, Snapshot};
use crate::plot::spec::{Axis, Ink, Place, Plot, Series, time_value};

/// A span of time in equal columns.
pub struct Traces<'a> {
    snapshot: &'a Snapshot,
    from: Time,
    to: Time,
    columns: usize,
}

impl<'a> Traces<'a> {
    pub fn between(snapshot: &'a Snapshot, from: Time, to: Time, columns: usize) -> Self {
        let columns = columns.max(2);
        // Columns fixed on the clock keep their samples as they scroll, so a curve keeps its shape.
        let step_us = ((to.micros() - from.micros()) / (columns as i64 - 1)).max(1);
        let end_us = (to.micros().div_euclid(step_us) + 1) * step_us;
        let [from, to] = [end_us - step_us * columns as i64, end_us].map(Time::from_micros);
        Self { snapshot, from, to, columns }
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

    /// One component of the velocity; corrected, over the measured if `with_measured`.
    pub fn component(&self, i: usize, with_measured: bool) -> Plot {
        let name = self.snapshot.axes[i];
        let mut plot = self.plot(name, Axis::linear(name, "m/s"));
        if !profiler::is_corrected(self.snapshot) {
            return plot.with(self.envelope("measured", Ink::Corrected, Channel::Measured(i)));
        }
        if with_measured {
            plot = plot.with(self.envelope("measured", Ink::Measured, Channel::Measured(i)));
        }
        plot.with(self.envelope("corrected", Ink::Corrected, Channel::Corrected(i)))
    }

    pub fn pressure(&self) -> Plot {
        let mut plot = self.plot("pressure", Axis::linear("pressure", "dbar"));
        if self.snapshot.setup().is_some_and(|setup| !setup.sensors.pressure) {
            plot = plot.or_say("this instrument has no pressure sensor");
        }
        plot.with(self.envelope("", Ink::Nth(3), Channel::Pressure))
    }

    /// Along the bottom, where they hide nothing.
    pub fn mark_spikes(&self, plot: Plot) -> Plot {
        let spiked =
            self.extents(Channel::Spike).into_iter().filter(|(_, extent)| extent.max > 0.0);
        let [_, y] = plot.rulers();
        let marks: Vec<_> = spiked.map(|(x, _)| [x, y.from]).collect();
        if marks.is_empty() || plot.is_empty() {
            return plot;
        }
        let mut plot = Plot { y: plot.y.clone().between(y.from, y.to), ..plot };
        plot.series.insert(0, Series::points("spike", Ink::Warning, marks));
        plot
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
        Some(_) if profiler::sign_of_noise(snapshot).is_some() => {
            "only noise: every value is rejected"
        }
        Some(_) => "no good data in this span",
    }
}
