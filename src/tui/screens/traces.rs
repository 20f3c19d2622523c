//! Each component, measured and corrected, and pressure, from seconds to the whole record.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use crate::tui::parts::profiler::{self, is_corrected};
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
        let (snapshot, traces) = (scene.snapshot, scene.traces(area));
        let shown = self.alone.map_or(0..=PRESSURE, |only| only..=only);
        let first = *shown.start();
        let component = |i| traces.component(i, !self.hides_measured);
        let plots = shown.map(|i| match i {
            PRESSURE => traces.pressure(),
            _ if i == first => {
                traces.mark_provisional(traces.mark_spikes(component(i)), "provisional")
            }
            _ => traces.mark_provisional(component(i), ""),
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
