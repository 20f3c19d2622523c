//! Draws screens as text, for tests.

use std::sync::{Arc, LazyLock};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::theme::{Colours, Depth};
use super::{Canvas, Scene, Screen, Theme};
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator as vector;
use crate::model::Settings;
use crate::monitor::{Monitor, Snapshot};
use crate::session::live::{LinkState, LiveState};
use crate::session::{Transport, View};
use crate::testing::SIGNATURE_1000;

pub fn theme() -> Theme {
    Theme { colours: Colours::built_in("dark").unwrap(), depth: Depth::True, ascii: false }
}

/// What a monitor shows after these bytes, with short windows so that there are several.
pub fn snapshot_of(bytes: &[u8]) -> Snapshot {
    let mut settings = Settings::default();
    (settings.windows.length_s, settings.windows.segment_s) = (120.0, 32.0);
    let mut monitor = Monitor::new("/dev/ttyUSB0".into(), Arc::new(settings));
    monitor.feed(bytes);
    monitor.refresh();
    monitor.snapshot()
}

/// A simulated IMU Vector, ten minutes on a swaying mooring.
pub static VECTOR: LazyLock<Snapshot> =
    LazyLock::new(|| snapshot_of(&vector::Scenario::default().bytes(600)));

/// A simulated five-beam Signature.
pub static PROFILER: LazyLock<Snapshot> = LazyLock::new(|| {
    let scenario = profiler::Scenario { cells: 10, ..profiler::Scenario::of(SIGNATURE_1000) };
    snapshot_of(&scenario.bytes(130))
});

/// One instrument on a healthy line.
pub fn view_of(snapshot: Snapshot) -> View {
    let live = LiveState { link: LinkState::Receiving, ..LiveState::default() };
    View { instruments: vec![Arc::new(snapshot)], transport: Transport::Live(vec![live]) }
}

pub fn scene(view: &View) -> Scene<'_> {
    Scene::new(view, 0, 60.0)
}

/// A screen in the room that a terminal of this size leaves it.
pub fn screen_text(screen: &mut dyn Screen, view: &View, width: u16, height: u16) -> String {
    drawn(width, height.saturating_sub(4), |canvas, area| screen.draw(canvas, area, &scene(view)))
}

pub fn drawn(width: u16, height: u16, draw: impl FnOnce(&mut Canvas, Rect)) -> String {
    let area = Rect::new(0, 0, width, height);
    let mut buffer = Buffer::empty(area);
    draw(&mut Canvas::new(&mut buffer, &theme()), area);
    text_of(&buffer)
}

pub fn text_of(buffer: &Buffer) -> String {
    let row = |row: Rect| row.positions().map(|at| buffer[at].symbol()).collect::<String>();
    buffer.area.rows().map(|area| row(area).trim_end().to_owned() + "\n").collect()
}
