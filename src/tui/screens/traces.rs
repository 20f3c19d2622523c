//! Each component, measured and corrected, and pressure, from seconds to the whole record.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use crate::monitor::{Channel, Snapshot};
use crate::output::figure::{Axis, Ink, Plot, Series};
use crate::tui::parts::profiler::{self, is_corrected};
use crate::tui::parts::trace::Traces;
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

const PRESSURE: usize = 3;

#[derive(Default)]
pub struct TracesScreen {
    /// A component, or pressure.
    alone: Option<usize>,
    hides_measured: bool,
}

impl Screen for TracesScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let (snapshot, traces) = (scene.snapshot, Traces::new(scene, area));
        let shown = self.alone.map_or(0..=PRESSURE, |only| only..=only);
        let first = *shown.start();
        let plots = shown.map(|i| match i {
            PRESSURE => traces
                .plot("pressure", Axis::linear("pressure", "dbar"))
                .with(traces.envelope("", Ink::Nth(PRESSURE), Channel::Pressure)),
            _ if i == first => traces.mark_provisional(
                with_spikes(self.component(&traces, snapshot, i), &traces),
                "provisional →",
            ),
            _ => traces.mark_provisional(self.component(&traces, snapshot, i), ""),
        });
        let title = match snapshot.uncorrected.filter(|_| profiler::layout(snapshot).is_none()) {
            Some(why) => format!("Velocity, not corrected: {why}"),
            None => profiler::in_cell("Velocity", snapshot),
        };
        canvas.plots_down(area, &title, plots.collect());
    }

    fn keys(&self, scene: &Scene) -> Vec<Key> {
        let mut keys = vec![Key::new("z Z", "zoom"), Key::new("c", "component")];
        keys.extend(is_corrected(scene.snapshot).then_some(Key::new("m", "measured")));
        keys
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        match key {
            KeyCode::Char('c') => {
                self.alone = Some(self.alone.map_or(0, |i| i + 1)).filter(|&i| i <= PRESSURE)
            }
            KeyCode::Char('m') => self.hides_measured ^= true,
            _ => return Reply::Ignored,
        }
        Reply::Done
    }
}

impl TracesScreen {
    fn component(&self, traces: &Traces, snapshot: &Snapshot, i: usize) -> Plot {
        let mut plot = traces.plot(snapshot.axes[i], Axis::linear(snapshot.axes[i], "m/s"));
        if !is_corrected(snapshot) {
            return plot.with(traces.envelope("measured", Ink::Corrected, Channel::Measured(i)));
        }
        if !self.hides_measured {
            plot = plot.with(traces.envelope("measured", Ink::Measured, Channel::Measured(i)));
        }
        plot.with(traces.envelope("corrected", Ink::Corrected, Channel::Corrected(i)))
    }
}

/// Along the bottom, where they hide nothing.
fn with_spikes(plot: Plot, traces: &Traces) -> Plot {
    let spiked = traces.extents(Channel::Spike).into_iter().filter(|(_, extent)| extent.max > 0.0);
    let [_, y] = plot.rulers();
    let marks: Vec<_> = spiked.map(|(x, _)| [x, y.from]).collect();
    if marks.is_empty() || plot.is_empty() {
        return plot;
    }
    let mut plot = Plot { y: plot.y.clone().between(y.from, y.to), ..plot };
    plot.series.insert(0, Series::points("spike", Ink::Warning, marks));
    plot
}
