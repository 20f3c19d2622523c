//! The instrument as it hangs, and how it moves.

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Flex, Layout, Rect};

use crate::model::Setup;
use crate::model::settings::Origin;
use crate::monitor::Channel;
use crate::plot::spec::{Axis, Ink, Place, Plot, Series};
use crate::plot::views::readings::Traces;
use crate::tui::parts::orientation::{self, newest};
use crate::tui::parts::words::{fixed, reading};
use crate::tui::parts::{model3d, profiler};
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

const PLOTS_A_PAGE: usize = 3;

#[derive(Default)]
pub struct MotionScreen {
    second_page: bool,
}

impl Screen for MotionScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let [left, right] = Layout::horizontal([Fill(9), Fill(11)]).areas(area);
        hanging(canvas, left, scene);
        let traces = scene.traces(right);
        let mut plots = Vec::new();
        if area.height >= 36 || !self.second_page {
            plots.extend(angles(&traces, scene));
        }
        if area.height >= 36 || self.second_page {
            plots.extend(movement(&traces, scene));
        }
        if self.second_page {
            plots.rotate_right(PLOTS_A_PAGE);
        }
        canvas.plots_down(right, "Motion", plots);
    }

    fn why_not_for(&self, setup: &Setup) -> Option<&'static str> {
        (!setup.sensors.compass).then_some("This instrument has no compass or tilt sensor.")
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        vec![Key::new("c", if self.second_page { "angles" } else { "acceleration" })]
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        if key != KeyCode::Char('c') {
            return Reply::Ignored;
        }
        self.second_page ^= true;
        Reply::Done
    }
}

fn hanging(canvas: &mut Canvas, area: Rect, scene: &Scene) {
    let (theme, snapshot, title) = (canvas.theme, scene.snapshot, "As it hangs");
    let inside = canvas.panel(area, title);
    let is_point = snapshot.setup().is_some_and(|setup| setup.family.is_point());
    if snapshot.summary.imu.is_some() && snapshot.settings.head_position_origin() == Origin::Assumed
    {
        canvas.panel_note(area, title, theme.span(Ink::Warning, "head assumed").into());
    }
    let [model, numbers] = Layout::vertical([Fill(1), Length(4)]).areas(inside);
    model3d::draw(canvas, model, snapshot);
    let [angles, rates] =
        Layout::horizontal([Length(14), Length(17)]).flex(Flex::Center).spacing(1).areas(numbers);
    canvas.lines(angles, orientation::lines(theme, snapshot));
    let size = |channel: fn(usize) -> Channel| {
        (0..3).map(|i| newest(snapshot, channel(i)).powi(2)).sum::<f32>().sqrt()
    };
    let row = |name, value, unit| reading(theme, name, fixed(value, 2), unit, 11);
    let lines = [
        row("accel", size(Channel::Acceleration), " m/s²"),
        row("turn", size(Channel::Rotation), " rad/s"),
        row(
            if is_point { "head" } else { "over bed" },
            newest(snapshot, Channel::HeadSpeed),
            " m/s",
        ),
        orientation::tilt_bar(theme, snapshot, rates.width),
    ];
    canvas.lines(rates, lines);
}

fn angles(traces: &Traces, scene: &Scene) -> [Plot; PLOTS_A_PAGE] {
    let limit_deg = scene.snapshot.settings.limits.max_tilt_deg;
    let degrees = || Axis::linear("angle", "deg");
    [
        (traces.plot("pitch and roll", degrees()))
            .with(traces.mean("pitch", Ink::Nth(0), Channel::Pitch))
            .with(traces.mean("roll", Ink::Nth(1), Channel::Roll)),
        (traces.plot("tilt", degrees().including(0.0).including(limit_deg)))
            .with(traces.envelope("", Ink::Nth(2), Channel::Tilt))
            .marker("limit", Ink::Warning, Place::Y(limit_deg)),
        traces.plot("heading", degrees()).with(heading(traces)),
    ]
}

/// Broken where it passes north, which is no swing through south.
fn heading(traces: &Traces) -> Series {
    let mut last = f32::NAN;
    let spans = traces.extents(Channel::Heading).into_iter().flat_map(|(x, extent)| {
        let wraps = extent.max - extent.min > 180.0;
        let jumps = (extent.max - std::mem::replace(&mut last, extent.max)).abs() > 180.0;
        let [low, high] = [extent.min, extent.max].map(f64::from);
        let hole = [x, f64::NAN, f64::NAN];
        match (wraps, jumps) {
            (true, _) => vec![hole, [x, low, low], hole, [x, high, high], hole],
            (_, true) => vec![hole, [x, low, high]],
            _ => vec![[x, low, high]],
        }
    });
    Series::envelope("", Ink::Nth(3), spans)
}

fn movement(traces: &Traces, scene: &Scene) -> [Plot; PLOTS_A_PAGE] {
    let three = |title, unit, channel: fn(usize) -> Channel| {
        let plot =
            traces.plot(title, Axis::linear(title, unit)).or_say("this instrument records none");
        let axes = ["X", "Y", "Z"].into_iter().enumerate();
        axes.fold(plot, |plot, (i, name)| plot.with(traces.mean(name, Ink::Nth(i), channel(i))))
    };
    let (title, why) = match (profiler::layout(scene.snapshot), scene.snapshot.uncorrected) {
        (Some(_), _) => ("speed over the bed", "no bottom track".into()),
        (None, why) => ("head speed", why.map_or("no data yet".into(), |why| why.to_string())),
    };
    let speed = traces.plot(title, Axis::linear(title, "m/s").including(0.0)).or_say(why);
    [
        three("acceleration", "m/s²", Channel::Acceleration),
        three("rotation rate", "rad/s", Channel::Rotation),
        traces.mark_provisional(
            speed.with(traces.envelope("", Ink::Head, Channel::HeadSpeed)),
            "provisional",
        ),
    ]
}
